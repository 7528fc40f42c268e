"""Section 6: the replayed paths, with a fixed and a variable mix."""

from typing import Any

import numpy as np

from pensionabm.world import ReplayedMarket

from ..outcome import Outcome
from ..replay import Replay
from ..schemes import scheme_of
from .dates import first_year


def figures(fixed: Replay, variable: Replay, random: Outcome) -> dict[str, float]:
    """`random` is the scenario with the same policy on drawn returns."""
    rows = _fixed_mix(fixed, random) | _variable_mix(fixed, variable)
    return {f"hist.{name}": value for name, value in rows.items()}


def _fixed_mix(paths: Replay, random: Outcome) -> dict[str, Any]:
    market = scheme_of(paths.given).market
    assert isinstance(market, ReplayedMarket)
    highest, mean_funding = paths.premium.max().max(), paths.funding_ratio.mean(axis=1)
    in_the_crash = paths.premium.where(paths.replayed_years() >= 2000).max()
    shortfalls = paths.longest_shortfalls
    return {
        "max_premium": 100 * highest,
        "max_below_p95": highest < random.years["premium_p95"].max(),
        "refunds_1960_1986": (paths.refunds.loc[:1986] > 0).all(),
        "max_cumulative_refund": 100 * paths.refunds.max(),
        "no_premium_after_crash": (in_the_crash.loc[:1986] <= 0).all(),
        "mean_above_target_year": first_year(mean_funding > paths.given.target),
        "mean_funding_2037": 100 * mean_funding[2037],
        "min_funding": 100 * paths.funding_ratio.min().min(),
        "long_shortfall_paths": (shortfalls > 15).sum(),
        "longest_shortfall": shortfalls.max(),
        "shortfall_1969": shortfalls[1969],
        "equity_premium": 100
        * np.subtract(market.equity_returns, market.interest_rates[1:]).mean(),
    }


def _variable_mix(fixed: Replay, variable: Replay) -> dict[str, Any]:
    target = fixed.given.target
    funding, varied_funding = fixed.funding_ratio.to_numpy(), variable.funding_ratio.to_numpy()
    premium, varied_premium = fixed.premium.to_numpy(), variable.premium.to_numpy()
    return {
        "varmix_shallower": np.nanmin(varied_funding) > np.nanmin(funding),
        "varmix_slower": (varied_funding < target).sum() > (funding < target).sum(),
        "varmix_dearer": np.nanmean(varied_premium) > np.nanmean(premium),
        "varmix_extremes": np.nanmax(varied_premium) >= np.nanmax(premium),
    }
