"""Progress of long work, for whoever listens. Without a listener it costs nothing."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True)
class _Span:
    """The part of the whole job that the work in hand stands for."""

    listener: Callable[[float], None]
    start: float = 0.0
    width: float = 1.0


_span: ContextVar[_Span | None] = ContextVar("progress", default=None)


@contextmanager
def listening(listener: Callable[[float], None]) -> Iterator[None]:
    """Call `listener` with the share of the work done so far."""
    token = _span.set(_Span(listener))
    try:
        yield
    finally:
        _span.reset(token)


@contextmanager
def part(start: float, end: float) -> Iterator[None]:
    """Count the enclosed work as this stretch of the work in hand."""
    outer = _span.get()
    if outer is None:
        yield
        return
    inner = replace(
        outer, start=outer.start + start * outer.width, width=(end - start) * outer.width
    )
    token = _span.set(inner)
    try:
        yield
    finally:
        _span.reset(token)
    reach(end)


def reach(share: float) -> None:
    """Say that this much of the work in hand is done."""
    if span := _span.get():
        span.listener(span.start + share * span.width)


def each(function: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """`map`, with every item an equal part of the work in hand."""
    for place, item in enumerate(items):
        with part(place / len(items), (place + 1) / len(items)):
            outcome = function(item)
        yield outcome
