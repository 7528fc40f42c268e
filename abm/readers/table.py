"""The one table reader: named columns under a header, with each row's place in the file."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..base import limits
from ..base.amounts import Array, Mask
from ..base.errors import InputError
from . import numbers, units, words
from .options import Options, setting
from .sheet import Exact, Formatted, Sheet, check_size

_SOURCE_LINE = re.compile(r"(sources?|bron(nen)?|quelle|notes?)\s*:|#\s|©", re.IGNORECASE)
_COLUMN_OF_UNITS = re.compile(
    r"(?:(\w+)_)?(?:units?|eenheid|compounding|period|periode|frequency|(?:betaal)?frequentie)"
)
_PROBLEMS_SHOWN = 5
_NOTES_SHOWN = 3
TOTAL = re.compile(r"(eind|sub|grand )?tota(a?l|len)s?\b|(sum|som|summe|gesamt)\b", re.IGNORECASE)
LABEL, UNUSED = "label", "not used"


@dataclass(eq=False)
class Column:
    """What was found in a column, and what it was taken for."""

    at: int
    name: str  # its own in the table; empty for a column without a header
    header: str
    unit_texts: tuple[str, ...] = ()  # in which its unit may be named
    remark: str = ""  # the part of those that is not understood
    taken_for: str = UNUSED
    unit: str = ""
    sex: str = ""
    period: str = ""
    is_guess: bool = False  # whether its header is a less usual name


class Table:
    """Problems are gathered as columns are read, and `check` raises them together."""

    def __init__(
        self,
        sheet: Sheet,
        header: int,
        columns: Sequence[Column],
        options: Options,
        body: range,
        titles: Sequence[str],
    ) -> None:
        check_size(sheet.place, len(body), min(len(columns), limits.COLUMNS))
        self.sheet, self.header, self.options, self.titles = sheet, header, options, list(titles)
        self.columns = {each.name: each for each in columns if each.name}
        self.notes: list[str] = list(sheet.notes)
        self.decimal: str | None = None  # once a column has needed it
        self.uses_year = False
        self.footnotes: list[str] = []
        self.lines: list[int] = []
        self._problems: list[tuple[int, str]] = []
        self._problem_count = 0
        self._rows: list[list[str]] = []
        self._take_rows(body, max(len(columns), len(sheet.cells[header]) if header >= 0 else 0))

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    @property
    def how(self) -> str:
        sheet = f", sheet {self.sheet.name}" if self.sheet.name else ""
        header = f"header in {self.sheet.line(self.header)}" if self.header >= 0 else "no header"
        mark = f", decimal {self.decimal}" if self.decimal else ""
        return f"{self.sheet.how}{sheet}, {header}{mark}"

    @property
    def labels(self) -> list[str]:
        return [name for name, each in self.columns.items() if each.taken_for == LABEL]

    @cached_property
    def columns_of_units(self) -> list[tuple[Column, str | None]]:
        """Those named like salary_period, each with the column that it is about, if it says."""
        named = ((each, _COLUMN_OF_UNITS.fullmatch(name)) for name, each in self.columns.items())
        return [(each, found[1]) for each, found in named if found]

    def retake(self, column: str, meaning: str | None) -> str:
        """Take a column for something else, or for a label. Returns its new name."""
        found = self.columns.pop(column)
        found.name, found.taken_for = meaning or words.plain_name(found.header), meaning or LABEL
        if found.name in self.columns or found.name == column:
            found.name += f"_{found.at + 1}"
        self.columns[found.name] = found
        return found.name

    def described(self) -> list[dict[str, str]]:
        """For `inspect`."""
        told = ("header", "taken_for", "unit", "sex", "period")
        return [
            {"sheet": self.sheet.name or self.sheet.table, "column": self.sheet.position(each.at)}
            | {name: getattr(each, name) for name in told}
            for each in sorted(self.columns.values(), key=lambda each: each.at)
        ]

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def keep(self, wanted: Mask) -> None:
        """Go on with these rows alone."""
        places = np.flatnonzero(wanted).tolist()
        self._rows = [self._rows[at] for at in places]
        self.lines = [self.lines[at] for at in places]

    def leave_out_totals(self, column: str) -> None:
        totals = np.array([bool(TOTAL.match(text)) for text in self.texts(column)], dtype=bool)
        if totals.any():
            self.note(f"{totals.sum():,} rows are totals, and are left out.")
            self.keep(~totals)

    def texts(self, column: str, most: int | None = None) -> list[str]:
        at = self.columns[column].at
        cells = (row[at] if at < len(row) else "" for row in self._rows[:most])
        return [cell if isinstance(cell, Exact) else cell.strip() for cell in cells]

    def blank(self, column: str) -> Mask:
        return np.array(
            [text.lower() in numbers.MISSING for text in self.texts(column)], dtype=bool
        )

    def parsed(
        self, column: str, parse: Callable[[str], Any], texts: Sequence[str] | None = None
    ) -> list[Any]:
        """`parse` raises ValueError with what is wrong. The user's codes are replaced first."""
        texts = self.texts(column) if texts is None else texts
        own = self.options.codes.get(self.columns[column].taken_for, {})
        codes = {words.folded(code): meaning for code, meaning in own.items()}
        known, values = dict[tuple[str, type], Any](), []
        for row, text in enumerate(texts):
            if (key := (text, type(text))) not in known:
                try:
                    known[key] = parse(codes.get(words.folded(text), text) if codes else text)
                except ValueError as error:
                    known[key] = error
            if isinstance(value := known[key], ValueError):
                self._add(row, column, str(value))
            values.append(None if isinstance(value, ValueError) else value)
        return values

    def coded(
        self,
        column: str,
        meanings: Mapping[Any, tuple[str, ...]],
        texts: Sequence[str] | None = None,
    ) -> list[Any]:
        """What each word or code means; None for a missing one."""

        def parse(text: str) -> Any:
            try:
                return words.one_of(meanings, text)
            except ValueError as error:
                code = f"codes.{self.columns[column].taken_for}.{text:.40}"
                example = setting(code, str(next(iter(meanings))).lower())
                raise ValueError(f"{error}. Say what it means, like {example}") from None

        return self.parsed(column, parse, texts)

    def numbers(
        self,
        column: str,
        *,
        euros: bool = False,
        mark: str | None = None,
        texts: Sequence[str] | None = None,
    ) -> Array:
        """As they stand, with NaN for a missing value. `mark` holds if the file shows none."""
        texts = self.texts(column) if texts is None else texts
        written = {text for text in texts if not isinstance(text, Exact)}
        readings = {text: _read(text) for text in written}
        own_mark = self.options.decimal or numbers.evident_mark(readings.values())
        in_doubt = any(each.point != each.comma for each in readings.values())
        mark = own_mark or ((self._mark_of_the_file or mark) if in_doubt else None)
        self.decimal = mark if in_doubt else self.decimal

        def parse(text: str) -> float:
            if text.lower() in numbers.MISSING:
                return math.nan
            reading = _read(text) if isinstance(text, Exact) else readings.get(text) or _read(text)
            value = reading.comma if mark == "comma" else reading.point
            if value is None or not abs(value) < 1e100:
                raise ValueError(
                    "is no number" + (f" with a decimal {mark}" if mark and any(reading) else "")
                )
            # Money has no three decimals, whatever the other cells suggest.
            settled = self.options.decimal or (mark and not (euros and abs(value) < 1000))
            if None not in reading and reading.point != reading.comma and not settled:
                raise ValueError("can be read in two ways. Set decimal=point or decimal=comma")
            return value

        return np.array(self.parsed(column, parse, texts), dtype=np.float64)

    def glance(self, column: str) -> Array:
        """The numbers as they probably are, to tell what they stand for. Nothing is refused."""
        before = self._problems, self._problem_count, self.decimal
        self._problems = []
        values = self.numbers(column, mark="point")
        self._problems, self._problem_count, self.decimal = before
        return values

    def is_numeric(self, column: str) -> bool:
        texts = [each for each in self.texts(column, 500) if each.lower() not in numbers.MISSING]
        return 2 * sum(_read(each) != (None, None) for each in texts[:50]) >= len(texts[:50])

    def cell_units(self, column: str) -> dict[int, units.Unit]:
        """By row, the units that cells name themselves, as in 80% or 750 p/m."""
        found = {}
        for row, text in enumerate(self.texts(column)):
            if isinstance(text, Formatted):
                found[row] = units.in_format(text.code)
            elif text.endswith("%"):  # which the number's reader applies
                found[row] = units.in_format("0%")
            elif not text[-1:].isdigit() and (unit := _with_unit(text)[1]):
                found[row] = unit
        return found

    def refuse(self, column: str, faulty: Mask, problem: str) -> None:
        for row in np.flatnonzero(faulty).tolist():
            self._add(row, column, problem)

    def check(self) -> None:
        if self._problems:
            shown = [problem for _, problem in sorted(self._problems)[:_PROBLEMS_SHOWN]]
            more, self._problems, self._problem_count = self._problem_count - len(shown), [], 0
            raise InputError("\n".join(shown) + f"\nAnd {more:,} more." * (more > 0))
        if not self._rows:
            raise InputError(f"{self.sheet.place} has no rows under its header.")

    def describe(self, row: int, column: str, problem: str) -> str:
        line = self.lines[row]
        text = self.sheet.cell(line, self.columns[column].at)
        across = self.sheet.position(self.columns[column].at)
        place = f"{self.sheet.line(line)}, {across if self.sheet.turned else f'column {column}'}"
        return f"{self.sheet.place}, {place}: '{text:.40}' {problem}."

    def _add(self, row: int, column: str, problem: str) -> None:
        self._problem_count += 1
        if len(self._problems) < 1000:
            self._problems.append((self.lines[row], self.describe(row, column, problem)))

    def _take_rows(self, body: range, width: int) -> None:
        cells, places = self.sheet.cells, [each.at for each in self.columns.values()]
        first, needed = min(places, default=0), max(places, default=0) + 1
        end, skipped = self._end_of_data(body, places), []
        for line in body:
            row = cells[line]
            if not any(map(str.strip, row)):
                continue
            beside = self.sheet.padded and not any(map(str.strip, row[first:needed]))
            if line >= end or beside or _SOURCE_LINE.match(row[0].strip()):
                skipped.append(self.sheet.line(line).capitalize())
                self.footnotes += [" ".join(row).strip()] * (len(skipped) <= 50)
            elif not (self.sheet.padded or TOTAL.match(row[0])) and (
                len(row) < needed or any(map(str.strip, row[width:]))
            ):
                count = "fewer" if len(row) < needed else "more"
                problem = (
                    f"{self.sheet.place}, row {line + 1}: there are {count} values than columns."
                )
                self._problem_count += 1
                self._problems += [(line, problem)] * (len(self._problems) < 1000)
            else:
                self._rows.append(row)
                self.lines.append(line)
        if len(skipped) > _NOTES_SHOWN:
            self.note(f"{skipped[0]} and {len(skipped) - 1:,} later ones are notes, and no data.")
        else:
            self.notes += [
                f"{each} is a source line or a note, and is no data." for each in skipped
            ]

    def _end_of_data(self, body: range, places: list[int]) -> int:
        """Where the footnotes start: rows of text alone, which do not fill the columns."""
        end = body.stop
        for line in reversed(body):
            if not (filled := self.sheet.filled(line) if self.sheet.cells[line] else {}):
                continue
            figures = sum(map(numbers.is_number, filled.values()))
            prose = "spaces" in self.sheet.how and len(filled) > 3 * max(figures, 1)
            inside = [text for at, text in filled.items() if at in places[:200]]
            sparse = len(inside) <= max(1, len(places) / 2) or len(filled) != len(places)
            if not (prose or not inside or (sparse and not any(map(_is_figure, inside)))):
                break
            end = line
        return end

    @cached_property
    def _mark_of_the_file(self) -> str | None:
        rows = self._rows[:5000]
        texts = {cell.strip() for row in rows for cell in row if not isinstance(cell, Exact)}
        return numbers.evident_mark(map(numbers.read, texts))


def _is_figure(text: str) -> bool:
    """A number or a date, as opposed to prose that may have a number in it."""
    return numbers.is_number(text) or bool(re.fullmatch(r"\d[\d ./:,+-]*", text))


def _read(text: str) -> numbers.Reading:
    reading = numbers.read(text)
    return reading if reading != (None, None) else numbers.read(_with_unit(text)[0])


def _with_unit(text: str) -> tuple[str, units.Unit]:
    """A number and the unit after it."""
    if found := re.fullmatch(r"([^a-zA-Z‰/]{0,30}\d) ?([a-zA-Z‰/].{0,20})", text):
        unit, rest = units.split(found[2])
        if unit and not units.unknown(rest):
            return found[1], unit
    return "", {}
