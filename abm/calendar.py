"""The calendar of dated events, and the reform.

Mesa's own event queue holds callables weakly and cannot be copied while an event is pending,
so this one holds plain frozen objects.
"""

import copy
import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, Self

from .copying import Shared
from .errors import InputError, whole_number
from .world import MarketYear

if TYPE_CHECKING:
    from .model import PensionModel


class Event(Protocol):
    """Something that happens at the start of a year."""

    @property
    def year(self) -> int: ...

    def apply(self, model: "PensionModel") -> None: ...


class Surprise(Protocol):
    """What an event does to its year's market."""

    def alter(self, market: MarketYear) -> MarketYear: ...


class Calendar:
    """Events in order of year, and within a year in the order they were added."""

    def __init__(self, next_year: int, events: Iterable[Event] = ()) -> None:
        self._next_year = next_year
        self._queue: list[tuple[int, int, Event]] = []
        self._added = 0
        for event in events:
            self.add(event)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """Events are frozen and hold no scenarios, so copies and branches share them."""
        twin = copy.copy(self)
        twin._queue = list(self._queue)
        return twin

    def add(self, event: Event) -> None:
        if event.year < self._next_year:
            raise InputError(f"{event!r} is too late: the next year to start is {self._next_year}.")
        heapq.heappush(self._queue, (event.year, self._added, event))
        self._added += 1

    def make_risk_neutral(self) -> None:
        self._queue = [(year, order, risk_neutral(event)) for year, order, event in self._queue]

    def due(self, year: int) -> Iterator[Event]:
        """Take out the events of `year`, also those that they themselves add for that year."""
        while self._queue and self._queue[0][0] <= year:
            yield heapq.heappop(self._queue)[2]
        self._next_year = year + 1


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
