"""One year's people and pay, by age."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..amounts import Array, Integers
from ..copying import Shared
from ..errors import InputError

if TYPE_CHECKING:
    from ..scheme import Scheme


@dataclass(frozen=True)
class Census(Shared):
    """Arrays run from the entry age to the life table's last age. Money is per year."""

    year: int
    ages: Integers
    survival: Array  # from the entry age
    head_counts: Array
    employment: Array  # zero from the retirement age
    pay: Array  # of a standard member in work
    offset: float
    standard_base: Array  # pension base per head
    wages: Array  # of the whole age group
    base: Array

    def row(self, age: int) -> int:
        return age - int(self.ages[0])


def take_census(scheme: "Scheme", year: int) -> Census:
    career, level = scheme.career, scheme.wages.level(year)
    ages = np.arange(career.entry_age, scheme.mortality.last_age + 1)
    survival = scheme.mortality.survival(career.entry_age)
    head_counts = np.zeros(len(ages))
    if scheme.population is not None:
        head_counts = scheme.population.head_counts(year, ages, survival)
        _check(scheme.population, "head_counts", head_counts, ages)
    pay = _check(career, "pay", career.pay(ages), ages) * level
    employment = _check(career, "employment", career.employment(ages), ages)
    employment = employment * (ages < scheme.retirement_age)
    offset = career.offset * level
    standard_base = employment * np.maximum(pay - offset, 0)
    wages, base = head_counts * employment * pay, head_counts * standard_base
    return Census(
        year, ages, survival, head_counts, employment, pay, offset, standard_base, wages, base
    )


def _check(source: object, method: str, values: Array, ages: Integers) -> Array:
    fits = isinstance(values, np.ndarray) and values.shape == ages.shape
    if not (fits and values.min() >= 0 and values.max() < np.inf):
        raise InputError(
            f"{type(source).__name__}.{method} must return an array with one finite number, "
            "zero or more, for each age."
        )
    return values
