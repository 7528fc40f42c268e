"""Life tables, and the annuities that follow from them."""

import math
from functools import lru_cache
from typing import Self

import numpy as np
from pydantic import field_validator

from ..amounts import Array, read_only
from ..parameters import REQUIRED, Declared, parameter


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
        whole = math.floor(age)
        last = (1 - (age - whole), 1.0)
        return cls(death_probabilities=(0.0,) * (whole - 1) + last)

    @property
    def last_age(self) -> int:
        return len(self.death_probabilities) - 1

    def survival(self, from_age: int) -> Array:
        """The chance of reaching each age from `from_age` to the table's last."""
        return _survival(self.death_probabilities, from_age)

    def annuities(self, retirement_age: int, rate: float) -> Array:
        """By age from 0: the price of one euro a year for life, in advance, from retirement."""
        return _annuities(self.death_probabilities, retirement_age, rate)


@lru_cache(maxsize=64)
def _survival(deaths: tuple[float, ...], from_age: int) -> Array:
    living = [1.0, *(1 - death for death in deaths[from_age:-1])]
    return read_only(np.cumprod(living, dtype=np.float64))


@lru_cache(maxsize=256)
def _annuities(deaths: tuple[float, ...], retirement_age: int, rate: float) -> Array:
    prices = np.zeros(len(deaths) + 1)
    for age in reversed(range(len(deaths))):
        prices[age] = (age >= retirement_age) + (1 - deaths[age]) * prices[age + 1] / (1 + rate)
    return read_only(prices[:-1])
