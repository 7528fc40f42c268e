"""The calendar of dated events, and the reform.

Mesa's own event queue holds callables weakly and cannot be copied while an event is pending,
so this one holds plain frozen objects.
"""

import copy
from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from ..base.errors import InputError, whole_number
from ..base.state import Shared
from ..scheme import Event, Scheme, risk_neutral

if TYPE_CHECKING:
    from ..agents import Stage


class Calendar:
    """Events by year, and within a year in the order they were added.

    Those that are `personal` wait until the year's reforms are done and its entrants are in.
    """

    def __init__(self, model: "Stage", events: Iterable[Event] = ()) -> None:
        self._model, self._next_year = model, model.year + 1
        self._queues: dict[tuple[int, bool], deque[Event]] = defaultdict(deque)
        self.added: tuple[Event, ...] = ()  # between years, by the user's script
        for event in events:
            self.add(event)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """Events are frozen and hold no scenarios, so copies and branches share them."""
        twin = copy.copy(self)
        twin._model = copy.deepcopy(self._model, memo)
        twin._queues = defaultdict(deque, {key: each.copy() for key, each in self._queues.items()})
        return twin

    def add(self, event: Event) -> None:
        if event.year < self._next_year:
            raise InputError(f"{event!r} is too late: the next year to start is {self._next_year}.")
        if _is_personal(event):
            self._model.lookout.act(type(event).__name__, member=-1)
        self._queues[event.year, _is_personal(event)].append(event)
        if not self._model.stepping:
            self.added += (event,)

    def make_risk_neutral(self) -> None:
        for key, events in self._queues.items():
            self._queues[key] = deque(map(risk_neutral, events))

    def happen(self, personal: bool) -> None:
        """Apply this year's events, also those that they themselves add for it."""
        model, year, queues = self._model, self._model.year, self._queues
        while queues and (queue := queues.get((year, False)) or queues.get((year, personal))):
            event = queue.popleft()
            with model.lookout.over(event, plain=_is_personal(event)):
                event.apply(model)
        self._next_year = year + personal


def _is_personal(event: Event) -> bool:
    return bool(getattr(event, "personal", False))


@dataclass(frozen=True, init=False)
class Reform(Shared):
    """From `year` on, replace parts of the scheme: `Reform(2030, accrual=...)`."""

    year: int
    changes: tuple[tuple[str, Any], ...]

    def __init__(self, year: int, **changes: Any) -> None:
        object.__setattr__(self, "year", whole_number("year", year, minimum=0))
        object.__setattr__(self, "changes", tuple(changes.items()))

    def apply(self, model: "Stage") -> None:
        model.reform(**dict(self.changes))

    def reformed(self, scheme: Scheme) -> Scheme:
        return scheme.reformed(**dict(self.changes))

    def risk_neutral(self) -> Event:
        """With any market that it brings in its risk-neutral form."""
        if "market" not in (changes := dict(self.changes)):
            return self
        return Reform(self.year, **changes | {"market": changes["market"].risk_neutral()})
