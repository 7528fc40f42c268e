"""Scenario tables and zero curves."""

from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..base.amounts import Array
from ..base.errors import InputError
from .cells import Source, read_sheets
from .dnb_blocks import is_scenario_set
from .scenario_sets import read_scenario_set
from .table import Options, Table, first_table, required_table

_SCENARIO_HEADERS = {
    "scenario": (),
    "year": ("projection_year", "jaar"),
    "equity_return": ("aandelenrendement",),
}
_CURVE_HEADERS = {
    "maturity": ("maturity_years", "maturity_in_years", "looptijd", "looptijd_in_jaren"),
    "zero_rate": ("rate", "rente"),
}
SCENARIOS_NEED, CURVE_NEEDS = "scenario, year and equity_return", "maturity and zero_rate"


def _has(wanted: Collection[str], names: Collection[str]) -> bool:
    return set(wanted) <= set(names)


scenario_table = partial(first_table, partial(_has, _SCENARIO_HEADERS), _SCENARIO_HEADERS)
curve_table = partial(first_table, partial(_has, _CURVE_HEADERS), _CURVE_HEADERS)


def read_scenarios(source: Source, **options: Any) -> pd.DataFrame:
    """Equity returns with a row per year and a column per scenario, for a `TabulatedMarket`."""
    sheets = read_sheets(source)
    table = scenario_table(sheets, Options(**options))
    return scenarios_in(required_table(table, sheets, "scenario", SCENARIOS_NEED))


def read_zero_curve(source: Source, **options: Any) -> "pd.Series[float]":
    """Zero rates by maturity in years: from a table, or the opening curve of a scenario set."""
    if not isinstance(source, pd.DataFrame) and is_scenario_set(Path(source)):
        return read_scenario_set(source).zero_rates
    sheets = read_sheets(source)
    table = curve_table(sheets, Options(**options))
    return curve_in(required_table(table, sheets, "zero curve", CURVE_NEEDS))


def scenarios_in(table: Table) -> pd.DataFrame:
    rows = pd.DataFrame(
        {name: _present(table, name, table.numbers(name)) for name in ("scenario", "year")}
    )
    table.refuse("year", rows.duplicated().to_numpy(), "comes twice in one scenario")
    table.refuse("year", (rows["year"] % 1 > 0).to_numpy(), "is no whole year")
    rows["return"] = _present(table, "equity_return", table.fractions("equity_return", -1, 4))
    table.check()
    returns = rows.astype({"year": int}).pivot_table("return", index="year", columns="scenario")
    returns = returns.reindex(pd.RangeIndex(returns.index[0], returns.index[-1] + 1, name="year"))
    for year, scenario in np.argwhere(returns.isna().to_numpy()):
        place = f"year {returns.index[year]} of scenario {returns.columns[scenario]:g}"
        raise InputError(f"{table.sheet.file} has no return for {place}.")
    if returns.to_numpy().mean() > 0.6:
        raise InputError(f"In {table.sheet.file}, returns must be net: 0.05, not 1.05.")
    return returns


def curve_in(table: Table) -> "pd.Series[float]":
    maturities = pd.Index(_present(table, "maturity", table.numbers("maturity")), name="maturity")
    table.refuse(
        "maturity", np.asarray(maturities.duplicated()), "comes twice. Keep one date's curve"
    )
    table.refuse("maturity", maturities.to_numpy() <= 0, "is not above zero")
    rates = _present(table, "zero_rate", table.fractions("zero_rate", -0.05, 0.25))
    table.check()
    return pd.Series(rates, maturities, name="zero_rate").sort_index()


def _present(table: Table, column: str, values: Array) -> Array:
    table.refuse(column, table.blank(column), "is missing")
    return values
