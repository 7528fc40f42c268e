"""The years 1960-2003 as the paper replays them: real returns, with today's inflation put back."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pensionabm.base.amounts import Array
from pensionabm.base.errors import InputError
from pensionabm.readers.returns import read_returns

from ..common.files import ReadsFiles

YEARS = range(1960, 2004)
NEEDS_FILE = (
    "The historical paths need --set history=FILE, with Dutch and US equity returns, long rates "
    "and prices for 1958-2003. The Macrohistory database (www.macrohistory.net) has them."
)
# The paper's weights by region, each from its first year.
_WEIGHTS = {
    1960: {"the Netherlands": 0.5, "the US": 0.5},
    1965: {"the Netherlands": 0.2, "the UK": 0.3, "the US": 0.5},
    1970: {"the Netherlands": 0.15, "other Europe": 0.35, "the US": 0.4, "Japan": 0.1},
}
# Each region's countries, which count equally, and the one that stands in if any is missing.
_REGIONS = {
    "the Netherlands": (["NLD"], "NLD"),
    "the US": (["USA"], "USA"),
    "the UK": (["GBR"], "NLD"),
    "other Europe": (["GBR", "DEU", "FRA", "CHE"], "NLD"),
    "Japan": (["JPN"], "USA"),
}


@dataclass(frozen=True, eq=False)
class RealHistory:
    equity_returns: Array  # 1960-2003
    long_rates: Array  # 1959-2003
    notes: tuple[str, ...]
    on_the_reading: tuple[str, ...] = ()


def history_of(given: ReadsFiles) -> RealHistory:
    """From the file of the parameter `history`."""

    def read(path: Path | None, **options: Any) -> tuple[RealHistory, tuple[str, ...]]:
        found = real_history(path, **options)
        return found, (*found.on_the_reading, *found.notes)

    found, notes = given.read("history", read)
    return replace(found, notes=notes)


def real_history(path: Path | None, **options: Any) -> RealHistory:
    if path is None:
        raise InputError(NEEDS_FILE)
    countries = dict.fromkeys(code for codes, _ in _REGIONS.values() for code in codes)
    table = read_returns(path, countries, range(YEARS[0] - 2, YEARS[-1] + 1), **options)
    by_country = {str(column): table[column].unstack("country") for column in table}
    _require(path, by_country)
    _check_units(path, by_country)
    inflation = by_country["prices"] / by_country["prices"].shift() - 1
    real = ((1 + by_country["equity_return"]) / (1 + inflation) - 1).loc[YEARS[0] :]

    weights = pd.DataFrame(_WEIGHTS).T.fillna(0).reindex(YEARS, method="ffill")
    returns, notes = np.zeros(len(YEARS)), []
    for region, (codes, stand_in) in _REGIONS.items():
        counts = weights[region] > 0
        if real[codes][counts].isna().any(axis=None):
            codes = [stand_in]
            notes.append(f"{path.name} lacks years of {region}, so {stand_in} stands in for it.")
        returns += (weights[region] * real[codes].mean(axis=1)).where(counts, 0).to_numpy()
    rates = (by_country["long_rate"]["NLD"] - inflation["NLD"]).loc[YEARS[0] - 1 :]
    return RealHistory(returns, rates.to_numpy(), tuple(notes), table.attrs["notes"])


def _require(path: Path, by_country: dict[str, pd.DataFrame]) -> None:
    for country, figure, first_year in (
        ("NLD", "equity_return", 1960),
        ("NLD", "long_rate", 1959),
        ("NLD", "prices", 1958),
        ("USA", "equity_return", 1960),
        ("USA", "prices", 1959),
    ):
        values = by_country[figure][country].loc[first_year:]
        if missing := values.index[values.isna()].tolist():
            years = ", ".join(map(str, missing[:5])) + (" and more" if missing[5:] else "")
            raise InputError(
                f"{path.name} has no {figure.replace('_', ' ')} of {country} for {years}. "
                f"It is needed from {first_year} to {YEARS[-1]}."
            )


def _check_units(path: Path, by_country: dict[str, pd.DataFrame]) -> None:
    """Whole series that no country has had, though each figure by itself could be true."""
    prices = by_country["prices"]
    growth = prices / prices.shift()
    for faulty, problem in (
        (by_country["equity_return"].mean() > 0.6, "equity returns must be net: 0.05, not 1.05"),
        (
            by_country["long_rate"].max() < 0.005,
            "long rates are too low; ltrate must be in percent",
        ),
        (
            (growth.min() < 0.8)
            | (growth.max() > 1.4)
            | (growth.prod() < 1.2) & (prices.count() > 20),
            "prices must be one unbroken index, and not inflation or last year = 100",
        ),
    ):
        if faulty.any():
            raise InputError(f"In {path.name}, for {faulty.idxmax()}, {problem}.")
