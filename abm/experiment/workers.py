"""Pieces of work, spread over local processes or a Dask cluster.

How work is cut into pieces never depends on the workers, and pieces come back in order, so results
repeat exactly. loky and Dask do the scheduling.
"""

import ctypes
import multiprocessing
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, Generic, TypeAlias, TypeVar, cast

import loky
from threadpoolctl import ThreadpoolController

from ..base import limits
from ..base.errors import InputError, heard, warn, whole_number
from . import cluster, journal, progress
from .journal import Piece
from .packing import pack

if TYPE_CHECKING:
    from distributed import Client

T = TypeVar("T")
R = TypeVar("R")
_Submit: TypeAlias = Callable[..., Future[Any]]

# Seconds of work that pay for using local processes: new ones must first import the engine.
_PAYS_COLD, _PAYS_WARM = 8.0, 1.0
_IDLE_SECONDS = 60
_WAIT_SECONDS = 0.25
_AHEAD = 3  # pieces per worker that may wait for their turn, which bounds the memory
_SIGNAL_AT_PARENTS_DEATH = 1  # PR_SET_PDEATHSIG
_DIED = "A worker process died, most likely for lack of memory. Use fewer workers."
_last_used = -float("inf")
_inherited: list[Callable[[int], object]] = []  # in a forked worker


@dataclass(frozen=True)
class _Choice:
    workers: int | None = None
    client: "Client | None" = None


_choice: ContextVar[_Choice | None] = ContextVar("workers", default=None)


@contextmanager
def parallel(
    workers: int | None = None, *, scheduler: "str | Client | None" = None
) -> Iterator[None]:
    """Run what is enclosed on this many local processes, or on a Dask cluster.

    `scheduler` is an address or a `distributed.Client`. With neither, and outside `parallel`, all
    local cores are used when that pays.
    """
    if workers is not None:
        workers = whole_number("workers", workers, minimum=1)
        if scheduler is not None:
            raise InputError("Give workers or a scheduler, not both: a cluster has its own.")
    with ExitStack() as stack:
        client = None if scheduler is None else stack.enter_context(cluster.connected(scheduler))
        stack.callback(_choice.reset, _choice.set(_Choice(workers, client)))
        yield


def spread(
    function: Callable[[T], R], items: Sequence[T], *, heavy: bool = False, memory: float = 0
) -> Iterator[R]:
    """`map`, on the workers.

    Unless pieces are known to be `heavy`, the first ones are timed here. Each needs `memory` bytes.
    """
    return iter(_Job(function, items, heavy, memory))


def side_by_side(function: Callable[[T], R], items: Sequence[T]) -> list[R]:
    """`map`, for a few runs that end before a new worker would have imported the engine.

    A forked process starts at once. That is safe only on Linux, and without other threads.
    """
    choice = _choice.get() or _Choice()
    workers = min(choice.workers or loky.cpu_count(), len(items))
    may_fork = sys.platform == "linux" and threading.active_count() == 1
    pieces = journal.next_job()

    def at(place: int) -> R:
        with pieces.inside(place):
            return function(items[place])

    if workers < 2 or choice.client is not None or not may_fork:
        return list(progress.each(at, range(len(items))))
    forks, outcomes = multiprocessing.get_context("fork"), []
    with ProcessPoolExecutor(workers, forks, _inherit, (at,)) as pool:
        try:
            futures = [pool.submit(_work_inherited, place) for place in range(len(items))]
            for packed in progress.each(Future.result, futures):
                outcomes.append(_outcome(pickle.loads(packed)))
        except BrokenExecutor:
            raise InputError(_DIED) from None
        finally:
            pool.shutdown(cancel_futures=True)
    return outcomes


def _inherit(at: Callable[[int], object]) -> None:
    _leave_interrupts_to_the_parent()
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SIGNAL_AT_PARENTS_DEATH, signal.SIGKILL)
    _inherited.append(at)


def _work_inherited(place: int) -> bytes:
    with parallel(1), progress.listening(lambda share: None), heard() as said:
        return pack(Piece(_inherited[0](place), said))


def _outcome(piece: Piece) -> Any:
    """Its warnings are given here, wherever and whenever it was computed."""
    for message in piece.said:
        warn(message)
    return piece.outcome


def _name(function: Callable[..., object]) -> str:
    while isinstance(function, partial):
        function = function.func
    return getattr(function, "__qualname__", type(function).__qualname__)


class _Job(Generic[T, R]):
    def __init__(
        self, function: Callable[[T], R], items: Sequence[T], heavy: bool, memory: float
    ) -> None:
        self._function, self._items = function, items
        self._pieces = journal.next_job(f"{_name(function)} of {len(items)}")
        self._choice = _choice.get() or _Choice()
        self._asked = self._choice != _Choice()
        self._seconds_each = float("inf") if heavy else 0.0
        fit = int((limits.machine_memory() or 0) // (2 * memory)) if memory else len(items)
        self._workers: int = self._choice.workers or max(min(loky.cpu_count(), fit), 1)

    def __iter__(self) -> Iterator[R]:
        count = len(self._items)
        for place in range(count):
            if piece := self._pieces.load(place):
                progress.reach((place + 1) / count)
                yield _outcome(piece)
            elif self._pays(count - place) and (packed := self._packed()):
                yield from self._away(packed, place)
                return
            else:
                yield self._here(place)

    def _pays(self, left: int) -> bool:
        if self._choice.client is not None:
            return True
        warm = time.monotonic() - _last_used < _IDLE_SECONDS
        long = left * self._seconds_each > (_PAYS_WARM if warm else _PAYS_COLD)
        return min(self._workers, left) > 1 and (self._asked or long)

    def _packed(self) -> bytes | None:
        try:
            pack(self._items)
            return pack(self._function)
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            if self._asked:
                raise InputError(
                    f"A rule or a record cannot be sent to the workers: {error}. Keep open "
                    "files, locks and generators out of it, or use one worker."
                ) from None
            self._workers = 1
            return None

    def _here(self, place: int) -> R:
        count, start = len(self._items), time.perf_counter()
        said: list[str] = []
        with ExitStack() as stack:
            if self._pieces.journal is not None:
                said = stack.enter_context(heard())
            with progress.part(place / count, (place + 1) / count), journal.paused(), _one_thread():
                piece = Piece(self._function(self._items[place]), said)
        self._seconds_each = time.perf_counter() - start
        self._pieces.save(place, piece)
        return cast(R, _outcome(piece))

    def _away(self, packed: bytes, first: int) -> Iterator[R]:
        count, sent = len(self._items), first
        running: dict[Future[bytes], int] = {}
        finished: dict[int, Piece] = {}
        with self._executor(running) as (submit, workers):
            for turn in range(first, count):
                for place in range(sent, sent := min(turn + _AHEAD * workers, count)):
                    if piece := self._pieces.load(place):
                        finished[place] = piece
                    else:
                        running[submit(_work, packed, pack(self._items[place]))] = place
                while turn not in finished:
                    for future in _first_done(running):
                        place = running.pop(future)
                        finished[place] = pickle.loads(cluster.answer(future))
                        self._pieces.save(place, finished[place])
                    progress.reach((turn + len(finished)) / count)
                yield _outcome(finished.pop(turn))

    @contextmanager
    def _executor(self, running: dict[Future[bytes], int]) -> Iterator[tuple[_Submit, int]]:
        global _last_used
        if (client := self._choice.client) is not None:
            try:
                submit = partial(cluster.submit, client.get_executor(pure=False))
                yield submit, max(sum(client.nthreads().values()), 1)
            finally:
                for future in running:
                    future.cancel()
            return
        executor = loky.get_reusable_executor(
            self._workers, timeout=_IDLE_SECONDS, initializer=_leave_interrupts_to_the_parent
        )
        try:
            yield executor.submit, self._workers
        except BrokenExecutor:
            raise InputError(_DIED) from None
        finally:
            _last_used = time.monotonic()
            if running:
                executor.shutdown(kill_workers=True)
                _last_used = -float("inf")


def _first_done(running: Collection[Future[bytes]]) -> set[Future[bytes]]:
    """In short waits, as Ctrl-C does not end a wait on Windows."""
    while not (done := wait(running, _WAIT_SECONDS, FIRST_COMPLETED).done):
        pass
    return done


def _work(function: bytes, item: bytes) -> bytes:
    with parallel(1), _one_thread(), heard() as said:
        return pack(Piece(pickle.loads(function)(pickle.loads(item)), said))


def _leave_interrupts_to_the_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _one_thread() -> Any:
    """The last digits of a matrix product depend on the number of threads."""
    return _thread_pools().limit(limits=1, user_api="blas")


@cache
def _thread_pools() -> Any:
    import_module("numpy")  # only a library that is loaded is found
    return ThreadpoolController()
