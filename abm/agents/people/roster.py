"""All members and their partners, as arrays that each participant reads and writes."""

from enum import IntEnum
from typing import Any

import numpy as np
from scipy import sparse

from ...base.amounts import Amount, Array, Integers, Marks, Mask
from ...base.state import Stateful
from ...pricing import SEXES, Basis
from ...scheme import Scheme
from ...world.careers import pension_base
from ...world.census import Census
from ...world.longevity import risk_of
from ...world.streams import personal_normal


class Job(IntEnum):
    WAITING = 0  # has yet to join
    ACTIVE = 1
    UNEMPLOYED = 2
    DEFERRED = 3
    DISABLED = 4


# What each step in a career leads to, and from what.
MOVES = {
    "join": (Job.ACTIVE, (Job.WAITING, Job.DEFERRED)),
    "leave": (Job.DEFERRED, (Job.ACTIVE, Job.UNEMPLOYED)),
    "become_disabled": (Job.DISABLED, (Job.ACTIVE,)),
    "lose_job": (Job.UNEMPLOYED, (Job.ACTIVE,)),
    "return_to_work": (Job.ACTIVE, (Job.UNEMPLOYED,)),
}


_NOT_BY_ROW = {"birth_years", "starts", "firsts", "taking_part", "beyond"}


class Roster(Stateful):
    """Rows go by birth year and then by id, so the order of the user's table changes nothing.

    Arrays with two layers have the members, and then their partners. A person's number is their
    place in such an array when it is flattened. A member has one row, until `splitting` adds
    more right after it.
    """

    by_scenario = ("taking_part", "real", "beyond")

    def __init__(self, scheme: Scheme, seed: int, scenarios: int) -> None:
        members, self.seed = scheme.members, seed
        self.positions: Integers = members.by_birth_year_and_id  # in the user's table
        self.size = self.members = size = len(self.positions)
        self.member = self.firsts = np.arange(
            size
        )  # each row's member, and each member's first row
        self.real: dict[int, Mask] = {}  # by birth year, if split: where each row is the member
        self.keys = members.keys[self.positions]
        self.year = scheme.first_year - 1  # the last whose deaths have been passed on

        def trait(name: str) -> Any:
            return members.column(name)[self.positions]

        self.born: Integers = trait("birth_year")
        self._find_cohorts()
        self.members_born = self.spans
        self.present = np.zeros(size, dtype=bool)  # whether their cohort is in the run

        self.count, self.longevity = trait("count"), trait("longevity")
        self.part_time, self.extra_growth = trait("part_time"), trait("extra_growth")
        self.pay_volatility, self.job_risk = trait("pay_volatility"), trait("job_risk")
        self.tolerance, self.relative_pay = trait("tolerance"), trait("relative_pay")
        self.entry_age = np.nan_to_num(trait("entry_age"), nan=scheme.career.entry_age)
        status = trait("status")
        self.job = np.select(
            [status == "active", status == "disabled"], [Job.WAITING, Job.DISABLED], Job.DEFERRED
        ).astype(np.int8)
        self.retired_before_the_run: Mask = status == "retired"
        self.retired, self.awaits_pension = np.zeros((2, size), dtype=bool)  # the first one

        has_partner, partner_born = trait("partner"), trait("partner_birth_year")
        self.has_partners = bool(has_partner.any())
        known = has_partner & ~np.isnan(partner_born)
        self.partner_born: Integers = np.where(known, partner_born, self.born).astype(np.int64)
        self.sexes = np.array([_codes(trait("sex")), _codes(trait("partner_sex")) * has_partner])
        self.alive: Array = np.array([np.ones(size), has_partner])  # 0 or 1, or the chance
        # Money follows a death at the turn of the year. Until then these hold.
        self.counted_alive = self.alive.copy()
        self.weights: Array = self.alive * self.count  # how many living people each stands for
        self.widowed = np.zeros(size, dtype=bool)  # whether the partner was left a pension
        self.covers = np.ones(size, dtype=bool)  # False once the partner's pension is traded
        # By member and scenario, under voluntary participation: who is still in.
        self.taking_part = np.ones((size, scenarios), dtype=bool) if scheme.voluntary else None

        # By layer, member and scenario: see `deaths`.
        self.beyond: Array | None = None
        if risk_of(scheme.mortality) and scheme.lives.deaths == "expected":
            self.beyond = np.ones((1 + self.has_partners, size, scenarios))

        self.pay, self.base, self.accrual_base, self.full_time_base = np.zeros((4, size))
        self.earnings = np.zeros(size)  # what their hours pay, here or elsewhere
        self.base_growth = np.ones(size)
        self.earned = np.zeros((2, size))  # pension base in all years; a partner inherits part
        self.saved, self.years_worked, self.years_out = np.zeros((3, size))
        self._real_base = np.zeros(size)  # full-time, when last in work, at a wage level of 1
        self._real_pay, self._stated_pay = np.zeros((2, size))
        self._first_age = np.zeros(size, dtype=np.int64)
        self.last_worked_at, self.retired_at, self.died_at = np.full((3, size), np.nan)
        self.average_pay = np.full(size, np.nan)  # at the wage level of the first pension

    # Reading.

    def span(self, oldest: int, youngest: int) -> slice:
        return slice(self.spans[oldest].start, self.spans[youngest].stop)

    def members_of(self, span: slice) -> slice:
        return slice(self.member.item(span.start), self.member.item(span.stop - 1) + 1)

    def any_row(self, marks: Mask) -> Mask:
        """By member."""
        return np.logical_or.reduceat(marks, self.firsts) if self.real else marks

    def rows_of(self, members: Integers) -> Integers:
        """All rows of these members, who are in rising order."""
        first, last = self.firsts[members[0]], np.searchsorted(self.member, members[-1], "right")
        return np.asarray(first + np.flatnonzero(np.isin(self.member[first:last], members)))

    def real_rows(self, born: int, rows: Integers) -> Mask | None:
        """By scenario, for rows of one cohort. None if all are real everywhere."""
        real = self.real.get(born)
        return None if real is None else real[rows - self.spans[born].start]

    def taking_part_of(self, born: int) -> Mask | None:
        """By row of the cohort and scenario: who is real and takes part. None for all."""
        if self.taking_part is None:
            return self.real.get(born)
        return self.taking_part[self.spans[born]]

    def beyond_of(self, persons: Integers) -> Amount:
        if self.beyond is None:
            return 1.0
        layers, rows = np.divmod(persons, self.size)
        return np.asarray(self.beyond[layers * self.has_partners, self.member[rows]])

    def counted(self, persons: Integers, marks: Mask | None) -> Marks | None:
        """By person and scenario: how many there are for each of `weights`, where marked."""
        if self.beyond is None:
            return marks
        beyond = np.asarray(self.beyond_of(persons))
        return beyond if marks is None else beyond * marks

    def there(self, born: int) -> Marks | None:
        """`counted` for a cohort's rows, where they are real."""
        return self._of_cohort(born, self.real.get(born))

    def in_the_fund(self, born: int) -> Marks | None:
        """The same where they take part too."""
        return self._of_cohort(born, self.taking_part_of(born))

    def living_beyond(self, members: slice, basis: Basis) -> Array:
        """By layer, member and scenario: this year's survivors, for each of the projection's."""
        rows, found = self.firsts[members], []
        for layer in range(1 + self.has_partners):
            ages = self.year - (self.partner_born if layer else self.born)[rows]
            found.append(
                basis.beyond(self.living(layer, rows, basis), ages, self.sexes[layer, rows])
            )
        return np.array(found) if self.has_partners else found[0][None]

    def living(self, layer: int, rows: Integers | slice, basis: Basis) -> Array:
        """The chance of getting through `year`. It is 1 for those who are not in the run."""
        born, younger = self.partner_born if layer else self.born, self.longevity[rows]
        living = basis.own_living(
            self.year - born[rows],
            self.sexes[layer, rows],
            younger if not layer and younger.any() else None,
        )
        return np.where(self.present[rows], living, 1.0)

    def folded(self, rows: Integers, values: Array) -> tuple[Integers, Array]:
        """The members of these rows, and the sum of each one's `values`."""
        members = self.member[rows]
        again = members[1:] == members[:-1]
        if not again.any():
            return members, values
        firsts = np.append(True, ~again)
        places = np.cumsum(firsts) - 1
        adding = sparse.csr_array((np.ones(len(rows)), (places, np.arange(len(rows)))))
        return members[firsts], np.asarray(adding @ values)

    def cover(self, rows: Integers | slice) -> Array:
        """The chance that there is a partner who would get a pension."""
        return np.asarray(self.counted_alive[1, rows] * self.covers[rows])

    def cover_by_scenario(self, rows: Integers) -> Array:
        return np.asarray(self.cover(rows)[:, None] * self.beyond_of(rows + self.size))

    def mean_pay(self, rows: Integers) -> Array:
        """Over the years worked, at a wage level of 1. Without any, the stated pay."""
        worked = self.years_worked[rows]
        return np.where(
            worked, self._real_pay[rows] / np.maximum(worked, 1), self._stated_pay[rows]
        )

    def employed(self, rows: Integers) -> tuple[Mask, Mask]:
        """Who has `earnings`, and who has them with another employer."""
        job, working = self.job[rows], ~self.retired[rows]
        elsewhere = working & (job == Job.DEFERRED.value)
        return elsewhere | (working & (job == Job.ACTIVE.value)), elsewhere

    def at_work(self, rows: slice) -> Mask:
        return np.asarray((self.job[rows] == Job.ACTIVE.value) & ~self.retired[rows])

    def accruing(self, rows: slice) -> Mask:
        job = self.job[rows]
        accrues = (job == Job.ACTIVE.value) | (job == Job.DISABLED.value)
        return np.asarray(accrues & ~self.retired[rows])

    def due(self, rows: slice, year: int, own: Array, scheme_age: int) -> Mask:
        """Who is to retire by `year`: at their `own` age, or where that is NaN at the scheme's."""
        age = np.where(np.isnan(own), scheme_age, own)
        return np.asarray(~self.retired[rows] & (self.born[rows] + age <= year))

    # What happens to some.

    def admit(self, rows: slice, scheme: Scheme, year: int) -> None:
        year = max(year, scheme.first_year)
        ages = self._first_age[rows] = year - self.born[rows]
        each, places = np.unique(ages, return_inverse=True)
        standard_pay = scheme.career.pay(each)[places]
        grown = (1 + self.extra_growth[rows]) ** (ages - scheme.career.entry_age)
        salary = scheme.members.column("salary")[self.positions[rows]]
        stated = salary / np.where(standard_pay, standard_pay * scheme.wages.level(year), np.inf)
        self.relative_pay[rows] = np.where(
            np.isnan(salary), self.relative_pay[rows] * grown, stated
        )
        self._stated_pay[rows] = self.part_time[rows] * self.relative_pay[rows] * standard_pay
        self.present[rows] = True

    def move(self, step: str, rows: Integers) -> None:
        to, origins = MOVES[step]
        may = (self.job[rows, None] == origins).any(axis=1) & ~self.retired[rows]
        self.job[rows[may]] = to

    def change_hours(self, rows: Integers, part_time: Array) -> None:
        may = self.job[rows] != Job.DISABLED.value
        self.part_time[rows[may]] = part_time[may]

    def die(self, rows: Integers) -> None:
        rows = rows[self.alive[0, rows] > 0]
        self.alive[0, rows] = 0
        self.died_at[rows] = self.year - self.born[rows]

    def lose_partner(self, rows: Integers) -> None:
        self.alive[1, rows] = 0

    def retire(self, rows: Integers, year: int, wage_level: float) -> None:
        """`year` is the first without work."""
        self.retired[rows] = True
        rows = rows[self.alive[0, rows] > 0]
        self.retired_at[rows] = year - self.born[rows]
        self.average_pay[rows] = self.mean_pay(rows) * wage_level
        self.awaits_pension[rows] = True

    def split(self, sources: Integers, where: Mask) -> tuple[Integers, Integers]:
        """Copy these rows, and make each copy the real one `where` it says.

        Returns the old row that each row now comes from, and the rows of the copies.
        """
        origins = np.sort(np.append(np.arange(self.size), sources))
        new, before = sources + np.arange(1, len(sources) + 1), self.spans
        for name, values in vars(self).items():
            if isinstance(values, np.ndarray) and name not in _NOT_BY_ROW:
                vars(self)[name] = values.take(origins, axis=-1)
        self.size, self.firsts = len(origins), np.searchsorted(self.member, np.arange(self.members))
        self._find_cohorts()
        for born in np.unique(self.born[new]).tolist():
            span, these = self.spans[born], self.born[new] == born
            real = np.ones((span.stop - span.start, where.shape[1]), dtype=bool)
            if born in self.real:
                real = self.real[born][origins[span] - before[born].start]
            real[new[these] - span.start] = where[these]
            kept = np.searchsorted(origins, sources[these]) - span.start
            for row, gone in zip(kept.tolist(), where[these], strict=True):
                real[row] &= ~gone
            self.real[born] = real
        return origins, new

    def earn(self, rows: slice, census: Census) -> None:
        """Careers go on during a gap, and a disabled member's base follows general wages."""
        ages, level = census.year - self.born[rows], census.wage_level
        later, job, spread = ages > self._first_age[rows], self.job[rows], self.pay_volatility[rows]
        relative_pay = self.relative_pay[rows]
        relative_pay *= 1 + later * self.extra_growth[rows]
        if spread.any():
            luck = personal_normal(self.seed, self.keys[rows], "pay", ages)
            relative_pay *= np.exp(later * (spread * luck - spread**2 / 2))
        places, at_work = ages - census.ages[0], self.at_work(rows)
        full_time_pay = census.pay.take(places, mode="clip") * relative_pay
        in_work = pension_base(census.career, full_time_pay, level) / level
        frozen = (job == Job.DISABLED.value) & later
        self._real_base[rows] = np.where(frozen, self._real_base[rows], in_work)
        last, base = self.full_time_base[rows], self._real_base[rows] * level
        self.base_growth[rows] = np.divide(
            base, last, out=np.ones(len(base)), where=last * base > 0
        )
        self.full_time_base[rows] = base
        hours = self.part_time[rows] * census.participation.take(places, mode="clip")
        self.earnings[rows] = hours * full_time_pay
        pay = self.pay[rows] = at_work * self.earnings[rows]
        covered = self.accrual_base[rows] = self.accruing(rows) * hours * base
        self.base[rows] = at_work * covered
        self.earned[0, rows] += covered
        living = self.alive[0, rows] > 0
        self.years_worked[rows] += (paid := living & (pay > 0))
        np.copyto(self.last_worked_at[rows], ages, where=paid)
        self.years_out[rows] += living & ~self.retired[rows] & ~at_work & (job != Job.WAITING.value)
        self._real_pay[rows] += living * pay / level

    def _of_cohort(self, born: int, marks: Mask | None) -> Marks | None:
        if self.beyond is None or born in self.real:
            return self.counted(np.arange(self.spans[born].start, self.spans[born].stop), marks)
        beyond = self.beyond[0, self.members_born[born]]
        return beyond if marks is None else beyond * marks

    def _find_cohorts(self) -> None:
        self.birth_years, self.starts, self.cohort = np.unique(self.born, True, True)
        spans = map(slice, self.starts.tolist(), [*self.starts.tolist()[1:], self.size])
        self.spans: dict[int, slice] = dict(zip(self.birth_years.tolist(), spans, strict=False))


def _codes(sexes: Any) -> Integers:
    return np.asarray(sum((sexes == sex) * code for code, sex in enumerate(SEXES)), dtype=np.int64)
