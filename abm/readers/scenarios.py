"""A table of equity returns by scenario and year."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..base import limits
from ..base.errors import InputError
from .cells import Source, read_sheets
from .headers import Kind, missing, one_table
from .noting import with_notes
from .options import Options
from .quantities import PLAIN, measured
from .returns import EQUITY_NAMES, equity_returns
from .sheet import Sheet
from .table import Table

_NAMES = {
    "scenario": (),
    "year": ("projection_year", "jaar"),
    "equity_return": ("aandelenrendement",),
}
KIND = Kind(
    "scenario",
    "scenario, year and equity_return",
    lambda names: set(_NAMES) <= set(names),
    _NAMES,
    {
        "scenario": ("scenario_id", "scenario_nr", "scenarionummer", "simulation", "trial", "path"),
        "year": ("projectiejaar", "jahr", "time", "t"),
        "equity_return": ("equity_total_return", *EQUITY_NAMES),
    },
)


def read_scenarios(source: Source, **options: Any) -> pd.DataFrame:
    """Equity returns with a row per year and a column per scenario, for a `TabulatedMarket`."""
    settings = Options(**options)
    sheets = read_sheets(source, settings)
    if (table := scenario_table(sheets, settings)) is None:
        raise missing(KIND, sheets, settings)
    return with_notes(scenarios_in(table), table.notes)


def scenario_table(sheets: Sequence[Sheet], options: Options) -> Table | None:
    return one_table(KIND, sheets, options)


def scenarios_in(table: Table) -> pd.DataFrame:
    table.leave_out_totals("scenario")
    for name in _NAMES:
        table.refuse(name, table.blank(name), "is missing")
    rows = pd.DataFrame({name: measured(table, name, PLAIN) for name in ("scenario", "year")})
    table.refuse("year", rows.duplicated().to_numpy(), "comes twice in one scenario")
    table.refuse(
        "year",
        ((rows["year"] % 1 > 0) | (rows["year"].abs() > 1e15)).to_numpy(),
        "is no whole year",
    )
    rows["return"] = equity_returns(table, "equity_return", 4)
    table.check()
    rows, file = rows.astype({"year": int}), table.sheet.file
    years = pd.RangeIndex(rows["year"].min(), rows["year"].max() + 1, name="year")
    if len(years) > limits.YEARS:
        raise InputError(
            f"{file} runs from year {years[0]} to {years[-1]}, so over {limits.YEARS:,} years."
        )
    # Before the table is made, as a few rows can span a huge one.
    counts = rows.groupby("scenario").size()
    for scenario in counts.index[counts < len(years)]:
        year = np.setdiff1d(years, rows["year"][rows["scenario"] == scenario])[0]
        raise InputError(f"{file} has no return for year {year} of scenario {scenario:g}.")
    table.notes += table.options.without_effect()
    return rows.pivot_table("return", index="year", columns="scenario").reindex(years)
