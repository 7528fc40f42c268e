"""The one table reader: named columns under a header row, with each row's place in the file."""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, Literal

import numpy as np

from ..base.amounts import Array, Mask
from ..base.errors import InputError
from ..base.parameters import Declared, parameter
from . import numbers
from .cells import Exact, Sheet

_SOURCE_LINE = re.compile(r"(sources?|bron(nen)?|notes?)\s*:|#\s|©", re.IGNORECASE)
_OTHER_UNIT = re.compile(
    r"maand|month|week|duizend|thousand|miljoen|million|\bx\s*1[ .,]?000", re.IGNORECASE
)
_HEADER_WITHIN = 50  # rows
_PROBLEMS_SHOWN = 5


class Options(Declared):
    """What settles a file that can be read in two ways."""

    decimal: Literal["point", "comma"] | None = parameter(
        None, "", "The file's decimal mark, if it does not show", "your own"
    )
    percent: bool = parameter(
        False, "", "Whether the file's shares, rates and chances are in percent", "your own"
    )


class Table:
    """Problems are gathered as columns are read, and `check` raises them together."""

    def __init__(self, sheet: Sheet, header: int, names: Sequence[str], options: Options) -> None:
        self.sheet, self.names, self.options = sheet, list(names), options
        self.above = sheet.cells[:header]
        self.notes: list[str] = []
        self.decimal: str | None = None  # once a column has needed it
        self._problems: list[tuple[int, str]] = []
        self._problem_count = 0
        self._lines: list[int] = []
        self._rows: list[list[str]] = []
        self._place = sheet.file + (f", sheet {sheet.name}" if sheet.name else "")
        self._take_rows(header)

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, column: str) -> bool:
        return column in self.names

    @property
    def how(self) -> str:
        sheet = f", sheet {self.sheet.name}" if self.sheet.name else ""
        mark = f", decimal {self.decimal}" if self.decimal else ""
        return f"{self.sheet.how}{sheet}, header in row {len(self.above) + 1}{mark}"

    def keep(self, wanted: Mask) -> None:
        """Go on with these rows alone."""
        places = np.flatnonzero(wanted).tolist()
        self._rows, self._lines = (
            [self._rows[at] for at in places],
            [self._lines[at] for at in places],
        )

    def texts(self, column: str) -> list[str]:
        at = self.names.index(column)
        return [row[at] if isinstance(row[at], Exact) else row[at].strip() for row in self._rows]

    def blank(self, column: str) -> Mask:
        return np.array(
            [text.lower() in numbers.MISSING for text in self.texts(column)], dtype=bool
        )

    def parsed(self, column: str, parse: Callable[[str], Any]) -> list[Any]:
        """`parse` raises ValueError with what is wrong."""
        texts, known = self.texts(column), dict[tuple[str, type], Any]()
        values = []
        for row, text in enumerate(texts):
            if (key := (text, type(text))) not in known:
                try:
                    known[key] = parse(text)
                except ValueError as error:
                    known[key] = error
            if isinstance(value := known[key], ValueError):
                self._add(row, column, str(value))
            values.append(None if isinstance(value, ValueError) else value)
        return values

    def numbers(self, column: str, *, euros: bool = False) -> Array:
        """NaN for a missing value."""
        if _OTHER_UNIT.search(header := self._header(column)):
            raise InputError(
                f"{self._place}: the column '{header}' must be in whole units, and per year."
            )
        readings = {
            text: numbers.read(text)
            for text in set(self.texts(column))
            if not isinstance(text, Exact)
        }
        own_mark = self.options.decimal or numbers.evident_mark(readings.values())
        in_doubt = any(each.point != each.comma for each in readings.values())
        mark = own_mark or (self._mark_of_the_file() if in_doubt else None)
        self.decimal = mark if in_doubt else self.decimal

        def parse(text: str) -> float:
            if text.lower() in numbers.MISSING:
                return math.nan
            reading = numbers.read(text) if isinstance(text, Exact) else readings[text]
            value = reading.comma if mark == "comma" else reading.point
            if value is None or not math.isfinite(value):
                raise ValueError(
                    "is no number" + (f" with a decimal {mark}" if any(reading) else "")
                )
            # Money has no three decimals, whatever the other cells suggest.
            settled = self.options.decimal or (mark and not (euros and abs(value) < 1000))
            if None not in reading and reading.point != reading.comma and not settled:
                raise ValueError("can be read in two ways. Set decimal=point or decimal=comma")
            return value

        return np.array(self.parsed(column, parse), dtype=np.float64)

    def fractions(self, column: str, low: float, high: float, in_percent: bool = False) -> Array:
        """Shares or rates, which must lie from `low` to `high`."""
        values, in_percent = (
            self.numbers(column),
            in_percent or self.options.percent or "%" in self._header(column),
        )
        # Excel stores a cell that shows 80% as 0.8.
        stored_as_shares = (
            self.sheet.how == "Excel"
            and high == 1
            and 0.2 <= np.nan_to_num(values).max(initial=0) <= 1
        )
        if in_percent and not (stored_as_shares and column.startswith("part_time")):
            signed = np.array([text.endswith("%") for text in self.texts(column)], dtype=bool)
            values = np.where(signed, values, values / 100)
        remedy = "" if in_percent else ". If the file is in percent, set percent=true"
        self.refuse(
            column, (values < low) | (values > high), f"is not from {low:.0%} to {high:.0%}{remedy}"
        )
        return values

    def refuse(self, column: str, faulty: Mask, problem: str) -> None:
        for row in np.flatnonzero(faulty).tolist():
            self._add(row, column, problem)

    def check(self) -> None:
        if self._problems:
            shown = [problem for _, problem in sorted(self._problems)[:_PROBLEMS_SHOWN]]
            more = self._problem_count - len(shown)
            raise InputError("\n".join(shown) + f"\nAnd {more:,} more." * (more > 0))
        if not self._rows:
            raise InputError(f"{self._place} has no rows under its header.")

    def _header(self, column: str) -> str:
        return self.sheet.cells[len(self.above)][self.names.index(column)]

    def describe(self, row: int, column: str, problem: str) -> str:
        text = self._rows[row][self.names.index(column)].strip()
        return f"{self._place}, row {self._lines[row]}, column {column}: '{text:.40}' {problem}."

    def _add(self, row: int, column: str, problem: str) -> None:
        self._note_problem(self._lines[row], self.describe(row, column, problem))

    def _note_problem(self, line: int, problem: str) -> None:
        self._problem_count += 1
        if len(self._problems) < 1000:
            self._problems.append((line, problem))

    def _take_rows(self, header: int) -> None:
        width = len(self.names)
        needed = max(at for at, name in enumerate(self.names) if name) + 1
        for line, row in enumerate(self.sheet.cells[header + 1 :], start=header + 2):
            if not any(map(str.strip, row)):
                continue
            if _SOURCE_LINE.match(row[0].strip()):
                self.notes.append(f"Row {line} is a source line or a note, and is no data.")
            elif len(row) < needed or any(map(str.strip, row[width:])):
                count = "fewer" if len(row) < needed else "more"
                problem = f"{self._place}, row {line}: there are {count} values than columns."
                self._note_problem(line, problem)
            else:
                self._rows.append(row if len(row) >= width else row + [""] * (width - len(row)))
                self._lines.append(line)

    def _mark_of_the_file(self) -> str | None:
        texts = {cell for row in self._rows[:5000] for cell in row if not isinstance(cell, Exact)}
        return numbers.evident_mark(map(numbers.read, texts))


def find_table(
    sheet: Sheet,
    is_header: Callable[[Collection[str]], bool],
    aliases: Mapping[str, tuple[str, ...]],
    options: Options,
) -> Table | None:
    """The table under the first row that `is_header`, which is given the columns' usual names."""
    usual = {
        other.replace("_", ""): name
        for name, others in aliases.items()
        for other in (name, *others)
    }

    def name_of(cell: str) -> str:
        plain, without_remark = plain_name(cell), plain_name(re.sub(r"\(.*\)|\[.*]", "", cell))
        return usual.get(plain.replace("_", "")) or usual.get(
            without_remark.replace("_", ""), plain
        )

    for place, row in enumerate(sheet.cells[:_HEADER_WITHIN]):
        names = list(map(name_of, row))
        # StatLine names its figures one row above the units.
        topics = (
            map(name_of, sheet.cells[place - 1])
            if place and not "".join(sheet.cells[place - 1][:1]).strip()
            else ()
        )
        for at, topic in enumerate(topics):
            if (
                0 < at < len(names)
                and topic in aliases
                and names[at] not in aliases
                and topic not in names
            ):
                names[at] = topic
        if is_header(names):
            for at, name in enumerate(names):
                if name in aliases and name in names[:at]:
                    raise InputError(f"{sheet.file} has the column {name} twice. Remove one.")
                if name and name in names[:at]:
                    names[at] = f"{name}_{at + 1}"
            return Table(sheet, place, names, options)
    return None


def first_table(
    is_header: Callable[[Collection[str]], bool],
    aliases: Mapping[str, tuple[str, ...]],
    sheets: list[Sheet],
    options: Options,
) -> Table | None:
    found = (find_table(sheet, is_header, aliases, options) for sheet in sheets)
    tables = [table for table in found if table is not None]
    if len(tables) > 1:
        names = " and ".join(table.sheet.name for table in tables)
        raise InputError(f"{sheets[0].file} has such a table on sheets {names}. Keep one of them.")
    if not tables:
        return None
    if unread := [each.name for each in sheets if each is not tables[0].sheet and each.cells]:
        tables[0].notes.append(
            f"These sheets lack the columns, and are not read: {', '.join(unread)}."
        )
    return tables[0]


def required_table(table: Table | None, sheets: list[Sheet], kind: str, needed: str) -> Table:
    if table is None:
        raise InputError(f"{sheets[0].file} is no {kind} file: it has no header row with {needed}.")
    return table


def plain_name(header: str) -> str:
    return re.sub(r"[\W_]+", "_", header.lower()).strip("_")
