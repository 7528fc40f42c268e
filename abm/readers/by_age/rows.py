"""Whose figures each row of a table by age has: of which ages, sex, years and table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .. import numbers, words
from ..noting import Doubt
from ..table import Table
from . import ages, headings
from .describing import Block

NO_YEAR = 0
KEYS = ["first", "last", "sex", "year", "span"]
# The international standard, the US census's total, and StatLine's keys.
_NUMBERED_SEXES = {"1": "male", "2": "female", "0": "both", "9": "both"}
_STATLINE_SEXES = {"3000": "male", "4000": "female", "T001038": "both"}


def row_keys(block: Block, age_column: str, figures: Sequence[str]) -> pd.DataFrame:
    """KEYS, `table`, `fault`, and `used`, which is false for a row that is left out."""
    table = block.table
    keys = _ages(block, age_column, figures)
    keys["sex"] = _sexes(table, name) if (name := block.dimensions.get("sex")) else ""
    keys["year"], keys["span"] = NO_YEAR, 1
    if name := block.dimensions.get("year"):
        _add_years(table, name, keys)
    table.check()
    keys["table"] = table.texts(name) if (name := block.dimensions.get("table")) else ""
    named = table.texts(name) if (name := block.dimensions.get("measure")) else [""] * len(table)
    keys["measure"] = [headings.of(text).measure and text for text in named]
    keys["fault"] = ""
    if _twice(keys).any():
        _tell_apart(block, keys)
        _mark_repeats(table, age_column, keys)
    return keys


def _ages(block: Block, column: str, figures: Sequence[str]) -> pd.DataFrame:
    table, texts = block.table, block.table.texts(column)
    if name := block.dimensions.get("last_age"):
        ends = zip(texts, table.texts(name), table.blank(name), strict=True)
        texts = [f"{first}+" if is_open else f"{first}-{last}" for first, last, is_open in ends]
    if len(block.layout.ages) > 1 and "" in texts:  # one block may be shorter than another
        empty = np.logical_and.reduce([table.blank(name) for name in (column, *figures)])
    else:
        empty = np.zeros(len(texts), dtype=bool)
    texts = ["unknown" if blank else text for text, blank in zip(texts, empty, strict=True)]
    found = [each or ages.NO_AGE for each in table.parsed(column, ages.parse, texts)]
    keys = pd.DataFrame(found, columns=["first", "last"], dtype=np.int64)
    keys["used"] = keys["first"] != ages.NO_AGE.first
    if count := int((~keys["used"] & ~empty).sum()):
        table.note(f"{count:,} rows that are of no known age are left out.")
    if count := int((keys["first"] == ages.TOTAL.first).sum()):
        table.note(f"{count:,} rows of totals over all ages are left out.")
    if halves := [text for text in set(texts) if ages.is_half(text)]:
        taken = keys["first"].isin([(ages.of(each) or ages.NO_AGE).first for each in halves])
        keys["used"] &= ~taken | pd.Series(texts).isin(halves)
        table.note("Ages such as 65.5 are taken as 65, which makes people half a year younger.")
    groups = keys[(keys["last"] > keys["first"]) & (keys["last"] < ages.OPEN)]
    if len(groups) > 1 and groups["last"].isin(groups["first"]).mean() >= 0.5:
        keys.loc[groups.index, "last"] -= 1  # 0-1, 1-2: up to the next birthday
    return keys


def _filled_down(table: Table, column: str) -> list[str]:
    """A sex or a year may be given only on the first of its rows."""
    texts = table.texts(column)
    if 2 * texts.count("") <= len(texts):
        return texts
    above = ""
    return [above := own or above for own in texts]


def _sexes(table: Table, column: str) -> list[str]:
    texts = _filled_down(table, column)
    present, told = set(texts), table.options.codes.get("sex", {})
    codes = {
        text: sex for text in present if headings.is_facet(text) and (sex := headings.of(text).sex)
    }
    if present <= _STATLINE_SEXES.keys():
        codes = _STATLINE_SEXES
    elif "2" in present and present <= _NUMBERED_SEXES.keys() and not told:
        codes = _NUMBERED_SEXES
        table.note(
            "Sex 1 is taken as male and 2 as female. If not, "
            "set codes.sex.1=female and codes.sex.2=male."
        )
    spelt = [text if text in told else codes.get(text, text) for text in texts]
    sexes = [each or "" for each in table.coded(column, words.SEXES, spelt)]
    if 0 < sexes.count("") < len(sexes):
        table.note(Doubt(f"{sexes.count(''):,} rows have no sex, and are not counted with either."))
    return sexes


def _add_years(table: Table, column: str, keys: pd.DataFrame) -> None:
    texts = _filled_down(table, column)
    periods = [each or words.Period(0, 0) for each in table.parsed(column, words.period, texts)]
    keys["year"] = [each.middle for each in periods]
    keys["span"] = [each.last - each.first + 1 for each in periods]
    present = set(texts)
    if before := sorted(x for x in present if x.endswith("-") and f"{x[:-1]}+" in present):
        keys["used"] &= ~pd.Series(texts).isin(before)
        table.note(f"{', '.join(before)}: figures from before a change of territory are left out.")
    # Of several dates in one year, the last in the file is taken.
    dated = {
        text: each.middle for text, each in zip(texts, periods, strict=True) if len(text) == 10
    }
    if len(set(dated.values())) < len(dated) and all(keys["span"] == 1):
        last = {year: text for text, year in dated.items()}
        keys["used"] &= pd.Series(texts).isin(list(last.values()))
        table.note(f"Of several dates in a year, one is read, such as {list(last.values())[-1]}.")


def _twice(keys: pd.DataFrame) -> "pd.Series[bool]":
    return keys.duplicated([*KEYS, "table", "measure", "used"]) & keys["used"]


def _tell_apart(block: Block, keys: pd.DataFrame) -> None:
    """Where many rows share their keys, a column such as a country makes them several tables."""
    table, unit = block.table, block.dimensions.get("unit")
    candidates = {name: pd.Series(_filled_down(table, name)) for name in block.labels}
    for name, texts in candidates.items():
        if texts.str.fullmatch("(?i)true|false|yes|no|[yn01]").all():  # as under "smoker"
            candidates[name] = f"{name} " + texts
    candidates |= {unit: pd.Series(table.texts(unit))} if unit else {}
    candidates = {
        name: texts for name, texts in candidates.items() if 1 < texts.nunique() <= len(keys) / 2
    }
    while candidates and (left := int(_twice(keys).sum())) > len(keys) / 10:
        joined = {name: (keys["table"] + " " + x).str.strip() for name, x in candidates.items()}
        # A name is easier to pick by than a number.
        scores = {
            name: (int(_twice(keys.assign(table=each)).sum()), numbers.is_number(each.iloc[0]))
            for name, each in joined.items()
        }
        best = min(scores, key=scores.__getitem__)
        if scores[best][0] > 0.99 * left:
            return
        keys["table"], table.columns[best].taken_for = joined[best], "table"
        del candidates[best]


def _mark_repeats(table: Table, age_column: str, keys: pd.DataFrame) -> None:
    twice = _twice(keys).to_numpy()
    if not twice.any():
        return
    cells = pd.DataFrame({name: table.texts(name) for name in table.columns})
    if (copies := cells.duplicated().to_numpy() & twice).any():
        table.note(f"{copies.sum():,} rows repeat an earlier one exactly, and count once.")
    keys["used"] &= ~copies
    clashes = np.flatnonzero(twice & ~copies & (keys["first"] != ages.TOTAL.first)).tolist()
    faults = [
        table.describe(row, age_column, "comes twice for one sex and year") for row in clashes
    ]
    keys.loc[clashes, "fault"] = faults
    table.notes += [f"{each} That year cannot be used." for each in faults[:5]]
