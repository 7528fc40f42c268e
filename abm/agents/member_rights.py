"""The pension rights of one cohort's members."""

from typing import TYPE_CHECKING

import numpy as np

from ..base.amounts import Amount, Array, Integers, Mask
from ..policies.liabilities import Kind, Tranche, annuity_prices
from ..recording.member_data import Product
from .holdings import Holdings

if TYPE_CHECKING:
    from .member_cohort import MemberCohort


class MemberRights:
    """Rights not yet in payment are a yearly pension from the scheme's retirement age.

    Under final pay, those who accrue hold rights that follow their own pay, the same in all
    scenarios. They join the indexed ones when accrual stops.
    """

    same_in_all_scenarios = ("_pay_linked",)

    def __init__(self, cohort: "MemberCohort") -> None:
        self._cohort = cohort
        self.holdings: Holdings | None = None
        self._pay_linked = np.zeros(len(cohort.roster.count))

    def of(self, row: int) -> Array:
        indexed = np.zeros(self._cohort.model.scenarios)
        if self.holdings:
            indexed = self.holdings.outcome(np.array([row])).rows(slice(None))[0]
        return np.asarray(indexed + self._pay_linked[row])

    def weights(self, alive: Array) -> dict[Kind, Array]:
        """By layer and member: who holds rights of each kind. Partners' are paid at once."""
        roster, share = self._cohort.roster, self._cohort.model.scheme.partner_share
        deferred, paid, contingent = np.zeros_like(alive), alive.copy(), np.zeros_like(alive)
        deferred[0] = alive[0] * ~roster.retired
        paid[0] *= roster.retired
        contingent[0] = alive[0] * roster.partner_alive * share
        return {"deferred": deferred, "in payment": paid, "contingent": contingent}

    def tranches(self) -> list[Tranche]:
        if self.holdings is None:
            return []
        return [
            Tranche(
                kind,
                self._cohort.age,
                *(self.holdings.total(weights) + weights[0] @ self._pay_linked),
            )
            for kind, weights in self.weights(self._cohort.roster.weights).items()
            if weights.any()
        ]

    def summed_value(self, columns: Array) -> Array | float:
        """By member and column: the closing value of their rights."""
        if self.holdings is None:
            return 0.0
        prices, age = annuity_prices(self._cohort.model.scheme).closing, self._cohort.age
        kinds = self.weights(self._cohort.roster.alive).items()
        weights = np.sum([each * prices[kind][age] for kind, each in kinds], axis=0)
        linked = np.outer(weights[0] * self._pay_linked, columns.sum(axis=0))
        return np.asarray(self.holdings.summed(weights, columns) + linked)

    def add(self, amounts: Array, rate: Amount, only: Mask | None, pay_linked: Mask) -> None:
        if self.holdings is None:
            self.holdings = self._cohort.new_holdings(2, np.arange(len(amounts)))
        if pay_linked.any():
            self._pay_linked += pay_linked * amounts * rate
        if (indexed := ~pay_linked * amounts).any():
            self.holdings.deposit(indexed, rate, only)

    def unlink(self, rows: Mask) -> None:
        """These members' rights stop following their pay."""
        if self.holdings and (amounts := rows * self._pay_linked).any():
            self.holdings.deposit(amounts, 1.0)
            self._pay_linked = ~rows * self._pay_linked

    def follow_pay(self, weights: Array) -> tuple[float, float]:
        """Returns the weighted total of pay-linked rights, before and after."""
        before = float(weights @ self._pay_linked)
        self._pay_linked *= self._cohort.roster.base_growth
        return before, float(weights @ self._pay_linked)

    def bequeath(self, shares: Array) -> None:
        if self.holdings and len(self._cohort.roster.alive) > 1 and shares.any():
            linked = self._pay_linked * (shares > 0)
            if linked.any():
                self.holdings.deposit(shares * linked, 1.0, layer=1)
            self.holdings.bequeath(shares)

    def reprice(self, rows: Mask | Integers, old: float, new: float, contingent: float) -> None:
        """Keep the value of these members' rights, partner's pension included, at a new price."""
        if self.holdings is None or old == new:
            return
        roster, share = self._cohort.roster, self._cohort.model.scheme.partner_share
        partners = contingent * share * roster.partner_alive[rows]
        factors = np.ones_like(roster.alive)
        factors[0, rows] = (old + partners) / np.maximum(new + partners, 1e-300)
        self.holdings.scale(factors)
        self._pay_linked *= factors[0]

    def outcome(self, rows: Integers) -> Product | None:
        return None if self.holdings is None else self.holdings.outcome(rows)
