"""The calendar of dated events, and the reform.

Mesa's own event queue holds callables weakly and cannot be copied while an event is pending,
so this one holds plain frozen objects.
"""

import copy
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, Self

from ..base.errors import InputError, whole_number
from ..base.state import Shared
from ..world import MarketYear

if TYPE_CHECKING:
    from ..model import PensionModel


class Event(Protocol):
    """Something that happens at the start of a year."""

    @property
    def year(self) -> int: ...

    def apply(self, model: "PensionModel") -> None: ...


class Surprise(Protocol):
    """What an event does to its year's market."""

    def alter(self, market: MarketYear) -> MarketYear: ...


class Calendar:
    """Events by year, and within a year in the order they were added.

    Those that are `personal` wait until the year's reforms are done and its entrants are in.
    """

    def __init__(self, next_year: int, events: Iterable[Event] = ()) -> None:
        self._next_year = next_year
        self._queues: dict[tuple[int, int], deque[Event]] = defaultdict(deque)
        for event in events:
            self.add(event)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """Events are frozen and hold no scenarios, so copies and branches share them."""
        twin = copy.copy(self)
        twin._queues = defaultdict(deque, {key: each.copy() for key, each in self._queues.items()})
        return twin

    def add(self, event: Event, *, first: bool = False) -> None:
        """`first` puts a personal event ahead of the others: a death before a planned raise."""
        if event.year < self._next_year:
            raise InputError(f"{event!r} is too late: the next year to start is {self._next_year}.")
        turn = 0 if not getattr(event, "personal", False) else 1 if first else 2
        self._queues[event.year, turn].append(event)

    def make_risk_neutral(self) -> None:
        for key, events in self._queues.items():
            self._queues[key] = deque(map(risk_neutral, events))

    def due(self, year: int, personal: bool) -> Iterator[Event]:
        """Take out the events of `year`, also those that they themselves add for that year."""
        queues = [self._queues[year, turn] for turn in range(3 if personal else 1)]
        while queue := next(filter(None, queues), None):
            yield queue.popleft()
        self._next_year = year + personal


@dataclass(frozen=True, init=False)
class Reform(Shared):
    """From `year` on, replace parts of the scheme: `Reform(2030, accrual=...)`."""

    year: int
    changes: tuple[tuple[str, Any], ...]

    def __init__(self, year: int, **changes: Any) -> None:
        object.__setattr__(self, "year", whole_number("year", year, minimum=0))
        object.__setattr__(self, "changes", tuple(changes.items()))

    def apply(self, model: "PensionModel") -> None:
        model.reform(**dict(self.changes))


def risk_neutral(event: Event) -> Event:
    """The same event, with any market that it brings in its risk-neutral form."""
    if isinstance(event, Reform) and "market" in (changes := dict(event.changes)):
        return Reform(event.year, **changes | {"market": changes["market"].risk_neutral()})
    return event
