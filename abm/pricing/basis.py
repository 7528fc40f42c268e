"""The pricing basis: survival, expected payments and annuities, from one source.

Provisions, conversion, protection returns and payout all ask the basis of their year. Nothing else
in the engine works out a chance of survival.
"""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ..base.amounts import Array, Integers, Mask, quotient, read_only
from ..base.state import Shared
from ..base.table import rows_where
from ..world import longevity
from ..world.curve import Curve
from ..world.longevity import Mortality, ProjectedMortality
from ..world.mortality import LifeTable
from .payments import Part, Payments, combined, products
from .survival import survival_of

_MOST_KEPT, _MOST_TABLES = 256, 16


class Annuitants(NamedTuple):
    """Who are to get a euro a year for life: a row each."""

    age: Integers
    deferred: Mask  # whether it waits for `retirement_age`
    retirement_age: int
    # What a partner gets after their death, times the chance that this partner is alive now.
    # It has a column for each scenario, or one for all.
    cover: Array | None = None
    partner_age: Integers | None = None


class Basis(Shared):
    """Of one calendar year. Payments are in advance, and ages run to one beyond the last.

    Under longevity risk, `factors` are by factor and scenario: what is known or expected for this
    year's deaths. Prices then have a column for each scenario. Chances without such columns are
    those of the projection itself.
    """

    def __init__(self, mortality: Mortality, year: int, factors: Array | None = None) -> None:
        self.mortality, self.year, self.factors = mortality, year, factors
        self._tables = tables = survival_of(mortality, year)
        self.last_age, self.by_sex = tables.last_age, tables.by_sex
        self.living: Array = tables.living[0]  # the chance of reaching the next birthday, by age
        self.first_deaths = int(np.argmax(self.living < 1))  # the age
        self._terms, self._alive = None, tables.alive[:1]
        if factors is not None:
            self._terms = np.array([factors[list(term)].prod(axis=0) for term in tables.terms])
            self._alive = tables.alive

    def next_year(self) -> "Basis":
        """As it is foreseen now."""
        return self if isinstance(self.mortality, LifeTable) else self._next_year

    def life_table(self, age: int | None = None) -> LifeTable:
        """For users' rules: that of this year, or of those who now have this `age`."""
        if isinstance(self.mortality, LifeTable):
            return self.mortality
        if age is None:
            return self.mortality.life_table(year=self.year)
        return self.mortality.life_table(birth_year=self.year - age)

    # Chances.

    def own_living(self, ages: Integers, sexes: Integers, longevity: Array | None = None) -> Array:
        """`living` for persons, who die as if `longevity` years younger."""
        if longevity is None:
            return np.asarray(self._tables.living[sexes, np.minimum(ages, self.last_age)])
        return self._tables.own_living(ages, sexes, longevity)

    def beyond(self, living: Array, ages: Integers, sexes: Integers) -> Array:
        """By row and scenario: how many live on, for each that the projection's `living` says."""
        ages = np.minimum(ages, self.last_age)
        by_sex = np.all(sexes)
        ratios: Array = self._spared[sexes - 1, ages] if by_sex else self._with_mix[sexes, ages]
        ratios *= _force(living)[:, None]
        return np.exp(ratios, out=ratios)

    def living_at(self, ages: Integers) -> Array:
        """By row, and by scenario or for all."""
        living = self.living.take(ages, mode="clip")[:, None]
        return living if self.factors is None else living * self.mix_beyond(ages)

    def mix_beyond(self, ages: Integers) -> Array:
        """`beyond` for men and women together."""
        return self._mix_beyond.take(ages, axis=0, mode="clip")

    def survival(self, ages: Integers, sexes: Integers | int = 0) -> Array:
        """By row and years ahead."""
        return np.asarray(self._alive[0][sexes, np.minimum(ages, self.last_age + 1)])

    def own_survival(self, ages: Integers, sexes: Integers, longevity: Array) -> Array:
        """`survival` for persons, who die as if `longevity` years younger."""
        if not longevity.any():
            return self.survival(ages, sexes)
        count = self.last_age + 1
        ahead = np.tile(np.arange(count), len(ages))
        living = self._tables.own_living(
            ages.repeat(count) + ahead, sexes.repeat(count), longevity.repeat(count), ahead
        )
        steps: Array = np.c_[ages <= self.last_age, living.reshape(len(ages), -1)]
        return np.cumprod(steps, axis=1, dtype=np.float64)

    # Expected payments, from this year's on.

    def payments(self, people: Annuitants) -> Payments:
        """To themselves and to their partners."""
        parts = [Part(self._own_tables(people))]
        if people.cover is not None and people.partner_age is not None:
            partners = self._partner_tables(people.age, people.partner_age)
            if people.cover.shape[1] == 1:
                parts = [Part(parts[0].tables + people.cover * partners)]
            else:
                parts.append(Part(partners, people.cover))
        return Payments(parts, self._terms)

    def provided_for(
        self, people: Annuitants, sexes: Integers, to_partner: Mask, partner_sexes: Integers
    ) -> Payments:
        """By sex. A row that is `to_partner` pays the partner, from the member's death."""
        tables = self._own_tables(people, sexes)
        if to_partner.any():
            assert people.partner_age is not None
            traits = (people.age, people.partner_age, sexes, partner_sexes)
            tables[:, to_partner] = self._partner_tables(*(each[to_partner] for each in traits))
        return Payments([Part(tables)], self._terms)

    # Prices, by row and by scenario or for all.

    def annuities(self, people: Annuitants, curve: Curve, decrease: float = 0.0) -> Array:
        """Just before this year's payment. Payments fall by `decrease` a year."""
        own = self._own(people, curve, decrease)
        if people.cover is None or people.partner_age is None:
            return own
        partners = self.partner_annuities(people.age, people.partner_age, curve, decrease)
        return own + people.cover * partners

    def closing_values(self, people: Annuitants, curve: Curve, decrease: float = 0.0) -> Array:
        """What the payments after this year's are worth at its end, when the curve is `curve`."""
        own = self.next_year()._own(people._replace(age=people.age + 1), curve, decrease)
        own *= self.living_at(people.age) * (1 - decrease)
        if people.cover is None or people.partner_age is None:
            return own
        later = self._partner_tables(people.age, people.partner_age)[:, :, 1:]
        values = combined(_priced(later, curve, decrease), self._terms)
        return own + people.cover * (1 - decrease) * values

    def partner_annuities(
        self, ages: Integers, partner_ages: Integers, curve: Curve, decrease: float = 0.0
    ) -> Array:
        tables = self._partner_tables(ages, partner_ages)
        return combined(_priced(tables, curve, decrease), self._terms)

    def at_rate(self, retirement_age: int, rate: float) -> Array:
        """A row for each age: at a fixed rate, of a euro from `retirement_age` or from now."""
        kept, key = self._kept(), (len(self._alive), retirement_age, rate)
        if key not in kept:
            ages = np.arange(self.last_age + 2)
            people = Annuitants(ages, np.ones(len(ages), dtype=bool), retirement_age)
            kept[key] = read_only(_priced(self._own_tables(people), fixed_curve(rate), 0.0))
        return combined(kept[key], self._terms)

    def partners_at_rate(self, ages: Integers, partner_ages: Integers, rate: float) -> Array:
        """Of the partner's euro."""
        kept, key = self._kept(), (len(self._alive), "partners", rate)
        if key not in kept:
            alive, dead = self._alive[:, 0], _complement(self._alive[:, 0])
            prices = fixed_curve(rate).prices(alive.shape[1])
            kept[key] = table = np.zeros(alive.shape)
            for one, other, product in self._pairs:
                table[product] += dead[one] @ (alive[other].T * prices)
        return combined(kept[key][:, ages, partner_ages, None], self._terms)

    @cached_property
    def _next_year(self) -> "Basis":
        if (risk := longevity.risk_of(self.mortality)) is None or self.factors is None:
            return Basis(self.mortality, self.year + 1)
        faded = np.array(risk.persistence)[:, None] * self.factors
        return Basis(self.mortality, self.year + 1, faded)

    @cached_property
    def _spared(self) -> Array:
        """For men and women, by age and scenario: the share of the projected force that is gone."""
        assert isinstance(self.mortality, ProjectedMortality)
        assert self.factors is not None
        loadings = longevity.loadings(self.mortality, np.arange(self.last_age + 1))
        distinct = loadings[:1] if np.array_equal(*loadings) else loadings
        spared = np.exp(distinct.transpose(0, 2, 1) @ self.factors)
        return np.broadcast_to(np.subtract(1, spared, out=spared), (2, *spared.shape[1:]))

    @cached_property
    def _mix_beyond(self) -> Array:
        assert isinstance(self.mortality, ProjectedMortality)
        living = self._tables.living[:, :-1]
        men = longevity.share_of_men(self.mortality, np.arange(self.last_age + 1), self.year)
        survivors = quotient(men * living[1], living[0])[:, None]  # the share of men among them
        male, female = ratios = _force(living[1:])[:, :, None] * self._spared
        np.exp(ratios, out=ratios)
        male -= female
        male *= survivors
        return np.asarray(np.add(male, female, out=female))

    @cached_property
    def _with_mix(self) -> Array:
        """`_spared` for each of `SEXES`."""
        mixed = quotient(np.log(self._mix_beyond), _force(self.living[:-1])[:, None])
        return np.concatenate([mixed[None], self._spared])

    @cached_property
    def _pairs(self) -> list[tuple[int, int, int]]:
        return [(0, 0, 0)] if self.factors is None else self._tables.pairs()

    def _kept(self) -> dict[object, Array]:
        if len(kept := self._tables.worked_out) > _MOST_KEPT:
            kept.clear()
        return kept

    def _survival(self, ages: Integers, sexes: Integers | int) -> Array:
        return np.asarray(self._alive[:, sexes, np.minimum(ages, self.last_age + 1)])

    def _own_tables(self, people: Annuitants, sexes: Integers | int = 0) -> Array:
        alive = self._survival(people.age, sexes)
        waiting = people.deferred * (people.retirement_age - people.age)
        return np.asarray(alive * (np.arange(alive.shape[2]) >= waiting[:, None]))

    def _partner_tables(
        self,
        ages: Integers,
        partner_ages: Integers,
        sexes: Integers | int = 0,
        partner_sexes: Integers | int = 0,
    ) -> Array:
        dead = _complement(self._survival(ages, sexes))
        alive = self._survival(partner_ages, partner_sexes)
        tables = np.zeros(alive.shape)
        for one, other, product in self._pairs:
            tables[product] += dead[one] * alive[other]
        return tables

    def _own(self, people: Annuitants, curve: Curve, decrease: float) -> Array:
        waits = people.deferred & (people.age < people.retirement_age)
        if not waits.any():
            return self._from_table(people.age, 0, curve, decrease)
        width = curve.width if self._terms is None else self._terms.shape[1]
        prices = np.empty((len(waits), width))
        for mask, start in ((waits, people.retirement_age), (~waits, 0)):
            if (these := rows_where(mask)) is not None:
                prices[these] = self._from_table(people.age[these], start, curve, decrease)
        return prices

    def _from_table(self, ages: Integers, start: int, curve: Curve, decrease: float) -> Array:
        """The curve keeps a table by age, which serves this year's closing and the next opening."""
        key, youngest = (self._tables, len(self._alive), start, decrease), int(ages.min())
        first, table = curve.priced.get(key, (youngest + 1, None))
        if table is None or youngest < first:
            first = max(youngest - 1, 0)
            rows = np.arange(first, start or self.last_age + 2)
            people = Annuitants(rows, np.ones(len(rows), dtype=bool), start)
            table = _priced(
                self._own_tables(people)[:, :, : self.last_age + 2 - first], curve, decrease
            )
            if len(curve.priced) > _MOST_TABLES:  # a fixed curve meets every year's
                curve.priced.clear()
            curve.priced[key] = first, table
        return combined(table.take(ages - first, axis=1, mode="clip"), self._terms)


@lru_cache(maxsize=64)
def fixed_curve(rate: float) -> Curve:
    return Curve.flat(rate)


def _force(living: Array) -> Array:
    """Of mortality. Sure death is no trend's to change."""
    return np.asarray(-np.log(living, out=np.zeros(living.shape), where=living > 0))


def _complement(alive: Array) -> Array:
    dead = -alive
    dead[0] += 1
    return dead


def _priced(tables: Array, curve: Curve, decrease: float) -> Array:
    years = tables.shape[2]
    return products(tables * (1 - decrease) ** np.arange(years), curve.prices(years))
