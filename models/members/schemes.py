"""The mixed fund as a scheme."""

import math
from typing import Any

import numpy as np

import pensionabm as pa
from pensionabm import policies, world

from ..common import dutch, longevity, people
from .parameters import DEFINED_BENEFIT, Parameters

_ENTRY_AGES = world.Shares({20: 0.25, 22: 0.3, 24: 0.25, 26: 0.15, 30: 0.05})
_YEARS_LATE = {-4: 0.1, -2: 0.2, 0: 0.6, 2: 0.1}


def scheme(*, seed: int = 0, **parameters: Any) -> pa.Scheme:
    """It runs until the youngest member has reached the end of the life table.

    `seed` draws the traits. The seed of a run draws the lives.
    """
    return scheme_of(Parameters(**parameters), seed)


def scheme_of(given: Parameters, seed: int) -> pa.Scheme:
    mortality = people.mortality(given, by_sex=given.people == "dutch")
    members = people.members_in_file(given) or _drawn(given, mortality, seed)
    career = people.career(given, given.offset)
    if given.people == "dutch":
        career = career.replace(pay_by_age=dutch.PAY)
    youngest = max(members.by_birth_year)
    base = pa.Scheme(
        first_year=given.first_year,
        last_year=max(youngest + mortality.last_age, given.first_year),
        market=world.LognormalMarket(
            rate=given.rate, equity_mean=given.equity_mean, volatility=given.volatility
        ),
        mortality=mortality,
        wages=world.Wages(growth=given.wage_growth),
        career=career,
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
    fund = people.funded(contract(base, given), given.funding_ratio)
    if given.participation == "compulsory":
        return fund
    voluntary = policies.Voluntary(
        tolerance=given.tolerance,
        peer_pressure=given.peer_pressure,
        expected_return=_return_to_target(fund, given) if given.contract == "shared" else 0,
    )
    return fund.replace(participation=voluntary)


def _drawn(given: Parameters, mortality: people.Lifespans, seed: int) -> world.Members:
    assert isinstance(given.members, int)
    oldest = given.first_year - people.ENTRY_AGE
    ages = world.Shares({given.retirement_age + late: share for late, share in _YEARS_LATE.items()})
    traits, correlations = world.TRAITS, {**world.CORRELATIONS, ("group", "retirement_age"): 0.2}
    if given.people == "dutch":
        traits, correlations = dutch.TRAITS, {}
    members = world.draw_members(
        given.members,
        range(oldest, oldest + given.birth_years),
        traits={**traits, "entry_age": _ENTRY_AGES, "retirement_age": ages},
        correlations={**correlations, ("group", "entry_age"): 0.4},
        seed=seed,
    )
    if given.people == "dutch":
        members = dutch.completed(members, people.ENTRY_AGE, seed)
    else:
        members = people.without_double_gap(members, mortality)
    own_age = members.column("retirement_age")
    return members.replace(
        retirement_age=np.where(own_age == given.retirement_age, np.nan, own_age)
    )


def _others(given: Parameters, members: world.Members) -> world.Population | None:
    """A member file has its own elders. Where members may leave, nobody is made to follow them."""
    born = members.by_birth_year
    drawn, compulsory = isinstance(given.members, int), given.participation == "compulsory"
    years = given.birth_years if drawn else given.retirement_age - people.ENTRY_AGE
    older_than, younger_than = min(born) if drawn else None, max(born) if compulsory else None
    return people.AroundMembers(
        size=people.full_timers(members) / years, older_than=older_than, younger_than=younger_than
    )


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
        **longevity.bearer(given, "cohort"),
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
