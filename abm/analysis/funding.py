"""How badly a fund can fare: funding, premiums and cuts by year, and policies side by side."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from ..base.amounts import Array, Integers
from ..base.errors import InputError
from ..recording.history import History

RECORDS = ("funding_ratio", "nominal_funding_ratio", "premium_to_wages", "cumulative_cut")
NOMINAL_MINIMUM = 1.05
LONG_SHORTFALL = 15  # year-ends in a row
VOLATILITY_WINDOW = 10
_SMALLEST_CUT = 1e-4
_ROUNDING = 1e-12
_BATCHES = 20
_LEVELS = (50, 80, 90, 95, 97.5)
_COMPARED = (
    "premium",
    "premium_p97.5",
    "premium_volatility",
    "funding_ratio",
    "real_underfunding",
    "nominal_underfunding",
    "long_shortfall",
    "has_cut",
    "cut_p97.5",
)


def funding_risk(result: History, target: float) -> pd.DataFrame:
    """A row per year. Percentiles count towards the bad side, so `funding_ratio_p95` is low."""
    years, statistics = _statistics(result, target)
    return pd.DataFrame(_with_errors(statistics, result.random), index=years)


def long_run(result: History, target: float, years: tuple[int, int]) -> "pd.Series[float]":
    """The figures of `funding_risk`, averaged from the first of `years` to the last."""
    index, statistics = _statistics(result, target)
    if not isinstance(years, (tuple, list)) or len(years) != 2:
        raise InputError(f"years must be a first and a last, like (2050, 2100), not {years!r}.")
    first, last = years
    if not index[0] <= first <= last <= index[-1]:
        raise InputError(f"years must lie from {index[0]} to {index[-1]}, which {years} do not.")
    wanted = (index >= first) & (index <= last)
    return pd.Series(
        _with_errors(
            {name: _mean(rows[:, wanted]) for name, rows in statistics.items()}, result.random
        )
    )


def policy_table(
    results: Mapping[str, History], target: float | Mapping[str, float], years: tuple[int, int]
) -> pd.DataFrame:
    """A row per named policy, with its main `long_run` figures. Targets may differ by policy."""
    targets = target if isinstance(target, Mapping) else dict.fromkeys(results, target)
    for name in results.keys() - targets.keys():
        raise InputError(f"There is no target for the policy '{name}'.")
    rows = {name: long_run(result, targets[name], years) for name, result in results.items()}
    return compared(rows)


def compared(rows: Mapping[str, "pd.Series[float]"]) -> pd.DataFrame:
    columns = [column for name in _COMPARED for column in (name, f"{name}_se")]
    return pd.DataFrame(rows).T[columns].rename_axis("policy")


def years_short(funding_ratios: Array, target: float) -> Integers:
    """By year and scenario: how many year-ends in a row, up to this one, were below the target."""
    places = np.arange(len(funding_ratios))[:, None]
    last_sound = np.maximum.accumulate(np.where(funding_ratios < target, -1, places), axis=0)
    return np.asarray(places - last_sound)


def premium_volatility(premiums: Array) -> Array:
    """Each scenario's deviation over the last ten years, refunds left out; NaN before that."""
    deviations = np.full(premiums.shape, np.nan)
    if len(premiums) >= VOLATILITY_WINDOW:
        windows = sliding_window_view(np.maximum(premiums, 0), VOLATILITY_WINDOW, axis=0)
        for place, window in enumerate(windows, start=VOLATILITY_WINDOW - 1):
            deviations[place] = window.std(axis=1, ddof=1)
    return deviations


def _statistics(result: History, target: float) -> tuple[pd.Index, dict[str, Array]]:
    """Each statistic by sample and year: first of all scenarios, then of each batch."""
    if not 0 < target <= 10:
        raise InputError(f"target = {target!r} is not allowed. Write 118% as 1.18.")
    years = result.record("premium_to_wages").index.copy()
    funding, nominal, premium, cut = (result.values(name, years) for name in RECORDS)
    ratios, nominal_ratios = result.values(RECORDS[0]), result.values(RECORDS[1])
    owes = (ratios != 1) | (nominal_ratios != 1)  # both are exactly 1 without liabilities
    short = years_short(np.where(owes, ratios + _ROUNDING, np.inf), target)[1:]  # with the opening
    means = {
        "premium": premium,
        "premium_volatility": premium_volatility(premium),
        "funding_ratio": funding,
        "real_underfunding": funding + _ROUNDING < 1,
        "ruin": funding < 0,
        "nominal_underfunding": owes[1:] & (nominal < NOMINAL_MINIMUM),
        "below_target": short > 0,
        "long_shortfall": short > LONG_SHORTFALL,
        "cut": cut,
        "has_cut": cut > _SMALLEST_CUT,
    }
    batches = min(_BATCHES, result.scenarios)
    samples = [slice(None), *(slice(start, None, batches) for start in range(batches))]
    statistics = {
        name: np.array([values[:, sample].mean(axis=1) for sample in samples])
        for name, values in means.items()
    }
    for name, values, bad in (
        ("premium", premium, 1),
        ("funding_ratio", funding, -1),
        ("cut", cut, 1),
    ):
        levels = [level if bad > 0 else 100 - level for level in _LEVELS]
        found = np.array([np.percentile(values[:, sample], levels, axis=1) for sample in samples])
        statistics |= {f"{name}_p{level:g}": found[:, at] for at, level in enumerate(_LEVELS)}
    return years, statistics


def _mean(by_sample_and_year: Array) -> Array:
    """Over the years in which the statistic exists, if there are any."""
    known = ~np.isnan(by_sample_and_year[0])
    means: Array = by_sample_and_year[:, known if known.any() else ~known].mean(axis=1)
    return means


def _with_errors(statistics: Mapping[str, Array], random: bool) -> dict[str, Array]:
    columns = {}
    for name, samples in statistics.items():
        whole, batches = samples[0], samples[1:]
        error = whole * (np.nan if random else 0.0)
        if len(batches) > 1 and random:
            error = batches.std(axis=0, ddof=1) / np.sqrt(len(batches))
        columns[name], columns[f"{name}_se"] = whole, np.abs(error)
    return columns
