"""A contract against saving alone, on the same draws."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

import pensionabm as pa
from pensionabm.analysis import Measure, TotalWelfare, ValueShift, Welfare
from pensionabm.experiment import progress
from pensionabm.experiment.interim import LEVELS, STATES, ad_interim_each
from pensionabm.experiment.running import estimate_each
from pensionabm.plots.effects import plot_effects

from ..common.report import Adapt, Report, estimated, unchanged, with_shocks_of
from .parameters import Parameters
from .schemes import FIRST_BIRTH_YEAR, FIRST_YEAR, scheme_of

_SCENARIOS = 32_768
_LEAST_STATES = 200  # for percentile 0.5


def run(
    *, scenarios: int | None = None, seed: int = 0, adapt: Adapt = unchanged, **parameters: Any
) -> Report:
    """Welfare gains and market value shifts. Each `_se` figure is a standard error."""
    given = Parameters(**parameters)
    (report,) = assess([given], _SCENARIOS if scenarios is None else scenarios, seed, adapt)
    return report


def assess(
    contracts: Sequence[Parameters], scenarios: int, seed: int, adapt: Adapt = unchanged
) -> list[Report]:
    """Reports on contracts that differ in nothing but their sharing rule."""
    given = contracts[0]
    schemes = [adapt(scheme_of(contract)) for contract in contracts]
    alone = with_shocks_of(schemes[0], scheme_of(given.replace(contract="none")))
    welfare: dict[str, Measure] = {
        "cohorts": Welfare(risk_aversion=given.risk_aversion),
        "total": TotalWelfare(risk_aversion=given.risk_aversion, discount=given.welfare_discount),
    }
    ex_ante = 1.0 if given.interim_after is None else 0.3
    with progress.part(0, ex_ante / 2):
        gains = estimate_each(welfare, [alone], schemes, scenarios, seed)
    with progress.part(ex_ante / 2, ex_ante):
        neutral = [each.risk_neutral() for each in schemes]
        values = estimate_each(
            {"cohorts": ValueShift()}, [alone.risk_neutral()], neutral, scenarios, seed
        )
    with progress.part(ex_ante, 1):
        states = min(max(scenarios, _LEAST_STATES), STATES)
        interims = _ad_interim(given, states, seed, alone, schemes)
    return [
        replace(
            _report(contract, gain["total"], gain["cohorts"], value["cohorts"], later),
            scenarios=scenarios,
        )
        for contract, gain, value, later in zip(contracts, gains, values, interims, strict=True)
    ]


def _ad_interim(
    given: Parameters, states: int, seed: int, alone: pa.Scheme, shared: Sequence[pa.Scheme]
) -> Sequence[pd.DataFrame | None]:
    if given.interim_after is None:
        return [None] * len(shared)
    year = FIRST_YEAR + given.working_years + given.interim_after
    return ad_interim_each(alone, shared, year, given.risk_aversion, LEVELS, states, seed)


def _report(
    given: Parameters,
    total: pd.DataFrame,
    welfare: pd.DataFrame,
    value: pd.DataFrame,
    interim: pd.DataFrame | None,
) -> Report:
    cohorts = welfare.join(value).rename(index=lambda born: born - FIRST_BIRTH_YEAR + 1)
    cohorts = cohorts.rename_axis("cohort")
    summary = estimated("welfare_total", total.loc[["total"]], "gain")
    summary |= estimated("welfare_cohort_1", cohorts.loc[[1]], "gain")
    summary |= estimated("value_cohort_1", cohorts.loc[[1]], "shift")
    notes = given.without_effect()
    if given.cohorts >= 50:
        summary |= estimated("value_cohort_50", cohorts.loc[[50]], "shift")
    else:
        notes.append("value_cohort_50 is left out, as there are fewer than 50 cohorts.")
    tables = {
        "cohorts": cohorts.drop(
            columns=cohorts.filter(regex="^(complete|premiums|pensions)").columns
        )
    }
    if interim is not None:
        tables["interim"] = interim
        for measure, column in (("welfare", "gain"), ("value", "shift")):
            for level in interim.index:
                name = f"interim_{measure}_p{level:g}".replace(".", "_")
                summary |= estimated(name, interim.loc[[level]], column)
    figure = partial(plot_effects, {"": cohorts}, {"": cohorts}, x="Cohort")
    return Report(summary=summary, tables=tables, figures={"cohorts": figure}, notes=tuple(notes))
