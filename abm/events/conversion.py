"""Conversion (invaren): accrued rights become personal capital, by the standard rule."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..base.amounts import Amount, Array, per_scenario, ratio, read_only
from ..base.errors import InputError
from ..base.parameters import parameter
from ..money.ledger import Purpose
from ..policies import Workforce
from ..policies.answers import ask
from ..policies.liabilities.prices import expected_payments
from ..world.careers import pension_base
from ..world.curve import payment_chances
from .shocks import Dated

if TYPE_CHECKING:
    from ..model import PensionModel
    from ..scheme import Scheme

# Pensioenwet 150n and 150o.
LEAST_FUNDING_RATIO, _LEAST_OF_STANDARD = 0.9, 0.95
_SHIFT, _LOW, _FREE = 0.05, 1.05, 1.1
_SPREADING = 10


@dataclass(frozen=True)
class Converted:
    """Where the assets went, in euros by scenario."""

    assets: Array
    provisions: Array
    capital: Array
    reserve: Array
    compensation: Array
    own_funds: Array
    reserve_wanted: Array
    compensation_wanted: Array


class Conversion(Dated):
    """Accrual, indexation and catch-up end. The scheme's rules for capital take over."""

    spreading: int = parameter(
        _SPREADING,
        "years",
        "Over which the surplus or deficit is spread",
        "Regeling Pensioenwet, annex 2a",
        ge=1,
        le=100,
    )
    own_funds: float = parameter(0.0, "fraction of provisions", "Kept by the fund", ge=0, le=0.5)
    reserve: float = parameter(
        0.0, "fraction", "Of what is shared out, for the buffer", ge=0, le=0.5
    )
    compensation: float = parameter(
        0.0,
        "fraction of provisions",
        "Most that is spent on the end of uniform accrual",
        ge=0,
        le=0.5,
    )
    floors: bool = parameter(
        True,
        "",
        "Whether the legal floors hold, at the cost of first compensation, then the reserve",
    )

    def check(self, scheme: "Scheme") -> None:
        if scheme.cash_flows != "start":
            raise InputError("Conversion needs cash_flows='start'.")

    def apply(self, model: "PensionModel") -> None:
        holders = [(cohort, each) for cohort in model.cohorts for each in cohort.tranches()]
        if not holders:
            raise InputError(
                f"In {self.year} no cohort holds rights, so there is nothing to convert."
            )
        fund, shape = model.fund, (len(holders), model.scenarios)
        rights = np.array([per_scenario(each.rights, model.scenarios) for _, each in holders])
        due = expected_payments(model.scheme, [each for _, each in holders]).T
        prices_due = model.curve().prices(due.shape[1])

        def valued(spreading: int) -> Array:
            stairs = np.minimum(np.arange(1, due.shape[1] + 1) / spreading, 1)
            return np.broadcast_to(due * stairs @ prices_due, shape)

        # Per euro of yearly pension: its provision, and the part of that which takes adjustment.
        provision, adjustable = valued(1), valued(self.spreading)
        assets, provisions = fund.balance.copy(), (provision * rights).sum(axis=0)
        if self.floors and self.spreading > _SPREADING:  # a longer period needs a surplus
            surplus = assets > (1 + self.own_funds) * provisions
            adjustable = np.where(surplus, adjustable, valued(_SPREADING))
        if self.floors:  # below the least funding ratio, rights are cut first
            kept = np.minimum(ratio(assets, LEAST_FUNDING_RATIO * provisions, otherwise=1.0), 1)
            provision, adjustable, provisions = (
                provision * kept,
                adjustable * kept,
                provisions * kept,
            )
        per_euro = ratio(adjustable, (adjustable * rights).sum(axis=0), otherwise=0.0)
        available = assets - self.own_funds * provisions
        standard = provision + (available - provisions) * per_euro

        room: Amount = np.inf
        if self.floors:
            spare = standard - np.minimum(_LEAST_OF_STANDARD * standard, provision)
            bearable = np.where(rights > 0, ratio(spare, per_euro, otherwise=np.inf), np.inf)
            room = np.minimum(bearable.min(axis=0), _most_shifted(assets, provisions))
        losses = _losses(model) if self.compensation else {}
        lost = sum(
            (each.expected_base() * losses.get(each.age + 1, 0.0) for each in model.cohorts), 0.0
        )
        wanted = self.reserve * available, np.minimum(lost, self.compensation * provisions)
        reserve = np.minimum(wanted[0], room)
        compensation = np.minimum(wanted[1], room - reserve)
        prices = standard - (reserve + compensation) * per_euro
        if (prices * rights).min() < 0:
            raise InputError("Conversion would give some a negative capital: the fund is too poor.")

        for cohort in model.cohorts:
            own = {each.kind: prices[at] for at, (of, each) in enumerate(holders) if of is cohort}
            made_good = losses.get(cohort.age + 1, 0.0) * ratio(compensation, lost, otherwise=0.0)
            cohort.convert(own, made_good)
        model.ledger.transfer(fund, model.buffer, Purpose.CONVERSION, reserve)
        capital = (prices * rights).sum(axis=0)
        parts = (assets, provisions, capital, reserve, compensation, fund.balance.copy(), *wanted)
        fund.converted = Converted(*map(read_only, parts))
        model.reform(accrual=None, indexation=None, catch_up=None, refund=None)
        fund.revalue()


def _most_shifted(assets: Array, provisions: Array) -> Array:
    limited = _SHIFT * np.where(assets < _LOW * provisions, provisions, assets)
    return np.where(assets > _FREE * provisions * (1 + 1e-12), np.inf, limited)


def _losses(model: "PensionModel") -> dict[int, Amount]:
    """By age, per euro of this year's base: what a standard career loses with the accrual rule.

    That is the value of its future accrual, less the uniform premium that pays for all accrual.
    """
    scheme, table = model.scheme, model.scheme.mortality
    ages = np.arange(scheme.career.entry_age, scheme.retirement_age)
    by_age = {age: np.zeros(model.scenarios) for age in ages.tolist()}
    for cohort in model.cohorts:
        if cohort.age + 1 in by_age:
            by_age[cohort.age + 1] += cohort.expected_base()
    base = np.array(list(by_age.values()))
    if scheme.accrual is None or not base.any():
        return {}
    heads, rate = np.ones((len(ages), 1)), scheme.valuation.discount_rate
    workforce = Workforce(ages[:, None], heads, base, scheme.retirement_age, table, rate)
    answer = ask(scheme.accrual.accrual_rates, workforce, scenarios=model.scenarios, ages=len(ages))
    curve, accrual = model.curve(), np.broadcast_to(answer, base.shape)
    annuities = np.reshape(
        [curve.annuity(table, age, scheme.retirement_age) for age in by_age], (len(ages), -1)
    )
    premium = workforce.average(accrual * annuities)

    career = pension_base(scheme.career, scheme.career.pay(ages)) * scheme.career.employment(ages)
    levels = np.array([scheme.wages.level(model.year + ahead) for ahead in range(len(ages))])
    losses: dict[int, Amount] = {}
    for row, age in enumerate(by_age):
        path = career[row:] * levels[: len(ages) - row]
        if path[0]:
            paying = path * payment_chances(table, 0)[age, : len(path)]
            gap = path @ accrual[row:] * annuities[row] - premium * (
                paying @ curve.prices(len(path))
            )
            losses[age] = np.maximum(gap, 0) / path[0]
    return losses
