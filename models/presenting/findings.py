"""What a command found, as plain data: the same for a fresh result and for a saved one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import pandas as pd

from pensionabm import __version__
from pensionabm.reporting.pictures import png_of

from .figures import FIGURES, model_of

if TYPE_CHECKING:
    from ..common.report import Report
    from ..studies.experiment import Outcome

SIDES = ("baseline", "reform")
# One experiment, as a manifest describes it.
Run: TypeAlias = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Findings:
    """`asked` is a manifest's account of the command, with paths that start from `folder`.

    `pictures` give the bytes of PNG files, and are drawn at most once.
    """

    asked: Mapping[str, Any]
    summary: Mapping[str, float]
    tables: Mapping[str, pd.DataFrame]
    notes: Sequence[str] = ()
    pictures: Mapping[str, Callable[[], bytes]] = field(default_factory=dict)
    folder: Path = Path()

    @classmethod
    def of_report(
        cls, report: "Report", asked: Mapping[str, Any] | None = None, folder: Path = Path()
    ) -> Self:
        """Without `asked`, all that is known of the run is what the report itself shows."""
        asked = asked or {"title": f"run {model_of(report.summary)}", "scenarios": report.scenarios}
        return cls(
            {"pensionabm_version": __version__, **asked},
            report.summary,
            report.tables,
            report.notes,
            {name: cache(partial(png_of, draw)) for name, draw in report.figures.items()},
            folder,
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
    def runs(self) -> list[Run]:
        """Each experiment: one, a baseline and a reform, or the points of a sweep."""
        return [self.asked] if "model" in self.asked else list(self.asked.get("experiments", ()))

    @property
    def version(self) -> str:
        return str(self.asked["pensionabm_version"])

    @property
    def scenarios(self) -> int | None:
        """If anything was drawn. A sweep knows only what it was asked for."""
        counts = [each["scenarios"] for each in self.runs or [self.asked] if each.get("scenarios")]
        unused = self.command == "sweep" and not self.has_errors
        return None if unused or self.command == "reproduce" else max(counts, default=None)

    @property
    def has_errors(self) -> bool:
        if self.command == "sweep":
            return bool((self.tables["sweep"].filter(regex="_se$") > 0).any(axis=None))
        return any(value > 0 for name, value in self.summary.items() if name.endswith("_se"))

    @cached_property
    def varied(self) -> list[str]:
        """What a sweep varies. Those columns come first, and one may share a figure's name."""
        if self.command != "sweep":
            return []
        columns = [str(name) for name in self.tables["sweep"].columns]
        if "vary" in self.asked:
            return [name.removesuffix("_given") for name in columns[: len({*self.asked["vary"]})]]
        # An earlier release did not save what it was asked to vary.
        given = {name for run in self.runs for name in run["set"]}
        figures = FIGURES.get(self.model, {})
        settings = (name.removesuffix("_given") for name in columns if name not in figures)
        return [name for name in settings if name in given or "." in name]

    @cached_property
    def inputs(self) -> list[tuple[str, str, str]]:
        """Each file once: what it is for, its path and its hash."""
        found = [
            (name, each["path"], each["sha256"])
            for run in self.runs or [self.asked]
            for name, each in run.get("inputs", {}).items()
        ]
        return list(dict.fromkeys(found))

    def path_of(self, path: str) -> str:
        """From the working directory. Of a file elsewhere, a reader needs no more than the name."""
        whole, here = (self.folder / path).resolve(), Path.cwd().resolve()
        if whole.is_relative_to(here) and here != here.parent:
            return whole.relative_to(here).as_posix()
        namesakes = {each for _, each, _ in self.inputs if Path(each).name == whole.name}
        return whole.name if len(namesakes) < 2 else whole.as_posix()

    def side(self, side: str) -> "Findings":
        """The baseline or the reform of a comparison."""
        return Findings(
            {"title": f"run {self.model}"},
            _under(f"{side}_", self.summary),
            _under(f"{side}-", self.tables),
        )


def _under(prefix: str, named: Mapping[str, Any]) -> dict[str, Any]:
    return {name.removeprefix(prefix): x for name, x in named.items() if name.startswith(prefix)}
