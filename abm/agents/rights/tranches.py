"""Rights in groups that have one price."""

from dataclasses import dataclass

import numpy as np

from ...base.amounts import Array, Integers, Mask
from ...base.state import Stateful
from ...pricing import Annuitants, Basis, Payments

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

    def payments(self, basis: Basis, retirement_age: int, by_sex: bool = True) -> Payments:
        """By tranche: what a euro of it is expected to pay, from next year on."""
        people = Annuitants(self.age, self.kind == DEFERRED, retirement_age, None, self.partner_age)
        return basis.provided_for(
            people, self.sex * by_sex, self.kind == CONTINGENT, self.partner_sex * by_sex
        ).between(1)

    @property
    def in_payment(self) -> Mask:
        return np.asarray(self.kind == IN_PAYMENT)
