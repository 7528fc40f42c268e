"""What a command found, as plain data: the same for a fresh result and for a saved one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from pensionabm import __version__
from pensionabm.reporting.pictures import drawn_once

from .figures import model_of

if TYPE_CHECKING:
    from ..common.report import Report
    from ..studies.experiment import Outcome

SIDES = ("baseline", "reform")


@dataclass(frozen=True, eq=False)
class Findings:
    """`asked` is a manifest's account of the command. `pictures` give the bytes of PNG files."""

    asked: Mapping[str, Any]
    summary: Mapping[str, float]
    tables: Mapping[str, pd.DataFrame]
    notes: Sequence[str] = ()
    pictures: Mapping[str, Callable[[], bytes]] = field(default_factory=dict)

    @classmethod
    def of_report(cls, report: "Report", asked: Mapping[str, Any] | None = None) -> Self:
        """Without `asked`, all that is known of the run is what the report itself shows."""
        asked = asked or {"title": f"run {model_of(report.summary)}"}
        return cls(
            {"pensionabm_version": __version__, **asked},
            report.summary,
            report.tables,
            report.notes,
            {name: drawn_once(draw) for name, draw in report.figures.items()},
        )

    @classmethod
    def of(cls, outcome: "Outcome | Self") -> "Findings":
        if isinstance(outcome, Findings):
            return outcome
        title = f"run {outcome.experiment.model}"
        return cls.of_report(outcome.report, {"title": title, **outcome.described()})

    @property
    def command(self) -> str:
        return str(self.asked["title"]).partition(" ")[0]

    @property
    def models(self) -> list[str]:
        """Only `reproduce` has more than one."""
        return str(self.asked["title"]).split()[1:]

    @property
    def model(self) -> str:
        return next(iter(self.models), "")

    @property
    def runs(self) -> list[Mapping[str, Any]]:
        """Each experiment: one, a baseline and a reform, or the points of a sweep."""
        return [self.asked] if "model" in self.asked else list(self.asked.get("experiments", ()))

    def side(self, side: str) -> "Findings":
        """The baseline or the reform of a comparison."""
        return Findings(
            {"title": f"run {self.model}"},
            _under(f"{side}_", self.summary),
            _under(f"{side}-", self.tables),
        )


def _under(prefix: str, named: Mapping[str, Any]) -> dict[str, Any]:
    return {name.removeprefix(prefix): x for name, x in named.items() if name.startswith(prefix)}
