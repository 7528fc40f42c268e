"""One person."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.amounts import Array
from ..base.errors import InputError
from .base import PensionAgent
from .people.roster import Job

if TYPE_CHECKING:
    from .cohort import Cohort


class Participant(PensionAgent):
    """Lives one life, the same in all scenarios. Its life's events call its methods.

    Its state is its row of the roster, and what its payments become in each scenario follows from
    the cohort's tables. So it carries no array over scenarios. A subclass may override what an
    event does, and if it defines `step`, that is called each year before pay.
    """

    def __init__(self, cohort: "Cohort", row: int) -> None:
        super().__init__(cohort.model, cohort.model.members.agent_id(row))
        self.cohort = cohort
        self._roster, self._row = cohort.model.members.roster, row

    @property
    def id(self) -> str:
        return str(self.model.scheme.members.ids[int(self._roster.positions[self._row])])

    def trait(self, name: str) -> Any:
        """A value from the table of members, as it was at the start."""
        return self.model.scheme.members.column(name)[self._roster.positions[self._row]]

    @property
    def age(self) -> int:
        return self.model.year - self.cohort.birth_year

    @property
    def status(self) -> str:
        """waiting, active, unemployed, deferred, disabled, retired or dead."""
        roster = self._roster
        if not roster.alive[0, self._row]:
            return "dead"
        if self.age >= roster.retired_at[self._row]:
            return "retired"
        return Job(roster.job[self._row]).name.lower()

    @property
    def part_time(self) -> float:
        return float(self._roster.part_time[self._row])

    @property
    def pay(self) -> float:
        """In the latest year."""
        return float(self._roster.pay[self._row]) * (self.status != "dead")

    @property
    def capital(self) -> Array:
        """By scenario, if alive. It pays for the partner's pension too."""
        return self.model.members.owners.capital_of(self._row) * (self.status != "dead")

    @property
    def rights(self) -> Array:
        """Yearly pension by scenario, if alive."""
        return self.model.rights.members.of_member(self._row) * (self.status != "dead")

    def join(self) -> None:
        self._roster.move("join", self._rows)

    def lose_job(self) -> None:
        self._roster.move("lose_job", self._rows)

    def return_to_work(self) -> None:
        self._roster.move("return_to_work", self._rows)

    def leave(self) -> None:
        self._roster.move("leave", self._rows)

    def become_disabled(self) -> None:
        self._roster.move("become_disabled", self._rows)

    def change_hours(self, part_time: float) -> None:
        if not 0 <= part_time <= 1:
            raise InputError(f"part_time = {part_time!r} is not allowed: write 80% as 0.8.")
        self._roster.change_hours(self._rows, np.array([part_time]))

    def change_pay(self, factor: float) -> None:
        """A lasting rise or fall."""
        if not 0 <= factor < np.inf:
            raise InputError(f"The factor on pay must be zero or more, not {factor!r}.")
        self._roster.relative_pay[self._row] *= factor

    def retire(self, age: int | None = None) -> None:
        """Now, or at a later age."""
        self._roster.retirement_age[self._row] = self.age if age is None else age

    def die(self) -> None:
        self._roster.die(self._rows)

    def lose_partner(self) -> None:
        self._roster.lose_partner(self._rows)

    @property
    def _rows(self) -> Any:
        return np.array([self._row])
