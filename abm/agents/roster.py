"""The members of one birth year: their state as arrays, which each participant reads and writes."""

from enum import IntEnum
from typing import TYPE_CHECKING

import numpy as np

from ..base.amounts import Array, Integers, Mask
from ..base.state import SameInAllScenarios
from ..world import LifeTable
from ..world.careers import pension_base
from ..world.census import Census
from ..world.streams import personal_normal

if TYPE_CHECKING:
    from ..scheme import Scheme


class Job(IntEnum):
    WAITING = 0  # has yet to join
    ACTIVE = 1
    UNEMPLOYED = 2
    DEFERRED = 3
    DISABLED = 4


class Roster(SameInAllScenarios):
    """Arrays by member. Those with layers have the members first, and then any partners."""

    def __init__(self, scheme: "Scheme", birth_year: int, census: Census, seed: int) -> None:
        self.birth_year, self.seed = birth_year, seed
        self.positions: Integers = scheme.members.by_birth_year[birth_year]
        self.keys = scheme.members.keys[self.positions]

        def trait(name: str) -> Array:
            return np.asarray(scheme.members.column(name)[self.positions])

        size, status = len(self.positions), trait("status")
        self.count, self.longevity = trait("count"), trait("longevity")
        self.part_time, self.extra_growth = trait("part_time"), trait("extra_growth")
        self.pay_volatility, self.job_risk = trait("pay_volatility"), trait("job_risk")
        self.tolerance = trait("tolerance")
        self.entry_age = np.nan_to_num(trait("entry_age"), nan=scheme.career.entry_age)
        self.retirement_age = trait("retirement_age")  # NaN follows the scheme
        self.job = np.select(
            [status == "active", status == "disabled"], [Job.WAITING, Job.DISABLED], Job.DEFERRED
        ).astype(np.int8)
        self.retired: Mask = status == "retired"

        has_partner = trait("partner") * float(scheme.partner_share > 0)
        layers = [np.ones(size), has_partner] if has_partner.any() else [np.ones(size)]
        self.alive: Array = np.array(layers)  # 0 or 1, or the chance of being alive
        self.alive_last_year = self.alive.copy()
        self.survival = np.ones_like(self.alive)  # by each one's own mortality, since admission

        first_year = max(census.year, scheme.first_year)
        first_age = first_year - birth_year
        self.relative_pay = trait("relative_pay") * (1 + self.extra_growth) ** (
            first_age - scheme.career.entry_age
        )
        standard_pay = float(scheme.career.pay(np.array([first_age]))[0]) * scheme.wages.level(
            first_year
        )
        stated = ~np.isnan(salary := trait("salary"))
        self.relative_pay[stated] = salary[stated] / (standard_pay or np.inf)
        self._first_age = first_age

        self.pay, self.base, self.accrual_base = np.zeros((3, size))
        self.full_time_base, self.base_growth = np.zeros(size), np.ones(size)
        self._real_base = np.zeros(size)  # full-time, when last in work, at a wage level of 1
        # Pension base by layer: all that was earned, and the part on which premiums were saved.
        self.earned, self.saved = np.zeros_like(self.alive), np.zeros_like(self.alive)
        self.years_worked, self.years_out = np.zeros((2, size))
        self._real_pay = np.zeros(size)
        self._stated_pay = (
            self.part_time * self.relative_pay * standard_pay / scheme.wages.level(first_year)
        )
        self.last_worked_at, self.retired_at, self.died_at = np.full((3, size), np.nan)
        self.average_pay = np.full(size, np.nan)  # at the wage level of the first pension

    @property
    def weights(self) -> Array:
        """How many living people each member, and each partner, stands for."""
        return self.alive * self.count

    @property
    def partner_alive(self) -> Array:
        return self.alive[1] if len(self.alive) > 1 else np.zeros(len(self.count))

    @property
    def at_work(self) -> Mask:
        return np.asarray((self.job == Job.ACTIVE) & ~self.retired)

    @property
    def accruing(self) -> Mask:
        return np.asarray(((self.job == Job.ACTIVE) | (self.job == Job.DISABLED)) & ~self.retired)

    def living(self, table: LifeTable, age: int) -> Array:
        """By layer: each one's own chance of reaching the birthday after `age`."""
        chances = np.full(self.alive.shape, 1 - table.death_probabilities[age])
        if self.longevity.any():
            chances[0] = 1 - table.deaths_at(age - self.longevity)
        return chances

    def due(self, age: int, scheme_age: int) -> Mask:
        """Who is to retire by `age`, if the scheme's own age for that is `scheme_age`."""
        own = np.nan_to_num(self.retirement_age, nan=scheme_age)
        return np.asarray(~self.retired & (own <= age))

    def note_retirement(self, rows: Integers, age: int, wage_level: float) -> None:
        worked = self.years_worked[rows]
        average = np.where(
            worked, self._real_pay[rows] / np.maximum(worked, 1), self._stated_pay[rows]
        )
        self.retired[rows] = True
        living = self.alive[0, rows] > 0
        self.retired_at[rows[living]] = age
        self.average_pay[rows[living]] = average[living] * wage_level

    def earn(self, census: Census, age: int) -> None:
        """Careers go on during a gap, and a disabled member's base follows general wages."""
        if age > self._first_age:
            self.relative_pay *= 1 + self.extra_growth
            if (spread := self.pay_volatility).any():
                luck = personal_normal(self.seed, self.keys, "pay", age)
                self.relative_pay *= np.exp(spread * luck - spread**2 / 2)
        row, at_work = census.row(age), self.at_work
        full_time_pay = census.pay[row] * self.relative_pay
        in_work = pension_base(census.career, full_time_pay, census.wage_level) / census.wage_level
        frozen = (self.job == Job.DISABLED) & (age > self._first_age)
        self._real_base = np.where(frozen, self._real_base, in_work)
        last, base = self.full_time_base, self._real_base * census.wage_level
        self.full_time_base = base
        self.base_growth = np.divide(base, last, out=np.ones(len(base)), where=last * base > 0)
        hours = self.part_time * census.participation[row]
        self.pay = at_work * hours * full_time_pay
        self.accrual_base = self.accruing * hours * base
        self.base = at_work * self.accrual_base
        self.earned[0] += self.accrual_base
        living = self.alive[0] > 0
        self.years_worked += living & (self.pay > 0)
        self.last_worked_at[living & (self.pay > 0)] = age
        self.years_out += living & ~self.retired & ~at_work & (self.job != Job.WAITING)
        self._real_pay += living * self.pay / census.wage_level
