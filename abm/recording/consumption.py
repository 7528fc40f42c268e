"""What members live on in each year, summed as utility over their lives."""

from typing import Any

import numpy as np

from ..agents import Stage
from ..agents.people.notes import Shares
from ..agents.people.roster import Job
from ..base.amounts import Amount, Array, Integers, Mask, quotient
from ..base.errors import warn
from ..base.state import Stateful
from ..base.table import in_cache
from .member_data import BATCHES, Batches

OUT_OF_WORK = 0.7  # of pay, as the Dutch benefits for unemployment and disability
_LEAST = 0.01  # of the standard starting pay, so that utility stays finite
_AS_LOGARITHM = 1e-6


def powers(risk_aversion: Array) -> Array:
    """Of utility. Zero stands for the logarithm."""
    return np.where(abs(1 - risk_aversion) < _AS_LOGARITHM, 0.0, 1 - risk_aversion)


class Consumption(Stateful):
    """Arrays go by member, and euros are a living member's."""

    def __init__(self, model: Stage, batches: Batches) -> None:
        self._model, self._roster, self._batches = model, model.members.roster, batches
        scheme, size = model.scheme, self._roster.members
        order = self._roster.positions[self._roster.firsts]
        aversion, impatience, partner = (
            scheme.members.column(name)[order]
            for name in ("risk_aversion", "time_preference", "partner")
        )
        self._powers, self._patience = powers(aversion), 1 / (1 + impatience)
        lives = scheme.lives
        self._state = np.where(partner, lives.state_pension_partnered, lives.state_pension)
        self.unit = self._starting_pay() or 1.0
        if self._state.max() > 10 * self.unit:
            warn(
                f"The state pension of {self._state.max():,.0f} dwarfs a starting pay of "
                f"{self.unit:,.4g}. Set it in the scheme's Lives, in the same unit as pay."
            )
        self._warned = False
        self.sums = np.zeros((2, size, BATCHES))  # of utility, and of its weights
        self._cash = np.zeros((size, model.scenarios))  # this year's pensions, less what is paid
        self._spread = np.zeros((size, model.scenarios))  # what lump sums pay in each year
        self._from_next_year: list[tuple[Integers, Array]] = []
        self._worked = np.ones((size, 1), dtype=bool)  # not retired in this year
        # These have a column for each scenario, or one for all.
        self._alive, self._survival, self._living, self._years, self._income = np.zeros(
            (5, size, 1)
        )
        self._waiting, self._has_pay = np.zeros((2, size, 1), dtype=bool)

    # What the engine reports.

    def turn_of_year(self) -> None:
        roster, basis = self._roster, self._model.basis
        rows = roster.firsts
        ages, sexes = np.maximum(roster.year - roster.born[rows], 0), roster.sexes[0, rows]
        living = basis.own_living(ages, sexes, roster.longevity[rows])
        beyond = 1.0 if basis.factors is None else basis.beyond(living, ages, sexes)
        self._living = living[:, None] * beyond

    def start_work(self) -> None:
        """All who retire at the start of the year have done so."""
        roster, job = self._roster, self._roster.job
        paid = (job == Job.ACTIVE.value) | (job == Job.DEFERRED.value)
        income = roster.earnings * np.where(paid, 1.0, OUT_OF_WORK)
        self._worked, self._income = self._where_real(~roster.retired), self._where_real(income)
        self._waiting = self._where_real(job == Job.WAITING.value)
        self._has_pay = self._where_real(paid & (income > 0))

    def premiums(self, born: Integers, rates: Array) -> None:
        roster = self._roster
        for year, rate in zip(born.tolist(), rates, strict=True):
            span, marks = roster.spans[year], roster.taking_part_of(year)
            paid = roster.base[span, None] * (rate if marks is None else rate * marks)
            members, paid = roster.folded(np.arange(span.start, span.stop), paid)
            self._cash[members] -= self._model.scheme.lives.premium_borne * paid

    def receive(self, shares: Shares, sign: int = 1, who: Mask | None = None) -> None:
        """`who` is by row, for holdings of which not all draw."""
        for members, euros in self._of_members(shares, who):
            self._cash[members] += sign * euros

    def lump_sums(self, shares: Shares) -> None:
        """Each is spent evenly over the member's own expected life, at the market's rates."""
        model, roster = self._model, self._roster
        closing = model.market_year == model.year
        for members, euros in self._of_members(shares, None):
            rows = roster.firsts[members]
            alive = model.basis.own_survival(
                model.year - roster.born[rows], roster.sexes[0, rows], roster.longevity[rows]
            )
            wait = int(model.scheme.cash_flows == "end")
            alive = alive[:, int(closing) :]
            yearly = quotient(euros, alive @ model.curve().prices(alive.shape[1] + wait)[wait:])
            if closing:
                self._from_next_year.append((members, yearly))
            else:
                self._spread[members] += yearly

    def close_year(self) -> None:
        model = self._model
        self._follow_lives()
        counted = ((self._alive > 0) & ~(self._waiting & self._worked)).any(axis=1)
        if model.year >= model.scheme.accounts_start:
            members = np.flatnonzero(counted)
            for part in in_cache(self._cash[: len(members)]):
                self._add_utility(members[part])
            self._years = self._years + (self._alive > 0).any(axis=1, keepdims=True)
        self._cash[:] = 0
        for members, yearly in self._from_next_year:
            self._spread[members] += yearly
        self._from_next_year = []

    def is_whole(self) -> bool:
        """Whether all lives have ended."""
        model, roster = self._model, self._roster
        ages = model.year - roster.born[roster.firsts]
        to_come = ages < model.scheme.career.entry_age
        return not ((to_come | self._alive.any(axis=1)) & (ages < model.basis.last_age)).any()

    def _add_utility(self, members: Integers) -> None:
        model, scheme = self._model, self._model.scheme
        level = model.census.wage_level / scheme.wages.level(scheme.first_year)
        state, worked = level * self._state[members, None], self._worked[members]
        age = model.year - self._roster.born[self._roster.firsts[members], None]
        surprise: Amount = model.price_surprise
        euros = self._cash[members] + self._spread[members]
        euros += worked * (self._income[members] * surprise)
        # Before the state pension starts, nobody without a paid job has less than that.
        young = age < scheme.retirement_age
        jobless = young & ~(worked & self._has_pay[members])
        euros += ~young * state * surprise
        np.maximum(euros, np.where(jobless, state * surprise, 0.0), out=euros)
        euros /= self.unit * model.price_level
        there = ~(worked & self._waiting[members])
        if not self._warned and (there & (euros < _LEAST)).any():
            self._warned = True
            warn(
                "Some members have next to nothing to live on in a year, so lifetime welfare "
                f"mostly shows its floor of {_LEAST * self.unit:,.4g}. Check the premium, and "
                "premium_borne and state_pension in the scheme's Lives."
            )
        np.maximum(euros, _LEAST, out=euros)
        if scheme.lives.leisure:
            euros *= 1 + scheme.lives.leisure * ~worked
        utility, power = np.log(euros), self._powers[members, None]
        np.exp(utility * power, out=utility, where=power != 0)
        weights = self._alive[members] * self._patience[members, None] ** self._years[members]
        weights = np.broadcast_to(weights * there, utility.shape)
        for sums, table in zip(self.sums, (utility * weights, weights), strict=True):
            sums[members] += self._batches.sums(np.ones(model.scenarios), table)

    def _follow_lives(self) -> None:
        """A cohort leaves the run once it has nothing to draw. Its members live on, as drawn."""
        model, roster = self._model, self._roster
        present = roster.present[roster.firsts, None]
        survival, luck = model.members.fate.lifelines()
        self._survival = np.where(present, survival, self._survival * self._living)
        expected = model.scheme.lives.deaths == "expected"
        later = self._alive * (self._living if expected else self._survival >= luck)
        later = later * self._where_real(roster.alive[0] > 0)  # an event may still end it
        alive = self._where_real(roster.counted_alive[0]) * roster.beyond_of(roster.firsts)
        self._alive = np.where(present, alive, later)

    def _where_real(self, by_row: Any) -> Any:
        """By member: a column for all scenarios, or one for each if some members are split."""
        roster = self._roster
        values = by_row[roster.firsts, None]
        for born, real in roster.real.items():
            span = roster.spans[born]
            rows, own = np.arange(span.start, span.stop), by_row[span, None]
            if (own[:, 0] != by_row[roster.firsts[roster.member[span]]]).any():
                if values.shape[1] == 1:
                    values = values.repeat(real.shape[1], axis=1)
                values[roster.members_born[born]] = roster.folded(rows, 1.0 * own * real)[1]
        return values

    def _of_members(self, shares: Shares, who: Mask | None) -> list[tuple[Integers, Array]]:
        """Without their partners."""
        roster, found = self._roster, []
        for held, per_unit in shares.per_unit():
            places = np.flatnonzero(held.holders < roster.size)
            places = places if who is None else places[who[held.holders[places]]]
            if len(places):
                rows, euros = held.holders[places], held.values(places) * per_unit
                found.append(roster.folded(rows, euros / roster.beyond_of(rows)))
        return found

    def _starting_pay(self) -> float:
        scheme = self._model.scheme
        pay = scheme.career.pay(np.array([scheme.career.entry_age]))
        return float(pay[0] * scheme.wages.level(scheme.first_year))
