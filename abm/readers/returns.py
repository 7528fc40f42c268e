"""A history of yearly returns, interest rates and prices, by country."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..base.amounts import Array
from ..base.errors import InputError
from . import units, words
from .cells import Source, read_sheets
from .headers import Kind, missing, one_table
from .noting import OddSize, with_notes
from .options import Options
from .quantities import PLAIN, Quantity, fractions, measured
from .sheet import Sheet
from .table import UNUSED, Table

EQUITY_NAMES = (
    *("equity_returns", "stock_return", "stock_returns", "rendement_aandelen", "aktienrendite"),
    *("total_return", "equities", "equity", "aandelen", "return", "rendement"),
)
# With the Macrohistory database's names. Its long rate, ltrate, is in percent.
KIND = Kind(
    "returns",
    "year and equity_total_return (or eq_tr)",
    lambda names: {"year", "equity_total_return"} <= set(names) and "scenario" not in names,
    {
        "year": ("jaar",),
        "country": ("land",),
        "iso": (),
        "equity_total_return": ("eq_tr", "equity_return"),
        "long_rate": (),
        "cpi_index": ("cpi",),
        "scenario": (),
    },
    {
        "year": ("jahr",),
        "equity_total_return": ("aandelenrendement", *EQUITY_NAMES),
        "long_rate": ("ltrate", "lange_rente"),
    },
)
_RETURNS = Quantity(
    ("share", "compounding"),
    is_usual=lambda values: 0.005 < np.nanmedian(np.abs(values)) < 0.6,
    is_small=True,
)
_RATES = Quantity(
    ("share", "compounding"),
    is_usual=lambda values: 0.001 < np.nanmedian(np.abs(values)) < 0.25,
    is_small=True,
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


def read_returns(
    source: Source,
    countries: Collection[str] | None = None,
    years: range | None = None,
    **options: Any,
) -> pd.DataFrame:
    """`equity_return`, `long_rate` and `prices` by ISO country code and year; NaN if missing.

    Given `countries` and `years`, other rows are not read, and each of these gets a row.
    """
    settings = Options(**options)
    sheets = read_sheets(source, settings)
    if (table := returns_table(sheets, settings)) is None:
        raise missing(KIND, sheets, settings)
    return with_notes(returns_in(table, countries, years), table.notes)


def returns_table(sheets: Sequence[Sheet], options: Options) -> Table | None:
    return one_table(KIND, sheets, options)


def equity_returns(table: Table, name: str, most: float) -> Array:
    values = fractions(table, name, _RETURNS, -1, most)
    known, unit = values[np.isfinite(values)], table.columns[name].unit
    if not len(known):
        return values
    table.check()
    if known.min() > 0 and 0.6 < np.median(known) < 1.6:
        raise InputError(f"In {table.sheet.file}, returns must be net: 0.05, not 1.05.")
    if (usual := np.median(np.abs(known))) > 0.6:
        said = f"Half of all returns are beyond {usual:.0%}."
        table.note(OddSize(f"{said} If the file is in percent, set percent=true."))
    elif unit and len(known) > 4 and 0 < np.abs(known).max() < 0.01:
        said = f"In {unit}, no return is beyond 1%."
        table.note(OddSize(f"{said} If these are fractions, set units.{name}=none."))
    return values


def returns_in(
    table: Table, countries: Collection[str] | None = None, years: range | None = None
) -> pd.DataFrame:
    table.leave_out_totals("year")
    column = "iso" if "iso" in table and "country" not in table.options.columns else "country"
    for name in {"iso", "country"} & table.columns.keys() - {column}:
        table.columns[name].taken_for = UNUSED
    names = (
        [words.folded(x).strip(".").upper() for x in table.texts(column)]
        if column in table
        else [""] * len(table)
    )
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
        equity_return=equity_returns(table, "equity_total_return", most),
        long_rate=np.nan,
        prices=np.nan,
    )
    if "long_rate" in table:
        in_percent = table.columns["long_rate"].header.lower() == "ltrate"
        implied: units.Unit = {"share": units.PERCENT} if in_percent else {}
        rows["long_rate"] = fractions(table, "long_rate", _RATES, -0.05, 0.5, implied)
    if "cpi_index" in table:
        rows["prices"] = measured(table, "cpi_index", PLAIN)
        table.refuse("cpi_index", (rows["prices"] <= 0).to_numpy(), "is not above zero")
    clash = keys.duplicated() & ~rows.duplicated()
    table.refuse("year", clash.to_numpy(), "comes twice for one country, with other figures")
    table.check()
    if missing_returns := int(rows["equity_return"].isna().sum()):
        table.note(f"{missing_returns:,} rows have no equity return.")
    table.notes += table.options.without_effect()
    history = rows.drop_duplicates().set_index(["country", "year"]).sort_index()
    if countries is None or years is None:
        return history
    return history.reindex(
        pd.MultiIndex.from_product([list(countries), list(years)], names=["country", "year"])
    )
