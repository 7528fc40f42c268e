"""One year's tables of survival, by sex, age and years ahead.

Under longevity risk, each is expanded to second order in the factors of that year. The first term
of the expansion is the best estimate.
"""

from functools import lru_cache
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from ..base.amounts import Array, Integers, read_only
from ..base.state import Shared
from ..world import longevity
from ..world.longevity import Mortality, ProjectedMortality
from ..world.mortality import SEXES, LifeTable

_SURE_DEATH = 50  # a force of mortality that leaves nobody, and is still a number


class Survival(Shared):
    """Ages run to one beyond the last, at which nobody is alive."""

    def __init__(self, mortality: Mortality, year: int) -> None:
        self.mortality, self.year, self.last_age = mortality, year, mortality.last_age
        self.worked_out: dict[Any, Array] = {}  # prices at fixed rates
        ages = np.arange(self.last_age + 2)
        later = ages[:, None] + ages
        if isinstance(mortality, LifeTable):
            self._tables = [mortality.of_sex(sex) for sex in SEXES]
            self.by_sex = any(table is not mortality for table in self._tables)
            living = np.zeros((len(SEXES), len(ages)))
            for row, table in zip(living, self._tables, strict=True):
                row[: table.last_age + 1] = table.living(0)
            steps = living.take(later, axis=1, mode="clip")
        else:
            self.by_sex, sexes = True, np.arange(len(SEXES))[:, None, None]
            steps = 1 - longevity.deaths(mortality, sexes, later, year + ages)
        self.living = read_only(steps[:, :, 0].copy())  # to the next birthday, by sex and age
        alive = np.empty_like(steps)
        alive[:, :, 0], alive[:, :, 1:] = ages <= self.last_age, steps[:, :, :-1]
        self.alive: Array = np.cumprod(alive, axis=2, dtype=np.float64)[None]  # by term first
        self.terms: list[tuple[int, ...]] = [()]  # the factors that each is a product of
        if isinstance(mortality, ProjectedMortality) and mortality.risk is not None:
            self._expand(mortality, steps, later)
        self.alive = read_only(self.alive)

    def own_living(
        self, ages: Integers, sexes: Integers, younger: Array, ahead: Integers | int = 0
    ) -> Array:
        """For persons who die as if some years `younger`, in the year that is `ahead` of this."""
        ages = np.minimum(ages, self.last_age)
        if isinstance(self.mortality, ProjectedMortality):
            year = self.year + ahead
            deaths = longevity.deaths_between(self.mortality, sexes, ages - younger, year)
        else:
            deaths = np.empty(len(ages))
            for code, table in enumerate(self._tables if self.by_sex else self._tables[:1]):
                these = sexes == code if self.by_sex else slice(None)
                deaths[these] = table.deaths_at(ages[these] - younger[these])
        return np.asarray((1 - deaths) * (ages < self.last_age))

    def pairs(self) -> list[tuple[int, int, int]]:
        """The places of two terms and of their product, as far as that is of second order."""
        places = {term: place for place, term in enumerate(self.terms)}
        return [
            (places[one], places[other], places[tuple(sorted(one + other))])
            for one in places
            for other in places
            if len(one + other) <= 2
        ]

    def _expand(self, mortality: ProjectedMortality, steps: Array, later: Integers) -> None:
        assert mortality.risk is not None
        fading = np.array(mortality.risk.persistence)[:, None, None] ** later[0]
        loadings = longevity.loadings(mortality, later) * fading  # by sex, factor, age and year
        with np.errstate(divide="ignore"):
            force = np.minimum(-np.log(steps[1:]), _SURE_DEATH) * (later < self.last_age)

        def so_far(values: Array) -> Array:
            weighted = force * values
            return np.asarray(np.cumsum(weighted, axis=2) - weighted)

        factors = range(loadings.shape[1])
        first = [so_far(loadings[:, each]) for each in factors]
        relative: dict[tuple[int, ...], Array] = {(): np.ones_like(force)}
        relative.update({(each,): -first[each] for each in factors})
        for one, other in combinations_with_replacement(factors, 2):
            second = first[one] * first[other] - so_far(loadings[:, one] * loadings[:, other])
            relative[one, other] = second / (1 + (one == other))
        by_sex = np.array([*relative.values()]) * self.alive[0, 1:]
        men = longevity.share_of_men(mortality, later[0], self.year)[:, None]
        mixed = men * by_sex[:, 0] + (1 - men) * by_sex[:, 1]
        self.terms, self.alive = [*relative], np.concatenate([mixed[:, None], by_sex], axis=1)


def survival_of(mortality: Mortality, year: int) -> Survival:
    """A life table is the same in every year."""
    if isinstance(mortality, LifeTable):
        return _kept(mortality, 0)
    return (_kept if mortality.risk is None else _latest)(mortality, year)


_kept = lru_cache(maxsize=256)(Survival)
_latest = lru_cache(maxsize=4)(Survival)  # expansions are large
