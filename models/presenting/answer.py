"""The few sentences with which the terminal, the report and the page open."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pensionabm.reporting import gains
from pensionabm.reporting.numbers import Estimate, counted, listed

from ..studies.catalogue import publication
from . import published
from .assumptions import differences
from .figures import headlines
from .findings import SIDES, Findings
from .run_answers import ANSWERS
from .summaries import at_points
from .topics import in_a_sentence

if TYPE_CHECKING:
    from ..studies.experiment import Outcome

_ONE_SCENARIO = "This is a single scenario, so its figures may be far off. Ask for more scenarios."


def answer(outcome: "Outcome | Findings") -> list[str]:
    """Who gains and loses most, by how much, and how bad the bad cases are. This draws nothing."""
    found = Findings.of(outcome)
    by_command = {"compare": _compared, "sweep": _swept, "reproduce": _reproduced}
    tell = by_command.get(found.command) or ANSWERS.get(found.model)
    return [_ONE_SCENARIO] * (found.scenarios == 1) + (list(tell(found)) if tell else [])


def _compared(found: Findings) -> Iterator[str]:
    if changes := list(differences(*found.runs)):
        yield f"The reform changes {listed(changes)}."
    if "cohorts" in found.tables:
        yield from gains.by_birth_year(found.tables["cohorts"])
    if (members := found.tables.get("members")) is not None and found.scenarios != 1:
        winners, losers = (gains.clear(members, "shift", sign).sum() for sign in (1, -1))
        if winners or losers:
            yield (
                f"Of the {counted(len(members), 'member')}, {winners:,} gain and {losers:,} lose."
                + " For the rest, any change is within the noise."
                * bool(winners + losers < len(members))
            )
    old, new = (found.side(side).summary for side in SIDES)
    for figure in headlines(found.model, old, new):
        if figure.name in old and figure.name in new:
            gap = Estimate.of(new, figure.name) - Estimate.of(old, figure.name)
            if not gap.is_zero:
                yield (
                    f"{figure.label}: from {figure.text(old)} to {figure.text(new)}."
                    + " That is within the noise of the two figures." * (not gap.is_clear)
                )


def _swept(found: Findings) -> Iterator[str]:
    points = at_points(found)
    varied = [in_a_sentence(found.model, name) for name in found.varied]
    yield f"This varies {listed(varied)} over {counted(len(points), 'point')}."
    for figure in headlines(found.model, *(summary for _, summary in points)):
        having = [each for each in points if figure.name in each[1]]
        ends = [pick(having, key=lambda each: each[1][figure.name]) for pick in (min, max)]
        low, high = (Estimate.of(summary, figure.name) for _, summary in ends)
        if (high - low).is_zero:
            where = "every point" + " that has one" * (len(having) < len(points))
            yield f"{figure.label}: {figure.text(ends[0][1])} at {where}."
            continue
        lowest, highest = (f"{figure.text(summary)} at {_point(given)}" for given, summary in ends)
        yield (
            f"{figure.label}: from {lowest} to {highest}."
            + " That is within the noise of the two figures." * (not (high - low).is_clear)
        )


def _point(settings: dict[str, str]) -> str:
    return listed([f"{name.replace('_', ' ')} {value}" for name, value in settings.items()])


def _reproduced(found: Findings) -> Iterator[str]:
    rows = found.tables["replication"]
    yield published.score(rows)
    if len(papers := published.by_model(rows)) > 1:
        for model, own in papers.items():
            yield f"{publication(model)}: {published.score(own)}"
    yield from published.how_hits_came(rows)
    yield from published.largest_miss(rows)
