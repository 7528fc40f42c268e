"""Who joins the fund after the members."""

import numpy as np

from pensionabm import world
from pensionabm.base.amounts import Array, Integers
from pensionabm.base.by_age import ByAge, at_ages
from pensionabm.base.parameters import REQUIRED, Declared, parameter
from pensionabm.world.longevity import living_in

from ..common import people
from ..common.people import ENTRY_AGE, Lifespans
from .parameters import Parameters


class Replacements(Declared):
    """Cohorts of a given size, which enter at the usual age."""

    sizes: ByAge = parameter(REQUIRED, "people", "Pairs of birth year and entrants")

    def head_counts(self, year: int, ages: Integers, survival: Array) -> Array:
        entered = survival / survival[ages == ENTRY_AGE] * (ages >= ENTRY_AGE)
        return np.asarray(at_ages(self.sizes, year - ages, outside=0.0) * entered)


def population(
    given: Parameters, members: world.Members, mortality: Lifespans
) -> world.Population | None:
    if given.entrants == "none":
        return None
    if given.entrants == "constant":
        return Replacements(sizes=_replacing(given, members, mortality))
    size = people.full_timers(members) / (given.retirement_age - ENTRY_AGE)
    return people.AroundMembers(size=size, younger_than=max(members.by_birth_year))


def _replacing(given: Parameters, members: world.Members, mortality: Lifespans) -> dict[int, float]:
    """By birth year: as many full-timers as have retired or died in the year before."""
    ages = given.first_year - members.column("birth_year")
    working = (members.column("status") == "active") & (ages < given.retirement_age)
    full_timers = (members.column("count") * members.column("part_time"))[working]
    by_age = np.bincount(np.maximum(ages[working], 0), full_timers, given.retirement_age)
    by_age = by_age * np.append(1, living_in(mortality, given.first_year - 1, 0))[: len(by_age)]
    total, sizes = by_age[ENTRY_AGE:].sum(), {given.first_year - ENTRY_AGE: 0.0}
    for year in range(given.first_year, given.first_year + given.years):
        by_age = np.append(0.0, (by_age * living_in(mortality, year, 0)[: len(by_age)])[:-1])
        sizes[year + 1 - ENTRY_AGE] = size = max(total - by_age[ENTRY_AGE:].sum(), 0.0)
        by_age[ENTRY_AGE] += size
    return sizes
