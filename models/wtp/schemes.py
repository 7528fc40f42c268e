"""A fund under the FTK, whose rules for capital take over when it converts."""

from functools import partial
from typing import Any

import numpy as np

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.base.errors import heard
from pensionabm.base.parameters import REQUIRED, Declared, parameter

from ..common import longevity, people
from . import counts, division, entrants, law, markets
from .membership import drawn_members
from .parameters import Parameters
from .premium import cost_of_accrual

_EXPECTED_INFLATION = 0.02  # Besluit financieel toetsingskader pensioenfondsen 23a
_BOOK_TERM = 20  # rights that are still held when the run ends are valued at this zero rate


class _OwnPensionOnly(Declared):
    from_year: int = parameter(REQUIRED, "year", "Before it, the partner's pension stays")

    def pension_form(self, members: policies.Deciders, /) -> policies.PensionForm:
        return policies.PensionForm(trade_partner=members.year >= self.from_year)


def scheme(*, seed: int = 0, **parameters: Any) -> pa.Scheme:
    """`seed` draws the members' traits. Beyond a legal limit, it raises an `InputError`."""
    given = Parameters(**parameters)
    return law.checked(converted(unconverted(given, seed), given), given)


def unconverted(given: Parameters, seed: int) -> pa.Scheme:
    mortality, market = people.mortality(given), markets.market(given)
    career = people.career(given, given.offset, given.ceiling)
    if given.member_counts:
        if isinstance(mortality, world.ProjectedMortality):
            mortality = mortality.with_male_share(given.men)
        by_age = counts.by_age(given, mortality)
        if given.mean_base:
            career = counts.with_mean_base(career, by_age, given.mean_base)
        members = counts.model_points(given, career, by_age)
    else:
        members = people.members_in_file(given) or drawn_members(given, career, mortality, seed)
    curve = market.opening().curve
    assert curve is not None
    build = partial(
        pa.Scheme,
        first_year=given.first_year,
        last_year=given.first_year + given.years - 1,
        market=market,
        mortality=mortality,
        wages=world.Wages(
            growth=given.inflation + given.real_wage_growth, inflation=given.inflation
        ),
        career=career,
        population=entrants.population(given, members, mortality),
        members=members,
        lives=world.Lives(deaths="expected"),
        partner_share=given.partner_share,
        retirement_age=given.retirement_age,
        costs_per_member=given.costs_per_member,
        pension_costs=given.pension_costs,
        premium=policies.FixedPremium(rate=max(given.premium - given.unsaved_premium, 0)),
        valuation=policies.CurveValue(discount_rate=float(curve.zero_rate(_BOOK_TERM))),
        life_cycle=_life_cycle(given, fixed=False),  # for any capital in a member file
        payout=policies.MarketAnnuity(),
        control_variates=given.control_variates,
        **_ftk_rules(given),
    )
    with heard():  # the life cycle waits for the conversion
        fund = build()
    fund = _funded(fund, given)
    if given.premium_cover and (cost := cost_of_accrual(fund, given.accrual)):
        return fund.replace(premium=policies.FixedPremium(rate=given.premium_cover * cost))
    return fund


def with_urm_pay(fund: pa.Scheme) -> pa.Scheme:
    """Pay follows prices, without career steps (Regeling Pensioenwet 14b)."""
    career, members = fund.career, fund.members
    assert isinstance(career, world.ProfileCareer)
    level = float(career.pay(np.arange(people.ENTRY_AGE, fund.retirement_age)).mean())
    ages = np.maximum(fund.first_year - members.column("birth_year"), career.entry_age)
    steps = career.pay(ages) * (1 + members.column("extra_growth")) ** (ages - career.entry_age)
    return fund.replace(
        wages=fund.wages.replace(growth=fund.wages.inflation),
        career=career.replace(pay_by_age=((career.entry_age, level),)),
        members=members.replace(
            relative_pay=members.column("relative_pay") * steps / level,
            extra_growth=0,
            pay_volatility=0,
        ),
    )


def _ftk_rules(given: Parameters) -> dict[str, Any]:
    sustainable = {"threshold": given.indexation_threshold, "required": given.required_ratio}
    if given.indexation == "wages":
        sustainable["expected"] = _EXPECTED_INFLATION + max(given.real_wage_growth, 0)
    accrual = policies.UniformAccrual(rate=given.accrual)
    if given.least_cover or given.surplus_to_workers:
        accrual = policies.CoveredAccrual(
            rate=given.accrual,
            least_cover=given.least_cover,
            surplus_share=given.surplus_to_workers,
            damped=given.damped_premium,
        )
    investment = policies.FixedMix(equity=given.equity_share)
    if given.interest_hedge is not None:
        investment = policies.HedgedMix(
            equity=given.equity_share, liability_hedge=given.interest_hedge
        )
    return {
        "ambition": given.indexation,
        "accrual": accrual,
        "investment": investment,
        "indexation": policies.FtkIndexation(
            minimum=given.minimum_ratio,
            phasing=given.cut_phasing,
            cuts=given.ftk_cuts,
            **sustainable,
        ),
        "catch_up": policies.FtkCatchUp(**sustainable) if given.catch_up else None,
    }


def _funded(fund: pa.Scheme, given: Parameters) -> pa.Scheme:
    fund = people.funded(fund, given.funding_ratio)
    if (opening := fund.opening) is None:
        return fund
    if given.provisions:
        assets = given.funding_ratio * given.provisions
        pensions = fund.members.column("accrued_pension") * (assets / opening.assets)
        members = fund.members.replace(accrued_pension=pensions)
        members.notes = fund.members.notes
        fund, opening = fund.replace(members=members), opening.replace(assets=assets)
    return fund.replace(opening=opening.replace(backlog=given.backlog))


def converted(fund: pa.Scheme, given: Parameters) -> pa.Scheme:
    if given.contract == "ftk":
        return fund
    shared = given.fixed or given.contract == "solidarity"
    contract = _contract(given) | longevity.bearer(given, "all" if shared else "cohort")
    year = given.first_year if given.conversion_year is None else given.conversion_year
    if given.trade_partner and given.partner_share:
        contract["pension_choice"] = _OwnPensionOnly(from_year=year)
    if fund.opening is None and year == given.first_year:  # no rights, so nothing to convert
        return fund.replace(**contract, accrual=None, indexation=None, catch_up=None)
    return fund.replace(**contract, events=[division.conversion(given, year)])


def _contract(given: Parameters) -> dict[str, Any]:
    if given.fixed:
        return {
            "life_cycle": _life_cycle(given, fixed=True),
            "payout": policies.MarketAnnuity(decrease=given.fixed_decrease),
            "reserve": policies.Reserve(cap=0),  # so that savers share the result on deaths
        }
    seeded_high = division.opening_reserve(given) > law.RESERVE
    reserve = policies.Reserve(
        cap=given.setting("reserve_cap"),
        premium_share=given.premium_share,
        yearly_draw=given.setting("yearly_draw"),
        invested_as=given.reserve_invested_as,
        capped_from=law.RESERVE_CAPPED_FROM * seeded_high,
    )
    if given.contract == "solidarity":
        return {
            "reserve": reserve.replace(excess_share=given.excess_share),
            "payout": policies.EqualAdjustments(
                years=given.spreading, bound=given.spreading_bound, margin=given.projection_margin
            ),
        }
    return {
        "reserve": reserve.replace(serves="pensioners"),
        "sharing": policies.ShareOfCapital(share=given.capital_share),
        "payout": policies.RoofTiles(
            years=given.spreading, bound=given.spreading_bound, decrease=given.fixed_decrease
        ),
    }


def _life_cycle(given: Parameters, fixed: bool) -> policies.LinearLifeCycle:
    return policies.LinearLifeCycle(
        from_age=given.young_until,
        to_age=given.old_from,
        young_equity=given.young_equity,
        old_equity=given.old_equity,
        young_hedge=given.young_hedge,
        old_hedge=given.old_hedge,
        hedged_from=given.hedged_from,
        safe_in_retirement=fixed,
    )
