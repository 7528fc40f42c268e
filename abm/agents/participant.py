"""One person."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.amounts import Array
from ..base.errors import InputError
from .base import PensionAgent
from .roster import Job

if TYPE_CHECKING:
    from .member_cohort import MemberCohort


class Participant(PensionAgent):
    """Lives one life, the same in all scenarios. Events on the calendar call its methods.

    Its state is its row of the cohort's roster, and what its payments become in each scenario
    follows from the cohort's tables. So it carries no array over scenarios. A subclass may
    override what an event does, and if it defines `step`, that is called each year before pay.
    """

    def __init__(self, cohort: "MemberCohort", row: int) -> None:
        super().__init__(cohort.model)
        self.cohort = cohort
        self._row = row

    @property
    def id(self) -> str:
        return str(self.model.scheme.members.ids[int(self.cohort.roster.positions[self._row])])

    def trait(self, name: str) -> Any:
        """A value from the table of members, as it was at the start."""
        return self.model.scheme.members.column(name)[self.cohort.roster.positions[self._row]]

    @property
    def age(self) -> int:
        return self.model.year - self.cohort.birth_year

    @property
    def status(self) -> str:
        """waiting, active, unemployed, deferred, disabled, retired or dead."""
        roster = self.cohort.roster
        if not roster.alive[0, self._row]:
            return "dead"
        if self.age >= roster.retired_at[self._row]:
            return "retired"
        return Job(roster.job[self._row]).name.lower()

    @property
    def part_time(self) -> float:
        return float(self.cohort.roster.part_time[self._row])

    @property
    def pay(self) -> float:
        """In the latest year."""
        return float(self.cohort.roster.pay[self._row]) * (self.status != "dead")

    @property
    def capital(self) -> Array:
        """By scenario, if alive."""
        return self.cohort.capital.of(self._row) * (self.status != "dead")

    @property
    def rights(self) -> Array:
        """Yearly pension by scenario, if alive."""
        return self.cohort.accrued.of(self._row) * (self.status != "dead")

    def join(self) -> None:
        self._move(Job.ACTIVE, Job.WAITING, Job.DEFERRED)

    def lose_job(self) -> None:
        self._move(Job.UNEMPLOYED, Job.ACTIVE)

    def return_to_work(self) -> None:
        self._move(Job.ACTIVE, Job.UNEMPLOYED)

    def leave(self) -> None:
        self._move(Job.DEFERRED, Job.ACTIVE, Job.UNEMPLOYED)

    def become_disabled(self) -> None:
        self._move(Job.DISABLED, Job.ACTIVE)

    def change_hours(self, part_time: float) -> None:
        if not 0 <= part_time <= 1:
            raise InputError(f"part_time = {part_time!r} is not allowed: write 80% as 0.8.")
        if self.cohort.roster.job[self._row] != Job.DISABLED:
            self.cohort.roster.part_time[self._row] = part_time

    def change_pay(self, factor: float) -> None:
        """A lasting rise or fall."""
        if not 0 <= factor < np.inf:
            raise InputError(f"The factor on pay must be zero or more, not {factor!r}.")
        self.cohort.roster.relative_pay[self._row] *= factor

    def retire(self, age: int | None = None) -> None:
        """Now, or at a later age."""
        self.cohort.roster.retirement_age[self._row] = self.age if age is None else age

    def die(self) -> None:
        self.cohort.roster.alive[0, self._row] = 0
        self.cohort.roster.died_at[self._row] = self.age - 1

    def lose_partner(self) -> None:
        self.cohort.roster.alive[1:, self._row] = 0

    def _move(self, to: Job, *origins: Job) -> None:
        roster = self.cohort.roster
        if int(roster.job[self._row]) in origins and not roster.retired[self._row]:
            roster.job[self._row] = to
