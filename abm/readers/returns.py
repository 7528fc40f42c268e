"""A history of yearly returns, interest rates and prices, by country."""

from collections.abc import Collection
from pathlib import Path

import pandas as pd

from ..errors import InputError
from .table import Row, read_table

# Our name, then that of the Macrohistory database, whose long rate is in percent.
_COLUMNS = {
    "equity_return": ("equity_total_return", "eq_tr"),
    "long_rate": ("long_rate", "ltrate"),
    "prices": ("cpi_index", "cpi"),
}
_NEEDED = (
    "country, year, equity_total_return, long_rate and cpi_index "
    "(or, as in the Macrohistory database, iso, year, eq_tr, ltrate and cpi)"
)
_CODES = {
    "NETHERLANDS": "NLD",
    "THE NETHERLANDS": "NLD",
    "NEDERLAND": "NLD",
    "NL": "NLD",
    "UNITED STATES": "USA",
    "US": "USA",
    "UK": "GBR",
    "UNITED KINGDOM": "GBR",
    "GERMANY": "DEU",
    "FRANCE": "FRA",
    "SWITZERLAND": "CHE",
    "JAPAN": "JPN",
}
# What no year of the countries and years asked for has seen, so the unit must be wrong.
_PLAUSIBLE = {"equity_return": (-1, 4), "long_rate": (-0.05, 0.5), "prices": (0, float("inf"))}


def read_returns(path: Path, countries: Collection[str], years: range) -> pd.DataFrame:
    """`equity_return`, `long_rate` and `prices` by ISO country code and year; NaN if missing."""
    found: dict[tuple[str, int], dict[str, float | None]] = {}
    for row in read_table(path, _is_header, _NEEDED):
        name = (row.text("iso") or row.text("country")).upper()
        if (country := _CODES.get(name, name)) not in countries:
            continue
        year = row.number("year")
        if year is None or year % 1:
            raise row.error("year", "is no year")
        if int(year) in years:
            values = {figure: _value(row, figure) for figure in _COLUMNS}
            if found.setdefault((country, int(year)), values) != values:
                raise row.error("year", f"comes twice for {country}, with other figures")
    wanted = pd.MultiIndex.from_product([list(countries), years], names=["country", "year"])
    rows = [found.get(key, {}) for key in wanted]
    if not found:
        raise InputError(f"{path.name} has no rows for {years[0]}-{years[-1]} of a known country.")
    return pd.DataFrame(rows, index=wanted, columns=list(_COLUMNS), dtype=float)


def _is_header(names: set[str]) -> bool:
    needed = [("year",), ("iso", "country"), *_COLUMNS.values()]
    return all(names.intersection(spellings) for spellings in needed)


def _value(row: Row, figure: str) -> float | None:
    column = next(name for name in _COLUMNS[figure] if name in row.cells)
    value = row.number(column)
    if value is None:
        return None
    in_percent = column == "ltrate"
    if in_percent and not row.text(column).endswith("%"):
        value /= 100
    low, high = _PLAUSIBLE[figure]
    if not low < value < high:
        unit = "in percent" if in_percent else "a fraction: write 5% as 0.05"
        raise row.error(column, "must be positive" if figure == "prices" else f"is not {unit}")
    return value
