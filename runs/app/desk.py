"""All of a visitor's work goes through one thread, and the page shows only its latest outcome.

Mesa's Play steps in a thread of its own. If a component drew its figure while rendering, steps
could outrun it, and the thread that takes clicks would render for ever. Here a step returns only
when its picture is drawn, and rendering is quick.
"""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, replace
from queue import SimpleQueue
from threading import Event, Thread
from typing import Any, TypeVar

import solara

import pensionabm as pa
from pensionabm.base.errors import InputError
from pensionabm.experiment import progress

from .screen import Screen
from .views import Content, Looking, contents
from .visit import Visit

T = TypeVar("T")
_log = logging.getLogger(__name__)
_SECONDS_A_TICK = 0.25  # each tick of the bar is a message to the browser
STOPPED = "Stopped, so there is nothing to show for these settings."


class _Stopped(BaseException):
    """No fault, so nothing that handles faults may catch it."""


@dataclass(frozen=True)
class Problem:
    """`field` names the control that it belongs to, in which the visitor has put `typed`."""

    message: str = ""
    field: str = ""
    typed: str = ""


class Desk:
    def __init__(self) -> None:
        self.screen: solara.Reactive[Screen | None] = solara.Reactive(None)
        self.problem = solara.Reactive(Problem())
        self.changing = solara.Reactive(False)  # what is on screen is about to be replaced
        self.done: solara.Reactive[float | None] = solara.Reactive(0.0)  # None when idle
        self.restarting = solara.Reactive(False)  # after a run that had ended
        self.looking = Looking()
        self._jobs: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._stop, self._closed = Event(), False
        self._visit: Visit | None = None
        self._unfinished = True
        # Solara ties a plain thread to this visitor, but not the threads of an executor.
        Thread(target=self._work, daemon=True).start()

    def do(self, action: Callable[[Visit], object], field: str = "", typed: str = "") -> None:
        """In turn, and then redraw. If it is refused, the message goes to `field`."""
        self._jobs.put(lambda: self._act(action, Problem("", field, typed)))

    def look(self, **changes: Any) -> None:
        def change() -> None:
            self.looking = replace(self.looking, **changes)
            self._clear()

        self._jobs.put(change)

    def step(self) -> bool:
        """Returns when the picture is drawn, with whether there are years left."""

        def step(visit: Visit) -> bool:
            visit.step()
            *_, content = self._contents()
            self._show(content)
            self._unfinished = False
            return visit.watch.running

        # Play rests while a tab is open that does not change with the year.
        return not self.looking.by_year or bool(self.ask(step, quiet=True))

    def ask(self, question: Callable[[Visit], T], *, quiet: bool = False) -> T | None:
        """None if it fails or is stopped. A `quiet` question shows no sign of work."""
        outcome: Future[T | None] = Future()

        def job() -> None:
            found = None
            try:
                with self._working(quiet=quiet):
                    found = question(self.visit)
            except _Stopped:
                pass
            except Exception as error:
                self.problem.set(Problem(self._explained(error)))
            outcome.set_result(found)

        self._jobs.put(job)
        return None if self._closed else outcome.result()

    def stop(self) -> None:
        self._stop.set()

    def close(self) -> None:
        """The files go at once, as the server may be ending."""
        self._closed = True
        self._jobs.put(None)
        if self._visit is not None:
            self._visit.close()

    @property
    def visit(self) -> Visit:
        assert self._visit is not None
        return self._visit

    def _work(self) -> None:
        self._visit = Visit()
        self._jobs.put(self._clear)
        with pa.parallel(1):  # visitors share the server's cores
            for job in iter(self._jobs.get, None):
                job()
                if self._unfinished and self._jobs.empty():
                    self._finish()
        self._visit.close()

    def _act(self, action: Callable[[Visit], object], problem: Problem) -> None:
        ended = not self.visit.watch.running
        self.changing.set(True)
        try:
            with self._working():
                action(self.visit)
            problem = Problem()
        except _Stopped:
            problem = replace(problem, message="Stopped." * bool(problem.field))
        except Exception as error:
            problem = replace(problem, message=self._explained(error))
        self.restarting.set(ended and self.visit.watch.running)
        self._clear()
        self.problem.set(problem)
        self.restarting.set(False)
        self.changing.set(False)

    def _clear(self) -> None:
        """The old picture goes before the new one is drawn, so that it cannot pass for new."""
        self._show(None)
        self._unfinished = True

    def _finish(self) -> None:
        """Whatever else the visitor asks goes first, as it may make this work pointless."""
        try:
            with self._working(gives_way=True):
                for content in self._contents():
                    self._show(content)
        except _Stopped:
            if not self._stop.is_set():
                return
            self._show(STOPPED)
        self._unfinished = False

    def _contents(self) -> Iterator[Content]:
        try:
            yield from contents(self.visit, self.looking)
        except Exception as error:
            yield self._explained(error)

    def _show(self, content: Content | None) -> None:
        if not self._closed:
            self.screen.set(Screen.of(self.visit, self.looking, content))

    @contextmanager
    def _working(self, *, quiet: bool = False, gives_way: bool = False) -> Iterator[None]:
        ticked = time.monotonic()

        def hear(share: float) -> None:
            nonlocal ticked
            if self._stop.is_set() or self._closed or (gives_way and not self._jobs.empty()):
                raise _Stopped
            if not quiet and time.monotonic() - ticked > _SECONDS_A_TICK:
                ticked = time.monotonic()
                self.done.set(max(share, self.done.peek() or 0.0))

        self._stop.clear()
        self.done.set(None if quiet else 0.0)
        try:
            with progress.listening(hear, yearly=True):
                yield
        finally:
            self.done.set(None)

    def _explained(self, error: Exception) -> str:
        if isinstance(error, InputError):
            return self.visit.folder.hidden_in(str(error))
        _log.error("Unexpected fault", exc_info=error)
        return f"That did not work ({type(error).__name__}). The server's log has the details."
