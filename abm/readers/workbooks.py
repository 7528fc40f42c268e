"""Excel workbooks.

Calamine is quick, but it fills the whole rectangle up to the farthest cell, and it shows neither
errors nor formats. So each sheet is surveyed first, and one that is mostly empty goes to openpyxl.
"""

import io
import posixpath
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook

from ..base import limits
from ..base.errors import InputError
from . import units
from .sheet import Cells, Exact, Formatted, Sheet, as_text, check_size, column_at, letters

DAMAGED = (
    OSError,
    EOFError,
    RuntimeError,
    UnicodeError,
    zipfile.BadZipFile,
    zlib.error,
    ElementTree.ParseError,
)
_ERROR = "#ERROR"
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
# A cell with content: its column, row, style, and whether it is an error.
_CELL = re.compile(
    rb"""<(?:\w+:)?c\s(?=[^<>]*?\br=["']([A-Z]{1,3})(\d{1,9})["'])"""
    rb"""(?=(?:[^<>]*?\bs=["'](\d+))?)(?=([^<>]*?\bt=["']e["'])?)[^<>]*(?<!/)>"""
)
_SMALL_AREA, _SMALL_BYTES = 1_000_000, 50_000_000  # harmless, however empty or tightly packed
_STRAYS = 100  # more cells than this past the last column are no accident


@dataclass
class _Survey:
    rows: int = 0
    columns: int = 0
    filled: int = 0
    marks: list[tuple[int, int, str]] = field(default_factory=list)  # a format, or an error

    def is_compact(self, sheets: int) -> bool:
        area = self.rows * self.columns
        return (
            0 < area <= max(_SMALL_AREA / sheets, 10 * self.filled)
            and self.columns <= limits.COLUMNS
        )


def check_unpacked(name: str, packed: int, unpacked: int) -> None:
    if unpacked > limits.UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to over {limits.UNPACKED_BYTES / 1e9:g} GB. Leave out columns or rows."
        )
    _check_packing(name, packed, unpacked)


def _check_packing(name: str, packed: int, unpacked: int) -> None:
    if unpacked > max(_SMALL_BYTES, limits.PACKING * packed):
        raise InputError(
            f"{name} unpacks to over {limits.PACKING} times its size, which no table does. "
            "Save the table anew, or as CSV."
        )


def check_blocks(path: Path) -> None:
    """For a workbook of full blocks of numbers, which is too large to survey cell by cell."""
    with zipfile.ZipFile(path) as archive:
        _check_packing(path.name, path.stat().st_size, sum(x.file_size for x in archive.infolist()))
        for sheet, part in _parts(archive).items():
            with archive.open(part) as file:
                span = re.search(rb'dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"', file.read(4000))
            most = max(_SMALL_AREA, archive.getinfo(part).file_size)
            if span and (_column(span[1]) + 1) * int(span[2]) > most:
                last = (span[1] + span[2]).decode()
                raise InputError(
                    f"{path.name}, sheet {sheet} has a stray cell at {last}. Delete it."
                )


def sheets_of_workbook(name: str, content: bytes) -> list[Sheet]:
    surveys = _surveys(name, content)
    sheets, cells_so_far = [], 0
    sparse = cache(partial(_with_openpyxl, content))
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
        for title in book.sheet_names:
            place, survey, notes = f"{name}, sheet {title}", surveys.get(title), list[str]()
            if survey is not None and not survey.is_compact(len(surveys)):
                cells = _cell_by_cell(place, sparse()[title], notes)
            else:
                sheet = book.get_sheet_by_name(title)
                check_size(place, sheet.total_height, sheet.total_width)
                cells = [list(map(as_text, row)) for row in sheet.to_python(skip_empty_area=False)]
                _mark(cells, survey.marks if survey else [])
            if (cells_so_far := cells_so_far + sum(map(len, cells))) > limits.CELLS:
                raise InputError(f"{name} has over {limits.CELLS:,} cells. Leave out sheets.")
            sheets.append(Sheet(name, title, cells, "Excel", tuple(notes), padded=True))
    if not sheets:
        raise InputError(f"{name} has no sheets.")
    return sheets


def _surveys(name: str, content: bytes) -> dict[str, _Survey]:
    """By sheet; none for the older formats."""
    if not content.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "xl/workbook.xml" not in (names := archive.namelist()):
            if {"content.xml", "xl/workbook.bin"}.isdisjoint(names):
                raise InputError(f"{name} is an archive of {len(names)} files. Unpack it first.")
            return {}
        formats = _formats(archive)
        return {
            sheet: _survey(f"{name}, sheet {sheet}", archive, part, formats)
            for sheet, part in _parts(archive).items()
        }


def _parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Where each worksheet is in the archive."""
    targets = {
        each.get("Id"): posixpath.join("/xl", each.get("Target", "")).lstrip("/")
        for each in _xml(archive, "xl/_rels/workbook.xml.rels")
        if each.get("Type", "").endswith("worksheet")
    }
    return {
        sheet.get("name", ""): targets[value]
        for sheet in _xml(archive, "xl/workbook.xml").iterfind("{*}sheets/*")
        for key, value in sheet.items()
        if key.endswith("}id") and value in targets
    }


def _formats(archive: zipfile.ZipFile) -> dict[bytes, str]:
    """By style, the number formats that speak of a unit."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = _xml(archive, "xl/styles.xml")
    codes = _BUILT_IN_FORMATS | {
        each.get("numFmtId", ""): each.get("formatCode", "")
        for each in styles.iterfind("{*}numFmts/*")
    }
    used = (codes.get(each.get("numFmtId", ""), "") for each in styles.iterfind("{*}cellXfs/*"))
    return {b"%d" % style: code for style, code in enumerate(used) if units.in_format(code)}


def _xml(archive: zipfile.ZipFile, part: str) -> ElementTree.Element:
    if archive.getinfo(part).file_size > limits.XML_BYTES:
        raise OSError(f"its {part} is over {limits.XML_BYTES / 1e6:g} MB. Save it as CSV.")
    return ElementTree.fromstring(archive.read(part))


def _survey(place: str, archive: zipfile.ZipFile, part: str, formats: dict[bytes, str]) -> _Survey:
    survey = _Survey()
    for chunk in _whole_tags(archive, part):
        if not (found := _CELL.findall(chunk)):
            continue
        survey.filled += len(found)
        survey.rows = max(survey.rows, *map(int, {each[1] for each in found}))
        survey.columns = max(survey.columns, 1 + max(map(_column, {each[0] for each in found})))
        survey.marks += [
            (int(row) - 1, _column(column), _ERROR if error else formats[style])
            for column, row, style, error in found
            if error or style in formats
        ]
        check_size(place, survey.rows, 1)
    return survey


def _whole_tags(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    rest = b""
    with archive.open(part) as file:
        for chunk in iter(partial(file.read, 1 << 22), b""):
            whole, end, rest = (rest[-1000:] + chunk).rpartition(b">")
            yield whole + end


@cache
def _column(name: bytes) -> int:
    return column_at(name.decode()) or 0


def _mark(cells: Cells, marks: list[tuple[int, int, str]]) -> None:
    for row, column, mark in marks:
        if mark == _ERROR:
            cells.extend([] for _ in range(row + 1 - len(cells)))
            cells[row] += [""] * (column + 1 - len(cells[row]))
            cells[row][column] = _ERROR
        elif row < len(cells) and column < len(cells[row]):
            cells[row][column] = _with_format(cells[row][column], mark)


def _with_format(text: str, code: str) -> str:
    if not (isinstance(text, Exact) and units.in_format(code)):
        return text
    cell = Formatted(text)
    cell.code = code
    return cell


def _with_openpyxl(content: bytes) -> Any:
    import openpyxl  # slow to import

    with warnings.catch_warnings(action="ignore"):  # about parts that it would not save
        return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)


def _cell_by_cell(place: str, sheet: Any, notes: list[str]) -> Cells:
    sheet.reset_dimensions()
    cells: Cells = []
    strays, area, empty = list[str](), 0, list[str]()
    for row in sheet.iter_rows():
        if not row:
            cells.append(empty)
            continue
        texts = [
            ""
            if each.value is None
            else _ERROR
            if each.data_type == "e"
            else _with_format(as_text(each.value), each.number_format)
            for each in row
        ]
        far = range(limits.COLUMNS, len(texts))
        strays += [f"{letters(at)}{len(cells) + 1}" for at in far if texts[at]]
        check_size(place, len(cells), len(texts) if len(strays) > _STRAYS else 1)
        if (area := area + len(texts)) > 5 * _SMALL_AREA:
            raise InputError(
                f"{place} has stray cells far from its table, such as "
                f"{letters(len(texts) - 1)}{len(cells) + 1}. Delete them, or save the table as CSV."
            )
        cells.append(texts[: limits.COLUMNS])
    if strays:
        notes.append(
            f"Cells past column {limits.COLUMNS:,} are left out: "
            f"{', '.join(strays[:5])} of {sheet.title}."
        )
    return cells
