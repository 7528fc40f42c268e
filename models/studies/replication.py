"""Published figures beside computed ones."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any

import pandas as pd

from ..common.published import published_figures
from ..common.report import Computed, Report
from .catalogue import load, paper_name

_UNEXPECTED = "No known miss. It may come from the settings, or from too few scenarios."


@dataclass(frozen=True, eq=False)
class Replication:
    """`rows` has a line per published figure. `computed` is NaN where there is none.

    A row that is an `input` of the model is no result, and does not count. `method` is
    `simulation` for a figure from stepping the agents, `opening` for one that is read before
    the first step, and `formula` for one that needs no model.
    """

    rows: pd.DataFrame
    report: Computed

    def _repr_html_(self) -> str:
        from ..presenting.findings import Findings
        from ..presenting.html import notebook_html

        model = self.rows["id"].iloc[0].partition(".")[0]
        asked = {"title": f"reproduce {model}"}
        return notebook_html(Findings.of_report(as_one_report({model: self}), asked))


def reproduce(
    model: str, *, scenarios: int | None = None, seed: int = 0, **parameters: Any
) -> Replication:
    """Run a paper's experiments. `parameters` replace the defaults that those leave alone."""
    load(model).Parameters(**parameters)
    package = paper_name(model).replace("-", "_")
    experiments = import_module(f"..{package}.experiments", __package__)
    report: Computed = experiments.run_all(scenarios, seed, parameters)
    return Replication(_side_by_side(published_figures(paper_name(model)), report), report)


def _side_by_side(published: pd.DataFrame, report: Computed) -> pd.DataFrame:
    names = published["id"].str.split(".", n=1).str[1]
    rows = published.assign(computed=[float(report.summary.get(name, "nan")) for name in names])
    rows["within"] = (rows["computed"] - rows["published"]).abs() <= rows["tolerance"]
    rows["input"] = names.str.startswith("input.")
    causes = names.map(partial(_closest, report.causes, _UNEXPECTED))
    rows["cause"] = causes.mask(rows["within"], "")
    methods = names.map(partial(_closest, report.methods, "simulation"))
    rows["method"] = methods.mask(rows["computed"].isna(), "")
    figures = ["id", "published", "computed", "tolerance", "within"]
    return rows[[*figures, "unit", "input", "cause", "method"]]


def _closest(by_start: Mapping[str, str], otherwise: str, name: str) -> str:
    closest = max((start for start in by_start if name.startswith(start)), key=len, default=None)
    return otherwise if closest is None else by_start[closest]


def as_one_report(papers: Mapping[str, Replication]) -> Report:
    """The table of all figures, with each paper's own tables and figures under its name."""
    rows = pd.concat([paper.rows for paper in papers.values()], ignore_index=True)
    reports = [(name, paper.report) for name, paper in papers.items()]
    tables = {
        f"{name}-{key}": each for name, report in reports for key, each in report.tables.items()
    }
    counted = rows[~rows["input"]]
    hits = counted[counted["within"]]
    return Report(
        summary={
            "figures": len(counted),
            "within": len(hits),
            "within_by_simulation": int((hits["method"] == "simulation").sum()),
        },
        tables={"replication": rows, **tables},
        figures={
            f"{name}-{key}": each
            for name, report in reports
            for key, each in report.figures.items()
        },
        notes=tuple(note for _, report in reports for note in report.notes),
    )
