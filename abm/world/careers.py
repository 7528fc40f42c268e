"""Pay: how it rises with age, and how the general level of wages and prices moves."""

from typing import Protocol

import numpy as np

from ..amounts import Array, Integers
from ..parameters import REQUIRED, Declared, parameter


class Career(Protocol):
    """The standard member's working life, at the wage level of `Wages.base_year`."""

    @property
    def entry_age(self) -> int: ...

    @property
    def offset(self) -> float:
        """The part of pay that earns no pension (franchise)."""

    def pay(self, ages: Integers) -> Array:
        """Yearly pay of someone in work."""

    def employment(self, ages: Integers) -> Array:
        """The share of people in work."""


class SteadyCareer(Declared):
    """Everybody works, and pay rises by the same share with each year of age."""

    entry_age: int = parameter(25, "years", "Age in the first working year", ge=0, le=80)
    starting_pay: float = parameter(30_000, "euros a year", "Pay in the first year", gt=0)
    growth: float = parameter(
        0.0, "fraction a year", "Rise with age, on top of general wage growth", gt=-0.5, le=0.5
    )
    offset: float = parameter(0.0, "euros a year", "Pay that earns no pension (franchise)", ge=0)

    def pay(self, ages: Integers) -> Array:
        return self.starting_pay * np.power(1 + self.growth, ages - self.entry_age, dtype=float)

    def employment(self, ages: Integers) -> Array:
        return np.ones(len(ages))


class Wages(Declared):
    """The general level of wages, 1 in `base_year`."""

    base_year: int = parameter(REQUIRED, "year", "Year in which pay is stated")
    growth: float = parameter(0.0, "fraction a year", "General wage growth", gt=-0.5, le=0.5)

    def level(self, year: int) -> float:
        return (1 + self.growth) ** (year - self.base_year)
