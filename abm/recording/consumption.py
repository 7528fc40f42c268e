"""What members live on in each year, summed as utility over their lives."""

import numpy as np

from ..agents import Stage
from ..agents.capital.pricing import priced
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
        self.sums = np.zeros((2, size, BATCHES))  # of utility, and of its weights
        self._cash = np.zeros((size, model.scenarios))  # this year's pensions, less what is paid
        self._spread = np.zeros((size, model.scenarios))  # what lump sums pay in each year
        self._from_next_year: list[tuple[Integers, Array]] = []
        self._worked = np.ones((size, model.scenarios), dtype=bool)  # not retired in this year
        self._alive, self._survival, self._years, self._income = np.zeros((4, size))
        self._waiting, self._has_pay = np.zeros((2, size), dtype=bool)

    # What the engine reports.

    def start_work(self) -> None:
        """All who retire at the start of the year have done so."""
        roster = self._roster
        self._worked[:] = ~roster.retired[roster.firsts, None]
        for born, real in roster.real.items():
            members = roster.members_born[born]
            self._worked[members] &= real[roster.firsts[members] - roster.spans[born].start]
        job = roster.job[roster.firsts]
        self._waiting = job == Job.WAITING.value
        paid = (job == Job.ACTIVE.value) | (job == Job.DEFERRED.value)
        self._income = roster.earnings[roster.firsts] * np.where(paid, 1.0, OUT_OF_WORK)
        self._has_pay = paid & (self._income > 0)

    def premiums(self, born: Integers, rates: Array) -> None:
        roster = self._roster
        for year, rate in zip(born.tolist(), rates, strict=True):
            span, marks = roster.spans[year], roster.in_the_fund(year)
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
            yearly = quotient(euros, priced(alive[:, int(closing) :], model.curve(), wait))
            if closing:
                self._from_next_year.append((members, yearly))
            else:
                self._spread[members] += yearly

    def close_year(self) -> None:
        model = self._model
        self._follow_lives()
        counted = (self._alive > 0) & ~(self._waiting & self._worked.all(axis=1))
        if model.year >= model.scheme.accounts_start:
            members = np.flatnonzero(counted)
            for part in in_cache(self._cash[: len(members)]):
                self._add_utility(members[part])
            self._years += self._alive > 0
        self._cash[:] = 0
        for members, yearly in self._from_next_year:
            self._spread[members] += yearly
        self._from_next_year = []

    def is_whole(self) -> bool:
        """Whether all lives have ended."""
        model, roster = self._model, self._roster
        ages = model.year - roster.born[roster.firsts]
        to_come = ages < model.scheme.career.entry_age
        return not ((to_come | (self._alive > 0)) & (ages < model.basis.last_age)).any()

    def _add_utility(self, members: Integers) -> None:
        model, scheme = self._model, self._model.scheme
        level = model.census.wage_level / scheme.wages.level(scheme.first_year)
        state, worked = level * self._state[members, None], self._worked[members]
        age = model.year - self._roster.born[self._roster.firsts[members], None]
        surprise: Amount = model.price_surprise
        euros = self._cash[members] + self._spread[members]
        euros += worked * (self._income[members, None] * surprise)
        # Before the state pension starts, nobody without a paid job has less than that.
        young = age < scheme.retirement_age
        jobless = young & ~(worked & self._has_pay[members, None])
        euros += ~young * state * surprise
        np.maximum(euros, np.where(jobless, state * surprise, 0.0), out=euros)
        euros /= self.unit * model.price_level
        np.maximum(euros, _LEAST, out=euros)
        if scheme.lives.leisure:
            euros *= 1 + scheme.lives.leisure * ~worked
        utility, power = np.log(euros), self._powers[members, None]
        np.exp(utility * power, out=utility, where=power != 0)
        weights = self._alive[members] * self._patience[members] ** self._years[members]
        there = ~(worked & self._waiting[members, None])
        for sums, table in zip(self.sums, (utility * there, there), strict=True):
            sums[members] += weights[:, None] * self._batches.sums(np.ones(model.scenarios), table)

    def _follow_lives(self) -> None:
        """A cohort leaves the run once it has nothing to draw. Its members live on, as drawn."""
        model, roster = self._model, self._roster
        rows = roster.firsts
        ages, present = model.year - roster.born[rows], roster.present[rows]
        survival, luck = model.members.fate.lifelines(rows)
        last_year = np.maximum(ages - 1, 0)
        living = model.basis.own_living(last_year, roster.sexes[0, rows], roster.longevity[rows])
        self._survival = np.where(present, survival, self._survival * living)
        lives_on = living if model.scheme.lives.deaths == "expected" else self._survival >= luck
        later = self._alive * lives_on * (roster.alive[0, rows] > 0)  # an event may still end it
        self._alive = np.where(present, roster.counted_alive[0, rows], later)

    def _of_members(self, shares: Shares, who: Mask | None) -> list[tuple[Integers, Array]]:
        """Without their partners."""
        roster, found = self._roster, []
        for held, per_unit in shares.per_unit():
            places = np.flatnonzero(held.holders < roster.size)
            places = places if who is None else places[who[held.holders[places]]]
            if len(places):
                found.append(roster.folded(held.holders[places], held.values(places) * per_unit))
        return found

    def _starting_pay(self) -> float:
        scheme = self._model.scheme
        pay = scheme.career.pay(np.array([scheme.career.entry_age]))
        return float(pay[0] * scheme.wages.level(scheme.first_year))
