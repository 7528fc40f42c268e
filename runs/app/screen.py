"""All that the page shows at one moment. It is a copy, as the visit goes on in another thread."""

from dataclasses import dataclass
from typing import Self

from pensionabm.models import Experiment
from pensionabm.scheme import Scheme

from .views import Content, Looking
from .visit import Arrival, Visit

_RANKED_ON = {"funding_ratio": "the funding ratio", "capital": "capital", "pensions": "pensions"}


@dataclass(frozen=True, eq=False)
class Screen:
    experiment: Experiment
    scheme: Scheme
    year: int
    follow: str
    rank: str
    figures: dict[str, float]
    buffer_name: str
    notes: tuple[str, ...]
    files: dict[str, str]  # by parameter, the name of the upload in use
    arrival: Arrival | None
    looking: Looking
    content: Content | None  # None until it is drawn

    @classmethod
    def of(cls, visit: Visit, looking: Looking, content: Content | None) -> Self:
        watch, rank = visit.watch, ""
        if (ranking := watch.ranking()) is not None:
            rank = (
                f"Scenario {watch.scenario} ranks at percentile {watch.percentile:.0f} on "
                f"{_RANKED_ON[ranking.record]} in {ranking.year}."
            )
        return cls(
            experiment=visit.experiment,
            scheme=watch.scheme,
            year=watch.year,
            follow=visit.follow if visit.ranks_as_asked else f"number {watch.scenario}",
            rank=rank,
            figures=watch.summary(),
            buffer_name=watch.buffer_name,
            notes=visit.notes,
            files={name: each.name for name, each in visit.folder.uploads.items()},
            arrival=visit.arrival,
            looking=looking,
            content=content,
        )
