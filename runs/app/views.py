"""The tabs of the page: the answer, and functions from a visit to a figure or a hint."""

import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from pensionabm.plots.style import SCREEN

from .answers import Answer, growing
from .visit import Visit

Content: TypeAlias = Answer | bytes | str  # or a PNG, or a hint
ANSWER = "Answer"
GROUPINGS = ("group", "sex", "birth_year")
_NO_MEMBERS = "In this model everybody of one age is alike. Choose a model with members."


@dataclass(frozen=True)
class Looking:
    """What the visitor has picked to look at."""

    tab: str = ANSWER
    so_far: bool = False
    returns: bool = False
    by: str = GROUPINGS[0]
    member: str = ""

    @property
    def by_year(self) -> bool:
        return self.tab not in (ANSWER, "Groups", "One life")


def contents(visit: Visit, looking: Looking) -> Iterator[Content]:
    """What there is to show, each time that there is more of it."""
    if looking.tab == ANSWER:
        yield from growing(visit.findings(), visit.folder.hidden_in)
    elif isinstance(figure := TABS[looking.tab](visit, looking), str):
        yield figure
    else:
        # savefig would draw it twice.
        FigureCanvasAgg(figure).print_png(png := io.BytesIO(), pil_kwargs={"compress_level": 1})  # type: ignore[no-untyped-call]
        yield png.getvalue()


def _flows(visit: Visit, looking: Looking) -> Figure:
    return visit.watch.plot_flows(so_far=looking.so_far, returns=looking.returns)


def _events(visit: Visit, looking: Looking) -> Figure | str:
    now = visit.experiment
    if not (now.shocks or now.reforms):
        return (
            "Press Crash, or make a reform under Rules, and then step on. This tab then shows what "
            "that does to each birth year."
        )
    if min(each["year"] for each in (*now.shocks, *now.reforms)) > visit.watch.year:
        return "It happens in the coming year. Press Step or ▶."
    without = visit.beside("without events", replace(now, shocks=(), reforms=()))
    what = " and ".join(["crash"] * bool(now.shocks) + ["reform"] * bool(now.reforms))
    return visit.watch.plot_changes(without, f"Gained and lost through the {what}")


def _compare(visit: Visit, looking: Looking) -> Figure | str:
    if visit.baseline == visit.experiment:
        return (
            "Change a parameter or a rule. This tab then sets it beside the baseline, in the same "
            "markets. The baseline is the model as it opened, until you keep another."
        )
    return visit.watch.plot_beside(visit.beside("baseline", visit.baseline), visit.who_gains())


def _groups(visit: Visit, looking: Looking) -> Figure | str:
    if not visit.watch.scheme.members:
        return _NO_MEMBERS
    return visit.of_members(
        f"groups {looking.by}", lambda whole: whole.members.plot_groups(looking.by)
    )


def _life(visit: Visit, looking: Looking) -> Figure | str:
    if not (members := visit.watch.scheme.members):
        return _NO_MEMBERS
    member = looking.member if looking.member in members.ids else str(members.ids[0])
    figure = visit.of_members(f"life {member}", lambda whole: whole.members.plot_life(member))
    figure.set_size_inches(SCREEN)
    return figure


TABS: dict[str, Callable[[Visit, Looking], Figure | str]] = {
    "Flows": _flows,
    "By age": lambda visit, _: visit.watch.plot_by_age(),
    "Transfers": lambda visit, _: visit.watch.plot_transfers(),
    "Fans": lambda visit, _: visit.watch.plot_fans(),
    "Crash or reform": _events,
    "Compare": _compare,
    "Groups": _groups,
    "One life": _life,
}
