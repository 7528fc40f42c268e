"""A table of named columns from a CSV, Excel or Stata file, with each row's place in the file."""

import codecs
import csv
import io
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..errors import InputError

_MISSING = {"", ".", "-", "na", "n/a", "#n/a", "#n/b", "nan", "null", "none"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")
_SOURCE_LINE = re.compile(r"(sources?|bron(nen)?|notes?)\s*:|#\s", re.IGNORECASE)
_HEADER_WITHIN = 50  # rows

Cells = list[list[str]]


@dataclass(frozen=True)
class Row:
    file: Path
    line: int
    cells: dict[str, str]  # by plain column name
    decimal: str

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def number(self, column: str) -> float | None:
        """None for a missing value. A percent sign divides by 100."""
        text = self.text(column).lower().replace("\N{MINUS SIGN}", "-")
        if text in _MISSING:
            return None
        digits = text.removesuffix("%").strip()
        other = "," if self.decimal == "." else "."
        if other in digits or not _NUMBER.fullmatch(digits := digits.replace(",", ".")):
            mark = "point" if self.decimal == "." else "comma"
            raise self.error(
                column, f"is no number. Write a decimal {mark}, and no thousands separator"
            )
        if not math.isfinite(value := float(digits)):
            raise self.error(column, "is too large")
        return value / 100 if text.endswith("%") else value

    def error(self, column: str, problem: str) -> InputError:
        place = f"{self.file.name}, row {self.line}, column {column}"
        return InputError(f"{place}: '{self.text(column)}' {problem}.")


def read_table(
    path: Path,
    is_header: Callable[[set[str]], bool],
    needed: str,
    aliases: Mapping[str, str] | None = None,
) -> list[Row]:
    """The rows under the first one that `is_header`, which is given the plain column names."""
    for cells in _readings(path):
        for place, header in enumerate(cells[:_HEADER_WITHIN]):
            names = [(aliases or {}).get(name, name) for name in map(plain_name, header)]
            if is_header(set(names)):
                return _rows(path, names, cells[place + 1 :], first_line=place + 2)
    raise InputError(f"{path.name} has no header row with {needed}.")


def plain_name(header: str) -> str:
    return re.sub(r"[\W_]+", "_", header.lower()).strip("_")


def _rows(path: Path, names: Sequence[str], body: Cells, first_line: int) -> list[Row]:
    for name in names:
        if name and names.count(name) > 1:
            raise InputError(f"{path.name} has the column {name} twice. Remove one.")
    commas, points = (
        sum(
            bool(re.fullmatch(rf"[+-]?\d*[{mark}]\d+\s*%?", cell.strip()))
            for row in body
            for cell in row
        )
        for mark in ",."
    )
    rows = []
    for line, row in enumerate(body, start=first_line):
        cells = [cell.strip() for cell in row]
        if any(cells[len(names) :]):
            raise InputError(f"{path.name}, row {line}: there are more values than columns.")
        if any(cells) and not _SOURCE_LINE.match(cells[0]):
            if len(cells) < len([name for name in names if name]):
                raise InputError(f"{path.name}, row {line}: there are fewer values than columns.")
            named = dict(zip(names, cells, strict=False))
            rows.append(Row(path, line, named, "," if commas > points else "."))
    return rows


def _readings(path: Path) -> Iterator[Cells]:
    """Each way to see the file as cells: its sheets, or its text split by each separator."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) or path.suffix.lower() == ".dta":
        yield from _sheets(path, content)
        return
    text = _decoded(content)
    for separator in ",;\t|":
        lines = io.StringIO(text, newline="")
        try:
            yield list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"{path.name} is no CSV, Excel or Stata file: {error}.") from None


def _sheets(path: Path, content: bytes) -> list[Cells]:
    file = io.BytesIO(content)
    try:
        if path.suffix.lower() == ".dta":
            table = pd.read_stata(file)
            return [[list(table.columns), *_texts(table)]]
        sheets = pd.read_excel(file, sheet_name=None, header=None, engine="calamine", dtype=object)
    except Exception as error:  # each library has errors of its own for a damaged file
        raise InputError(f"Cannot open {path.name}: {error}") from None
    return [_texts(sheet) for sheet in sheets.values()]


def _texts(table: pd.DataFrame) -> Cells:
    return [["" if pd.isna(cell) else str(cell) for cell in row] for row in table.to_numpy()]


def _decoded(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")
