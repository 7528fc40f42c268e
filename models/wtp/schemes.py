"""A fund under the FTK, whose rules for capital take over when it converts."""

from functools import partial
from typing import Any

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.base.errors import heard

from ..common import longevity, people
from . import law, markets
from .membership import drawn_members
from .parameters import Parameters

_DEFAULTS = {
    "solidarity": {"opening_reserve": 0.05, "reserve_cap": 0.07, "yearly_draw": 0.2},
    "flexible": {"opening_reserve": 0.015, "reserve_cap": 0.04, "yearly_draw": 0.3},
}
_COMPENSATION = 0.024
_BOOK_TERM = 20  # rights that are still held when the run ends are valued at this zero rate


def scheme(*, seed: int = 0, **parameters: Any) -> pa.Scheme:
    """`seed` draws the members' traits. Beyond a legal limit, it raises an `InputError`."""
    given = Parameters(**parameters)
    return law.checked(converted(unconverted(given, seed), given), given)


def unconverted(given: Parameters, seed: int) -> pa.Scheme:
    mortality, market = people.mortality(given), markets.market(given)
    career = people.career(given, given.offset, given.ceiling)
    members = people.members_in_file(given) or drawn_members(given, career, mortality, seed)
    entrants = people.full_timers(members) / (given.retirement_age - people.ENTRY_AGE)
    curve = market.opening().curve
    assert curve is not None
    sustainable = {"threshold": given.indexation_threshold, "required": given.required_ratio}
    build = partial(
        pa.Scheme,
        first_year=given.first_year,
        last_year=given.first_year + given.years - 1,
        market=market,
        mortality=mortality,
        wages=world.Wages(growth=given.inflation, inflation=given.inflation),
        career=career,
        population=people.AroundMembers(size=entrants, younger_than=max(members.by_birth_year)),
        members=members,
        lives=world.Lives(deaths="expected"),
        partner_share=given.partner_share,
        retirement_age=given.retirement_age,
        costs_per_member=given.costs_per_member,
        ambition="prices",
        premium=policies.FixedPremium(rate=given.premium),
        accrual=policies.UniformAccrual(rate=given.accrual),
        valuation=policies.CurveValue(discount_rate=float(curve.zero_rate(_BOOK_TERM))),
        investment=policies.FixedMix(equity=given.equity_share),
        indexation=policies.FtkIndexation(minimum=given.minimum_ratio, **sustainable),
        catch_up=policies.FtkCatchUp(**sustainable),
        life_cycle=_life_cycle(given, fixed=False),  # for any capital in a member file
        payout=policies.MarketAnnuity(),
        control_variates=given.control_variates,
    )
    with heard():  # the life cycle waits for the conversion
        fund = build()
    return people.funded(fund, given.funding_ratio)


def converted(fund: pa.Scheme, given: Parameters) -> pa.Scheme:
    if given.contract == "ftk":
        return fund
    shared = given.fixed or given.contract == "solidarity"
    contract = _contract(given) | longevity.bearer(given, "all" if shared else "cohort")
    year = given.first_year if given.conversion_year is None else given.conversion_year
    if fund.opening is None and year == given.first_year:  # no rights, so nothing to convert
        return fund.replace(**contract, accrual=None, indexation=None, catch_up=None)
    conversion = pa.Conversion(
        year=year,
        spreading=given.conversion_spreading,
        own_funds=given.own_funds,
        reserve=0 if given.fixed else _setting(given, "opening_reserve"),
        compensation=_COMPENSATION if given.compensation is None else given.compensation,
        floors=given.legal_check,
    )
    return fund.replace(**contract, events=[conversion])


def _contract(given: Parameters) -> dict[str, Any]:
    if given.fixed:
        return {
            "life_cycle": _life_cycle(given, fixed=True),
            "payout": policies.MarketAnnuity(decrease=given.fixed_decrease),
            "reserve": policies.Reserve(cap=0),  # so that savers share the result on deaths
        }
    seeded_high = _setting(given, "opening_reserve") > law.RESERVE
    reserve = policies.Reserve(
        cap=_setting(given, "reserve_cap"),
        premium_share=given.premium_share,
        yearly_draw=_setting(given, "yearly_draw"),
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


def _setting(given: Parameters, name: str) -> float:
    own: float | None = getattr(given, name)
    return _DEFAULTS[given.contract][name] if own is None else own


def _life_cycle(given: Parameters, fixed: bool) -> policies.LinearLifeCycle:
    return policies.LinearLifeCycle(
        from_age=given.young_until,
        to_age=given.old_from,
        young_equity=given.young_equity,
        old_equity=given.old_equity,
        young_hedge=given.young_hedge,
        old_hedge=given.old_hedge,
        safe_in_retirement=fixed,
    )
