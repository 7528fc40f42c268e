"""All of a visitor's work goes through one thread, and the page shows only its latest outcome.

Mesa's Play steps in a thread of its own. If a component drew its figure while rendering, steps
could outrun it, and the thread that takes clicks would render for ever. Here a step returns only
when its picture is drawn, and rendering is quick.
"""

import io
import logging
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from queue import SimpleQueue
from threading import Thread
from typing import Any, TypeVar

import solara

from pensionabm.base.errors import InputError
from pensionabm.models import Experiment
from pensionabm.scheme import Scheme

from .views import TABS, Looking
from .visit import Visit

T = TypeVar("T")
_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Screen:
    experiment: Experiment
    scheme: Scheme
    year: int
    follow: str
    scenario: int
    figures: dict[str, float]
    looking: Looking
    picture: bytes | str  # a PNG, or a hint
    refusals: int


class Desk:
    def __init__(self) -> None:
        self.screen: solara.Reactive[Screen | None] = solara.Reactive(None)
        self.problem = solara.Reactive("")
        self.busy = solara.Reactive(True)
        self._jobs: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()
        self.restarting = solara.Reactive(False)  # after a run that had ended
        self._looking, self._refusals = Looking(), 0
        # Solara ties a plain thread to this visitor, but not the threads of an executor.
        Thread(target=self._work, daemon=True).start()

    def do(self, action: Callable[[Visit], object], *, quiet: bool = False) -> "Future[None]":
        """In turn, and then redraw. A `quiet` action shows no sign of work."""
        return self._submit(lambda: self._act(action, quiet))

    def look(self, **changes: Any) -> None:
        def change(visit: Visit) -> None:
            self._looking = replace(self._looking, **changes)

        self.do(change)

    def ask(self, question: Callable[[Visit], T]) -> T:
        return self._submit(lambda: question(self._visit)).result()

    def close(self) -> None:
        self._jobs.put(None)

    def _submit(self, job: Callable[[], T]) -> "Future[T]":
        outcome: Future[T] = Future()
        self._jobs.put((job, outcome))
        return outcome

    def _work(self) -> None:
        self._visit = Visit()
        self._act(lambda visit: None, quiet=False)
        for job, outcome in iter(self._jobs.get, None):
            try:
                outcome.set_result(job())
            except Exception as error:
                self.problem.set(_explained(error))
                outcome.set_exception(error)

    def _act(self, action: Callable[[Visit], object], quiet: bool) -> None:
        visit, problem = self._visit, ""
        self.busy.set(not quiet)
        ended = not visit.watch.running
        try:
            action(visit)
        except Exception as error:
            problem = _explained(error)
            self._refusals += 1
        self.restarting.set(ended and visit.watch.running)
        watch = visit.watch
        self.screen.set(
            Screen(
                experiment=visit.experiment,
                scheme=watch.scheme,
                year=watch.year,
                follow=visit.follow,
                scenario=watch.scenario,
                figures=watch.summary(),
                looking=self._looking,
                picture=self._draw(),
                refusals=self._refusals,
            )
        )
        if problem or not quiet:  # Play must not wipe a message away
            self.problem.set(problem)
        self.restarting.set(False)
        self.busy.set(False)

    def _draw(self) -> bytes | str:
        try:
            figure = TABS[self._looking.tab](self._visit, self._looking)
            if isinstance(figure, str):
                return figure
            png = io.BytesIO()
            figure.savefig(png, pil_kwargs={"compress_level": 1})
        except Exception as error:
            return _explained(error)
        return png.getvalue()


def _explained(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    _log.error("Unexpected fault", exc_info=error)
    return f"That did not work ({type(error).__name__}). The server's log has the details."
