"""Werker's tables 1 and 2, by the ids and in the units of the published figures."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from pensionabm.experiment import progress
from pensionabm.experiment.workers import spread

from ..common.report import Computed, refuse_varied
from .figures import plot_loss_by_age
from .parameters import CPB2015, Parameters
from .study import run

_RATES = (0, 0.005, 0.01, 0.0125, 0.015, 0.02, 0.025, 0.035)
# Funds that the paper leaves out.
_AGE_MIXES: dict[str, dict[str, Any]] = {
    "Young: entrants +2% a year": {"entrant_growth": 0.02},
    "Old: entrants -2% a year": {"entrant_growth": -0.02},
    "Ageing: -2% a year from the reform": {"later_entrant_growth": -0.02},
}
_NOTES = (
    "Werker does not state the 40 working years, the 18.75 payout years or the weights by age: "
    "they are inferred from his tables. His value effect counts only the cohorts that lose.",
)


def run_all(scenarios: int | None, seed: int, parameters: Mapping[str, Any]) -> Computed:
    refuse_varied(parameters, CPB2015)
    cases = {"CPB2017": {}, "CPB2015": dict(CPB2015), **_AGE_MIXES}
    with progress.part(0, 0.3):
        runs = progress.each(lambda name: run(**{**parameters, **cases[name]}), list(cases))
        reports = dict(zip(cases, runs, strict=True))
    computed: dict[str, float] = {}
    for name in ("CPB2015", "CPB2017"):
        base = Parameters(**cases[name]).pension_base
        computed |= _table_1(name.lower(), reports[name].summary, base)
    premium = reports["CPB2017"].summary["uniform_premium"]
    with progress.part(0.3, 1):
        for column in spread(partial(_table_2, parameters, premium), _RATES):
            computed |= column

    cohorts = {name: report.tables["cohorts"] for name, report in reports.items()}
    papers = {name: cohorts[name] for name in ("CPB2017", "CPB2015")}
    mixes = {"Steady": cohorts["CPB2017"]} | {name: cohorts[name] for name in _AGE_MIXES}
    return Computed(
        summary=computed,
        tables={
            "cases": pd.DataFrame(
                {name: each.summary for name, each in reports.items()}
            ).T.rename_axis("case")
        },
        figures={
            "loss_by_age": partial(plot_loss_by_age, papers),
            "loss_by_age_mix": partial(plot_loss_by_age, mixes),
        },
        notes=_NOTES,
    )


def _table_1(case: str, summary: Mapping[str, float], base: float) -> dict[str, float]:
    return {
        f"{case}.transition_burden": summary["transition_burden"] / 1e9,
        f"{case}.losers_value_effect": summary["losers_value_effect"] / 1e9,
        f"{case}.losers_share_of_base": 100 * summary["losers_value_effect"] / base,
        f"{case}.worst_generation": 100 * summary["worst_generation"],
        f"{case}.premium_release": 100 * summary["premium_release"],
    }


def _table_2(parameters: Mapping[str, Any], premium: float, rate: float) -> dict[str, float]:
    """At another rate: with the same accrual, and with the accrual that `premium` then buys."""
    same_accrual = run(rate=rate, **parameters).summary
    accrual = Parameters(**parameters).accrual * premium / same_accrual["uniform_premium"]
    same_premium = run(rate=rate, accrual=accrual, **parameters).summary
    case = f"r{10_000 * rate:03.0f}"
    return {
        f"{case}.uniform_premium": 100 * same_accrual["uniform_premium"],
        f"{case}.value_effect_same_accrual": same_accrual["losers_value_effect"] / 1e9,
        f"{case}.accrual_same_premium": 100 * accrual,
        f"{case}.value_effect_same_premium": same_premium["losers_value_effect"] / 1e9,
        f"{case}.premium_release": 100 * same_accrual["premium_release"],
    }
