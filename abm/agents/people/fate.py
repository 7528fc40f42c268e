"""Drawing members' lives, a year at a time.

Every draw is keyed by the person, the risk and the age. So a life depends on nobody else's.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...base.amounts import Array, Integers, Mask
from ...base.state import Stateful
from ...pricing import Basis
from ...world import Lives
from ...world.streams import personal_uniform
from .roster import MOVES, Job, Roster

# From who die in each scenario, to the rows that die wherever they are real: for each layer.
Splitting = Callable[[slice, Mask], list[Integers]]


class Befalls(NamedTuple):
    """The same thing happens to some members: the method `action` of each is called."""

    action: str
    rows: Integers
    values: Array | None = None


class Fate(Stateful):
    """It follows the life that was drawn, whatever else has happened to a member since."""

    by_scenario = ("_beyond",)

    def __init__(self, roster: Roster, lives: Lives, scenarios: int, has_risk: bool) -> None:
        self._roster, self._lives = roster, lives
        self._job = roster.job.copy()
        # Each dies when their chance of still being alive falls below their draw.
        risks = ("death", "partner's death")
        self._luck = np.array([personal_uniform(roster.seed, roster.keys, risk) for risk in risks])
        self._survival = roster.alive.copy()
        # By layer, member and scenario: that chance, over the projection's.
        self._beyond: Array | None = None
        if has_risk and lives.deaths == "drawn":
            self._beyond = np.ones((1 + roster.has_partners, roster.members, scenarios))

    def follow_rows(self, origins: Integers) -> None:
        self._job = self._job[origins]
        self._luck, self._survival = self._luck[:, origins], self._survival[:, origins]

    def lifelines(self) -> tuple[Array, Array]:
        """Columns by member: the chance of having lived so long, by scenario if it differs, and
        the chance at which they die."""
        rows = self._roster.firsts
        beyond = 1.0 if self._beyond is None else self._beyond[0]
        return self._survival[0, rows, None] * beyond, self._luck[0, rows, None]

    def careers(self, span: slice, year: int) -> Iterator[Befalls]:
        """Joining, and the gaps, exits and changes of hours that follow."""
        roster, lives, job = self._roster, self._lives, self._job[span]
        ages, keys, risk = year - roster.born[span], roster.keys[span], roster.job_risk[span]

        def strikes(name: str, chance: float, factor: Array | float = 1.0) -> Mask | bool:
            return (
                bool(chance) and personal_uniform(roster.seed, keys, name, ages) < chance * factor
            )

        active, unemployed = job == Job.ACTIVE.value, job == Job.UNEMPLOYED.value
        steps = {"join": (job == Job.WAITING.value) & (roster.entry_age[span] <= ages)}
        if lives.leaving or lives.disability or lives.unemployment:
            steps |= {
                "leave": (active | unemployed) & strikes("leaving", lives.leaving),
                "become_disabled": active & strikes("disability", lives.disability, risk),
                "lose_job": active & strikes("unemployment", lives.unemployment, risk),
                "return_to_work": unemployed & strikes("return", lives.reemployment),
            }
        concerned = (roster.alive[0, span] > 0) & ~roster.retired[span]
        free = concerned.copy()
        for action, struck in steps.items():
            if (rows := np.flatnonzero(struck & free)).size:
                job[rows], free[rows] = MOVES[action][0], False
                yield Befalls(action, span.start + rows)
        changing = concerned & active & strikes("hours", lives.change_of_hours)
        if (rows := np.flatnonzero(changing)).size:
            picks = personal_uniform(roster.seed, keys[rows], "new hours", ages[rows])
            hours = np.array(lives.hours)[(picks * len(lives.hours)).astype(int)]
            yield Befalls("change_hours", span.start + rows, hours)

    def deaths(self, span: slice, basis: Basis, split: Splitting) -> Iterator[Befalls]:
        """Of those who were there last year. Expected deaths thin everybody out instead."""
        roster, layers = self._roster, slice(1 + self._roster.has_partners)
        living = np.array([roster.living(layer, span, basis) for layer in range(layers.stop)])
        if self._lives.deaths == "expected":
            roster.alive[layers, span] *= living
            return
        members = roster.members_of(span)
        living_by_member = living[:, roster.firsts[members] - span.start, None]
        fated = self._lives_on(layers, members) | (living_by_member == 0)
        self._survival[layers, span] *= living
        if self._beyond is not None:
            self._beyond[:, members] *= roster.living_beyond(members, basis)
        dying = fated & ~self._lives_on(layers, members)
        for layer, rows in enumerate(split(members, dying)):
            if len(rows):
                yield Befalls(("die", "lose_partner")[layer], rows)
        # Whatever a subclass makes of death, nobody outlives the table. A split has added rows.
        span = slice(*np.searchsorted(roster.member, [members.start, members.stop]))
        roster.alive[layers, span] *= (
            living_by_member[:, roster.member[span] - members.start, 0] > 0
        )

    def _lives_on(self, layers: slice, members: slice) -> Mask:
        """By layer, member, and scenario or for all."""
        rows = self._roster.firsts[members]
        survival = self._survival[layers, rows, None]
        if self._beyond is not None:
            survival = survival * self._beyond[:, members]
        return survival >= self._luck[layers, rows, None]
