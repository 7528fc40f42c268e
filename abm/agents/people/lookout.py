"""Noticing when users' plain code depends on what differs by scenario.

Such code is right only in a model of one scenario. While it runs, the model and its agents are of
a subclass that reports what is read, so the engine itself pays nothing for this.
"""

import copy
from collections.abc import Hashable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from ...base.errors import InputError, warn
from ...base.single import as_single
from ...base.state import Stateful
from ...world import MarketYear

if TYPE_CHECKING:
    from ..stage import Stage

T = TypeVar("T")

REMEDY = "Use pa.run, which then runs one scenario at a time, or give the model one scenario."
_CHOICE_RULE = "A choice rule decides for all scenarios at once, and is far quicker."
# What leads to scenarios without being an array. All other arrays of a model are watched too.
_PARTS = frozenset(
    {"market", "ledger", "pots", "rights", "datacollector", "draws", "book", "memory", "account"}
)
_BUNDLES = frozenset({"running_pensions", "converted"})  # an agent's, with arrays inside
_NOT_ONE_NUMBER = ("truth value of an array", "Python scalar", "to numpy.ndarray.__format__")
_stops: ContextVar[bool] = ContextVar("stops", default=False)


class OneAtATime(InputError):
    """A block of scenarios cannot go on together."""

    def __init__(self, reason: str, quicker: str = _CHOICE_RULE) -> None:
        super().__init__(reason, quicker)
        self.reason, self.quicker = reason, quicker

    def __str__(self) -> str:
        return f"{self.reason} {REMEDY} {self.quicker}"


@contextmanager
def stopping_at_a_reaction() -> Iterator[None]:
    """For a caller that can start again, one scenario at a time."""
    token = _stops.set(True)
    try:
        yield
    finally:
        _stops.reset(token)


class Lookout(Stateful):
    """Code that is `plain` reacts as soon as it reads. Other code is written for all scenarios at
    once, so it reacts only if it goes on to act for a member."""

    def __init__(self, model: "Stage") -> None:
        self._model = model
        self.reacted = False  # whether members' lives may differ by scenario
        self._has_read = False  # whether users' code has given cause for that
        self.actor: Hashable = None  # whose code is running
        self.fated = ""  # the action that the engine itself has asked for
        self._source, self._plain = "", False
        self._readers: set[Hashable] = set()

    def over(self, source: object, plain: bool) -> AbstractContextManager[None]:
        """Watch the code of `source`, which is a class or an event."""
        if self._source or not self._model.scheme.members:
            return nullcontext()
        return self._watching(getattr(source, "__name__", type(source).__name__), plain)

    def read(self, value: T, member: int | None = None) -> T:
        """`value` is by scenario. Returns it in the form that suits the reader."""
        model = self._model
        if self._source:
            self._readers.add(self.actor)
            if self._plain:
                self._react()
        elif not model.stepping and member is not None:
            self._readers.add((member, model.year))
        if model.scenarios > 1 or not (self._plain or not model.stepping):
            return value
        if isinstance(value, MarketYear):
            value = copy.copy(value)
            vars(value).update({name: as_single(part) for name, part in vars(value).items()})
        return as_single(value)

    def act(self, action: str, member: int) -> None:
        model = self._model
        actor = self.actor if self._source else (member, model.year)
        if actor not in self._readers or action == self.fated:
            return
        if self._source:
            self._react()
        if model.scenarios > 1:
            warn(
                f"{self._source or 'Your code'} calls `{action}` after reading what differs by "
                f"scenario, so one decision holds in all {model.scenarios} scenarios. {REMEDY} "
                + _CHOICE_RULE
            )

    def _react(self) -> None:
        self.reacted = self._has_read = True
        if _stops.get() and self._model.scenarios > 1:
            raise OneAtATime(f"{self._source} reads what differs by scenario.")

    @contextmanager
    def _watching(self, source: str, plain: bool) -> Iterator[None]:
        model, state = self._model, vars(self._model)
        arrays = {name for name, value in state.items() if isinstance(value, np.ndarray)}
        agents = [state[name] for name in ("fund", "buffer") if name in state]
        agents += model.cohorts if model.scheme.agents else []
        kinds: list[tuple[Any, Any]] = [(each, type(each)) for each in (model, *agents)]
        model.__class__ = _watched_model(kinds[0][1], frozenset(arrays | (_PARTS & state.keys())))
        for agent, kind in kinds[1:]:
            agent.__class__ = _watched_agent(kind)
        self._source, self._plain, self.actor = source, plain, source
        try:
            yield
            if plain and self._has_read:  # the code may have caught the first stop
                self._react()
        except (ValueError, TypeError) as error:
            if model.scenarios == 1 or not any(text in str(error) for text in _NOT_ONE_NUMBER):
                raise
            raise OneAtATime(f"{source} treats a value by scenario as one number.") from error
        finally:
            self._readers.discard(source)
            self._source, self._plain, self.actor, self.fated = "", False, None, ""
            for each, kind in kinds:
                each.__class__ = kind


@lru_cache(maxsize=64)
def _watched_model(kind: type, names: frozenset[str]) -> Any:
    def watched(name: str) -> property:
        def write(model: "Stage", value: object) -> None:
            vars(model)[name] = value

        return property(lambda model: model.lookout.read(vars(model)[name]), write)

    return type(kind.__name__, (kind,), {name: watched(name) for name in names})


@lru_cache(maxsize=64)
def _watched_agent(kind: Any) -> Any:
    def watched(agent: Any, name: str) -> Any:
        value = kind.__getattribute__(agent, name)
        bundle = name in _BUNDLES and value is not None
        if bundle or name in _PARTS or isinstance(value, np.ndarray):
            return agent.model.lookout.read(value)
        return value

    return type(kind.__name__, (kind,), {"__getattribute__": watched})
