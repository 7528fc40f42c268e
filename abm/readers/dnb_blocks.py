"""The blocks of numbers in a CP2022 workbook or CSV file, a few thousand rows at a time."""

import re
import zipfile
from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook

from ..base.amounts import Array
from ..base.errors import InputError
from .workbooks import DAMAGED, check_blocks

# By the number that starts a sheet's name. Inflation in the euro area (5) is not used.
STATES, EQUITY, INFLATION, PHI, PSI = (1, 2, 3), 4, 6, 7, 8
PATHS = (*STATES, EQUITY, INFLATION)
_PARAMETERS = 47
_AT_ONCE = 2000  # rows


class Rows(NamedTuple):
    """Part of a block that has `total` rows in all."""

    block: int
    total: int
    start: int
    values: Array


def is_scenario_set(path: Path) -> bool:
    """By the names of its sheets, or by a first line that is a long row of variances."""
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as book, book.open("xl/workbook.xml") as part:
                return b"Renteparameter_" in part.read(1_000_000)
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            first = next(_lines(file.readline(100_000) for _ in range(3)), [])
    except (KeyError, *DAMAGED):
        return False
    variances = sum(0 <= each < 1 for each in map(_finite, first) if each is not None)
    return bool(variances > max(10, 0.8 * len(first)))


def blocks_in(path: Path) -> Iterator[Rows]:
    """Block 0, which only a workbook has, is a row with the three states at the start."""
    try:
        yield from (_of_workbook if zipfile.is_zipfile(path) else _of_csv)(path)
    except (CalamineError, KeyError, *DAMAGED) as error:
        raise InputError(
            f"Cannot read {path}: {getattr(error, 'strerror', None) or error}."
        ) from None


def _of_workbook(path: Path) -> Iterator[Rows]:
    check_blocks(path)
    with CalamineWorkbook.from_path(str(path)) as book:
        for name in book.sheet_names:
            number = re.match(r"(\d+)_", name.strip())
            if not number or (block := int(number[1])) not in (0, *PATHS, PHI, PSI):
                continue
            sheet, place = book.get_sheet_by_name(name), f"{path.name}, sheet {name}"
            if block == 0:
                yield Rows(0, 1, 0, _opening_states(sheet.to_python(skip_empty_area=False), place))
            elif sheet.start != (0, 0):
                raise InputError(f"{place} must be a bare block of numbers from cell A1.")
            else:
                yield from _in_parts(block, sheet.height, sheet.iter_rows(), place, 1)


def _opening_states(cells: list[list[Any]], place: str) -> Array:
    """By position, as some labels are spelt in look-alike letters."""
    values = [row[2] for row in cells[2:] if len(row) > 2 and row[2] != ""]
    if len(values) != _PARAMETERS:
        raise InputError(f"{place} must have {_PARAMETERS} values in C3:C49, not {len(values)}.")
    return _numbers([[each] for each in values], place, 3)[-3:].T


def _of_csv(path: Path) -> Iterator[Rows]:
    """The blocks have no names. They show in the widths: the states have a column more."""
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        runs = [(width, sum(1 for _ in run)) for width, run in groupby(map(len, _lines(file)))]
        widths, counts = [width for width, _ in runs[:4]], [count for _, count in runs[:4]]
        expected = [widths[0], widths[0] - 1, widths[0], 3] if runs else []
        if len(runs) < 4 or widths != expected or counts[0] != counts[1] or counts[0] % 3:
            found = ", ".join(f"{count:,} of {width}" for width, count in runs[:6]) or "none"
            raise InputError(
                f"{path.name} is no whole CP2022 set. That has rows of 101 numbers, as many of "
                f"100, then 100 of 101 and 100 of 3. Its rows: {found}."
            )
        file.seek(0)
        lines, first = _lines(file), 1
        for block, count in enumerate([*[counts[0] // 3] * 6, *counts[2:]], start=1):
            yield from _in_parts(block, count, islice(lines, count), path.name, first)
            first += count


def _lines(file: Iterable[str]) -> Iterator[list[str]]:
    return filter(None, map(_fields, file))


def _fields(line: str) -> list[str]:
    """A Dutch spreadsheet saves it with semicolons and decimal commas, and pads short rows."""
    line = "" if line.startswith("sep=") else line.replace("\t", ";")
    line = line.replace(",", ".").replace(";", ",") if ";" in line else line
    line = line.replace('"', "").strip().rstrip(",")
    return line.split(",") if line else []


def _in_parts(
    block: int, count: int, rows: Iterator[list[Any]], place: str, first: int
) -> Iterator[Rows]:
    for start in range(0, count, _AT_ONCE):
        values = _numbers(list(islice(rows, _AT_ONCE)), place, first + start)
        yield Rows(block, count, start, values)


def _numbers(rows: list[list[Any]], place: str, first: int) -> Array:
    if (values := _finite(rows)) is not None:
        return values
    row = next(at for at, cells in enumerate(rows) if _finite(cells) is None)
    column = next(at for at, cell in enumerate(rows[row]) if _finite(cell) is None)
    raise InputError(
        f"{place}, row {first + row}, column {column + 1}: '{rows[row][column]}' is no number."
    )


def _finite(cells: Any) -> Array | None:
    try:
        values = np.array(cells, dtype=np.float64)
    except (ValueError, TypeError):
        return None
    return values if np.isfinite(values).all() else None
