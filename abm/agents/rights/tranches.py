"""Rights in groups that have one price."""

from dataclasses import dataclass

import numpy as np

from ...base.amounts import Array, Integers, Mask
from ...base.state import Stateful
from ...pricing import Annuitants, Basis

# Contingent rights are those of a partner, from the member's death.
DEFERRED, IN_PAYMENT, CONTINGENT = range(3)


@dataclass(frozen=True)
class Tranches(Stateful):
    """A row each: yearly pension of one kind, held by people of one cohort, age and sex."""

    by_scenario = ("rights", "full_rights")

    cohort: Integers  # its id
    kind: Integers
    age: Integers
    sex: Integers
    partner_age: Integers
    partner_sex: Integers
    rights: Array
    full_rights: Array  # had indexation never been cut

    def payments(self, basis: Basis, retirement_age: int, by_sex: bool = True) -> Array:
        """By tranche and coming year: what a euro of it is expected to pay."""
        sex, partner_sex = (each * by_sex for each in (self.sex, self.partner_sex))
        payments = basis.own_payments(
            Annuitants(self.age, self.kind == DEFERRED, retirement_age), sex
        )
        if (later := self.kind == CONTINGENT).any():
            people = (self.age, self.partner_age, sex, partner_sex)
            payments[later] = basis.partner_payments(*(each[later] for each in people))
        return payments[:, 1:]

    @property
    def in_payment(self) -> Mask:
        return np.asarray(self.kind == IN_PAYMENT)
