"""Progress of long work, for whoever listens. Without a listener it costs nothing."""

import multiprocessing
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any, TypeVar

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True)
class _Span:
    """The part of the whole job that the work in hand stands for."""

    listener: Callable[[float], None]
    start: float = 0.0
    width: float = 1.0
    yearly: bool = False


_span: ContextVar[_Span | None] = ContextVar("progress", default=None)


@contextmanager
def listening(listener: Callable[[float], None], *, yearly: bool = False) -> Iterator[None]:
    """Call `listener` with the share of the work done so far; if `yearly`, at every step too."""
    token = _span.set(_Span(listener, yearly=yearly))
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


def years(first: int, last: int) -> Iterator[int]:
    """Each an equal part of the work in hand, for a listener who wants to hear of years."""
    span = _span.get()
    for year in range(first, last + 1):
        if span and span.yearly:
            reach((year - first) / (last + 1 - first))
        yield year


def each(function: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """`map`, with every item an equal part of the work in hand."""
    for place, item in enumerate(items):
        with part(place / len(items), (place + 1) / len(items)):
            outcome = function(item)
        yield outcome


@contextmanager
def progress_of(name: str) -> Iterator[None]:
    """A bar on a terminal; in a log, a line for each quarter of the work."""
    if sys.stderr.isatty():
        from rich.console import Console  # slow to import
        from rich.progress import Progress

        # Without a thread of its own, so that runs can be forked.
        options: dict[str, Any] = {"transient": True, "redirect_stdout": False}
        with Progress(console=Console(stderr=True), auto_refresh=False, **options) as bar:
            task = bar.add_task(name, total=1)
            with listening(lambda done: bar.update(task, completed=done, refresh=True)):
                yield
        return
    quarters, start = 0, time.monotonic()

    def log(done: float) -> None:
        nonlocal quarters
        if quarters < int(4 * done + 1e-9):
            quarters = int(4 * done + 1e-9)
            left = (time.monotonic() - start) * (1 - done) / done
            to_go = f", about {timedelta(seconds=round(left))} left" * (left >= 1)
            print(f"{name}: {25 * quarters}%{to_go}", file=sys.stderr, flush=True)

    with listening(log):
        yield


def shown_anyway(name: str) -> AbstractContextManager[None]:
    """For work that is far longer than its caller expects."""
    heeded = _span.get() is not None or multiprocessing.parent_process() is not None
    return nullcontext() if heeded else progress_of(name)
