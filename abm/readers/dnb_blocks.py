"""The blocks of numbers in a CP2022 workbook or CSV file, a few thousand rows at a time."""

import re
import zipfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook

from ..base.amounts import Array
from ..base.errors import InputError
from ..world.cp2022.calibration import COUNT
from .workbooks import DAMAGED, check_blocks

# By the number that starts a sheet's name. Inflation in the euro area (5) is not used.
STATES, EQUITY, INFLATION, PHI, PSI = (1, 2, 3), 4, 6, 7, 8
PARAMETERS, REAL_PHI, REAL_PSI = 0, 9, 10
PATHS = (*STATES, EQUITY, INFLATION)
# Any later block with a row per scenario. A risk-neutral set may end in its discount factors.
FURTHER = 12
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
    """Block 0, which only a workbook has, is one row of parameters."""
    with _reading(path):
        if zipfile.is_zipfile(path):
            yield from _of_workbook(path, (PARAMETERS, *PATHS, PHI, PSI, FURTHER))
        else:
            yield from _of_csv(path)


def sheets_of(path: Path, wanted: Collection[int]) -> dict[int, Array]:
    """Those of a workbook's small sheets that it has."""
    parts: dict[int, list[Array]] = {}
    with _reading(path):
        path.stat()  # for the system's own words if it is not there
        for rows in _of_workbook(path, wanted):
            parts.setdefault(rows.block, []).append(rows.values)
    return {block: np.vstack(each) for block, each in parts.items()}


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (CalamineError, KeyError, *DAMAGED) as error:
        raise InputError(
            f"Cannot read {path}: {getattr(error, 'strerror', None) or error}."
        ) from None


def _of_workbook(path: Path, wanted: Collection[int]) -> Iterator[Rows]:
    check_blocks(path)
    with CalamineWorkbook.from_path(str(path)) as book:
        names: dict[int, str] = {}
        paths = (0, 0)
        for name in sorted(book.sheet_names, key=_block_of):
            if (block := _block_of(name)) not in wanted:
                continue
            sheet, place = book.get_sheet_by_name(name), f"{path.name}, sheet {name}"
            if block == FURTHER and not _like_paths(sheet, *paths):
                continue
            if names.setdefault(block, name) != name:
                raise InputError(
                    f"In {path.name}, sheets {names[block]} and {name} are of one kind. Keep one."
                )
            if block == PARAMETERS:
                yield Rows(block, 1, 0, _parameters(sheet.to_python(skip_empty_area=False), place))
            elif sheet.start != (0, 0):
                raise InputError(f"{place} must be a bare block of numbers from cell A1.")
            else:
                paths = (sheet.height, sheet.width) if block == EQUITY else paths
                yield from _in_parts(block, sheet.height, sheet.iter_rows(), place, 1)


def _block_of(name: str) -> int:
    number = re.match(r"(\d+)_", name.strip())
    known = number and (int(number[1]) <= PSI or "renteparameter" in name.lower())
    return int(number[1]) if number and known else FURTHER


def _like_paths(sheet: Any, scenarios: int, years: int) -> bool:
    fits = sheet.start == (0, 0) and sheet.height == scenarios and sheet.width in (years, years + 1)
    return bool(
        fits and (first := _finite(next(sheet.iter_rows()))) is not None and first.min() > 0
    )


def _parameters(cells: list[list[Any]], place: str) -> Array:
    """By position, as some labels are spelt in look-alike letters."""
    heads = (
        (row + 1, column)
        for row, texts in enumerate(cells)
        for column, text in enumerate(texts)
        if str(text).strip().lower() in ("waarde", "value")
    )
    top, column = next(heads, (2, 2))
    found = {
        row: texts[column]
        for row, texts in enumerate(cells[top:], start=top + 1)
        if len(texts) > column and str(texts[column]).strip()
    }
    if len(found) != COUNT:
        raise InputError(
            f"{place} must have {COUNT} values under Waarde, in C3:C49, not {len(found)}."
        )
    for row, cell in found.items():
        if isinstance(cell, bool) or _finite(cell) is None:
            raise InputError(f"{place}, row {row}, column {column + 1}: '{cell}' is no number.")
    return np.array([[*found.values()]], dtype=np.float64)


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
        scenarios = counts[0] // 3
        for block, count in enumerate([*[scenarios] * 6, *counts[2:]], start=1):
            yield from _in_parts(block, count, islice(lines, count), path.name, first)
            first += count
        if len(runs) > 4 and runs[-1] == (widths[1], scenarios):
            skipped = sum(count for _, count in runs[4:-1])
            last = islice(lines, skipped, None)
            yield from _in_parts(FURTHER, scenarios, last, path.name, first + skipped)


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
