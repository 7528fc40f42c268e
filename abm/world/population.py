"""How many people there are of each age."""

from typing import Protocol

import numpy as np

from ..base.amounts import Array, Integers
from ..base.parameters import Declared, parameter


class Population(Protocol):
    def head_counts(self, year: int, ages: Integers, survival: Array) -> Array:
        """People of each age in `year`.

        `survival` is the scheme's chance of living from entry to each age, for a population
        that has no deaths of its own.
        """


class Inflow(Declared):
    """A cohort enters each year, and thins out by the scheme's life table."""

    size: float = parameter(1.0, "people", "Entrants born in `birth_year`", gt=0)
    birth_year: int = parameter(2000, "year", "Birth year that `size` refers to")
    growth: float = parameter(
        0.0, "fraction a year", "Growth of the inflow up to `birth_year`", gt=-0.5, le=0.5
    )
    later_growth: float | None = parameter(
        None, "fraction a year", "Growth after it, if that differs", gt=-0.5, le=0.5
    )
    first_birth_year: int | None = parameter(None, "year", "Nobody is born earlier")
    last_birth_year: int | None = parameter(None, "year", "Nobody is born later")

    def head_counts(self, year: int, ages: Integers, survival: Array) -> Array:
        born = year - ages
        later = self.growth if self.later_growth is None else self.later_growth
        growth = np.where(born > self.birth_year, later, self.growth)
        counts: Array = self.size * (1 + growth) ** (born - self.birth_year) * survival
        if self.first_birth_year is not None:
            counts[born < self.first_birth_year] = 0
        if self.last_birth_year is not None:
            counts[born > self.last_birth_year] = 0
        return counts
