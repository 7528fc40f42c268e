"""Dated events: reforms, shocks and life events.

Mesa's own event queue holds callables weakly and cannot be copied while an event is pending,
so this one holds plain frozen objects.
"""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

from .errors import InputError, whole_number
from .parameters import REQUIRED, Declared, parameter

if TYPE_CHECKING:
    from .model import PensionModel


class Event(Protocol):
    """Something that happens at the start of a year."""

    @property
    def year(self) -> int: ...

    def apply(self, model: "PensionModel") -> None: ...


class Calendar:
    """Events in order of year, and within a year in the order they were added."""

    def __init__(self, next_year: int, events: Iterable[Event] = ()) -> None:
        self._next_year = next_year
        self._queue: list[tuple[int, int, Event]] = []
        self._added = 0
        for event in events:
            self.add(event)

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
class Reform:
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


class EquityShock(Declared):
    """Equity gains or loses `size` on top of what the market does that year."""

    year: int = parameter(REQUIRED, "year", "Year of the shock")
    size: float = parameter(REQUIRED, "fraction", "Change in price, -0.3 for a crash", gt=-1, le=5)

    def apply(self, model: "PensionModel") -> None:
        model.equity_shock *= 1 + self.size


class ChangeHours(Declared):
    """A member starts to work another share of full time."""

    year: int = parameter(REQUIRED, "year", "First year of the new hours")
    member: str = parameter(REQUIRED, "", "The member's id")
    part_time: float = parameter(REQUIRED, "fraction", "New share of full time", ge=0, le=1)

    def apply(self, model: "PensionModel") -> None:
        model.participant(self.member).part_time = self.part_time
