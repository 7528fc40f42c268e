"""Mortality that changes with the calendar year."""

import copy
from collections.abc import Mapping
from functools import cached_property
from hashlib import blake2b
from numbers import Real
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd

from ..base.amounts import Array, Integers, quotient, read_only
from ..base.errors import InputError, unknown_name, whole_number
from ..base.state import Shared
from . import dutch_trend
from .longevity_risk import LongevityRisk
from .mortality import SEXES, LifeTable, between_birthdays

Factors: TypeAlias = float | Mapping[int, float]
_TREND_YEARS = 20  # whose mean change goes on after the last
_YEARS_BEYOND = 1500  # then it stays as it is
_MOST_EXPERIENCE = 5


class ProjectedMortality(Shared):
    """Death probabilities by sex, age and calendar year. Nobody outlives the last age.

    Each table has a row for every age from 0, and a column for every year. Earlier years take the
    first. After the last, each age's trend goes on. Own prices mix the sexes, with `male_share`
    men at birth.
    """

    _given: Array  # by sex, age and year
    _experience: Array
    _ages: Integers  # by age: the given one that it follows
    _first_year: int
    _male_share: float

    def __init__(self, male: pd.DataFrame, female: pd.DataFrame, male_share: float = 0.5) -> None:
        for name, table in (("male", male), ("female", female)):
            _check_table(name, table)
        if not (male.index.equals(female.index) and male.columns.equals(female.columns)):
            raise InputError("The tables of men and women must have the same ages and years.")
        if not (isinstance(male_share, Real) and 0 < male_share < 1):
            raise InputError(f"male_share must lie between 0 and 1, not {male_share!r}.")
        self._given = read_only(np.array([male, female], dtype=np.float64))
        self._first_year, self._male_share = int(male.columns[0]), float(male_share)
        self._experience = np.ones(self._given.shape[:2])
        self._ages = np.arange(len(male))
        self._risk: LongevityRisk | None = None

    @classmethod
    def dutch(cls) -> Self:
        """The built-in projection, fitted to the Dutch population of 1989 to 2018."""
        years = np.arange(1900, 2051)
        male, female = (
            pd.DataFrame(dutch_trend.death_probabilities(sex, years), columns=years)
            for sex in SEXES[1:]
        )
        return cls(male, female)

    @property
    def last_age(self) -> int:
        return len(self._ages) - 1

    @property
    def risk(self) -> LongevityRisk | None:
        return self._risk

    def with_risk(self, risk: LongevityRisk | None) -> Self:
        """Each scenario gets a trend of its own around this best estimate."""
        if not (risk is None or isinstance(risk, LongevityRisk)):
            raise InputError(f"risk must be a LongevityRisk or None, not {risk!r:.60}.")
        return self._with(_risk=risk)

    def with_experience(self, male: Factors, female: Factors) -> Self:
        """A fund's own factors on the death probabilities (ervaringssterfte), in place of any
        earlier ones: a number, or some ages with straight lines between them."""
        ages = np.arange(self._given.shape[1])
        return self._with(_experience=np.array([_by_age(male, ages), _by_age(female, ages)]))

    def with_male_share(self, share: float) -> Self:
        """The same, with prices that suit a fund with this share of men."""
        if not (isinstance(share, Real) and 0 < share < 1):
            raise InputError(f"male_share must lie between 0 and 1, not {share!r}.")
        return self._with(_male_share=float(share))

    def set_back(self, years: int) -> Self:
        """Everybody dies as if `years` younger."""
        years = whole_number("years", years, minimum=-self.last_age)
        older = np.maximum(np.arange(self.last_age + 1 + years) - years, 0)
        return self._with(_ages=self._ages[older])

    def life_table(
        self, sex: str = "", *, year: int | None = None, birth_year: int | None = None
    ) -> LifeTable:
        """The best estimate for one `year`, or for one `birth_year`. Without a sex, the mix."""
        if sex not in SEXES:
            raise InputError(unknown_name("sex", sex, SEXES[1:]))
        if (year is None) == (birth_year is None):
            raise InputError("Give either a year or a birth_year.")
        ages = np.arange(self.last_age + 1)
        years = ages + birth_year if birth_year is not None else np.full(len(ages), year)
        found = deaths(self, SEXES.index(sex), ages, years)
        return LifeTable(death_probabilities=tuple(found.tolist()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ProjectedMortality) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __repr__(self) -> str:
        years = f"{self._first_year} to {self._first_year + self._given.shape[2] - 1}"
        return f"<ProjectedMortality of {years}{', with risk' * bool(self._risk)}>"

    def __getstate__(self) -> dict[str, Any]:
        return {name: part for name, part in vars(self).items() if name not in ("_grid", "_digest")}

    def _with(self, **parts: Any) -> Self:
        changed = copy.copy(self)
        vars(changed).update(parts)
        return changed

    @cached_property
    def _digest(self) -> bytes:
        arrays = b"".join(each.tobytes() for each in (self._given, self._experience, self._ages))
        rest = repr((self._first_year, self._male_share, self._risk and self._risk.model_dump()))
        return blake2b(arrays + rest.encode()).digest()

    @cached_property
    def _grid(self) -> Array:
        """By age and year: deaths for each of `SEXES`, and then the share of men."""
        by_sex = np.minimum(_continued(self._given) * self._experience[:, :, None], 1)
        by_sex = by_sex[:, self._ages]
        by_sex[:, -1] = 1
        men = np.full(by_sex.shape[1:], self._male_share)
        for age in range(self.last_age):
            male, female = np.array([men[age], 1 - men[age]]) * (1 - by_sex[:, age])
            older = quotient(male, male + female, otherwise=self._male_share)
            men[age + 1] = np.append(older[0], older[:-1])
        mixed = by_sex[1] + men * (by_sex[0] - by_sex[1])
        return read_only(np.array([mixed, *by_sex, men]))


Mortality: TypeAlias = LifeTable | ProjectedMortality


def deaths(
    mortality: ProjectedMortality, sexes: Integers | int, ages: Integers, years: Integers | int
) -> Array:
    """The best estimate. `sexes` are places in `SEXES`."""
    grid = mortality._grid
    columns = np.clip(years - mortality._first_year, 0, grid.shape[2] - 1)
    return np.asarray(grid[sexes, np.minimum(ages, mortality.last_age), columns])


def deaths_between(
    mortality: ProjectedMortality, sexes: Integers, ages: Array, years: Integers | int
) -> Array:
    """At ages that need not be whole."""
    return between_birthdays(
        lambda whole: deaths(mortality, sexes, whole, years), ages, mortality.last_age
    )


def share_of_men(mortality: ProjectedMortality, ages: Integers, year: int) -> Array:
    return deaths(mortality, len(SEXES), ages, year)


def loadings(mortality: ProjectedMortality, ages: Integers) -> Array:
    """For men and women, by factor and then like `ages`."""
    assert mortality.risk is not None
    given = mortality._ages.take(ages, mode="clip")
    tables = mortality.risk.male, mortality.risk.female
    return np.array([np.take(each, given, axis=1, mode="clip") for each in tables])


def risk_of(mortality: Mortality) -> LongevityRisk | None:
    return None if isinstance(mortality, LifeTable) else mortality.risk


def differs_by_sex(mortality: Mortality) -> bool:
    if isinstance(mortality, LifeTable):
        return mortality.of_sex("male") is not mortality
    return not np.array_equal(*mortality._given)


def living_in(mortality: Mortality, year: int, from_age: int) -> Array:
    """The chance of reaching the next birthday, for each age from `from_age`."""
    if isinstance(mortality, LifeTable):
        return mortality.living(from_age)
    return 1 - deaths(mortality, 0, np.arange(from_age, mortality.last_age + 1), year)


def survivors_in(mortality: Mortality, year: int, from_age: int, sex: str = "") -> Array:
    """For each age from `from_age` in that year: the chance of having got there from it."""
    if isinstance(mortality, LifeTable):
        return mortality.of_sex(sex).survival(from_age)
    steps = np.arange(mortality.last_age + 1 - from_age)
    past = deaths(mortality, SEXES.index(sex), from_age + steps, year + steps - steps[:, None])
    return np.asarray(np.prod(1 - past, axis=1, where=steps < steps[:, None]))


def _continued(given: Array) -> Array:
    """Rounding has left zeros at young ages in some tables. Those stay zero."""
    span = min(_TREND_YEARS, given.shape[2] - 1)
    ends = given[:, :, [-1 - span, -1]]
    usable = np.asarray(((ends > 0) & (ends < 1)).all(axis=2))
    earlier, last = np.moveaxis(np.log(-np.log1p(-np.where(usable[..., None], ends, 0.5))), 2, 0)
    slope = (last - earlier) / max(span, 1)
    logarithms = last[..., None] + slope[..., None] * np.arange(1, _YEARS_BEYOND + 1)
    later = -np.expm1(-np.exp(np.minimum(logarithms, 5)))
    return np.concatenate([given, np.where(usable[..., None], later, given[:, :, -1:])], axis=2)


def _check_table(name: str, table: pd.DataFrame) -> None:
    if not isinstance(table, pd.DataFrame) or len(table) < 2 or table.columns.empty:
        raise InputError(f"{name} must be a DataFrame with a row per age and a column per year.")
    for word, labels in (("age", table.index), ("year", table.columns)):
        if not pd.api.types.is_integer_dtype(labels):
            raise InputError(f"The {name} table's {word}s must be whole numbers.")
        expected = np.arange(len(labels)) + (int(labels[0]) if word == "year" else 0)
        if (wrong := labels != expected).any():
            raise InputError(
                f"The {name} table has a gap: {word} {expected[wrong][0]} is missing, or out of "
                f"order. A projection needs every {word}."
            )
    values = table.apply(pd.to_numeric, errors="coerce").to_numpy(dtype=np.float64)
    if (wrong_cells := np.argwhere(~((values >= 0) & (values <= 1)))).size:
        age, column = wrong_cells[0].tolist()
        raise InputError(
            f"The {name} table has {table.iloc[age, column]} at age {age} in "
            f"{table.columns[column]}, where a death probability from 0 to 1 is needed."
        )


def _by_age(factors: Factors, ages: Integers) -> Array:
    points = dict(factors.items()) if isinstance(factors, (Mapping, pd.Series)) else {0: factors}
    for age, factor in points.items() or [(0, None)]:
        if not (isinstance(age, Real) and 0 <= age <= 200):
            raise InputError(f"Experience factors go by age, and {age!r} is none.")
        if not (isinstance(factor, Real) and 0 < float(factor) <= _MOST_EXPERIENCE):
            raise InputError(
                f"An experience factor must be above 0 and at most {_MOST_EXPERIENCE}, not "
                f"{factor!r}. Write 80% as 0.8."
            )
    known = sorted(points)
    return np.interp(ages, known, [points[age] for age in known])
