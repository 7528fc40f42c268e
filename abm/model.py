"""The one Mesa model, and the order of its year."""

import copy
from bisect import insort
from collections.abc import Iterable
from operator import attrgetter
from typing import Any, Self, cast

import mesa
import numpy as np
from numpy.typing import ArrayLike

from .agents import Buffer, Cohort, Fund, MemberCohort, Participant, StandardCohort, hedging
from .agents.choices import Choices
from .agents.pots import Pot
from .base.amounts import Amount, Integers, read_only
from .base.errors import InputError, whole_number
from .base.state import copy_scenarios
from .events.calendar import Calendar, Reform, Surprise
from .money.ledger import Ledger
from .policies.answers import check_market
from .recording.collect import Collector
from .recording.member_log import MemberLog
from .recording.records import Record
from .scheme import Scheme
from .world import Curve, Draws
from .world.census import take_census


class PensionModel(mesa.Model):
    """A scheme in motion, on a block of scenarios numbered from `first_scenario`.

    `keep` names the records to collect; by default, all but those by cohort and year. With
    `audit`, the ledger keeps its totals by scenario, which `reconcile` needs and which takes time.
    """

    def __init__(
        self,
        scheme: Scheme,
        *,
        scenarios: int = 1,
        seed: int = 0,
        keep: Iterable[str | Record] | None = None,
        first_scenario: int = 0,
        audit: bool = True,
    ) -> None:
        seed = whole_number("seed", seed, minimum=0)
        super().__init__(rng=seed)
        self.scheme = self._first_scheme = scheme
        self._reforms_by_hand: list[Reform] = []
        self.scenarios = whole_number("scenarios", scenarios, minimum=1)
        first_scenario = whole_number("first_scenario", first_scenario, minimum=0)
        self.draws = Draws(seed, first_scenario + np.arange(self.scenarios))
        self.year = scheme.first_year - 1  # the last year that has started
        self.calendar = Calendar(scheme.first_year, scheme.events)
        self.ledger = Ledger(audit)
        self.market = scheme.market.opening()
        self.market_year = self.year  # the last year whose returns have been earned
        self.surprises: list[Surprise] = []  # what this year's events do to the market
        self.census = take_census(scheme, None)
        # Where the market has inflation: prices over those that `wages` plans for. Pay follows.
        self.price_surprise: Amount = 1.0
        self.full_indexation: Amount = self.census.full_indexation
        self._flat_curve: Curve | None = None

        self._agents_made = 0
        self.cohorts: list[Cohort] = []  # oldest first
        self.member_cohorts: dict[int, MemberCohort] = {}  # by birth year
        self.former_cohorts: dict[int, MemberCohort] = {}
        self._admitted: set[int] = set()
        self._admit_population()
        for age in self.census.ages[-2::-1].tolist():
            self._admit_members(age)
        self.choices = Choices(self) if scheme.voluntary else None
        self.fund = Fund(self)
        self.buffer = Buffer(self)

        self.datacollector = Collector(self, keep)
        self.datacollector.collect(self)

    def step(self) -> None:
        self._open_year()
        for cohort in self.cohorts:
            cohort.step()
        self._retire(closing=False)  # after an event, or a fall in the retirement age
        for members in self.member_cohorts.values():
            members.work()
        if self.choices:
            self.choices.step()
        self.fund.step()

        if self.scheme.cash_flows == "start":
            self.fund.collect_and_pay()
        self._move_markets()
        if self.scheme.cash_flows == "end":
            self.ledger.settle()
            self.fund.collect_and_pay()

        self._retire(closing=True)
        self.buffer.step()
        self.ledger.settle()
        leaving = [cohort for cohort in self.cohorts if cohort.finished]
        for cohort in leaving:
            cohort.leave_estate()
        self.fund.close_year()

        self.datacollector.collect(self)
        for cohort in leaving:
            self.datacollector.collect_leaver(cohort)
            self.cohorts.remove(cohort)
            cohort.remove()
        self.running = self.year < self.scheme.last_year

    def run_until(self, year: int) -> None:
        """Step until `year` has ended."""
        while self.year < year:
            self.step()

    def reform(self, **changes: Any) -> None:
        """Replace parts of the scheme, for the years that have not been stepped yet."""
        self.switch_to(self.scheme.reformed(**changes))
        if self.census.year == self.year < self.scheme.last_year:  # by hand, not from the calendar
            self._reforms_by_hand.append(Reform(self.year + 1, **changes))

    @property
    def scheme_as_run(self) -> Scheme:
        """The scheme that repeats this run from its start, with any reforms made by hand."""
        first = self._first_scheme
        return first.replace(events=(*self._reforms_by_hand, *first.events))

    def switch_to(self, scheme: Scheme, *, compensated: bool = False) -> None:
        """Go on under a `reformed` scheme. `compensated` rights keep their value at a new age."""
        before = self.scheme
        if scheme.wages is not before.wages:
            scheme = scheme.replace(wages=scheme.wages.continuing(before.wages, self.census.year))
        if any(cohort.age >= scheme.mortality.last_age for cohort in self.cohorts):
            raise InputError(
                f"The new life table ends at {scheme.mortality.last_age}, but a cohort of "
                f"{self.cohorts[0].age} lives on. Use a table that reaches further."
            )
        self.scheme = scheme
        self.fund.book.reform(before, compensated)
        if scheme.mortality is not before.mortality:
            for members in self.member_cohorts.values():
                members.draw_deaths()

    def copy(self) -> Self:
        """An independent model in the same state, with the same history and the same future."""
        return copy.deepcopy(self)

    def branch(
        self,
        name: str,
        origins: ArrayLike,
        *,
        futures: ArrayLike | None = None,
        keep: Iterable[str | Record] | None = None,
    ) -> Self:
        """A model whose scenario i goes on from scenario `origins[i]` of this one, on fresh draws.

        Branches with the same `name` draw from the same set of futures. Scenario i takes number
        `futures[i]` of that set, by default i. The branch collects its own history from here on.
        """
        origins = _scenario_numbers("origins", origins, below=self.scenarios)
        futures = np.arange(len(origins)) if futures is None else futures
        futures = _scenario_numbers("futures", futures, below=2**62)
        if len(futures) != len(origins):
            raise InputError(f"There are {len(origins)} origins but {len(futures)} futures.")
        twig = copy_scenarios(self, self.scenarios, origins, leave_out=[self.datacollector])
        twig.scenarios = len(origins)
        twig.draws = Draws(self.draws.seed, futures, (*self.draws.branch, name))
        twig.datacollector = Collector(twig, keep)
        twig.datacollector.collect(twig)
        return twig

    def reconcile(self) -> None:
        """Raise unless every agent's balance is what the ledger says, in every scenario."""
        for holder in (self.fund, self.buffer, *self.cohorts):
            self.ledger.reconcile(holder)

    def close(self) -> None:
        """Free the model's memory now. It cannot be used afterwards.

        Agents and model refer to each other, so otherwise their arrays wait for the garbage
        collector, which counts objects and not bytes.
        """
        for cohort in self.cohorts:
            vars(cohort).clear()
        vars(self).clear()

    def participant(self, member: str) -> Participant:
        members = self.scheme.members
        position = members.position(member)
        born = int(members.column("birth_year")[position])
        cohort = self.member_cohorts.get(born) or self.former_cohorts.get(born)
        if cohort is None:
            raise InputError(f"Member '{member}' has not come into the run by {self.year}.")
        return cohort.participants[int(np.searchsorted(cohort.roster.positions, position))]

    @property
    def standard_cohorts(self) -> list[StandardCohort]:
        return [cohort for cohort in self.cohorts if isinstance(cohort, StandardCohort)]

    def pots(self) -> list[Pot]:
        return [pot for cohort in self.cohorts if cohort.saves for pot in cohort.pots()]

    def curve(self) -> Curve:
        """The latest zero curve."""
        if self.market.curve is None and self._flat_curve is None:
            self._flat_curve = Curve.flat(self.market.interest_rate)
        return cast(Curve, self.market.curve or self._flat_curve)

    @property
    def price_level(self) -> Amount:
        """At the start of this year, over that of the first."""
        level = self.scheme.wages.price_level
        opening = self._first_scheme.wages.price_level(self.scheme.first_year)
        return level(self.year) / opening * self.price_surprise

    @property
    def member_log(self) -> MemberLog:
        return self.datacollector.members

    def next_agent_id(self) -> int:
        self._agents_made += 1
        return self._agents_made

    def _open_year(self) -> None:
        self.year += 1
        self.surprises = []
        if self.year == self.scheme.accounts_start:
            self.ledger.discount = 1.0
            for members in self.member_cohorts.values():
                self.member_log.opening(members)
        surprise = self._inflation_surprise()
        self.price_surprise = self.price_surprise * surprise
        for event in self.calendar.due(self.year, personal=False):
            event.apply(self)
        self.census = take_census(self.scheme, self.census)
        self.full_indexation = self.census.full_indexation
        if self.market.inflation is not None and self.scheme.indexation is not None:
            self.full_indexation = read_only((1 + self.full_indexation) * surprise - 1)
        self._admit_population()
        self._admit_members(self.scheme.career.entry_age)
        for event in self.calendar.due(self.year, personal=True):
            event.apply(self)

    def _inflation_surprise(self) -> Amount:
        """Last year's rise in prices over the planned one, as a factor."""
        if self.market.inflation is None or self.year == self.scheme.first_year:
            return 1.0
        level = self.scheme.wages.price_level
        return (1 + self.market.inflation) * (level(self.year - 1) / level(self.year))

    def _admit_population(self) -> None:
        """A birth year comes in when it first has people, which may be after the entry age."""
        present = self.census.birth_years
        if self.year < self.scheme.first_year:
            # Whoever has the table's last age before the run does not live to see it start.
            present -= {self.year - self.scheme.mortality.last_age}
        for born in sorted(present - self._admitted):
            self._admitted.add(born)
            self._insert(StandardCohort(self, born))

    def _insert(self, cohort: Cohort) -> None:
        insort(self.cohorts, cohort, key=attrgetter("birth_year"))

    def _admit_members(self, age: int) -> None:
        born = self.year - age
        if born in self.scheme.members.by_birth_year:
            self.member_cohorts[born] = MemberCohort(self, born)
            self._insert(self.member_cohorts[born])

    def _retire(self, closing: bool) -> None:
        """Those who retire together share what the buffer hands out."""
        retiring = {
            cohort: careers
            for cohort in self.cohorts
            if (careers := cohort.careers_retiring(closing)) is not None
        }
        if not retiring:
            return
        from_buffer = self.buffer.offer(sum(retiring.values(), 0.0))
        for cohort in retiring:
            cohort.retire(closing, from_buffer)

    def _move_markets(self) -> None:
        source = self.scheme.market
        by_pot = self.scheme.reserve is not None or hasattr(self.scheme.life_cycle, "hedge_share")
        opening = self.curve() if by_pot else None
        market = source.advance(self.market, self.year, self.draws)
        self.market = check_market(source, market, self.scenarios)
        self.market_year, self._flat_curve = self.year, None
        for surprise in self.surprises:
            self.market = surprise.alter(self.market)
        self.ledger.discount = self.ledger.discount / (1 + self.market.safe_return)
        stakes = [] if opening is None else hedging.invest(self, self.pots(), opening)
        savers = [] if by_pot else [cohort for cohort in self.cohorts if cohort.saves]
        for cohort in savers:
            cohort.choose_investments()
        investors: list[Cohort | Fund] = [*savers, *[self.fund] * self.fund.holds_money]
        shares = [(each, each.equity_share) for each in investors]
        self.ledger.pay_returns(shares, self.market.equity_return, self.market.bond_return)
        for cohort in savers:
            cohort.note_return()
        self.buffer.invest(stakes)


def _scenario_numbers(name: str, given: ArrayLike, below: int) -> Integers:
    numbers = np.asarray(given)
    fits = numbers.ndim == 1 and numbers.size and numbers.dtype.kind in "iu"
    if not (fits and numbers.min() >= 0 and numbers.max() < below):
        raise InputError(f"{name} must be a list of scenario numbers from 0 to {below - 1}.")
    return numbers.astype(np.int64)
