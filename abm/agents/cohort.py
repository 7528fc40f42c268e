"""People born in one year, with their capital and their rights."""

from typing import TYPE_CHECKING

import numpy as np

from ..base.amounts import Amount, Array, Integers, as_amount, quotient, read_only, varies
from ..money.parties import Party
from .base import PensionAgent
from .figures import Figure, Figures

if TYPE_CHECKING:
    from .participant import Participant
    from .stage import Stage


class Cohort(PensionAgent):
    """Pays premiums, holds personal capital (`balance`) or pension rights, and draws pensions.

    Amounts are the whole cohort's, and include those of its members' partners. A birth year can
    have two cohorts: one for the population, and one for the members who are followed by name.
    A subclass may define `step`, which is called each year before pay, and override `invest`.
    """

    def __init__(self, model: "Stage", birth_year: int, named: bool) -> None:
        super().__init__(model)
        self.birth_year, self.named = birth_year, named
        self.party = Party("members" if named else "cohort", birth_year)
        self._last: tuple[int, Figures] | None = None  # its age and figures, once it has left

    def invest(self, equity_share: Amount) -> Amount:
        """The share of a pot that it holds in equity, given what the life cycle advises."""
        return equity_share

    @property
    def age(self) -> int:
        return self._last[0] if self._last else int(self.model.cohort_table.age[self.row])

    @property
    def people(self) -> Amount:
        """How many are alive, without partners. Under longevity risk it is by scenario."""
        model, table = self.model, self.model.cohort_table
        if self.named:
            people = model.members.alive_of(self.birth_year)
        else:
            people = (
                0.0 if self._last else as_amount(table.heads[self.row] * table.beyond[self.row])
            )
        return model.lookout.read(people) if model.trend.is_random else people

    @property
    def participants(self) -> list["Participant"]:
        return self.model.members.participants_of(self) if self.named else []

    @property
    def balance(self) -> Array:
        """Personal capital by scenario."""
        capital = np.asarray(self.model.pots.capital(self._pots()).sum(axis=0))
        return self.model.lookout.read(read_only(capital))

    @property
    def rights(self) -> Amount:
        """Yearly pension accrued or in payment, without what partners may come to get."""
        return 0.0 if self._last else self.model.rights.of(self)

    @property
    def equity_share(self) -> Amount:
        """Of its capital, in the latest year."""
        pots, rows = self.model.pots, self._pots()
        if len(rows) < 2:
            return pots.shown_equity_share(rows[0]) if len(rows) else 0.0
        capital, shares = pots.capital(rows), pots.equity_share[rows]
        return quotient((capital * shares).sum(axis=0), capital.sum(axis=0))

    @property
    def wages(self) -> Amount:
        return self._figure("wages")

    @property
    def base(self) -> Amount:
        """This year's pension base."""
        return self._figure("base")

    @property
    def premium(self) -> Amount:
        return self._figure("premium")

    @property
    def accrual(self) -> Amount:
        """This year's new yearly pension."""
        return self._figure("accrual")

    @property
    def pension(self) -> Amount:
        return self._figure("pension")

    @property
    def estate(self) -> Amount:
        """What the last of its people have left to the fund this year."""
        return self._figure("estate")

    @property
    def finished(self) -> bool:
        """Whether nobody lives on after this year, or a lump sum has left nothing to pay."""
        return bool(self._last or self.model.cohort_table.finished[self.row])

    @property
    def row(self) -> int:
        return self.model.cohorts.index(self)

    def remove(self) -> None:
        figures = self.model.cohort_table.figures  # its members keep a named cohort alive
        self._last = (self.age, figures.of(self.unique_id) if self.named else figures)
        super().remove()

    def _pots(self) -> Integers:
        return np.flatnonzero(self.model.pots.cohort == (-1 if self._last else self.row))

    def _figure(self, name: Figure) -> Amount:
        figures = self._last[1] if self._last else self.model.cohort_table.figures
        total = figures.total(name, self.model.scenarios, self.unique_id)
        return self.model.lookout.read(total) if varies(total) else total
