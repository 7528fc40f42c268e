"""The terms of a conversion, and what a fund remembers of it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.amounts import Array, Integers, Mask
from ..base.state import Stateful
from ..pricing import Payments


class Terms(NamedTuple):
    by_term: Array  # the capital for each euro that is expected to be paid in each coming year
    provision: Array  # the same, for the provision
    made_up: Array  # by cohort: capital for missed indexation, for each euro of provision
    compensation: Array  # by cohort, for each euro of `expected_base`

    def prices(self, payments: Payments, cohorts: Integers) -> Array:
        """By row: the capital for a euro of rights. `payments` start in the year that has ended."""
        due = payments.between(1)
        return due.valued(self.by_term) + self.made_up[cohorts] * due.valued(self.provision)


@dataclass(frozen=True)
class Converted(Stateful):
    """Where the assets went, in euros by scenario."""

    by_scenario = (
        *("assets", "provisions", "capital", "reserve", "compensation", "own_funds"),
        *("reserve_wanted", "compensation_wanted", "missed_indexation", "missed_indexation_wanted"),
        *("compensation_claimed", "legal_limit"),
        *("cohort_provisions", "cohort_capitals", "cohort_compensation"),
    )

    assets: Array
    provisions: Array
    capital: Array
    reserve: Array
    compensation: Array
    own_funds: Array
    reserve_wanted: Array
    compensation_wanted: Array
    missed_indexation: Array  # a part of `capital`
    missed_indexation_wanted: Array
    compensation_claimed: Array  # before it is scaled to the budget
    legal_limit: Array  # on the reserve and compensation together
    birth_years: Integers  # of the rows of the last three
    named: Mask  # whether such a row is of members
    cohort_provisions: Array
    cohort_capitals: Array  # before compensation
    cohort_compensation: Array

    @property
    def beyond_the_limit(self) -> Array:
        return np.maximum(self.reserve + self.compensation - self.legal_limit, 0)
