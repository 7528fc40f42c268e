"""Text, tables and JSON on standard output, within the terminal's width."""

import json
import os
import shutil
import sys
from collections.abc import Iterable, Sequence
from textwrap import fill
from typing import TextIO

from rich import box
from rich.console import Console
from rich.table import Column, Table

# A pipe has no width, and a row that wraps is hard to search.
_PIPE_WIDTH = 240
_READABLE, _NARROWEST = 100, 12


def width() -> int:
    has_one = sys.stdout.isatty() or os.environ.get("COLUMNS", "").isdigit()
    return max(shutil.get_terminal_size().columns, 20) if has_one else _PIPE_WIDTH


def paragraph(text: str, first: str = "", later: str = "", file: TextIO | None = None) -> None:
    """Lines start with `first` and `later`. A figure stays on one line with its error."""
    lines = fill(
        text.replace(" ± ", "\0±\0"),
        min(width(), _READABLE),
        initial_indent=first,
        subsequent_indent=later,
        break_on_hyphens=False,
    )
    print(lines.replace("\0", " "), file=file, flush=True)


def sentences(lines: Iterable[str]) -> None:
    """In a pipe, each is one line, so that it can be searched for."""
    for line in lines:
        if width() == _PIPE_WIDTH:
            print(line)
        else:
            paragraph(line, later="  ")


def words(header: str) -> Column:
    return Column(header, overflow="fold")


def name(header: str) -> Column:
    return Column(header, no_wrap=True, overflow="fold")


def number(header: str) -> Column:
    return Column(header, justify="right", no_wrap=True, overflow="fold")


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def print_table(columns: Sequence[Column], rows: Iterable[Sequence[str]], keys: int = 0) -> None:
    """If it is too wide, it is printed in parts that each repeat the first `keys` columns."""
    rows = list(rows)
    least = [_least_width(column, cells) for column, *cells in zip(columns, *rows, strict=True)]
    parts = [list(range(keys))]
    for place in range(keys, len(columns)):
        sizes = [least[each] for each in [*parts[-1], place]]
        if 0 < keys < len(parts[-1]) and _together(sizes) > min(width(), _READABLE):
            parts.append(list(range(keys)))
        parts[-1].append(place)
    for part in parts:
        print(end="\n" * (part is not parts[0]))
        own = [[row[place] for place in part] for row in rows]
        _print_part([columns[x].copy() for x in part], own, [least[x] for x in part])


def _together(sizes: Sequence[int]) -> int:
    return sum(sizes) + 2 * (len(sizes) - 1)


def _print_part(columns: Sequence[Column], rows: Sequence[Sequence[str]], least: list[int]) -> None:
    """Rather than cut a number off, break the first column's words, or give each cell a line."""
    if (excess := _together(least) - width()) > 0:
        if columns[0].no_wrap or least[0] - excess < _NARROWEST:
            _print_as_lines(columns, rows)
            return
        least[0] -= excess
        for column, size in zip(columns, least, strict=True):
            column.width = size
    headers = [max(map(len, str(each.header).split("\n"))) for each in columns]
    is_tight = _together([*map(max, headers, least)]) > min(width(), _READABLE)
    for column, size in zip(columns, least, strict=True):
        column.min_width = size
        if column.no_wrap and is_tight:  # its header may wrap, but rich would cut that off
            column.header = "\n".join(fill(x, size) for x in str(column.header).split("\n"))
    table = Table(
        *columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
    )
    for row in rows:
        table.add_row(*row)
    console = Console(width=width(), markup=False, highlight=False, emoji=False)
    console.print(table)


def _print_as_lines(columns: Sequence[Column], rows: Sequence[Sequence[str]]) -> None:
    for row in rows:
        for place, (column, text) in enumerate(zip(columns, row, strict=True)):
            header = " ".join(str(column.header).split())
            if text:
                paragraph(f"{header}: {text}" if header else text, "  " * bool(place), "    ")


def _least_width(column: Column, cells: Sequence[str]) -> int:
    whole = cells if column.no_wrap else " ".join(cells).split()
    return max(map(len, [*str(column.header).split(), *whole]), default=1)
