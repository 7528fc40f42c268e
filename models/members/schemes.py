"""The mixed fund as a scheme."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

import pensionabm as pa
from pensionabm import limits, policies, world
from pensionabm.amounts import Array, Integers
from pensionabm.readers import read_members, read_mortality
from pensionabm.readers.life_tables import Mortality

from ..palmnet import netherlands
from .parameters import DEFINED_BENEFIT, Parameters

_ENTRY_AGE, _YOUNGEST_IN_A_FILE = 20, 14
_PAY = ((20, 30_000.0), (30, 42_000.0), (45, 51_000.0), (55, 53_000.0))
_ENTRY_AGES = world.Shares({20: 0.25, 22: 0.3, 24: 0.25, 26: 0.15, 30: 0.05})
_YEARS_LATE = {-4: 0.1, -2: 0.2, 0: 0.6, 2: 0.1}


@dataclass(frozen=True)
class _AroundMembers:
    """Standard cohorts older and younger than the members, so that the age mix stays steady."""

    size: float
    older_than: int | None  # birth years; None for no such cohorts
    younger_than: int | None

    def head_counts(self, year: int, ages: Integers, survival: Array) -> Array:
        born = year - ages
        older, younger = born < (self.older_than or 0), born > (self.younger_than or math.inf)
        return np.asarray(self.size * survival * (older | younger) * (ages >= _ENTRY_AGE))


def scheme(*, seed: int = 0, **parameters: Any) -> pa.Scheme:
    """It runs until the youngest member has reached the end of the life table.

    `seed` draws the traits. The seed of a run draws the lives.
    """
    return scheme_of(Parameters(**parameters), seed)


def scheme_of(given: Parameters, seed: int) -> pa.Scheme:
    if isinstance(given.members, int):
        limits.check_memory(given.members * limits.BYTES_PER_MEMBER, "Lower members.")
        members = _drawn(given, seed)
    else:
        members = read_members(given.members, decimal=given.decimal, percent=given.percent)
    mortality = _life_table(given)
    youngest = max(members.by_birth_year)
    entry_age = _ENTRY_AGE if isinstance(given.members, int) else _YOUNGEST_IN_A_FILE
    base = pa.Scheme(
        first_year=given.first_year,
        last_year=max(youngest + mortality.last_age, given.first_year),
        market=world.LognormalMarket(
            rate=given.rate, equity_mean=given.equity_mean, volatility=given.volatility
        ),
        mortality=mortality,
        wages=world.Wages(growth=given.wage_growth),
        career=world.ProfileCareer(
            entry_age=entry_age,
            pay_by_age=_PAY,
            offset=given.offset,
        ),
        population=_others(given, members),
        members=members,
        lives=world.Lives(
            deaths=given.deaths,
            unemployment=given.unemployment,
            leaving=given.leaving,
            disability=given.disability,
            change_of_hours=given.change_of_hours,
        ),
        partner_share=given.partner_share,
        retirement_age=given.retirement_age,
        premium=policies.FixedPremium(rate=given.premium),
    )
    contract = _with_rights if given.contract in DEFINED_BENEFIT else _with_capital
    fund = _funded(contract(base, given), given.funding_ratio)
    if given.participation == "compulsory":
        return fund
    voluntary = policies.Voluntary(
        tolerance=given.tolerance,
        peer_pressure=given.peer_pressure,
        expected_return=_return_to_target(fund, given) if given.contract == "shared" else 0,
    )
    return fund.replace(participation=voluntary)


def _life_table(given: Parameters) -> world.LifeTable:
    if given.mortality is None:
        return netherlands.pricing_table(given.age_setback)
    deaths = read_mortality(given.mortality, decimal=given.decimal)
    return deaths.life_table(year=_mortality_year(given, deaths))


def mortality_notes(given: Parameters) -> tuple[str, ...]:
    """Which table was taken from a mortality file, and how that was read."""
    if given.mortality is None:
        return ()
    deaths = read_mortality(given.mortality, decimal=given.decimal)
    year, sexes = _mortality_year(given, deaths), sorted(deaths.rates["sex"].unique())
    table = f"{deaths.file}{f', {year}' * bool(year)} ({' and '.join(sexes) or 'sex not stated'})"
    return (f"Everybody has one life table, from {table}.", *deaths.notes)


def _mortality_year(given: Parameters, deaths: Mortality) -> int:
    years = deaths.rates["year"][deaths.rates["table"] == deaths.chosen_table()].unique()
    return given.mortality_year or int(years[np.abs(years - given.first_year).argmin()])


def _drawn(given: Parameters, seed: int) -> world.Members:
    assert isinstance(given.members, int)
    oldest = given.first_year - _ENTRY_AGE
    ages = world.Shares({given.retirement_age + late: share for late, share in _YEARS_LATE.items()})
    members = world.draw_members(
        given.members,
        range(oldest, oldest + given.birth_years),
        traits={**world.TRAITS, "entry_age": _ENTRY_AGES, "retirement_age": ages},
        correlations={
            **world.CORRELATIONS,
            ("group", "entry_age"): 0.4,
            ("group", "retirement_age"): 0.2,
        },
        seed=seed,
    )
    own_age = members.column("retirement_age")
    return members.replace(
        retirement_age=np.where(own_age == given.retirement_age, np.nan, own_age)
    )


def _others(given: Parameters, members: world.Members) -> world.Population | None:
    """A member file has its own elders. Where members may leave, nobody is made to follow them."""
    born = members.by_birth_year
    drawn, compulsory = isinstance(given.members, int), given.participation == "compulsory"
    working = members.column("status") == "active"
    full_timers = (members.column("count") * members.column("part_time"))[working].sum()
    years = given.birth_years if drawn else given.retirement_age - _ENTRY_AGE
    older_than, younger_than = min(born) if drawn else None, max(born) if compulsory else None
    return _AroundMembers(full_timers / years, older_than, younger_than)


def _with_rights(base: pa.Scheme, given: Parameters) -> pa.Scheme:
    """Priced at the safe rate net of wage growth, so that full indexation is paid for."""
    accruals: dict[str, policies.AccrualRule] = {
        "uniform": policies.UniformAccrual(rate=given.accrual),
        "degressive": policies.DegressiveAccrual(rate=given.accrual),
        "final_pay": policies.FinalPayAccrual(rate=given.accrual),
    }
    return base.replace(
        accrual=accruals[given.contract],
        valuation=policies.FixedRate(
            discount_rate=math.exp(given.rate) / (1 + given.wage_growth) - 1
        ),
        investment=policies.FixedMix(equity=given.equity_share),
        indexation=policies.IndexationLadder(none_below=0.85, full_above=1.05),
        catch_up=policies.CatchUp(above=1.25),
        premium=policies.PremiumLadder(target=1, upper=1.25, holiday=1.6, cap=1),
        refund=policies.Refund(above=2),
        payout=policies.Annuity(rate=math.expm1(given.rate)),  # for any capital in a member file
    )


def _with_capital(base: pa.Scheme, given: Parameters) -> pa.Scheme:
    rate = math.expm1(given.rate)
    assert isinstance(base.market, world.LognormalMarket)
    saving = base.replace(
        valuation=policies.FixedRate(discount_rate=rate),
        life_cycle=policies.FixedMerton(
            beliefs=base.market,
            risk_aversion=4,
            working_years=given.retirement_age - base.career.entry_age,
        ),
        payout=policies.Annuity(rate=rate),
    )
    if given.contract == "personal":
        return saving
    # As in Loois and Boeijen's 3/20 contract.
    target = _usual_capital(saving)
    bounds = {"max_deficit": 0.03 * target, "max_surplus": 0.2 * target}
    return saving.replace(sharing=policies.AsymmetricSharing(target=target, **bounds))


def _usual_capital(saving: pa.Scheme) -> float:
    """What a standard career reaches with 60% probability, at today's wage level."""
    born = saving.first_year - saving.career.entry_age
    alone = saving.replace(
        last_year=born + saving.retirement_age - 1,
        population=world.Inflow(first_birth_year=born, last_birth_year=born),
        members=(),
        payout=policies.LumpSum(),
    )
    payouts = pa.run(alone, scenarios=4000, keep="payout").values("payout")
    return max(float(np.percentile(payouts, 40)) / alone.wages.level(alone.last_year), 1.0)


def _return_to_target(fund: pa.Scheme, given: Parameters) -> float:
    """The steady return at which level premiums reach the target: members expect just that."""
    assert isinstance(fund.sharing, policies.AsymmetricSharing)
    ages = np.arange(fund.career.entry_age, fund.retirement_age)
    premium = given.premium * np.maximum(fund.career.pay(ages) - given.offset, 0).mean()
    returns = np.linspace(-0.2, 0.3, 501)
    capitals = premium * ((1 + returns[:, None]) ** (fund.retirement_age - ages)).sum(axis=1)
    return float(np.interp(fund.sharing.target, capitals, returns))


def _funded(fund: pa.Scheme, funding_ratio: float) -> pa.Scheme:
    """With assets against the rights that members bring."""
    if not fund.members.column("accrued_pension").any():
        return fund
    liabilities = float(pa.PensionModel(fund, keep=()).fund.book_value[0])
    opening = policies.Opening(assets=funding_ratio * liabilities, liabilities=0, pensions=0)
    return fund.replace(opening=opening)
