"""The standard rule (standaardregel), and how far the law lets a fund depart from it."""

from functools import cached_property

import numpy as np

from ..agents import Stage
from ..agents.rights.tranches import Tranches
from ..base.amounts import Array, quotient, ratio

# Pensioenwet 150n and 150o.
LEAST_FUNDING_RATIO, _LEAST_OF_STANDARD = 0.9, 0.95
_SHIFT, _LOW, _FREE = 0.05, 1.05, 1.1
SPREADING = 10
_ROUNDING = 1e-12


class StandardRule:
    """Totals are euros by scenario. Prices `by_term` are for a euro due in each coming year.

    Men and women convert on the same terms. Those are scaled to the fund's provisions, which go
    by sex and include the costs of paying.
    """

    def __init__(
        self, model: Stage, held: Tranches, spreading: int, own_funds: float, floors: bool
    ) -> None:
        scheme, basis = model.scheme, model.basis
        self.assets, self.floors, self._held = model.fund.balance, floors, held
        self._due = held.payments(basis, scheme.retirement_age, by_sex=False)
        self._of_cohort = 1.0 * (model.cohort_table.id[:, None] == held.cohort)
        self._retired = held.in_payment | (held.age + 1 >= scheme.retirement_age)
        payments = self._due.total(held.rights)
        prices = np.broadcast_to(
            model.curve().prices(len(payments)), (len(payments), model.scenarios)
        )
        by_sex = held.payments(basis, scheme.retirement_age).total(held.rights)
        provisions = (1 + scheme.pension_costs) * (prices * by_sex).sum(axis=0)
        provision = prices * quotient(provisions, (prices * payments).sum(axis=0))

        def stairs(years: int) -> Array:
            return np.minimum(np.arange(1, len(payments) + 1) / years, 1)[:, None]

        adjustable = prices * stairs(spreading)
        if floors and spreading > SPREADING:  # a longer period needs a surplus
            surplus = self.assets > (1 + own_funds) * provisions
            adjustable = np.where(surplus, adjustable, prices * stairs(SPREADING))
        if floors:  # below the least funding ratio, rights are cut first
            kept = np.minimum(ratio(self.assets, LEAST_FUNDING_RATIO * provisions, 1.0), 1)
            provision, provisions = provision * kept, provisions * kept
        self.provision_by_term: Array = provision
        self.provisions: Array = provisions
        self.shared: Array = self.assets - own_funds * provisions
        self._per_euro = quotient(adjustable, (adjustable * payments).sum(axis=0))

    def by_term(self, taken: Array) -> Array:
        """What the rule gives, after other uses have `taken` their part."""
        return self.provision_by_term + (self.shared - taken - self.provisions) * self._per_euro

    def by_tranche(self, by_term: Array) -> Array:
        return np.asarray(self._due.valued(by_term) * self._held.rights)

    def by_cohort(self, by_term: Array) -> Array:
        return self._of_cohort @ self.by_tranche(by_term)

    @cached_property
    def pensioners(self) -> Array:
        """Their part of all that is shared out."""
        return np.asarray(self._standard[self._retired].sum(axis=0))

    @cached_property
    def arrears(self) -> Array:
        """By cohort: the provision that its missed indexation would need."""
        missed = self._due.valued(self.provision_by_term) * (
            self._held.full_rights - self._held.rights
        )
        return np.asarray(np.maximum(self._of_cohort @ missed, 0))

    @cached_property
    def most_filling(self) -> Array:
        """For the reserve and compensation: the surplus, and under 105% a little of the rights."""
        surplus = np.maximum(self.shared - self.provisions, 0)
        with_rights = np.minimum(surplus + _SHIFT * self.provisions, self._bearable)
        return np.where(self._is_under(_LOW), with_rights, surplus)

    @cached_property
    def most_if_firm(self) -> Array:
        return np.maximum(self.most_filling, np.minimum(self._bearable, _SHIFT * self.assets))

    def most_made_up(self, filling: Array) -> Array:
        """For missed indexation, which departs from the rule and so shifts between members."""
        provision = self.by_tranche(self.provision_by_term)
        gain = quotient(self.arrears, self.by_cohort(self.provision_by_term) * self.arrears.sum(0))
        loss = self.by_tranche(self._per_euro) - provision * (self._of_cohort.T @ gain)
        spare = (1 - _LEAST_OF_STANDARD) * self.by_tranche(self.by_term(filling))
        most = quotient(spare, np.maximum(loss, 0), otherwise=np.inf).min(axis=0)
        shifted = ratio(_SHIFT * self.assets, np.maximum(loss, 0).sum(axis=0), otherwise=np.inf)
        most = np.where(self._is_under(_FREE + 2 * _ROUNDING), np.minimum(most, shifted), most)
        # While anybody gets more than their provision, nobody may get less.
        most = np.minimum(most, np.maximum(self.shared - filling - self.provisions, 0))
        return np.where(self._is_under(_LOW), 0.0, most)

    @cached_property
    def _standard(self) -> Array:
        return self.by_tranche(self.by_term(np.zeros(1)))

    @cached_property
    def _bearable(self) -> Array:
        """It leaves each the lower of their provision and 95% of the standard outcome."""
        provision = self.by_tranche(self.provision_by_term)
        spare = self._standard - np.minimum(_LEAST_OF_STANDARD * self._standard, provision)
        return np.asarray(quotient(spare, self.by_tranche(self._per_euro), np.inf).min(axis=0))

    def _is_under(self, funding_ratio: float) -> Array:
        return np.asarray(self.assets < (funding_ratio - _ROUNDING) * self.provisions)
