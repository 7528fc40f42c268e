"""Text files: their encoding, their separator, and the habits of R, Eurostat and Destatis."""

import codecs
import csv
import io
import re
from collections import Counter, deque
from collections.abc import Iterator
from itertools import islice

from ..base import limits
from ..base.errors import InputError
from .sheet import Cells, Sheet, check_size

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_SAMPLE_LINES, _SAMPLE_LETTERS = 200, 1_000_000
_EUROSTAT_HEADER = re.compile(r"\w+(,\w+)+\\\w+\t")
_EUROSTAT_FLAGS = re.compile(r" *[a-z]* *$")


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


def sheet_of_text(name: str, content: bytes) -> Sheet:
    text, encoding = decode(content)
    text = text.rstrip("\x1a")
    if "\0" in text[:10_000]:
        raise InputError(f"{name} is no CSV, Excel, Parquet or Stata file.")
    check_size(name, max(text.count("\n"), text.count("\r")), 1)
    packed = _EUROSTAT_HEADER.match(text)
    try:
        separator = "\t" if packed else _separator(text[:_SAMPLE_LETTERS])
        cells = list(_rows(_lines(name, text, separator), separator))
        # An open quote would take in all later rows as one cell.
        if '"' in text and separator != " " and any("\n" in cell for row in cells for cell in row):
            deque(csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True), 0)
    except csv.Error as error:
        raise InputError(f"{name} cannot be split into cells: {error}. Is a quote open?") from None
    if packed:
        cells = _unpacked_eurostat(cells)
    elif cells and {"1_variable_label", "value_variable_label"} <= set(cells[0]):
        cells = _named_genesis(cells)
    elif _has_row_names(cells):
        cells[0].insert(0, "")
    return Sheet(name, "", cells, f"{encoding} text, separated by {_SEPARATORS[separator]}")


def _separator(sample: str) -> str:
    def rows_alike(separator: str) -> int:
        rows = _rows(io.StringIO(sample, newline=""), separator)
        widths: Counter[int] = Counter()
        try:
            widths.update(len(row) for row in islice(rows, _SAMPLE_LINES) if len(row) > 1)
        except csv.Error:  # a wide table is one overlong cell under another separator
            return -1
        return max(widths.values(), default=0) - (separator == " ") * 3

    return max(_SEPARATORS, key=rows_alike)


def _lines(name: str, text: str, separator: str) -> Iterator[str]:
    for line in io.StringIO(text, newline=""):
        if len(line) > limits.COLUMNS and line.count(separator) > limits.COLUMNS:
            # A spreadsheet may pad every row to its last column.
            line = line.rstrip(f"{separator}\r\n")
            width = len(line.split(None if separator == " " else separator, limits.COLUMNS))
            check_size(name, 1, width)
            line += separator * (limits.COLUMNS - width) + "\n"
        yield line


def _rows(lines: Iterator[str], separator: str) -> Iterator[list[str]]:
    if separator != " ":
        return csv.reader(lines, delimiter=separator, skipinitialspace=True)
    return (
        [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
        if '"' in line
        else line.split()
        for line in lines
    )


def _has_row_names(cells: Cells) -> bool:
    """R's write.table numbers the rows, and gives that column no header."""
    if len(cells) < 4 or len(cells[0]) < 2:
        return False
    rows = [row for row in cells[1:_SAMPLE_LINES] if row]
    return (
        all(len(row) == len(cells[0]) + 1 and row[0].isdecimal() for row in rows)
        and len({row[0] for row in rows}) == len(rows)
        and all(row[-1].strip() for row in rows)
        # Unquoted decimal commas also give a row one cell too many.
        and not all(row[-1].isdecimal() and row[-2].isdecimal() for row in rows)
    )


def _named_genesis(cells: Cells) -> Cells:
    """In Destatis's flat files, the rows say what the columns are."""
    first = dict(zip(cells[0], cells[:2][-1], strict=False))
    names = {
        "time": "time",
        "value": "value",
        "value_unit": "unit",
        "value_variable_label": "measure",
    }
    for header, text in first.items():
        if re.fullmatch(r"\d_variable_label", header):
            names[header.replace("label", "attribute_label")] = text
    kept = [at for at, header in enumerate(cells[0]) if header in names]
    rows = ([row[at] for at in kept if at < len(row)] for row in cells[1:])
    return [[names[cells[0][at]] for at in kept], *rows]


def _unpacked_eurostat(cells: Cells) -> Cells:
    """Its first column holds all dimensions, and a letter after a number is a flag."""
    header = [*cells[0][0].partition("\\")[0].split(","), *cells[0][1:]]
    rows = (
        [*row[0].split(","), *(_EUROSTAT_FLAGS.sub("", cell[:40]) for cell in row[1:])]
        if row
        else []
        for row in cells[1:]
    )
    return [header, *rows]
