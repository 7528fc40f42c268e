"""Any file as sheets of text cells: delimited text, Excel, Parquet or Stata, or a DataFrame."""

import codecs
import csv
import io
import zipfile
from collections import Counter, deque
from dataclasses import dataclass
from datetime import date
from itertools import islice
from numbers import Real
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from ..base import limits
from ..base.errors import InputError

Source: TypeAlias = str | Path | pd.DataFrame
Cells: TypeAlias = list[list[str]]

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_SAMPLE = 200  # lines


class Exact(str):
    """The text of a number that the file stores as a number, so no mark in it is in doubt."""

    __slots__ = ()


@dataclass(frozen=True, eq=False)
class Sheet:
    file: str
    name: str  # empty if the file has no sheets
    cells: Cells
    how: str


def read_sheets(source: Source) -> list[Sheet]:
    if isinstance(source, pd.DataFrame):
        return [Sheet("The table", "", _of_frame(source), "a DataFrame")]
    return sheets_in(Path(source), read_bytes(Path(source)))


def sheets_in(path: Path, content: bytes) -> list[Sheet]:
    if content.startswith((b"PAR1", b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) or path.suffix == ".dta":
        sheets = _of_binary(path, content)
    else:
        sheets = [_of_text(path, content)]
    if max((len(sheet.cells) for sheet in sheets), default=0) > limits.ROWS:
        raise InputError(f"{path.name} has over {limits.ROWS:,} rows. Split it, or take a sample.")
    return sheets


def read_bytes(path: Path) -> bytes:
    if not str(path).isprintable():
        raise InputError(
            f"Cannot read {str(path)!r}. In TOML, put a Windows path in 'single' quotes."
        )
    try:
        if (size := path.stat().st_size) > limits.FILE_BYTES:
            most = limits.FILE_BYTES / 1e9
            raise InputError(f"{path.name} is over {most:g} GB. Leave out columns or rows.")
        limits.check_memory(30 * size, f"Leave out columns or rows of {path.name}.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def decode(content: bytes) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    start = content[:400]
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace"), "UTF-16"
    if start.count(0) > len(start) / 3:  # UTF-16 without a byte-order mark
        order = "le" if start[1::2].count(0) > start[::2].count(0) else "be"
        return content.decode(f"utf-16-{order}", errors="replace"), "UTF-16"
    try:
        return content.decode("utf-8-sig"), "UTF-8"
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace"), "Windows-1252"


def _of_text(path: Path, content: bytes) -> Sheet:
    text, encoding = decode(content)
    text = text.rstrip("\x1a")
    if "\0" in text[:10_000]:
        raise InputError(f"{path.name} is no CSV, Excel, Parquet or Stata file.")

    def split(separator: str, lines: int | None = None) -> Cells:
        file = io.StringIO(text[: None if lines is None else 1_000_000], newline="")
        rows = (
            map(str.split, file)
            if separator == " "
            else csv.reader(file, delimiter=separator, skipinitialspace=True)
        )
        return list(islice(rows, lines))

    def rows_alike(separator: str) -> int:
        widths = Counter(len(row) for row in split(separator, _SAMPLE) if len(row) > 1)
        return max(widths.values(), default=0) - (separator == " ") * 3

    try:
        separator = max(_SEPARATORS, key=rows_alike)
        cells = split(separator)
        # An open quote would take in all later rows as one cell.
        if '"' in text and separator != " " and any("\n" in cell for row in cells for cell in row):
            deque(csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True), 0)
    except csv.Error as error:
        raise InputError(
            f"{path.name} cannot be split into cells: {error}. Is a quote open?"
        ) from None
    return Sheet(path.name, "", cells, f"{encoding} text, separated by {_SEPARATORS[separator]}")


def _of_binary(path: Path, content: bytes) -> list[Sheet]:
    file = io.BytesIO(content)
    try:
        if content.startswith(b"PAR1"):
            return [Sheet(path.name, "", _of_frame(pd.read_parquet(file)), "Parquet")]
        if path.suffix == ".dta":
            return [Sheet(path.name, "", _of_frame(pd.read_stata(file)), "Stata")]
        # Calamine is quick, but gives an error such as #DIV/0! as an empty cell.
        engine: Any = "openpyxl" if _has_error_cells(content) else "calamine"
        frames = pd.read_excel(
            file, sheet_name=None, header=None, engine=engine, dtype=object, na_filter=False
        )
        if engine == "openpyxl":
            frames = {name: frame.mask(frame.isna(), "#ERROR") for name, frame in frames.items()}
    except Exception as error:  # each library has errors of its own for a damaged file
        raise InputError(f"Cannot open {path.name}: {error}") from None
    return [Sheet(path.name, name, _texts(frame), "Excel") for name, frame in frames.items()]


def _has_error_cells(content: bytes) -> bool:
    if not content.startswith(b"PK"):
        return False
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        sheets = [each for each in book.infolist() if each.filename.startswith("xl/worksheets/")]
        limits.check_memory(5 * sum(each.file_size for each in sheets), "Save it as CSV.")
        return any(b' t="e"' in book.read(each) for each in sheets)


def _of_frame(frame: pd.DataFrame) -> Cells:
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    return [list(map(_text, frame.columns)), *_texts(frame)]


def _texts(frame: pd.DataFrame) -> Cells:
    return [list(map(_text, row)) for row in frame.itertuples(index=False)]


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    if cell is None or cell is pd.NA or cell != cell:
        return ""
    if isinstance(cell, date):
        return cell.isoformat()[:10]
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return Exact(str(cell).removesuffix(".0"))
    return str(cell)
