"""The deaths at the turn of a year, as capital and rights have to follow them.

With expected deaths and longevity risk, the roster counts the living as the projection does. How
many more are alive in each scenario is its `beyond`. Holdings are kept for each person counted, so
they rise and fall with that, and all totals need nothing more.
"""

from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import Array, Integers

if TYPE_CHECKING:
    from ..stage import Stage


class Deaths:
    """Making it moves the roster's `beyond` on, for the rows of `older`."""

    def __init__(self, model: "Stage", older: slice | None) -> None:
        self._roster = roster = model.members.roster
        self._share = model.scheme.partner_share * (roster.covers & (roster.alive[1] > 0))
        self._before = roster.counted_alive[0].copy()
        # By row: the part of the member's pension that goes to the partner from now on.
        self.left: Array = self._share * (self._before - roster.alive[0]) * roster.present
        self._shifts, self._first = np.ones((0, 0, 0)), 0
        if roster.beyond is not None and older is not None:
            members = roster.members_of(older)
            self._shifts = roster.living_beyond(members, model.basis)
            self._first = members.start
            roster.beyond[:, members] *= self._shifts

    @property
    def differ(self) -> bool:
        """By scenario."""
        return bool(self._shifts.size)

    def shifts(self, persons: Integers) -> Array:
        """By person and scenario: the factor by which `beyond` has changed."""
        layers, rows = np.divmod(persons, self._roster.size)
        places = self._roster.member[rows] - self._first
        if places.max() >= self._shifts.shape[1]:  # a cohort that has only just come in
            return np.ones((len(persons), 1))
        return np.asarray(self._shifts[layers, places])

    def left_by(self, rows: Integers) -> Array:
        """`left`, as a factor on holdings: for all scenarios, or with a column for each."""
        if not self.differ:
            return self.left[rows]
        roster = self._roster
        dying = self._before[rows, None] - roster.alive[0, rows, None] * self.shifts(rows)
        return np.asarray(self._share[rows, None] * dying * roster.beyond_of(rows + roster.size))
