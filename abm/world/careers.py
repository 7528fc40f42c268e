"""Careers: pay and work by age."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, Protocol, Self

import numpy as np
from pydantic import field_validator, model_validator

from ..base.amounts import Amount, Array, Integers
from ..base.parameters import ILLUSTRATIVE, REQUIRED, Declared, parameter, same_as


class Career(Protocol):
    """The standard member's working life, at the wage level of `Wages.base_year`.

    It may be `Capped` too.
    """

    @property
    def entry_age(self) -> int: ...

    @property
    def offset(self) -> float:
        """The part of pay that earns no pension (franchise)."""

    def pay(self, ages: Integers) -> Array:
        """Yearly pay of someone in work."""

    def employment(self, ages: Integers) -> Array:
        """The share of people in work."""


class Capped(Protocol):
    @property
    def ceiling(self) -> float | None:
        """Pay above it earns no pension."""


def ceiling_of(career: Career | Capped) -> float | None:
    return getattr(career, "ceiling", None)


def pension_base(career: Career, pay: Amount, wage_level: float = 1.0) -> Array:
    """The part of full-time pay that earns a pension (pensioengrondslag)."""
    if (ceiling := ceiling_of(career)) is not None:
        pay = np.minimum(pay, ceiling * wage_level)
    return np.asarray(np.maximum(pay - career.offset * wage_level, 0))


class SteadyCareer(Declared):
    """Everybody works, and pay rises by the same share with each year of age."""

    entry_age: int = parameter(25, "years", "Age in the first working year", ge=0, le=80)
    starting_pay: float = parameter(30_000, "euros a year", "Pay in the first year", gt=0)
    growth: float = parameter(
        0.0, "fraction a year", "Rise with age, on top of general wage growth", gt=-0.5, le=0.5
    )
    offset: float = parameter(0.0, "euros a year", "Pay that earns no pension (franchise)", ge=0)
    ceiling: float | None = parameter(None, "euros a year", "Pay above it earns no pension", gt=0)

    def pay(self, ages: Integers) -> Array:
        return self.starting_pay * np.power(1 + self.growth, ages - self.entry_age, dtype=float)

    def employment(self, ages: Integers) -> Array:
        return np.ones(len(ages))


class ProfileCareer(Declared):
    """Pay and work given at some ages: straight lines between those, and level outside them."""

    pay_by_age: tuple[tuple[int, float], ...] = parameter(
        REQUIRED, "euros a year", "Pairs of age and the pay of someone in work"
    )
    employment_by_age: tuple[tuple[int, float], ...] = parameter(
        ((0, 1.0),), "fraction", "Pairs of age and the share of people in work"
    )
    entry_age: int = same_as(SteadyCareer, "entry_age", 25, ILLUSTRATIVE)
    offset: float = same_as(SteadyCareer, "offset", 0.0, ILLUSTRATIVE)
    ceiling: float | None = same_as(SteadyCareer, "ceiling", None, ILLUSTRATIVE)

    @field_validator("pay_by_age", "employment_by_age", mode="before")
    @classmethod
    def _from_mapping(cls, given: Any) -> Any:
        return sorted(given.items()) if isinstance(given, Mapping) else given

    @model_validator(mode="after")
    def _usable(self) -> Self:
        for name, most in (("pay_by_age", math.inf), ("employment_by_age", 1)):
            pairs = getattr(self, name)
            if not pairs or any(later <= age for (age, _), (later, _) in pairwise(pairs)):
                raise ValueError(f"{name} needs at least one age, and its ages in rising order.")
            if not all(0 <= value <= most for _, value in pairs):
                raise ValueError(f"The values of {name} must lie from 0 to {most}.")
        return self

    def pay(self, ages: Integers) -> Array:
        return _between(ages, self.pay_by_age)

    def employment(self, ages: Integers) -> Array:
        return _between(ages, self.employment_by_age)


def _between(ages: Integers, pairs: tuple[tuple[int, float], ...]) -> Array:
    known_ages, values = zip(*pairs, strict=True)
    return np.asarray(np.interp(ages, known_ages, values))
