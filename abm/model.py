"""The one Mesa model, and the order of its year."""

import copy
from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .agents import Buffer, Fund, Stage
from .agents.capital import investing, outliving, retiring
from .agents.people.choices import Choices
from .base.amounts import Integers
from .base.errors import InputError, whole_number
from .base.marks import unchecked
from .base.state import copy_scenarios
from .events.calendar import Calendar, Reform
from .events.life import Deed
from .policies.answers import check_market
from .recording.collect import Collector
from .recording.records import Record
from .scheme import Event, Scheme
from .world import Draws


class PensionModel(Stage):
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
        scenarios = whole_number("scenarios", scenarios, minimum=1)
        first_scenario = whole_number("first_scenario", first_scenario, minimum=0)
        super().__init__(scheme, Draws(seed, first_scenario + np.arange(scenarios)), audit)
        self.calendar = Calendar(self, scheme.events)
        self.choices = Choices(self) if scheme.voluntary else None
        self._done_by_hand: list[Event] = []
        self._start_collecting(keep)

    def step(self) -> None:
        self._open_year()
        if self.members.roster.size:
            self.members.step()
            self.member_notes.turn_of_year()
        self.cohort_table.grow_older()
        retiring.retire(self, closing=False)  # after an event, or a fall in the retirement age
        for people in self.people:
            people.work()
        if self.choices:
            self.choices.step()
        self.datacollector.members.start_work()
        self._step(self.fund)

        if self.scheme.cash_flows == "start":
            self.fund.collect_and_pay()
        self._move_markets()
        if self.scheme.cash_flows == "end":
            self.fund.collect_and_pay()

        retiring.retire(self, closing=True)
        self._step(self.buffer)
        leaving = self.cohort_table.finish()
        self.fund.close_year()

        self.datacollector.collect(self)
        if leaving:
            self.datacollector.collect_leavers(self, leaving)
            self.cohort_table.remove(leaving)
        self.running, self.stepping = self.year < self.scheme.last_year, False

    def run_until(self, year: int) -> None:
        """Step until `year` has ended."""
        while self.year < year:
            self.step()

    def reform(self, **changes: Any) -> None:
        """Replace parts of the scheme, for the years that have not been stepped yet."""
        super().reform(**changes)
        if not self.stepping:
            self._done_by_hand.append(Reform(self.year + 1, **changes))

    def note_by_hand(self, member: str, action: str, arguments: dict[str, Any]) -> None:
        self._done_by_hand.append(Deed(self.year + 1, member, action, tuple(arguments.items())))

    @property
    def scheme_as_run(self) -> Scheme:
        """The scheme that repeats this run from its start, with the reforms, events and members'
        actions that were made by hand."""
        first = self.first_scheme
        events = (*self._done_by_hand, *first.events, *self.calendar.added)
        if len(events) == len(first.events):
            return first
        return first.replace(events=[each for each in events if each.year <= first.last_year])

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
        twig = copy_scenarios(
            self, self.scenarios, origins, leave_out=[self.datacollector, self.member_notes]
        )
        twig.scenarios = len(origins)
        twig.draws = Draws(self.draws.seed, futures, (*self.draws.branch, name))
        twig._start_collecting(keep)
        return twig

    def reconcile(self) -> None:
        """Raise unless every agent's balance is what the ledger says, in every scenario."""
        self.ledger.reconcile(self.fund.account, self.buffer.account)

    def close(self) -> None:
        """Free the model's memory now. It cannot be used afterwards.

        Agents and model refer to each other, so otherwise their arrays wait for the garbage
        collector, which counts objects and not bytes.
        """
        for part in (self.pots, self.cohort_table, self.rights.members, self):
            vars(part).clear()

    def _start_collecting(self, keep: Iterable[str | Record] | None) -> None:
        self.datacollector = Collector(self, keep)
        self.member_notes = self.datacollector.members
        self.stepping = True
        self.datacollector.collect(self)
        self.stepping = False

    def _step(self, agent: Fund | Buffer) -> None:
        if not self.scheme.agents:
            agent.step()
            return
        with self.lookout.over(agent, plain=False):
            agent.step()

    def _open_year(self) -> None:
        self.stepping = True
        self.start_year()
        if self.year == self.scheme.accounts_start:
            self.ledger.discount = 1.0
            self.datacollector.members.opening()
        self.calendar.happen(personal=False)
        self.take_census()
        self.head_counts.admit()
        if self.members.roster.size:
            self.members.admit()
            self.members.meet_fate()
        self.calendar.happen(personal=True)

    def _move_markets(self) -> None:
        source, positions = self.scheme.market, investing.choose_investments(self)
        market = source.advance(self.market, self.year, self.draws)
        if not unchecked.is_on(source.advance):
            market = check_market(source, market, self.scenarios)
        self.move_market(market)
        stakes = investing.earn_returns(self, positions)
        self.fund.invest()
        self.buffer.invest(stakes)
        investing.settle_own_shares(self, positions)
        if self.trend.is_random:
            outliving.learn_of_longevity(self)


def _scenario_numbers(name: str, given: ArrayLike, below: int) -> Integers:
    numbers = np.asarray(given)
    fits = numbers.ndim == 1 and numbers.size and numbers.dtype.kind in "iu"
    if not (fits and numbers.min() >= 0 and numbers.max() < below):
        raise InputError(f"{name} must be a list of scenario numbers from 0 to {below - 1}.")
    return numbers.astype(np.int64)
