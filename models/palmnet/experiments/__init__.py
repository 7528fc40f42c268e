"""All of PALMNET's experiments, by the ids and in the units of the published figures."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from pensionabm.analysis.funding import compared
from pensionabm.experiment.workers import spread
from pensionabm.plots.funding import plot_funding_risk

from ...common.report import Computed, Method, refuse_varied
from ..figures import plot_path, plot_replay, plot_variants
from ..history import NEEDS_FILE, history_of
from ..outcome import Outcome, outcome
from ..parameters import Parameters
from ..replay import replay
from ..variants import VARIANTS
from . import deterministic, formulas, historical, plans, stochastic
from .causes import CAUSES

_VARIANT_GROUPS = {
    "4.1 A lower return": ("low-return", "low-return-foreseen"),
    "4.2 Less equity": ("less-equity", "less-equity-lower-target"),
    "4.3 A higher pension age": ("age-67", "age-67-uncompensated"),
    "4.4 Longer lives": ("longevity",),
}

_NOT_SIMULATED: dict[str, Method] = {
    "input.": "opening",
    "input.equity_2003": "simulation",
    "calc.": "formula",
    "calc.liabilities_4pct": "opening",
    "calc.liability_rise": "opening",
    "demo.peak_wage_age": "opening",
    "demo.dependency_2002": "opening",
    "base.funding_2002": "opening",
    "hist.equity_premium": "formula",
}


def run_all(scenarios: int | None, seed: int, parameters: Mapping[str, Any]) -> Computed:
    refuse_varied(parameters, {"variant", *(name for each in VARIANTS.values() for name in each)})
    variants = {name: Parameters(variant=name, **parameters) for name in VARIANTS}
    base = variants["base"]
    history = None if base.history is None else history_of(base)  # fail early
    names = [name for name, given in variants.items() if given.markets != "history"]
    ran = spread(lambda name: outcome(variants[name], scenarios, seed), names)
    runs = dict(zip(names, ran, strict=True))
    random = {name: each for name, each in runs.items() if each.given.markets == "random"}

    computed = formulas.figures(base) | deterministic.figures(runs) | stochastic.figures(runs)
    computed |= plans.figures(base)
    figures = {
        "base": partial(plot_path, runs["base"].years.iloc[1:], "The base path"),
        "variants": partial(plot_variants, _premium_groups(runs)),
    }
    for name, each in random.items():
        figures[name] = partial(plot_funding_risk, each.years.iloc[1:], f"Scenario 5.{name[1:]}")
    causes = dict(CAUSES)
    if history is None:
        causes = {name: cause for name, cause in causes.items() if "hist." not in name}
        causes |= {"hist.": NEEDS_FILE, "hist.half_life": CAUSES["hist.half_life"]}
    else:
        fixed, variable = map(replay, (variants["historical"], variants["historical-variable-mix"]))
        computed |= historical.figures(fixed, variable, runs["s4"])
        figures |= {each.given.variant: partial(plot_replay, each) for each in (fixed, variable)}
    return Computed(
        summary=computed,
        causes=causes,
        methods=_NOT_SIMULATED,
        tables={
            "policies": compared({name: each.long_run for name, each in random.items()}),
            "years": pd.concat(
                {name: each.years for name, each in runs.items()}, names=["variant"]
            ),
        },
        figures=figures,
        notes=() if history is None else history.notes,
    )


def _premium_groups(runs: Mapping[str, Outcome]) -> dict[str, dict[str, "pd.Series[float]"]]:
    return {
        title: {name: runs[name].years["premium"] for name in ("base", *names)}
        for title, names in _VARIANT_GROUPS.items()
    }
