"""The pricing basis: survival, expected payments and annuities, from one source.

Provisions, conversion, protection returns and payout all ask the basis of their year. Nothing else
in the engine works out a chance of survival.
"""

from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from ..base.amounts import Array, Integers, Mask, read_only
from ..base.arithmetic import banded_product
from ..base.state import Shared
from ..base.table import rows_where
from ..world.curve import Curve
from ..world.mortality import LifeTable

SEXES = ("", "male", "female")  # by code. A person's own prices are those of the first


class Annuitants(NamedTuple):
    """Who are to get a euro a year for life: a row each."""

    age: Integers
    deferred: Mask  # whether it waits for `retirement_age`
    retirement_age: int
    # What a partner gets after their death, times the chance that this partner is alive now.
    cover: Array | None = None
    partner_age: Integers | None = None

    def take(self, rows: Integers | slice | Mask) -> Self:
        return type(self)(*(each[rows] if isinstance(each, np.ndarray) else each for each in self))  # type: ignore[arg-type]


class Basis(Shared):
    """Ages run to one beyond the last, at which nobody is alive. Payments are in advance."""

    def __init__(self, mortality: LifeTable) -> None:
        self.mortality, self.last_age = mortality, mortality.last_age
        self._tables = [mortality.of_sex(sex) for sex in SEXES]
        self.by_sex = any(table is not mortality for table in self._tables)
        ages = np.arange(self.last_age + 2)
        living = np.zeros((len(SEXES), len(ages)))
        for row, table in zip(living, self._tables, strict=True):
            row[: table.last_age + 1] = table.living(0)
        self._living = read_only(living)
        steps = living.take(ages[:, None] + ages - 1, axis=1, mode="clip")
        steps[:, :, 0] = ages <= self.last_age
        self._survival = read_only(np.cumprod(steps, axis=2))  # by sex, age and years ahead
        self.first_deaths = int(np.argmax(living[0] < 1))  # the age
        self.living: Array = self._living[0]  # the chance of reaching the next birthday, by age

    def own_living(self, ages: Integers, sexes: Integers, longevity: Array | None = None) -> Array:
        """`living` for persons, who die as if `longevity` years younger."""
        ages = np.minimum(ages, self.last_age)
        if longevity is None:
            return np.asarray(self._living[sexes, ages])
        deaths = np.empty(len(ages))
        for code, table in enumerate(self._tables if self.by_sex else self._tables[:1]):
            these = sexes == code if self.by_sex else slice(None)
            deaths[these] = table.deaths_at(ages[these] - longevity[these])
        return np.asarray((1 - deaths) * (ages < self.last_age))

    def survival(self, ages: Integers, sexes: Integers | int = 0) -> Array:
        """By row and years ahead."""
        return np.asarray(self._survival[sexes, np.minimum(ages, self.last_age + 1)])

    def own_survival(self, ages: Integers, sexes: Integers, longevity: Array) -> Array:
        """`survival` for persons, who die as if `longevity` years younger."""
        if not longevity.any():
            return self.survival(ages, sexes)
        terms = self.last_age + 2
        later = (ages[:, None] + np.arange(terms - 1)).ravel()
        living = self.own_living(later, sexes.repeat(terms - 1), longevity.repeat(terms - 1))
        steps: Array = np.c_[ages <= self.last_age, living.reshape(len(ages), -1)]
        return np.cumprod(steps, axis=1, dtype=np.float64)

    def own_payments(self, people: Annuitants, sexes: Integers | int = 0) -> Array:
        """By row and years ahead: what is expected to be paid to themselves."""
        alive = self.survival(people.age, sexes)
        waiting = people.deferred * (people.retirement_age - people.age)
        return np.asarray(alive * (np.arange(alive.shape[1]) >= waiting[:, None]))

    def partner_payments(
        self,
        ages: Integers,
        partner_ages: Integers,
        sexes: Integers | int = 0,
        partner_sexes: Integers | int = 0,
    ) -> Array:
        """The same for a euro that a partner gets from the member's death."""
        return self.survival(partner_ages, partner_sexes) * (1 - self.survival(ages, sexes))

    def payments(self, people: Annuitants) -> Array:
        """Both together."""
        own = self.own_payments(people)
        if people.cover is None or people.partner_age is None:
            return own
        return own + people.cover[:, None] * self.partner_payments(people.age, people.partner_age)

    def annuities(self, people: Annuitants, curve: Curve, decrease: float = 0.0) -> Array:
        """By row and scenario: the price just before this year's payment.

        Payments fall by `decrease` a year.
        """
        own = self._own(people, curve, decrease)
        if people.cover is None or people.partner_age is None:
            return own
        partners = self.partner_annuities(people.age, people.partner_age, curve, decrease)
        return own + people.cover[:, None] * partners

    def closing_values(self, people: Annuitants, curve: Curve, decrease: float = 0.0) -> Array:
        """What the payments after this year's are worth at its end, when the curve is `curve`."""
        own = self._own(people._replace(age=people.age + 1), curve, decrease)
        own *= (self.living[people.age] * (1 - decrease))[:, None]
        if people.cover is None or people.partner_age is None:
            return own
        later = self.partner_payments(people.age, people.partner_age)[:, 1:]
        return own + (people.cover * (1 - decrease))[:, None] * _priced(later, curve, decrease)

    def partner_annuities(
        self, ages: Integers, partner_ages: Integers, curve: Curve, decrease: float = 0.0
    ) -> Array:
        return _priced(self.partner_payments(ages, partner_ages), curve, decrease)

    def at_rate(self, retirement_age: int, rate: float) -> Array:
        """By age: the price at a fixed rate of a euro from `retirement_age`, or from now."""
        return _at_rate(self, retirement_age, rate)

    def partners_at_rate(self, rate: float) -> Array:
        """By the member's age and the partner's: the price of the partner's euro."""
        return _partners_at_rate(self, rate)

    def _own(self, people: Annuitants, curve: Curve, decrease: float) -> Array:
        waits = people.deferred & (people.age < people.retirement_age)
        if not waits.any():
            return self._from_table(people.age, 0, curve, decrease)
        prices = np.empty((len(waits), curve.width))
        for mask, start in ((waits, people.retirement_age), (~waits, 0)):
            if (these := rows_where(mask)) is not None:
                prices[these] = self._from_table(people.age[these], start, curve, decrease)
        return prices

    def _from_table(self, ages: Integers, start: int, curve: Curve, decrease: float) -> Array:
        """The curve keeps a table by age, which serves this year's closing and the next opening."""
        key, youngest = (self, start, decrease), int(ages.min())
        first, table = curve.priced.get(key, (youngest + 1, None))
        if table is None or youngest < first:
            first = max(youngest - 1, 0)
            rows = np.arange(first, start or self.last_age + 2)
            people = Annuitants(rows, np.ones(len(rows), dtype=bool), start)
            table = _priced(
                self.own_payments(people)[:, : self.last_age + 2 - first], curve, decrease
            )
            curve.priced[key] = first, table
        return table.take(ages - first, axis=0, mode="clip")


@lru_cache(maxsize=32)
def basis_of(mortality: LifeTable) -> Basis:
    """A life table is the same in every year and scenario, so one basis serves them all."""
    return Basis(mortality)


@lru_cache(maxsize=64)
def fixed_curve(rate: float) -> Curve:
    return Curve.flat(rate)


def _priced(payments: Array, curve: Curve, decrease: float) -> Array:
    terms = payments.shape[1]
    payments = payments * (1 - decrease) ** np.arange(terms)
    return banded_product(payments, curve.prices(terms))


@lru_cache(maxsize=256)
def _at_rate(basis: Basis, retirement_age: int, rate: float) -> Array:
    ages = np.arange(basis.last_age + 2)
    people = Annuitants(ages, np.ones(len(ages), dtype=bool), retirement_age)
    return read_only(_priced(basis.own_payments(people), fixed_curve(rate), 0.0)[:, 0])


@lru_cache(maxsize=16)
def _partners_at_rate(basis: Basis, rate: float) -> Array:
    alive = basis.survival(np.arange(basis.last_age + 2))
    return read_only((1 - alive) @ (alive.T * fixed_curve(rate).prices(len(alive))))
