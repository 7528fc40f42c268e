"""Life tables."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Self

import numpy as np
from pydantic import field_validator

from ..base.amounts import Array, Integers, read_only
from ..base.errors import InputError, whole_number
from ..base.parameters import REQUIRED, Declared, parameter

SEXES = ("", "male", "female")  # by code. A person's own prices are those of the first


class LifeTable(Declared):
    """The chance of dying within a year, by age from 0. Nobody outlives the table."""

    death_probabilities: tuple[float, ...] = parameter(
        REQUIRED, "", "One-year death probability by age; the last is 1"
    )

    @field_validator("death_probabilities")
    @classmethod
    def _closed(cls, values: tuple[float, ...]) -> tuple[float, ...]:
        if not all(0 <= value <= 1 for value in values):
            raise ValueError("each must lie between 0 and 1")
        if 1 not in values:
            raise ValueError("the table must end with a probability of 1")
        return values[: values.index(1) + 1]

    @classmethod
    def lasting_until(cls, age: float) -> Self:
        """Everybody lives to `age`. With 83.75, three quarters draw the pension of age 83."""
        if not 1 <= age <= 200:
            raise InputError(f"The age that everybody lives to must be from 1 to 200, not {age!r}.")
        whole = math.floor(age)
        last = (1 - (age - whole), 1.0)
        return cls(death_probabilities=(0.0,) * (whole - 1) + last)

    @classmethod
    def by_sex(cls, male: "LifeTable", female: "LifeTable", male_share: float = 0.5) -> "LifeTable":
        """Members and partners die by their own sex, and provisions allow for that.

        Everybody's own prices come from the mix of the two, with `male_share` men at birth.
        """
        if not (isinstance(male, LifeTable) and isinstance(female, LifeTable)):
            raise InputError("male and female must each be a LifeTable.")
        if not 0 < male_share < 1:
            raise InputError(f"male_share must lie between 0 and 1, not {male_share!r}.")
        alive = np.zeros(max(male.last_age, female.last_age) + 2)
        for table, share in ((male, male_share), (female, 1 - male_share)):
            alive[: table.last_age + 1] += share * table.survival(0)
        mixed = tuple((1 - alive[1:] / alive[:-1]).tolist())
        return _BySex(death_probabilities=mixed, male=male, female=female)

    def of_sex(self, sex: str) -> "LifeTable":
        return self

    @property
    def last_age(self) -> int:
        return len(self.death_probabilities) - 1

    def set_back(self, years: int) -> Self:
        """The table in which everybody dies as if `years` younger (leeftijdsterugstelling)."""
        deaths = self.death_probabilities
        years = whole_number("years", years, minimum=-self.last_age)
        return self.replace(death_probabilities=deaths[:1] * years + deaths[max(-years, 0) :])

    def deaths_at(self, ages: Array) -> Array:
        """Death probabilities at ages that need not be whole, log-linear between birthdays."""
        return between_birthdays(np.array(self.death_probabilities).take, ages, self.last_age)

    def living(self, from_age: int) -> Array:
        """The chance of reaching the next birthday, for each age from `from_age`."""
        return _living(self.death_probabilities)[from_age:]

    def survival(self, from_age: int) -> Array:
        """The chance of reaching each age from `from_age` to the table's last."""
        return _survival(self.death_probabilities, from_age)

    def annuities(self, retirement_age: int, rate: float) -> Array:
        """For users' rules, by age from 0: the price of a euro a year for one life, in advance."""
        prices = np.zeros(self.last_age + 2)
        for age, deaths in reversed(list(enumerate(self.death_probabilities))):
            prices[age] = (age >= retirement_age) + (1 - deaths) * prices[age + 1] / (1 + rate)
        return prices[:-1]


class _BySex(LifeTable):
    male: LifeTable = parameter(REQUIRED, "", "The men's table")
    female: LifeTable = parameter(REQUIRED, "", "The women's table")

    def of_sex(self, sex: str) -> LifeTable:
        return {"male": self.male, "female": self.female}.get(sex, self)

    def set_back(self, years: int) -> Self:
        mixed = super().set_back(years)
        return mixed.replace(male=self.male.set_back(years), female=self.female.set_back(years))


def between_birthdays(deaths: Callable[[Integers], Array], ages: Array, last_age: int) -> Array:
    whole, part = np.divmod(np.clip(ages, 0, last_age), 1)
    younger = whole.astype(int)
    return np.asarray(
        deaths(younger) ** (1 - part) * deaths(np.minimum(younger + 1, last_age)) ** part
    )


@lru_cache(maxsize=64)
def _living(deaths: tuple[float, ...]) -> Array:
    return read_only(1 - np.array(deaths, dtype=np.float64))


@lru_cache(maxsize=64)
def _survival(deaths: tuple[float, ...], from_age: int) -> Array:
    living = [1.0, *(1 - death for death in deaths[from_age:-1])]
    return read_only(np.cumprod(living, dtype=np.float64))
