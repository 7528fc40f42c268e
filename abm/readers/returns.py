"""A history of yearly returns, interest rates and prices, by country."""

from collections.abc import Collection
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..base.errors import InputError
from . import words
from .cells import Source, read_sheets
from .table import Options, Table, first_table, required_table

# With the Macrohistory database's names. Its long rate, ltrate, is in percent.
_HEADERS = {
    "year": ("jaar",),
    "country": ("land",),
    "equity_total_return": ("eq_tr", "equity_return"),
    "long_rate": (),
    "cpi_index": ("cpi",),
}
NEEDED = "year and equity_total_return (or eq_tr)"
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


def read_returns(
    source: Source,
    countries: Collection[str] | None = None,
    years: range | None = None,
    **options: Any,
) -> pd.DataFrame:
    """`equity_return`, `long_rate` and `prices` by ISO country code and year; NaN if missing.

    Given `countries` and `years`, other rows are not read, and each of these gets a row.
    """
    sheets = read_sheets(source)
    table = required_table(returns_table(sheets, Options(**options)), sheets, "returns", NEEDED)
    return returns_in(table, countries, years)


def _is_header(names: Collection[str]) -> bool:
    return "year" in names and "equity_total_return" in names and "scenario" not in names


returns_table = partial(first_table, _is_header, _HEADERS)


def returns_in(
    table: Table, countries: Collection[str] | None = None, years: range | None = None
) -> pd.DataFrame:
    column = "iso" if "iso" in table else "country"
    names = [text.upper() for text in table.texts(column)] if column in table else [""] * len(table)
    keys = pd.DataFrame({"country": [_CODES.get(name, name) for name in names]})
    keys["year"] = table.parsed("year", words.year)
    table.check()
    if countries is not None and years is not None:
        wanted = (keys["country"].isin(countries) & keys["year"].isin(years)).to_numpy()
        if not wanted.any():
            span = f"{years[0]}-{years[-1]} of {', '.join(countries)}"
            raise InputError(f"{table.sheet.file} has no rows for {span}. Has it a country column?")
        table.keep(wanted)
        keys = keys[wanted]

    # A whole history has hyperinflations in it; the years that a model asks for do not.
    most = 4 if years else 1e12
    rows = keys.assign(
        equity_return=table.fractions("equity_total_return", -1, most),
        long_rate=np.nan,
        prices=np.nan,
    )
    if rate := next((name for name in ("long_rate", "ltrate") if name in table), None):
        rows["long_rate"] = table.fractions(rate, -0.05, 0.5, in_percent=rate == "ltrate")
    if "cpi_index" in table:
        rows["prices"] = table.numbers("cpi_index")
        table.refuse("cpi_index", (rows["prices"] <= 0).to_numpy(), "is not above zero")
    clash = keys.duplicated() & ~rows.duplicated()
    table.refuse("year", clash.to_numpy(), "comes twice for one country, with other figures")
    table.check()
    history = rows.drop_duplicates().set_index(["country", "year"]).sort_index()
    if countries is None or years is None:
        return history
    return history.reindex(
        pd.MultiIndex.from_product([list(countries), list(years)], names=["country", "year"])
    )
