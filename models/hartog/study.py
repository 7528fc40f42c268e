"""One participant with a personal account."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.base.parameters import REQUIRED, parameter

from ..common.report import Adapt, Report, unchanged
from .figures import plot_account
from .parameters import Parameters

# Only ratios are reported, so these set no more than the labels of the table.
_FIRST_YEAR, _ENTRY_AGE, _PAY = 1972, 25, 30_000


class _AnySeries(policies.PremiumSeries):
    """For a short career and a long retirement, the fair premium exceeds the pay."""

    rates: tuple[float, ...] = parameter(REQUIRED, "fraction of pay", "One rate a year")


def scheme(*, seed: int = 0, **parameters: Any) -> pa.Scheme:
    """The career with its fair premium, which leaves the account empty at death."""
    given = Parameters(**parameters)
    return _paying(given, [fair_premium(given)])


def run(
    *, scenarios: int | None = None, seed: int = 0, adapt: Adapt = unchanged, **parameters: Any
) -> Report:
    """The fair premium. Nothing is random, so `scenarios` and `seed` change nothing."""
    given = Parameters(**parameters)
    trial = _paying(given, [0.0])
    if adapt(trial).premium is not trial.premium:
        raise pa.InputError("The hartog model solves for the premium, so that rule cannot be set.")
    premium = fair_premium(given, adapt)
    summary = {"premium": premium}
    if given.premiums_paid is not None:
        summary["replacement_bought"] = _pension_bought(given, given.premiums_paid, adapt)
        summary["replacement_received"] = given.replacement
    account = _account(adapt(_paying(given, [premium])))
    notes = []
    if given.anchor_year > given.working_years:
        notes.append(
            f"anchor_year {given.anchor_year:g} lies after the career's end, so the pension "
            "follows a pay that was never earned."
        )
    return Report(
        summary=summary,
        tables={"account": account},
        figures={"account": partial(plot_account, account)},
        notes=tuple(notes),
    )


def fair_premium(given: Parameters, adapt: Adapt = unchanged) -> float:
    """What is left at death is linear in the premium, so two runs give its zero."""
    without, in_full = (_left_at_death(adapt(_paying(given, [rate]))) for rate in (0.0, 1.0))
    if in_full <= without:
        raise pa.InputError("Under these rules, no premium is what leaves the account empty.")
    return abs(without) / (in_full - without)


def _paying(given: Parameters, rates: Sequence[float]) -> pa.Scheme:
    retirement_age = _ENTRY_AGE + given.working_years
    mortality = world.LifeTable.lasting_until(retirement_age + given.retired_years)
    each_year = tuple(rates) * (given.working_years // len(rates))
    return pa.Scheme(
        first_year=_FIRST_YEAR,
        last_year=_FIRST_YEAR + mortality.last_age - _ENTRY_AGE,
        market=world.FixedReturn(rate=math.expm1(given.rate)),
        mortality=mortality,
        # All cash flows fall at mid-year, which is half a year of growth into the career.
        career=world.SteadyCareer(
            entry_age=_ENTRY_AGE,
            starting_pay=_PAY * math.exp(given.wage_growth / 2),
            growth=math.expm1(given.wage_growth),
        ),
        population=None,
        members=world.Members([world.Member(id="saver", birth_year=_FIRST_YEAR - _ENTRY_AGE)]),
        lives=world.Lives(deaths="expected"),
        retirement_age=retirement_age,
        premium=_AnySeries(first_year=_FIRST_YEAR, rates=each_year),
        payout=policies.FixedPension(amount=given.replacement * _anchor_pay(given)),
    )


def _anchor_pay(given: Parameters) -> float:
    return _PAY * math.exp(given.wage_growth * given.anchor_year)


def _left_at_death(career: pa.Scheme) -> float:
    return float(pa.run(career, scenarios=1, keep="estate").values("estate")[0, 0])


def _pension_bought(given: Parameters, rates: Sequence[float], adapt: Adapt) -> float:
    career = adapt(_paying(given, rates)).replace(
        payout=policies.Annuity(rate=math.expm1(given.rate))
    )
    result = pa.run(career, scenarios=1, keep="member_pension")
    return float(result.values("member_pension")[0, 0]) / _anchor_pay(given)


def _account(career: pa.Scheme) -> pd.DataFrame:
    records = {"pay": "wages", "premium": "premiums", "pension": "pensions", "capital": "capital"}
    result = pa.run(career, scenarios=1, keep=records.values())
    table = pd.DataFrame({column: result.paths(name)[0] for column, name in records.items()})
    table = table.loc[_FIRST_YEAR:]
    return table.set_axis(pd.Index(table.index - _FIRST_YEAR + _ENTRY_AGE, name="age"))
