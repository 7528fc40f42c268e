"""A country's population by age and sex, projected with births, deaths and migration."""

from functools import lru_cache
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from ..base.amounts import Array, Integers, read_only
from ..base.errors import InputError
from ..base.parameters import REQUIRED, Declared, parameter
from .mortality import LifeTable

_Count = Annotated[float, Field(ge=0)]
_YEARS_AT_ONCE = 512
_GAINS_ABOVE_AGE = 30


class SexInPopulation(Declared):
    """The men or the women of a `ProjectedPopulation`."""

    counts: tuple[_Count, ...] = parameter(REQUIRED, "people", "By age from 0, on 1 January")
    mortality: LifeTable = parameter(REQUIRED, "", "Before any gain in longevity")
    longevity_gain: float = parameter(
        0.0, "years", "How much younger people over 30 come to die as", ge=-10, le=15
    )


class ProjectedPopulation(Declared):
    """People on 1 January. Deaths are its own; the scheme's life table only prices pensions."""

    year: int = parameter(REQUIRED, "year", "Year of the counts")
    men: SexInPopulation = parameter(REQUIRED, "", "The men")
    women: SexInPopulation = parameter(REQUIRED, "", "The women")
    gains_from: int = parameter(REQUIRED, "year", "Year in which longevity starts to rise")
    steady_from: int = parameter(
        REQUIRED, "year", "After this year, longevity and the number of births stay as they are"
    )
    fertility: float = parameter(1.75, "children a woman", "Total fertility", ge=0, le=8)
    mothers_age: float = parameter(30.3, "years", "Mean age at childbirth", ge=18, le=45)
    mothers_age_spread: float = parameter(5, "years", "Its standard deviation", ge=1, le=10)
    boys: float = parameter(0.512, "fraction", "Share of boys at birth", ge=0, le=1)
    infant_survival: float = parameter(
        0.996, "fraction", "Share of births that reach 1 January", ge=0, le=1
    )
    migration: float = parameter(
        0.0, "people a year", "Net immigration, of young adults and their children", ge=0
    )

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if not len(self.men.counts) == len(self.women.counts) > 50:
            raise ValueError("Men and women need counts for the same ages, from 0 to at least 50.")
        if self.steady_from <= self.gains_from:
            raise ValueError("steady_from must be later than gains_from.")
        return self

    def by_sex(self, year: int) -> Array:
        """A row of men and a row of women, by age from 0."""
        if year < self.year:
            raise InputError(
                f"The population starts in {self.year}, so a run cannot start before "
                f"{self.year + 1}. Raise first_year."
            )
        years = _YEARS_AT_ONCE * ((year - self.year) // _YEARS_AT_ONCE + 1)
        people: Array = _project(self, years)[year - self.year]
        return people

    def head_counts(self, year: int, ages: Integers, survival: Array) -> Array:
        everybody = np.append(self.by_sex(year).sum(axis=0), 0.0)
        return everybody.take(ages, mode="clip")


@lru_cache(maxsize=8)
def _project(given: ProjectedPopulation, years: int) -> Array:
    ages = np.arange(len(given.men.counts))
    births_by_age = _bell(ages, given.mothers_age, given.mothers_age_spread)
    births_by_age *= given.fertility / births_by_age.sum()
    migrants = _bell(ages, 25, 8) + 0.35 * (ages < 16)
    migrants *= given.migration / 2 / migrants.sum()
    newborn = given.infant_survival * np.array([given.boys, 1 - given.boys])

    people = np.zeros((years, 2, len(ages)))
    people[0] = given.men.counts, given.women.counts
    for step, year in enumerate(range(given.year, given.year + years - 1)):
        if step == 0 or year <= given.steady_from:
            progress = (year - given.gains_from) / (given.steady_from - given.gains_from)
            gained = np.clip(progress, 0, 1) * (ages > _GAINS_ABOVE_AGE)
            # On 1 January people are, on average, half a year past their birthday.
            deaths = np.array(
                [
                    sex.mortality.deaths_at(ages + 0.5 - gained * sex.longevity_gain)
                    for sex in (given.men, given.women)
                ]
            )
            births = people[step, 1] @ births_by_age
        people[step + 1, :, 0] = births * newborn
        people[step + 1, :, 1:] = (people[step] * (1 - deaths))[:, :-1]
        people[step + 1] += migrants
    return read_only(people)


def _bell(ages: Integers, middle: float, spread: float) -> Array:
    return np.asarray(np.exp(-(((ages - middle) / spread) ** 2) / 2))
