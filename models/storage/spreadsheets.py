"""Tables for a spreadsheet, in which text from a user's file must not become a formula."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from pensionabm.base.errors import InputError

_EXCEL_ROWS = 1_048_575
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    path.write_bytes(csv_bytes(table))


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Text that a spreadsheet would run gets an apostrophe in front."""
    flat = _flat(table).rename(columns=_inert)
    for place, kind in enumerate(flat.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            flat.isetitem(place, flat.iloc[:, place].map(_inert).to_numpy())
    return flat.to_csv(index=False).encode("utf-8-sig")


def write_xlsx(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    """A sheet per table."""
    for name, table in tables.items():
        if len(table) > _EXCEL_ROWS:
            raise InputError(f"The table {name} has more rows than Excel takes. Export to csv.")
    as_text = {"options": {"strings_to_formulas": False, "strings_to_urls": False}}
    with pd.ExcelWriter(path, engine="xlsxwriter", engine_kwargs=as_text) as book:
        for name, table in tables.items():
            sheet = book.book.add_worksheet(name[-31:])
            # XlsxWriter would still take {=...} for an array formula.
            sheet.add_write_handler(str, _as_text)
            _flat(table).to_excel(book, sheet_name=name[-31:], index=False)


def _as_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> Any:
    return sheet.write_string(row, column, text, *style) if text else None


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    unnamed_count = isinstance(table.index, pd.RangeIndex) and table.index.name is None
    return table.reset_index(drop=unnamed_count)


def _inert(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
