"""Conversion (invaren): accrued rights become personal capital, by the standard rule."""

import numpy as np

from ..agents import Stage
from ..agents.converted import Converted
from ..base.amounts import Amount, Array, quotient, ratio, read_only
from ..base.errors import InputError
from ..base.parameters import parameter
from ..money.parties import Purpose
from ..policies import Workforce
from ..policies.answers import ask
from ..pricing import Annuitants
from ..scheme import Scheme
from ..world.careers import pension_base
from .shocks import Dated

# Pensioenwet 150n and 150o.
LEAST_FUNDING_RATIO, _LEAST_OF_STANDARD = 0.9, 0.95
_SHIFT, _LOW, _FREE = 0.05, 1.05, 1.1
_SPREADING = 10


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

    def check(self, scheme: Scheme) -> None:
        if scheme.cash_flows != "start":
            raise InputError("Conversion needs cash_flows='start'.")

    def apply(self, model: Stage) -> None:
        if (held := model.rights.tranches()) is None:
            raise InputError(
                f"In {self.year} no cohort holds rights, so there is nothing to convert."
            )
        fund, assets = model.fund, model.fund.balance
        due = held.payments(model.basis, model.scheme.retirement_age, by_sex=False)
        payments = due.total(held.rights)
        prices = np.broadcast_to(model.curve().prices(len(payments)), (len(payments), len(assets)))

        def valued(by_term: Array) -> Array:
            return np.asarray((by_term * payments).sum(axis=0))

        def stairs(spreading: int) -> Array:
            return np.minimum(np.arange(1, len(payments) + 1) / spreading, 1)[:, None]

        # For each euro due in each coming year: its provision, and the part that takes adjustment.
        provision, adjustable, provisions = prices, prices * stairs(self.spreading), valued(prices)
        if self.floors and self.spreading > _SPREADING:  # a longer period needs a surplus
            surplus = assets > (1 + self.own_funds) * provisions
            adjustable = np.where(surplus, adjustable, prices * stairs(_SPREADING))
        if self.floors:  # below the least funding ratio, rights are cut first
            kept = np.minimum(ratio(assets, LEAST_FUNDING_RATIO * provisions, otherwise=1.0), 1)
            provision, provisions = provision * kept, provisions * kept
        per_euro = quotient(adjustable, valued(adjustable))
        available = assets - self.own_funds * provisions
        standard = provision + (available - provisions) * per_euro

        room: Amount = np.inf
        if self.floors:
            outcome = due.valued(standard)
            spare = outcome - np.minimum(_LEAST_OF_STANDARD * outcome, due.valued(provision))
            bearable = np.where(held.rights > 0, ratio(spare, due.valued(per_euro), np.inf), np.inf)
            room = np.minimum(bearable.min(axis=0), _most_shifted(assets, provisions))
        bases = _expected_bases(model)
        losses = _losses(model, bases) if self.compensation else np.zeros(bases.shape)
        lost = (bases * losses).sum(axis=0)
        wanted = self.reserve * available, np.minimum(lost, self.compensation * provisions)
        reserve = np.minimum(wanted[0], room)
        compensation = np.minimum(wanted[1], room - reserve)
        by_term = standard - (reserve + compensation) * per_euro
        if (due.valued(by_term) * held.rights).min() < 0:
            raise InputError("Conversion would give some a negative capital: the fund is too poor.")

        for people in model.people:
            people.convert(by_term, losses * quotient(compensation, lost))
        model.rights.give_up()
        model.ledger.transfer(fund.account, model.buffer.account, Purpose.CONVERSION, reserve)
        parts = (assets, provisions, valued(by_term), reserve, compensation, fund.balance, *wanted)
        fund.converted = Converted(*map(read_only, parts))
        model.reform(accrual=None, indexation=None, catch_up=None, refund=None)
        fund.revalue()


def _most_shifted(assets: Array, provisions: Array) -> Array:
    limited = _SHIFT * np.where(assets < _LOW * provisions, provisions, assets)
    return np.where(assets > _FREE * provisions * (1 + 1e-12), np.inf, limited)


def _expected_bases(model: Stage) -> Array:
    """By cohort and scenario."""
    bases = np.zeros((model.cohort_table.size, model.scenarios))
    for people in model.people:
        if len(bases[people.rows()]):
            bases[people.rows()] = people.expected_base()
    return bases


def _losses(model: Stage, bases: Array) -> Array:
    """By cohort, per euro of this year's base: what a standard career loses with the accrual rule.

    That is the value of its future accrual, less the uniform premium that pays for all accrual.
    """
    scheme, basis, curve = model.scheme, model.basis.next_year(), model.curve()
    ages = np.arange(scheme.career.entry_age, scheme.retirement_age)
    of_age = model.cohort_table.age + 1 == ages[:, None]
    base = read_only(of_age @ bases)
    if scheme.accrual is None or not base.any():
        return np.zeros(bases.shape)
    heads, rate = np.ones((len(ages), 1)), scheme.valuation.discount_rate
    workforce = Workforce(ages[:, None], heads, base, base, scheme.retirement_age, basis, rate)
    answer = ask(scheme.accrual.accrual_rates, workforce, scenarios=model.scenarios, ages=len(ages))
    accrual = np.broadcast_to(answer, base.shape)
    annuities = basis.annuities(Annuitants(ages, ages > -1, scheme.retirement_age), curve)
    premium = workforce.average(accrual * annuities)

    career = pension_base(scheme.career, scheme.career.pay(ages)) * scheme.career.employment(ages)
    levels = np.array([scheme.wages.level(model.year + ahead) for ahead in range(len(ages))])
    losses = np.zeros(base.shape)
    alive = basis.payments(Annuitants(ages, ages < 0, scheme.retirement_age))
    for row in range(len(ages)):
        path = career[row:] * levels[: len(ages) - row]
        if path[0]:
            paid = (
                alive.row(row).between(0, len(path)).times(path).valued(curve.prices(len(path)))[0]
            )
            losses[row] = (
                np.maximum(path @ accrual[row:] * annuities[row] - premium * paid, 0) / path[0]
            )
    return np.asarray(of_age.T @ losses)
