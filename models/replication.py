"""Published figures beside computed ones. Nothing else reads the published figures."""

from dataclasses import dataclass
from importlib import import_module, resources
from typing import Any

import pandas as pd

from . import load, model_name
from .report import Report


@dataclass(frozen=True, eq=False)
class Replication:
    """`rows` has a line per published figure; `computed` is NaN where there is none."""

    rows: pd.DataFrame
    report: Report


def reproduce(
    model: str, *, scenarios: int | None = None, seed: int = 0, **parameters: Any
) -> Replication:
    """Run a paper's experiments. `parameters` replace the defaults that those leave alone."""
    load(model).Parameters(**parameters)
    package = model_name(model).replace("-", "_")
    experiments = import_module(f".{package}.experiments", __package__)
    report: Report = experiments.run_all(scenarios, seed, parameters)
    return Replication(_side_by_side(_published(model_name(model)), report), report)


def _published(model: str) -> pd.DataFrame:
    with (resources.files(__package__) / "published" / f"{model}.csv").open("rb") as file:
        return pd.read_csv(file, dtype={"published": float, "tolerance": float})


def _side_by_side(published: pd.DataFrame, report: Report) -> pd.DataFrame:
    names = published["id"].str.split(".", n=1).str[1]
    rows = published.assign(computed=[float(report.summary[name]) for name in names])
    rows["within"] = (rows["computed"] - rows["published"]).abs() <= rows["tolerance"]
    return rows[["id", "published", "computed", "tolerance", "within", "unit"]]
