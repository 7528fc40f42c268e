"""Finding a table by the names of its columns, or by what the user says of them."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from ..base.errors import InputError
from . import units, words
from .options import Options, setting
from .sheet import Sheet, column_at
from .table import LABEL, UNUSED, Column, Table
from .words import plain_name

HEADER_WITHIN = 50  # rows
_has_words = re.compile(r"[^\W\d_eE]|^[eE]").search  # other than an exponent
_DATE = re.compile(r"(?:\b(?:per|ultimo|at|as at) )?(?:\d\d?[-/. ]\d\d?[-/. ])?((?:19|20)\d\d)\b")
_BRACKETS = re.compile(r"\(.*\)|\[.*]")


@dataclass(frozen=True)
class Kind:
    """A kind of table with a meaning to each column.

    Two columns with `names` of one meaning contradict each other. `other_names` count only where
    the meaning has no column yet, the first before the later.
    """

    name: str
    needed: str
    is_header: Callable[[Collection[str]], bool]
    names: Mapping[str, tuple[str, ...]]
    other_names: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    keeps_labels: bool = False

    @cached_property
    def ranked(self) -> dict[str, tuple[int, str]]:
        """By a name without its underscores, its rank and its meaning."""
        usual = {
            name.replace("_", ""): (0, meaning)
            for meaning, names in self.names.items()
            for name in (meaning, *names)
        }
        return {
            name.replace("_", ""): (rank, meaning)
            for meaning, names in self.other_names.items()
            for rank, name in enumerate(names, start=1)
        } | usual

    def meaning_of(self, header: str) -> tuple[int, str] | None:
        for extra, name in _spellings(header[:200]) if _has_words(header) else ():
            if found := self.ranked.get(name):
                return found[0] + extra, found[1]
        return None


@lru_cache(maxsize=16_384)
def _spellings(header: str) -> tuple[tuple[int, str], ...]:
    """As it is, without remarks, and without units, which counts for less."""
    bare = _BRACKETS.sub("", header)
    unitless = re.sub(r"\b(in|eur|euros?|bruto|gross)\b|€", "", units.split(bare)[1])
    forms = [(0, header), (0, bare), (100, unitless)]
    if dated := _DATE.search(unitless):  # of Salaris 2023 and Salaris 2024, the later counts most
        forms.append((4000 - int(dated[1]), _DATE.sub("", unitless)))
    return tuple((extra, words.folded(plain_name(x)).replace("_", "")) for extra, x in forms)


def find_tables(kind: Kind, sheets: Sequence[Sheet], options: Options) -> list[Table]:
    """On each sheet, the table under the first row that is a header of this kind."""
    if not set(options.columns) <= set(kind.names):
        return []
    found = (_find_table(kind, sheet, options) for sheet in sheets)
    tables = [table for table in found if table is not None]
    if tables:
        options.check_meanings(kind.names)
        check_used(options, {name for table in tables for name in table.columns}, sheets[0].file)
    return tables


def one_table(kind: Kind, sheets: Sequence[Sheet], options: Options) -> Table | None:
    tables = find_tables(kind, sheets, options)
    if len(tables) > 1:
        names = [table.sheet.name for table in tables]
        raise InputError(
            f"{sheets[0].file} has such a table on sheets {' and '.join(names)}. "
            f"Pick one, like {setting('sheet', names[0])}."
        )
    for table in tables:
        table.notes += unread(sheets, [table.sheet])
    return tables[0] if tables else None


def check_used(options: Options, meanings: Collection[str], file: str) -> None:
    for option in ("units", "codes"):
        for name in getattr(options, option):
            if name not in meanings:
                raise InputError(
                    f"{file} has no column for {name}, so {option}.{name} does nothing."
                )


def unread(sheets: Sequence[Sheet], read: Iterable[Sheet]) -> list[str]:
    done = {each.name for each in read}
    names = [each.name for each in sheets if each.name not in done and any(each.cells)]
    return [f"These sheets lack the columns, and are not read: {', '.join(names)}."] * bool(names)


def header_rows(sheet: Sheet, options: Options, start: int = 0) -> Sequence[int]:
    """Where to look for a header; -1 stands for none."""
    if options.header_row is None or start:
        return range(start, min(start + HEADER_WITHIN, len(sheet.cells)))
    return [options.header_row - 1] if options.header_row <= len(sheet.cells) else []


def header_cells(sheet: Sheet, row: int) -> list[str]:
    if row < 0:
        return [""] * max(map(len, sheet.cells[:HEADER_WITHIN]), default=0)
    return [cell.strip() for cell in sheet.cells[row]]


def named_places(headers: Sequence[str], options: Options) -> dict[int, str] | None:
    """The columns that the user names, by header or else by letter; None if one is not there."""
    if not options.columns:
        return {}
    places: dict[str, int] = {}
    for spell in (plain_name, str.strip):
        places |= {spell(each): at for at, each in reversed(list(enumerate(headers))) if each}
    found = {}
    for meaning, name in options.columns.items():
        at = places.get(name, places.get(plain_name(name), column_at(name)))
        if at is None or at >= len(headers):
            return None
        found[at] = meaning
    return found


def titles_in(sheet: Sheet, rows: Iterable[int]) -> list[str]:
    return [" ".join(filled.values()) for row in rows if (filled := sheet.filled(row))]


def not_found(what: str, needed: str, sheets: Sequence[Sheet], options: Options) -> InputError:
    """Says what the file does have, and how to have it read."""
    found = []
    for sheet in sheets[:10]:
        rows = header_rows(sheet, options)
        row = max(0, max(rows, key=lambda row: _likeness(sheet, row), default=0))
        if headers := list(sheet.filled(row).values()):
            shown = ", ".join(f"{x:.40}" for x in headers[:30]) + ", ..." * (len(headers) > 30)
            found.append(f"\n  {f'sheet {sheet.name}, ' * bool(sheet.name)}row {row + 1}: {shown}")
    if (filled := sum(any(map(str.strip, row)) for x in sheets for row in x.cells[:1000])) < 2:
        what = f"{'has one row, and no data' if filled else 'is empty'}. It {what}"
    asked = ", ".join(f"'{each}'" for each in options.columns.values())
    meaning = re.findall(r"\w+", needed.replace("members:", ""))[0]
    return InputError(
        f"{sheets[0].file} {what}{needed}"
        + (f"\nThese columns were asked for: {asked}." if asked else "")
        + f"\nThe columns found are:{''.join(found) or ' none.'}"
        + "\nName each needed one by its header or letter, with --set columns.MEANING=HEADER, "
        + f"like columns.{meaning}=HEADER. If need be, also set sheet=NAME and header_row=NUMBER."
    )


def missing(kind: Kind, sheets: Sequence[Sheet], options: Options) -> InputError:
    options.check_meanings(kind.names)
    what = f"is no {kind.name} file: it has no header row with "
    return not_found(what, f"{kind.needed}.", sheets, options)


def _likeness(sheet: Sheet, row: int) -> int:
    """How much a row looks like a header."""
    return sum(bool(_has_words(each)) for each in sheet.filled(row).values())


def _find_table(kind: Kind, sheet: Sheet, options: Options) -> Table | None:
    for row in header_rows(sheet, options):
        headers = header_cells(sheet, row)
        if (given := named_places(headers, options)) is None:
            continue
        if options.header_row is None and _likeness(sheet, row) < 2 and not given:
            continue
        ranks = _ranks(kind, sheet, row, headers, given)
        if kind.is_header({meaning for _, meaning in ranks.values()}):
            return _table(kind, sheet, row, headers, ranks, options)
    return None


def _ranks(
    kind: Kind, sheet: Sheet, row: int, headers: Sequence[str], given: Mapping[int, str]
) -> dict[int, tuple[int, str]]:
    ranks = {
        at: each for at, text in enumerate(headers) if text and (each := kind.meaning_of(text))
    }
    # StatLine names its figures one row above the units.
    if ranks and not sheet.cell(row - 1, 0):
        taken = {meaning for _, meaning in ranks.values()}
        for at, text in sheet.filled(row - 1).items():
            topic = kind.meaning_of(text)
            if topic and at < len(headers) and at not in ranks and topic[1] not in taken:
                ranks[at] = topic
    return ranks | {at: (-1, meaning) for at, meaning in given.items()}


def _table(
    kind: Kind,
    sheet: Sheet,
    row: int,
    headers: Sequence[str],
    ranks: Mapping[int, tuple[int, str]],
    options: Options,
) -> Table:
    places, notes = _best_places(sheet, headers, ranks)
    body = next((at for at in range(row + 1, len(sheet.cells)) if sheet.filled(at)), row + 1)
    has_units = row >= 0 and _is_row_of_units(sheet.filled(body))
    columns, taken = [], set(kind.names)
    for at, header in enumerate(headers):
        if meaning := places.get(at):
            texts = [header, sheet.cell(body, at) * has_units]
            remarks = [" ".join(_BRACKETS.findall(header[:500])), texts[1]]
            above = sheet.cell(row - 1, at)
            if at and above and (kind.meaning_of(above) or _is_row_of_units({at: above})):
                texts.append(above)
            remark = units.unknown(" ".join(units.split(each)[1] for each in remarks))
            guess = ranks[at][0] > 0
            columns.append(
                Column(at, meaning, header, tuple(texts), remark, meaning, is_guess=guess)
            )
            continue
        if (name := plain_name(header)) in taken:
            name = f"{name}_{at + 1}"
        taken |= {name} - {""}
        columns.append(Column(at, name, header, taken_for=LABEL if kind.keeps_labels else UNUSED))
    rows = range(body + has_units, len(sheet.cells))
    table = Table(sheet, row, columns, options, rows, titles_in(sheet, range(row)))
    table.notes += notes
    return table


def _best_places(
    sheet: Sheet, headers: Sequence[str], ranks: Mapping[int, tuple[int, str]]
) -> tuple[dict[int, str], list[str]]:
    best: dict[str, int] = {}
    notes = []
    for at, (rank, meaning) in sorted(ranks.items(), key=lambda each: each[1][0]):
        if (first := best.setdefault(meaning, at)) == at or ranks[first][0] < 0:
            continue
        name = sheet.position(at) if headers[at] == headers[first] else headers[at]
        other = setting(f"columns.{meaning}", name)
        if rank == 0:
            raise InputError(
                f"{sheet.file} has the column {meaning} twice. Pick one, like {other}."
            )
        if meaning != "id":  # a policy number beside a member's number is no rival
            notes.append(f"{meaning} is taken from '{headers[first]}'. For the other, set {other}.")
    return {at: meaning for meaning, at in best.items()}, notes


def _is_row_of_units(filled: Mapping[int, str]) -> bool:
    """Such a row has no figures, and is mostly of words that are known as units."""
    splits = [units.split(each) for each in filled.values()]
    if any(re.search(r"\d", rest) for _, rest in splits):
        return False
    known = sum(not units.unknown(rest) or rest in ("months", "maanden") for _, rest in splits)
    return bool(splits) and 2 * known >= len(splits) + (len(splits) > 2)
