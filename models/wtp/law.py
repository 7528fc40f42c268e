"""The legal limits, as consolidated on 1 January 2026. Only built-in rules can be checked."""

from collections.abc import Iterator
from typing import NamedTuple

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.base.errors import warn
from pensionabm.events.conversion_rule import LEAST_FUNDING_RATIO
from pensionabm.events.conversion_steps import own_funds_in

from .division import opening_reserve
from .parameters import Parameters

RESERVE = 0.15
RESERVE_CAPPED_FROM = 2036  # tested on 31 December, and within the limit by 1 January 2037
_EQUITY_PARAMETER = 0.052
_ROUNDING = 1e-9
_AT_THIS_RATIO = "at this funding ratio"
_PW, _LB = "Pensioenwet", "Wet op de loonbelasting 1964"
_BUP = "Besluit uitvoering Pensioenwet"
_BFTK = "Besluit financieel toetsingskader pensioenfondsen"


class _Limit(NamedTuple):
    name: str
    value: float
    article: str
    most: float = float("inf")
    least: float = float("-inf")
    when: str = ""

    def breach(self) -> str:
        if self.least - _ROUNDING <= self.value <= self.most + _ROUNDING:
            return ""
        side, limit = ("at most", self.most) if self.value > self.most else ("at least", self.least)
        allowed = f"{side} {limit:.6g} {self.when}".strip()
        return f"{self.name} = {self.value:.6g} is beyond the law: {allowed} ({self.article})."


def checked(scheme: pa.Scheme, given: Parameters) -> pa.Scheme:
    if given.legal_check:
        for limits in (_standing(scheme, given), _at_conversion(scheme, given)):
            if breaches := dict.fromkeys(filter(None, (each.breach() for each in limits))):
                raise pa.InputError(" ".join(breaches) + " To explore it, set legal_check=false.")
    return scheme


def _standing(scheme: pa.Scheme, given: Parameters) -> Iterator[_Limit]:
    """Of the scheme, and of what each reform makes of it."""
    stages = [scheme]
    for event in sorted(scheme.events, key=lambda event: event.year):
        if isinstance(event, pa.Reform):
            stages.append(stages[-1].reformed(**dict(event.changes)))
    for stage in stages:
        yield from _ftk(stage)
        if given.contract != "ftk":
            yield from _tax(stage)
            yield from _reserve(stage, given.contract, opening_reserve(given) > RESERVE)
            yield from _investing(stage)
            yield from _payout(stage, given.contract)


def _ftk(scheme: pa.Scheme) -> Iterator[_Limit]:
    for rule in (scheme.indexation, scheme.catch_up):
        if isinstance(rule, (policies.FtkIndexation, policies.FtkCatchUp)):
            yield _Limit("indexation_threshold", rule.threshold, f"{_BFTK} 15(2)", least=1.1)
            yield _Limit("discount_rate", rule.discount_rate, f"{_BFTK} 15(3)", _EQUITY_PARAMETER)
        if isinstance(rule, policies.FtkIndexation):
            yield _Limit("minimum_ratio", rule.minimum, f"{_BFTK} 11", least=1.04)
    if isinstance(market := scheme.market, world.CurveMarket):
        yield _Limit("equity_return", market.equity_return, f"{_BFTK} 23a", _EQUITY_PARAMETER)
        yield _Limit("inflation", market.inflation, f"{_BFTK} 23a", least=0.02)
    if isinstance(market, world.Cp2022Market):
        yield _Limit("inflation", market.inflation[-1], f"{_BFTK} 23a", least=0.02)


def _tax(scheme: pa.Scheme) -> Iterator[_Limit]:
    if isinstance(scheme.premium, policies.FixedPremium):
        yield _Limit("premium", scheme.premium.rate, f"{_LB}, 18a(1)", 0.3)
    yield _Limit("offset", scheme.career.offset, f"{_LB}, 18a(3)", least=19_172)
    ceiling = scheme.options.ceiling or float("inf")
    yield _Limit("ceiling", ceiling, f"{_LB}, 18ga(1)", 137_800)


def _reserve(scheme: pa.Scheme, contract: str, seeded_high: bool) -> Iterator[_Limit]:
    if contract == "solidarity":
        yield _Limit("the number of reserves", scheme.reserve is not None, f"{_PW} 10a(3)", least=1)
    if not isinstance(rule := scheme.reserve, policies.Reserve):
        return
    article = f"{_PW} 10d" if contract == "solidarity" else f"{_PW} 10e"
    yield _Limit("reserve_cap", rule.cap, f"{article}(1)", RESERVE)
    latest, when = (RESERVE_CAPPED_FROM, "") if seeded_high else (0, "unless it is seeded over 15%")
    yield _Limit("capped_from", rule.capped_from, f"{_PW} 150n(9)", latest, when=when)
    levy = scheme.sharing.share if isinstance(scheme.sharing, policies.ShareOfCapital) else 0
    if contract == "solidarity":
        yield _Limit("premium_share", rule.premium_share, f"{article}(2)", 0.1)
        yield _Limit("excess_share", rule.excess_share, f"{article}(2)", 0.1)
        yield _Limit("capital_share", levy, f"{article}(2)", 0)
    else:
        yield _Limit(
            "premium_share + capital_share", rule.premium_share + levy, f"{article}(2)", 0.1
        )
        yield _Limit("excess_share", rule.excess_share, f"{article}(2)", 0)


def _investing(scheme: pa.Scheme) -> Iterator[_Limit]:
    if isinstance(rule := scheme.life_cycle, policies.LinearLifeCycle):
        yield _Limit("young_equity", rule.young_equity, f"{_PW} 135(1)(d)", 1.5)
        falls = "as risk must fall with age"
        yield _Limit("old_equity", rule.old_equity, f"{_BUP} 14t(4)", rule.young_equity, when=falls)


def _payout(scheme: pa.Scheme, contract: str) -> Iterator[_Limit]:
    rule, life_cycle, equity = scheme.payout, scheme.life_cycle, 1.0
    if isinstance(life_cycle, policies.LinearLifeCycle):
        equity = 0.0 if life_cycle.safe_in_retirement else life_cycle.old_equity
    premium_on_risk = max(_EQUITY_PARAMETER - float(scheme.market.opening().interest_rate), 0)
    most, when = min(0.35, equity) * premium_on_risk, "with this curve and the pensioners' equity"
    if isinstance(rule, (policies.MarketAnnuity, policies.EqualAdjustments)):
        yield _Limit("projection_margin", rule.margin, f"{_PW} 63a(3)", most, when=when)
    if isinstance(rule, (policies.MarketAnnuity, policies.RoofTiles)):
        yield _Limit("fixed_decrease", rule.decrease, f"{_PW} 63a(2)", most, when=when)
    if isinstance(rule, policies.RoofTiles):
        yield _Limit("spreading", rule.years, f"{_PW} 63a(5)", 10)
    if isinstance(rule, policies.EqualAdjustments) and rule.years > 1:
        if contract == "flexible":
            yield _Limit("spreading", rule.years, f"{_PW} 63a(7)", 1, when="but for roof tiles")
        yield _Limit("spreading", rule.years, f"{_BUP} 1ca(7)", 5, when="in shrinking steps")
        yield _Limit("projection_margin", rule.margin, f"{_BUP} 1ca(2)", 0, when="with spreading")


def _at_conversion(scheme: pa.Scheme, given: Parameters) -> Iterator[_Limit]:
    """In a later year the position differs by scenario, so there the floors set the amounts."""
    for event in scheme.events:
        if not isinstance(event, pa.Conversion):
            continue
        yield _Limit("conversion_year", event.year, f"{_BUP} 51b(1)(m)", 2028)
        most, when = given.minimum_ratio - 1, "which is what minimum_ratio requires"
        own_funds = own_funds_in(event.steps)
        yield _Limit("own_funds", own_funds, f"{_PW} 150n(7)", most, when=when)
        if event.year > scheme.first_year:
            continue
        yield _Limit(
            "funding_ratio", given.funding_ratio, f"{_PW} 150o(1)", least=LEAST_FUNDING_RATIO
        )
        if given.funding_ratio - own_funds <= 1:
            article = "Regeling Pensioenwet, annex 2a"
            yield _Limit(
                "conversion_spreading", event.spreading, article, 10, when="without a surplus"
            )
        if any(step.firm for step in event.steps):
            yield from _floors(scheme, given)


def _floors(scheme: pa.Scheme, given: Parameters) -> Iterator[_Limit]:
    """An amount that was asked for may pass the legal limit a little, but never be cut."""
    model = pa.PensionModel(scheme, keep=())
    model.step()
    done, article = model.fund.converted, f"{_PW} 150n(7), 150n(8) and 150o(2)"
    assert done is not None
    provisions, limit = done.provisions[0], done.legal_limit[0]
    reserve, compensation = done.reserve[0], done.compensation[0]
    is_cut = False
    if given.opening_reserve and not given.division and _short(reserve, done.reserve_wanted[0]):
        most, is_cut = given.opening_reserve * limit / done.reserve_wanted[0], True
        yield _Limit("opening_reserve", given.opening_reserve, article, most, when=_AT_THIS_RATIO)
    if (
        given.compensation
        and not given.division
        and _short(compensation, done.compensation_wanted[0])
    ):
        most, is_cut = max(limit - reserve * bool(given.opening_reserve), 0) / provisions, True
        when = "after the opening_reserve" if given.opening_reserve else _AT_THIS_RATIO
        yield _Limit("compensation", given.compensation, article, most, when=when)
    if not is_cut and _short(limit, reserve + compensation):
        warn(beyond_the_limit((reserve + compensation - limit) / provisions))


def beyond_the_limit(excess: float) -> str:
    return (
        f"The reserve and compensation take {excess:.2%} of provisions more than the law allows "
        f"({_PW} 150n(7) and 150n(8)). They are kept as you set them."
    )


def _short(got: float, wanted: float) -> bool:
    return got < wanted * (1 - _ROUNDING)
