"""One year's people and pay, by age."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeVar

import numpy as np

from ..base.amounts import Array, Integers, ratio, read_only
from ..base.errors import InputError
from ..base.parameters import Declared
from ..base.state import Shared
from .careers import Career, pension_base
from .longevity import Mortality, ProjectedMortality, living_in, survivors_in
from .population import Population
from .wages import Wages

Age = TypeVar("Age", int, Integers)
_MOST_KEPT = 1024


@dataclass(frozen=True, eq=False)
class Census(Shared):
    """Arrays run from the entry age to the life table's last age. Money is per year."""

    year: int
    ages: Integers
    retired_from: int  # the youngest age without work; below a retirement age that was just raised
    settled_from: int  # the youngest age that has retired by the end of the year
    survival: Array  # from the entry age
    head_counts: Array
    participation: Array  # the share in work among those who have not retired
    pay: Array  # of a standard member in work
    career: Career
    full_time_base: Array
    base_growth: Array  # of a standard member's full-time base since last year, as a factor
    standard_base: Array  # pension base per head
    wages: Array  # of the whole age group
    base: Array
    wage_level: float
    full_indexation: float  # what the scheme aims to grant

    def __post_init__(self) -> None:
        for name, part in vars(self).items():
            object.__setattr__(self, name, read_only(part))

    @cached_property
    def birth_years(self) -> frozenset[int]:
        """Those that have people."""
        return frozenset((self.year - self.ages[self.head_counts > 0]).tolist())

    @cached_property
    def payroll(self) -> Array:
        """Head count, wages, and twice the base: that which pays, and that which accrues."""
        return self._from_birth(self.head_counts, self.wages, self.base, self.base)

    @cached_property
    def progress(self) -> Array:
        """A standard member's base, the population's, and the first times the chance of living."""
        return self._from_birth(self.standard_base, self.base, self.standard_base * self.survival)

    @cached_property
    def by_age(self) -> dict[int, tuple[float, float, float, float]]:
        """Head count, survival, the standard base, and that of all later ages, as plain numbers."""
        later = np.cumsum(self.standard_base[::-1])[::-1] - self.standard_base
        rows = np.array([self.head_counts, self.survival, self.standard_base, later]).T.tolist()
        return dict(zip(self.ages.tolist(), map(tuple, rows), strict=True))

    def row(self, age: Age) -> Age:
        return age - int(self.ages[0])

    def _from_birth(self, *columns: Array) -> Array:
        """A row for each age from 0 to one beyond the last."""
        table = np.zeros((int(self.ages[-1]) + 2, len(columns)))
        table[self.ages] = np.transpose(columns)
        return read_only(table)


class Society(NamedTuple):
    """The parts of a scheme that a census depends on."""

    career: Career
    wages: Wages
    mortality: Mortality
    population: Population | None
    retirement_age: int


class CensusTaker(Shared):
    """Every block of scenarios meets the same years, so it keeps what it has counted."""

    def __init__(self, society: Society, keeps: bool) -> None:
        self._society = society
        self._taken: dict[tuple[int, Census | None, float], Census] | None = {} if keeps else None

    def take(self, year: int, last: Census | None, full_indexation: float) -> Census:
        key = (year, last, full_indexation)
        if self._taken is None:
            return _count(self._society, *key)
        if (census := self._taken.get(key)) is None:
            if len(self._taken) > _MOST_KEPT:
                self._taken.clear()
            census = self._taken[key] = _count(self._society, *key)
        return census


def census_taker(society: Society) -> CensusTaker:
    # A part of the user's own might be changed between runs.
    frozen = all(
        part is None or isinstance(part, (Declared, ProjectedMortality, int)) for part in society
    )
    return _keeping(society) if frozen and _hashable(society) else CensusTaker(society, False)  # type: ignore[arg-type]


@lru_cache(maxsize=8)
def _keeping(society: Society) -> CensusTaker:
    return CensusTaker(society, True)


def _hashable(society: Society) -> bool:
    try:
        hash(society)
    except TypeError:
        return False
    return True


def _count(scheme: Society, year: int, last: Census | None, full_indexation: float) -> Census:
    career, level = scheme.career, scheme.wages.level(year)
    ages = read_only(np.arange(career.entry_age, scheme.mortality.last_age + 1))
    pay = _check(career, "pay", career.pay(ages), ages) * level
    full_time_base = pension_base(career, pay, level)
    base_growth, retired_from = np.ones(len(ages)), scheme.retirement_age
    if last is None:
        survival = survivors_in(scheme.mortality, year, career.entry_age)
    else:
        retired_from = min(retired_from, last.settled_from + 1)
        # From last year's survivors, so that a new life table brings nobody back to life.
        living = living_in(scheme.mortality, last.year, career.entry_age)
        survival = a_year_older(last.survival, len(ages), living)
        survival[0] = 1
        earlier = a_year_older(last.full_time_base, len(ages))
        base_growth = np.where(full_time_base > 0, ratio(full_time_base, earlier, 1.0), 1.0)
    head_counts = np.zeros(len(ages))
    if scheme.population is not None:
        head_counts = scheme.population.head_counts(year, ages, read_only(survival))
        _check(scheme.population, "head_counts", head_counts, ages)
    participation = _check(career, "employment", career.employment(ages), ages)
    employment = participation * (ages < retired_from)
    standard_base = employment * full_time_base
    return Census(
        year=year,
        ages=ages,
        retired_from=retired_from,
        settled_from=min(retired_from, scheme.retirement_age - 1),
        survival=survival,
        head_counts=head_counts,
        participation=participation,
        pay=pay,
        career=career,
        full_time_base=full_time_base,
        base_growth=base_growth,
        standard_base=standard_base,
        wages=head_counts * employment * pay,
        base=head_counts * standard_base,
        wage_level=level,
        full_indexation=full_indexation,
    )


def a_year_older(by_age: Array, ages: int, living: Array | None = None) -> Array:
    """Each age's value moved to the next, times the chance of getting there."""
    older = np.zeros(ages)
    count = min(len(by_age), ages - 1)
    older[1 : count + 1] = by_age[:count] if living is None else by_age[:count] * living[:count]
    return older


def _check(source: object, method: str, values: Array, ages: Integers) -> Array:
    fits = isinstance(values, np.ndarray) and values.shape == ages.shape
    if not (fits and values.min() >= 0 and values.max() < np.inf):
        raise InputError(
            f"{type(source).__name__}.{method} must return an array with one finite number, "
            "zero or more, for each age."
        )
    return values
