"""A file's wanted columns, converted, as one long table in which each set of rows has a name."""

import re
from collections import Counter
from collections.abc import Callable, ItemsView, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
import pandas as pd

from ...base import limits
from ...base.amounts import Array
from ...base.errors import InputError
from .. import choosing, units, words
from ..headers import check_used, unread
from ..noting import Doubt
from ..options import Options
from ..sheet import Sheet
from . import ages, headings
from .describing import MEANINGS, Block, Series
from .rows import KEYS, row_keys

_OLD, _RETIRED = 95, 65
_DURATION = r"(?i)(duration )?\d\d?"
_Key = TypeVar("_Key")


@dataclass(eq=False)
class Figures:
    """`rows` has KEYS, table, measure, value and fault. `tables` has the default first."""

    file: str
    rows: pd.DataFrame
    how: str
    notes: list[str]
    columns: list[dict[str, str]]
    tables: dict[str, str]  # where each is in the file
    refused: dict[str, str] = field(default_factory=dict)  # why a table cannot be used
    twins: bool = False  # whether tables have the same headers

    def table_named(self, name: str) -> str:
        found = choosing.named(name, [*self.tables, *self.refused], self.file)
        if found in self.refused:
            raise InputError(self.refused[found])
        return found


def figures_of(
    wanted: Sequence[Series],
    convert: Callable[[Series], Array],
    sheets: Sequence[Sheet],
    options: Options,
) -> Figures:
    blocks = list(dict.fromkeys(each.block for each in wanted))
    file = blocks[0].table.sheet.file
    if sum(len(each.block.table) for each in wanted) > limits.CELLS // 10:
        raise InputError(f"{file} has over {limits.CELLS // 10:,} figures. Leave some out.")
    options.check_meanings(MEANINGS)
    for each in wanted:
        each.column.taken_for = each.measure
    check_used(options, {x.taken_for for b in blocks for x in b.table.columns.values()}, file)
    _take_context(blocks, wanted)
    keys = {
        (block, name): row_keys(block, name, [each.column.name for each in series])
        for (block, name), series in _grouped(wanted, lambda each: (each.block, each.age_column))
    }
    twins = _name_tables(wanted, keys)
    parts, refused = [], {}
    for label, series in _grouped(wanted, lambda each: each.label):
        try:
            parts += [_part(each, keys[each.block, each.age_column], convert) for each in series]
            for block in {each.block for each in series}:
                block.table.check()
        except InputError as error:
            refused[label] = str(error)
    # A bad cell spoils only its own table, unless that is the plain one or the only one.
    if refused and ("" in refused or not {each.label for each in wanted} - refused.keys()):
        raise InputError(refused.get("") or next(iter(refused.values())))
    kept = [each for each in parts if refused.keys().isdisjoint(each["label"][:1])]
    rows = _joined(kept, wanted[0])
    notes = [note for block in blocks for note in block.table.notes]
    notes += [
        f"Table {name} cannot be used: {why.splitlines()[0]}"
        for name, why in list(refused.items())[:3]
    ]
    if missing := int(rows["value"].isna().sum()):
        notes.append(f"{missing:,} cells have no value.")
    notes += unread(sheets, [block.table.sheet for block in blocks])
    if any(block.layout.unnamed_ages for block in blocks):
        notes.append("The column without a header is taken for the ages.")
    tables = _ranked(rows, wanted)
    if len({each.label for each in wanted if re.fullmatch(_DURATION, each.label)}) > 2:
        notes.append(Doubt("The columns are numbered. If by duration, these are select rates."))
    label = re.sub(r"AG\d{4}", "", wanted[0].label) * (not wanted[0].block.table.sheet.turned)
    if len(tables) == 1 and label:
        notes.append(
            f"In the header, '{label}' is not understood, and the figures are not changed for it. "
            f"If it is a unit, set units.{wanted[0].measure}=UNIT."
        )
    names = list(dict.fromkeys(block.table.sheet.name for block in blocks))
    how = blocks[0].table.how + "".join(f"; sheet {name}" for name in names[1:])
    columns = [each for block in blocks for each in block.table.described()]
    rows = rows.drop(columns="label")
    return Figures(file, rows, how, list(dict.fromkeys(notes)), columns, tables, refused, twins)


def refuse_faults(rows: pd.DataFrame) -> None:
    for fault in rows["fault"][rows["fault"] != ""]:
        raise InputError(f"{fault} Mend the file, or take another year.")


def held_year(rows: pd.DataFrame, year: int) -> int | None:
    """The year under which the file has `year`: itself, or the middle of a period around it."""
    periods = rows[["year", "span"]].drop_duplicates()
    first = periods["year"] - (periods["span"] - 1) // 2
    around = periods["year"][(first <= year) & (year < first + periods["span"])]
    return int(min(around, key=lambda each: abs(each - year))) if len(around) else None


def year_note(rows: pd.DataFrame, chosen: int, kind: str = "year") -> list[str]:
    years, span = rows["year"].unique(), int(rows["span"][rows["year"] == chosen].max())
    first = chosen - (span - 1) // 2
    own = f"{chosen}" + f", the middle of {first}-{first + span - 1}" * (span > 1)
    if len(years) > 1:
        return [
            f"This is {kind} {own}. The file runs from {years.min()} to {years.max()}: "
            f"for another, set year={years.min() if chosen != years.min() else years.max()}."
        ]
    return [f"This is {kind} {own}."] * (span > 1)


def sex_asked(sex: str | None) -> str | None:
    try:
        return None if sex is None else words.one_of(words.SEXES, sex)
    except ValueError as error:
        raise InputError(f"sex = '{sex}' {error}.") from None


def _grouped(
    series: Sequence[Series], key: Callable[[Series], _Key]
) -> ItemsView[_Key, list[Series]]:
    groups: dict[_Key, list[Series]] = {}
    for each in series:
        groups.setdefault(key(each), []).append(each)
    return groups.items()


def _take_context(blocks: Sequence[Block], wanted: Sequence[Series]) -> None:
    """A sheet's name or a title gives the sex, and the year if the blocks differ in it."""
    periods = {}
    for block in blocks:
        texts = [*block.layout.headings, block.table.sheet.name, *block.layout.titles]
        periods[block] = next(filter(None, (words.period_in(each)[0] for each in texts)), None)
    differ = len(set(periods.values())) > 1 and None not in periods.values()
    beside_sexes = {each.block for each in wanted if each.sex in ("male", "female")}
    for each in wanted:
        block = each.block
        if each.sex == "both" and each.block not in beside_sexes and block.sex:
            each.sex = ""  # the total of a sheet about women
        if "sex" not in block.dimensions:
            each.sex = each.sex or block.sex
        if edition := re.fullmatch(r"qx \w+ (\d{4})", block.table.sheet.name.lower()):
            each.label = f"AG{edition[1]}"
        elif differ and "year" not in block.dimensions and not block.table.sheet.table:
            each.period = each.period or periods[block]
        each.label = " ".join(filter(None, [block.table.sheet.table, each.label]))
        each.column.sex, each.column.period = each.sex, str(each.period or "")


def _name_tables(wanted: Sequence[Series], keys: dict[tuple[Block, str], pd.DataFrame]) -> bool:
    """Series of the same people get names of their own. Returns whether that took their places."""
    shared = set.intersection(*(set(each.label.split()) for each in wanted))
    if len({each.label for each in wanted}) > 1 or any(
        each.block.table.sheet.turned for each in wanted
    ):
        for each in wanted:
            rest = " ".join(word for word in each.label.split() if word not in shared)
            each.label = rest or each.label * (len(shared) < len(each.label.split()))
    namers: list[Callable[[Series], str]] = [
        lambda each: headings.of(each.block.table.sheet.name).label,
        lambda each: headings.of("".join(each.block.layout.headings[:1])).label,
        lambda each: each.block.table.sheet.name,
        lambda each: each.block.table.sheet.line(each.block.layout.body.start),
        lambda each: f"column {each.block.table.sheet.position(each.column.at)}",
    ]
    twins = False
    for step, namer in enumerate(namers):
        for label in _clashing(wanted, keys):
            own = [each for each in wanted if each.label == label]
            if len({namer(each) for each in own}) > 1:
                twins |= step > 2
                rounds = Counter[tuple[object, ...]]()
                names: dict[int, str] = {}
                for each in own:
                    # The second column of men goes with the second column of women.
                    rounds[key := (each.sex, each.period, each.measure)] += 1
                    name = names.setdefault(rounds[key], namer(each)) if step > 2 else namer(each)
                    each.label = f"{label} {name}".strip()
    return twins


def _clashing(wanted: Sequence[Series], keys: dict[tuple[Block, str], pd.DataFrame]) -> set[str]:
    clashing = set()
    for (label, *_), series in _grouped(wanted, lambda x: (x.label, x.sex, x.period, x.measure)):
        if len(series) > 1 and label not in clashing:
            places = [(each.block, each.age_column) for each in series]
            if len(set(places)) < len(places) or _overlap(keys[each] for each in places):
                clashing.add(label)
    return clashing


def _overlap(parts: Iterable[pd.DataFrame]) -> bool:
    seen: set[tuple[object, ...]] = set()
    for part in parts:
        rows = part[part["used"] & (part["first"] >= 0)]
        own = set(zip(*(rows[name].tolist() for name in (*KEYS, "table")), strict=True))
        if not seen.isdisjoint(own):
            return True
        seen |= own
    return False


def _part(
    series: Series, keys: pd.DataFrame, convert: Callable[[Series], Array]
) -> dict[str, np.ndarray]:
    table = series.block.table
    if unit := series.block.dimensions.get("unit"):
        series.column.unit_texts += _unit_of_rows(series, table.texts(unit))
    taken = keys["used"].to_numpy() & (True if series.rows is None else series.rows)
    part = {name: keys[name].to_numpy()[taken] for name in (*KEYS, "table", "fault")}
    part["value"] = convert(series)[taken]
    own: dict[str, object] = {"label": series.label, "measure": series.measure}
    own |= {"sex": series.sex} if series.sex and "sex" not in series.block.dimensions else {}
    if period := series.period:
        own |= {"year": period.middle, "span": period.last - period.first + 1}
    count = int(taken.sum())
    return part | {
        name: np.full(count, each, dtype=object if isinstance(each, str) else np.int64)
        for name, each in own.items()
    }


def _unit_of_rows(series: Series, texts: list[str]) -> tuple[str, ...]:
    own = np.array(texts, dtype=object)[slice(None) if series.rows is None else series.rows]
    series.column.remark = units.unknown(" ".join(units.split(x)[1] for x in sorted(set(own))))
    return tuple(
        each if units.split(each)[0] or len(set(own)) == 1 else "fraction" for each in set(own)
    )


def _joined(parts: list[dict[str, np.ndarray]], first: Series) -> pd.DataFrame:
    rows = pd.DataFrame({name: np.concatenate([x[name] for x in parts]) for name in parts[0]})
    rows["table"] = (rows["label"].astype(str) + " " + rows["table"].astype(str)).str.strip()
    if rows["span"].min() == 1 < rows["span"].max():
        several = rows["span"] > 1
        rows.loc[several, "table"] = (rows["table"][several] + " periods").str.strip()
    if rows["year"].nunique() > limits.YEARS:
        raise InputError(f"{first.block.table.sheet.file} has over {limits.YEARS:,} years.")
    if (rest := rows["first"] == ages.THE_REST.first).any():
        known = rows["last"].where(rows["value"].notna() & ~rest)
        after = known.groupby([rows[name] for name in ("table", "sex", "year", "measure")])
        rows["first"] = rows["first"].mask(rest, after.transform("max").fillna(-2) + 1).astype(int)
        rows = rows[~rest | rows["value"].notna()]
    return rows


def _ranked(rows: pd.DataFrame, wanted: Sequence[Series]) -> dict[str, str]:
    """A table of whole lives comes first, and then one without more to its name.

    Of editions, and under a column `table`, it is the last by name, which is the newest.
    """
    known = rows[rows["value"].notna() & (rows["first"] >= 0)]
    spans = known.groupby("table", sort=False).agg(
        first=("first", "min"), last=("first", "max"), label=("label", "first")
    )
    names = spans.index.tolist()
    by_label = dict(_grouped(wanted, lambda each: each.label))
    if any("table" in x.block.dimensions or re.fullmatch(r"AG\d{4}", x.label) for x in wanted):
        names.sort(reverse=True)
    else:
        whole = (spans["last"] >= min(_OLD, spans["last"].max())) & (spans["first"] <= _RETIRED)
        plain = {
            label: all(
                headings.of(x.column.name).label == "" and not re.search(r"\D\d{4}", x.column.name)
                for x in series
            )
            for label, series in by_label.items()
        }
        names.sort(
            key=lambda name: (
                not whole[name],
                name != "",
                not plain[spans["label"][name]],
                -choosing.preference(name),
            )
        )
    if "" in names and len(names) > 1:
        own = by_label[""][0]
        name = own.block.table.sheet.name or (own.column.name if len(by_label[""]) == 1 else "main")
        name += " (main)" * (name in names)
        rows["table"] = rows["table"].replace("", name)
        names[names.index("")], spans = name, spans.rename(index={"": name})
    return {name: _source(by_label[spans["label"][name]]) * (len(by_label) > 1) for name in names}


def _source(series: Sequence[Series]) -> str:
    sheets = list(dict.fromkeys(each.block.table.sheet.name for each in series))
    columns = list(dict.fromkeys(each.column.name for each in series))
    shown = [f"sheet {each}" for each in sheets[:2] if each] + columns * (len(columns) <= 3)
    return ", ".join(shown) * (not series[0].block.table.sheet.table)
