"""Drawing members' lives, a year at a time.

Every draw is keyed by the person, the risk and the age. So a life depends on nobody else's.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...base.amounts import Array, Integers, Mask
from ...base.state import Stateful
from ...pricing import Basis
from ...world import Lives
from ...world.streams import personal_uniform
from .roster import MOVES, Job, Roster


class Befalls(NamedTuple):
    """The same thing happens to some members: the method `action` of each is called."""

    action: str
    rows: Integers
    values: Array | None = None


class Fate(Stateful):
    """It follows the life that was drawn, whatever else has happened to a member since."""

    def __init__(self, roster: Roster, lives: Lives) -> None:
        self._roster, self._lives = roster, lives
        self._job = roster.job.copy()
        # Each dies when their chance of still being alive falls below their draw.
        risks = ("death", "partner's death")
        self._luck = np.array([personal_uniform(roster.seed, roster.keys, risk) for risk in risks])
        self._survival = roster.alive.copy()

    def follow_rows(self, origins: Integers) -> None:
        self._job = self._job[origins]
        self._luck, self._survival = self._luck[:, origins], self._survival[:, origins]

    def lifelines(self, rows: Integers) -> tuple[Array, Array]:
        """These members' chance of having lived so long, and the chance at which they die."""
        return self._survival[0, rows], self._luck[0, rows]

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

    def deaths(self, span: slice, basis: Basis) -> Iterator[Befalls]:
        """Of those who were there last year. Expected deaths thin everybody out instead."""
        roster = self._roster
        longevity = roster.longevity[span]
        layers = [(roster.born, longevity if longevity.any() else None, "die")]
        layers += [(roster.partner_born, None, "lose_partner")] * roster.has_partners
        for layer, (born, younger, action) in enumerate(layers):
            living = basis.own_living(roster.year - born[span], roster.sexes[layer, span], younger)
            living = np.where(roster.present[span], living, 1.0)
            alive, survival, luck = (
                each[layer, span] for each in (roster.alive, self._survival, self._luck)
            )
            if self._lives.deaths == "expected":
                alive *= living
                continue
            fated = (survival >= luck) | (living == 0)
            survival *= living
            if (rows := np.flatnonzero(fated & (survival < luck) & (alive > 0))).size:
                yield Befalls(action, span.start + rows)
            alive *= living > 0  # whatever a subclass makes of death, nobody outlives the table
