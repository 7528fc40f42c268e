"""Drawing members' lives, and putting them on the calendar.

Every draw is keyed by the person, the risk and the age. So a life depends on nobody else's.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from ..base.amounts import Array, Integers, Mask
from ..world import LifeTable, Lives
from ..world.streams import personal_uniform
from .roster import Job, Roster

if TYPE_CHECKING:
    from ..model import PensionModel


@dataclass(frozen=True, eq=False)
class Befalls:
    """The same thing happens to some members of one cohort: their `action` is called."""

    personal: ClassVar[bool] = True

    year: int
    birth_year: int
    action: str
    rows: Integers
    values: Array | None = None
    edition: int | None = None  # of the life table; a death drawn under an earlier one is void

    def apply(self, model: "PensionModel") -> None:
        cohort = model.member_cohorts.get(self.birth_year)
        if cohort is None or self.edition not in (None, cohort.mortality_edition):
            return
        concerned = cohort.roster.alive[int(self.action == "lose_partner"), self.rows] > 0
        if self.edition is None:
            concerned &= ~cohort.roster.retired[self.rows]
        columns = [self.rows] if self.values is None else [self.rows, self.values]
        for row, *values in zip(*(each[concerned].tolist() for each in columns), strict=True):
            getattr(cohort.participants[row], self.action)(*values)


def careers(roster: Roster, lives: Lives, ages: range) -> Iterator[Befalls]:
    """Joining, and the gaps, exits and changes of hours that follow, at these ages."""
    job = roster.job.copy()

    def strikes(risk: str, age: int, chance: Array | float) -> Mask:
        if not np.any(chance):
            return np.zeros(len(job), dtype=bool)
        return personal_uniform(roster.seed, roster.keys, risk, age) < chance

    for age in ages:
        active, unemployed = job == Job.ACTIVE, job == Job.UNEMPLOYED
        steps = [("join", Job.ACTIVE, (job == Job.WAITING) & (roster.entry_age <= age))]
        if lives.leaving or lives.disability or lives.unemployment:
            steps += [
                (
                    "leave",
                    Job.DEFERRED,
                    (active | unemployed) & strikes("leaving", age, lives.leaving),
                ),
                (
                    "become_disabled",
                    Job.DISABLED,
                    active & strikes("disability", age, lives.disability * roster.job_risk),
                ),
                (
                    "lose_job",
                    Job.UNEMPLOYED,
                    active & strikes("unemployment", age, lives.unemployment * roster.job_risk),
                ),
                (
                    "return_to_work",
                    Job.ACTIVE,
                    unemployed & strikes("return", age, lives.reemployment),
                ),
            ]
        year, moved = roster.birth_year + age, np.zeros(len(job), dtype=bool)
        for action, becomes, struck in steps:
            if (rows := np.flatnonzero(struck & ~moved)).size:
                job[rows], moved[rows] = becomes, True
                yield Befalls(year, roster.birth_year, action, rows)
        if (rows := np.flatnonzero(active & strikes("hours", age, lives.change_of_hours))).size:
            picks = personal_uniform(roster.seed, roster.keys[rows], "new hours", age)
            hours = np.array(lives.hours)[(picks * len(lives.hours)).astype(int)]
            yield Befalls(year, roster.birth_year, "change_hours", rows, hours)


def deaths(roster: Roster, table: LifeTable, age: int, edition: int) -> Iterator[Befalls]:
    """From `age` on, each dies when their chance of still being alive falls below their draw."""
    risks = ("death", "partner's death")[: len(roster.alive)]
    draws = np.array([personal_uniform(roster.seed, roster.keys, risk) for risk in risks])
    survival, alive = roster.survival, roster.alive > 0
    for last_age in range(age, table.last_age):
        survival = survival * roster.living(table, last_age)
        dying = alive & (survival < draws)
        alive = alive & ~dying
        for action, layer in zip(("die", "lose_partner"), dying, strict=False):
            if (rows := np.flatnonzero(layer)).size:
                year = roster.birth_year + last_age + 1
                yield Befalls(year, roster.birth_year, action, rows, edition=edition)
