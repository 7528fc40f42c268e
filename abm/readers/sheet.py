"""A sheet of text cells, which is what every format is read into."""

import re
from dataclasses import dataclass
from datetime import date
from numbers import Real
from typing import Any, TypeAlias

from ..base import limits
from ..base.errors import InputError

Cells: TypeAlias = list[list[str]]


class Exact(str):
    """The text of a number that the file stores as a number, so no mark in it is in doubt."""

    __slots__ = ()


class Formatted(Exact):
    """A stored number whose cell format speaks of its unit."""

    code: str


@dataclass(frozen=True, eq=False)
class Sheet:
    file: str
    name: str  # empty if the file has no sheets
    cells: Cells
    how: str
    notes: tuple[str, ...] = ()
    padded: bool = False  # whether a short row just ends in empty cells
    turned: bool = False  # whether its rows are the file's columns
    table: str = ""  # the name that the file itself gives its figures

    @property
    def place(self) -> str:
        return self.file + (f", sheet {self.name}" if self.name else "")

    def cell(self, row: int, column: int) -> str:
        cells = self.cells[row] if 0 <= row < len(self.cells) else ()
        return cells[column].strip() if column < len(cells) else ""

    def filled(self, row: int) -> dict[int, str]:
        cells = self.cells[row] if 0 <= row < len(self.cells) else ()
        return {at: text for at, cell in enumerate(cells) if (text := cell.strip())}

    def line(self, row: int) -> str:
        """A row as the user finds it in the file."""
        return f"column {letters(row)}" if self.turned else f"row {row + 1}"

    def position(self, column: int) -> str:
        return f"row {column + 1}" if self.turned else letters(column)

    def turn(self) -> "Sheet":
        width = max(map(len, self.cells))
        check_size(self.place, len(self.cells), width)
        cells = [[row[at] if at < len(row) else "" for row in self.cells] for at in range(width)]
        return Sheet(self.file, self.name, cells, self.how, self.notes, padded=True, turned=True)


def as_text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    if cell is None:
        return ""
    if isinstance(cell, date):
        return cell.isoformat()[:10]
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return Exact(str(cell).removesuffix(".0"))
    return str(cell)


def letters(column: int) -> str:
    """A for the first column."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def column_at(name: str) -> int | None:
    """The place of a column that is named by its letters."""
    if not re.fullmatch(r"[A-Z]{1,3}", name):
        return None
    return sum((ord(each) - ord("A") + 1) * 26**at for at, each in enumerate(name[::-1])) - 1


def check_size(place: str, rows: int, columns: int) -> None:
    if rows > limits.ROWS:
        raise InputError(f"{place} has over {limits.ROWS:,} rows. Split it, or take a sample.")
    if columns > limits.COLUMNS:
        raise InputError(f"{place} has over {limits.COLUMNS:,} columns. Leave out columns.")
    if rows * columns > limits.CELLS:
        raise InputError(f"{place} has over {limits.CELLS:,} cells. Leave out columns or rows.")
