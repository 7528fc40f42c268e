"""One fund, run with and without the reform. The ledger gives each cohort's account."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.analysis import ValueShift

from ..common.report import Adapt, Report, unchanged, with_shocks_of
from .figures import plot_loss_by_age
from .parameters import Parameters

_REFORM_YEAR, _RETIREMENT_AGE = 2020, 65
_KEEP = (*ValueShift().records, "premium_rate", "cohort_base", "cohort_accrual")


def scheme(*, seed: int = 0, **parameters: Any) -> pa.Scheme:
    """The fund with its reform. `.replace(events=())` gives the fund without."""
    return _with_reform(Parameters(**parameters))


def run(
    *, scenarios: int | None = None, seed: int = 0, adapt: Adapt = unchanged, **parameters: Any
) -> Report:
    """What the reform does. Nothing is random, so `scenarios` and `seed` change nothing."""
    given = Parameters(**parameters)
    reformed = adapt(_with_reform(given))
    effect = pa.compare(with_shocks_of(reformed, reformed), reformed, scenarios=1, keep=_KEEP)
    cohorts = _by_cohort(given, effect)
    members = cohorts[cohorts["base"] > 0]
    entrants_gain = float(members["share_of_career"].iloc[-1])
    release = entrants_gain / (1 + entrants_gain)
    net_loss = -float(members["value_effect"].sum())
    summary = {
        "uniform_premium": float(effect.baseline.paths("premium_rate")[0][_REFORM_YEAR]),
        "premium_release": release,
        "worst_generation": float(members["share_of_career"].min()),
        "net_value_effect": net_loss,
        "losers_value_effect": float((-members["value_effect"]).clip(lower=0).sum()),
        "transition_burden": net_loss + release * float(members["future_premiums"].sum()),
    }
    notes = []
    if (later_gain := _gain_of_later_cohorts(given, cohorts)) is None:
        notes.append(
            "The total base grows at least as fast as the rate, so the value effects of all "
            "later cohorts have no finite sum, and later_value_effect is left out."
        )
    else:
        summary["later_value_effect"] = -later_gain
    return Report(
        summary=summary,
        tables={"cohorts": cohorts},
        figures={"loss_by_age": partial(plot_loss_by_age, {"": cohorts})},
        notes=tuple(notes),
    )


def _with_reform(given: Parameters) -> pa.Scheme:
    rate, damping = math.expm1(given.rate), math.expm1(given.damping)
    entry_age = _RETIREMENT_AGE - given.working_years
    mortality = world.LifeTable.lasting_until(_RETIREMENT_AGE + given.payout_years)
    career = world.SteadyCareer(entry_age=entry_age, growth=math.expm1(given.career_growth))
    inflow = world.Inflow(
        birth_year=_REFORM_YEAR - entry_age,
        growth=math.expm1(given.entrant_growth),
        later_growth=math.expm1(given.future_entrant_growth),
    )
    ages = np.arange(entry_age, _RETIREMENT_AGE)
    base = inflow.head_counts(_REFORM_YEAR, ages, np.ones(len(ages))) @ career.pay(ages)
    lifetime = mortality.last_age - entry_age
    degressive = policies.DegressiveAccrual(rate=given.accrual, damping=damping)
    return pa.Scheme(
        # The oldest pensioner at the reform has had a whole career in the fund.
        first_year=_REFORM_YEAR - lifetime,
        last_year=_REFORM_YEAR + _unsettled_years(given) + lifetime,
        valuation_year=_REFORM_YEAR,
        market=world.FixedReturn(rate=rate),
        mortality=mortality,
        wages=world.Wages(
            base_year=_REFORM_YEAR, growth=math.expm1(given.wage_growth - given.career_growth)
        ),
        career=career,
        population=inflow.replace(size=given.pension_base / float(base)),
        retirement_age=_RETIREMENT_AGE,
        premium=policies.UniformPremium(damping=damping),
        accrual=policies.UniformAccrual(rate=given.accrual),
        valuation=policies.FixedRate(discount_rate=rate),
        events=(pa.Reform(_REFORM_YEAR, accrual=degressive),),
    )


def _unsettled_years(given: Parameters) -> int:
    """How long after the reform the age mix keeps changing."""
    return 0 if given.future_entrant_growth == given.entrant_growth else given.working_years


def _by_cohort(given: Parameters, effect: pa.Comparison) -> pd.DataFrame:
    """A row per cohort that is paid in full, oldest first, by its age at the reform."""
    shifts = effect.measure(ValueShift())
    oldest = _REFORM_YEAR - effect.baseline.scheme.mortality.last_age
    shifts = shifts[shifts["complete"]].loc[oldest:]
    base = effect.baseline.paths("cohort_base")[0].xs(_REFORM_YEAR, level="year")
    table = pd.DataFrame(
        {
            "base": base.reindex(shifts.index, fill_value=0.0),
            "value_effect": shifts["euros"],
            "share_of_career": shifts["shift"],
            "future_premiums": effect.baseline.accounts()["premiums"],
        },
        index=shifts.index,
    )
    working_base = table["base"].where(table["base"] > 0)
    table["value_per_euro"] = table["value_effect"] / working_base
    for name, result in (("uniform", effect.baseline), ("degressive", effect.reform)):
        table[f"expected_pension_{name}"] = _expected_pension(given, result) / working_base
    return table.set_axis(pd.Index(_REFORM_YEAR - table.index, name="age"))


def _expected_pension(given: Parameters, result: pa.Result) -> "pd.Series[float]":
    """By birth year: accrual from the reform on, with expected indexation up to retirement."""
    accrual = result.paths("cohort_accrual")[0].rename("accrual").reset_index()
    accrual = accrual[accrual["year"] >= _REFORM_YEAR]
    years_to_go = accrual["birth_year"] + _RETIREMENT_AGE - accrual["year"]
    indexed: pd.Series[float] = accrual["accrual"] * np.exp(given.indexation * years_to_go)
    return indexed.groupby(accrual["birth_year"]).sum()


def _gain_of_later_cohorts(given: Parameters, cohorts: pd.DataFrame) -> float | None:
    """Those who enter after the reform: the simulated ones, and a geometric tail for the rest."""
    growth = given.wage_growth - given.career_growth + given.future_entrant_growth
    if given.rate - growth < 1e-9:
        return None
    effects = cohorts["value_effect"]
    simulated = effects[cohorts.index < _RETIREMENT_AGE - given.working_years].sum()
    return float(simulated + effects.iloc[-1] / math.expm1(given.rate - growth))
