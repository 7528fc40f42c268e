"""One variant's summary, tables and figures."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pensionabm.analysis import funding
from pensionabm.plots.funding import plot_funding_risk

from ..common.report import Adapt, Report, unchanged
from .figures import plot_path, plot_replay
from .history import history_of
from .outcome import SCENARIOS, Outcome, outcome
from .parameters import Parameters
from .replay import Replay, replay
from .schemes import FIRST_UNKNOWN_YEAR

# Summary names, and the long-run figures behind them.
_SUMMARY = {
    "long_run_premium": "premium",
    "real_underfunding": "real_underfunding",
    "nominal_underfunding": "nominal_underfunding",
    "premium_volatility": "premium_volatility",
    "long_run_funding_ratio": "funding_ratio",
    "below_target": "below_target",
    "long_shortfall": "long_shortfall",
    "premium_p97_5": "premium_p97.5",
    "cut_p97_5": "cut_p97.5",
}


def run(
    *, scenarios: int | None = None, seed: int = 0, adapt: Adapt = unchanged, **parameters: Any
) -> Report:
    """Premiums are shares of wages. `scenarios` and `seed` matter only with random markets."""
    given = Parameters(**parameters)
    notes = given.without_effect() + given.caveats()
    if scenarios is not None and given.markets != "random":
        notes.append(f"scenarios has no effect with markets={given.markets}.")
    if given.markets == "history":
        return _of_replay(replay(given, adapt), notes)
    report = _of_outcome(outcome(given, scenarios, seed, adapt), notes)
    return (
        replace(report, scenarios=scenarios or SCENARIOS) if given.markets == "random" else report
    )


def _of_outcome(ran: Outcome, notes: list[str]) -> Report:
    random, summary = ran.given.markets == "random", {}
    for name, figure in _SUMMARY.items():
        summary[name] = float(ran.long_run[figure])
        if random and not math.isnan(error := ran.long_run[f"{figure}_se"]):
            summary[f"{name}_se"] = float(error)
    if ruin := ran.years["ruin"].max():
        notes.append(
            f"Assets are negative in up to {ruin:.2%} of paths. The fund pays on, in debt."
        )
    if (
        ran.given.premium_rule == "step"
        and ran.years["cost_covering_rate"].max() > ran.given.premium_cap
    ):
        notes.append(
            "premium_cap is below the cost-covering rate, so the step rule cannot recover."
        )
    last = ran.years.iloc[-1]
    summary["liabilities_to_wages"] = float(last["liabilities"] / last["wages"])
    summary["cost_covering_premium"] = float(last["cost_covering"])
    summary["state_pension_cost"] = float(last["state_pension"])
    years = ran.years if random else ran.years.filter(regex=r"^(?!.*(_se|_p[\d.]+)$)")
    figure_of = plot_funding_risk if random else plot_path
    title = f"PALMNET, variant {ran.given.variant}"
    return Report(
        summary=summary,
        tables={"years": years},
        figures={"risk" if random else "path": partial(figure_of, ran.years.iloc[1:], title)},
        notes=tuple(notes),
    )


def _of_replay(paths: Replay, notes: list[str]) -> Report:
    """The paths end by 2047, so the long run is the mean over all replayed years of all paths."""
    real, nominal, premium = (
        frame.loc[FIRST_UNKNOWN_YEAR:].to_numpy()
        for frame in (paths.funding_ratio, paths.nominal_funding_ratio, paths.premium)
    )
    running = ~np.isnan(real)
    summary = {
        "long_run_premium": premium[running].mean(),
        "real_underfunding": (real[running] < 1).mean(),
        "nominal_underfunding": (nominal[running] < funding.NOMINAL_MINIMUM).mean(),
        "premium_volatility": np.nanmean(funding.premium_volatility(paths.premium.to_numpy())),
        "highest_premium": paths.premium.max().max(),
        "lowest_funding_ratio": paths.funding_ratio.min().min(),
        "longest_shortfall": paths.longest_shortfalls.max(),
        "largest_refunds": paths.refunds.max(),
    }
    notes.append("The paths end by 2047, so long-run figures are means over all replayed years.")
    return Report(
        summary={name: float(value) for name, value in summary.items()},
        tables={"funding_ratio": paths.funding_ratio, "premium": paths.premium, "cut": paths.cut},
        figures={"paths": partial(plot_replay, paths)},
        notes=(*notes, *history_of(paths.given).notes),
    )
