"""An experiment at many points. A point sets parameters, or arguments of rules as `kind.name`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from pensionabm.base.errors import InputError, unknown_name
from pensionabm.experiment.sweeping import Point, check_count
from pensionabm.experiment.workers import spread

from ..common.files import is_file_option
from ..common.report import Report
from ..presenting.figures import figures_in, headlines, model_of
from .catalogue import load
from .experiment import Experiment
from .rule_tables import KINDS

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Finished:
    """One point, with all its `parameters`."""

    parameters: dict[str, Any]
    summary: dict[str, float]
    notes: tuple[str, ...]


def sweep(experiment: Experiment | str, points: Iterable[Point]) -> pd.DataFrame:
    """A row per point, with its values and the summary. Name a rule's argument `kind.name`."""
    points = list(points)
    experiment = Experiment(experiment) if isinstance(experiment, str) else experiment
    return as_report(points, run_points(checked(experiment, points), points)).tables["sweep"]


def at_point(experiment: Experiment, point: Point) -> Experiment:
    parameters, rules = dict(experiment.parameters), dict(experiment.rules)
    for name, value in point.items():
        kind, dot, argument = name.partition(".")
        if not dot or is_for_a_file(experiment, name):
            parameters[name] = value
        elif kind not in KINDS:
            raise InputError(unknown_name("kind of rule", kind, KINDS))
        elif kind not in rules and f"{kind}.rule" not in point:
            raise InputError(f"For {name}, name the rule under [rules], or give {kind}.rule.")
        else:
            table = rules.get(kind, {})
            rules[kind] = {**(table if isinstance(table, Mapping) else {"rule": table})}
            rules[kind][argument] = value
    return replace(experiment, parameters=parameters, rules=rules)


def is_for_a_file(experiment: Experiment, name: str) -> bool:
    return is_file_option(load(experiment.model).Parameters, name)


def checked(experiment: Experiment, points: list[Point]) -> list[Experiment]:
    """The experiment at each point, so that a bad one shows before the first runs."""
    check_count(len(points))
    # A worker may have another working directory.
    experiment = replace(experiment, folder=experiment.folder.absolute())
    experiments = [at_point(experiment, point) for point in points]
    for each in experiments:
        each.inputs()
    return experiments


def run_points(experiments: list[Experiment], points: list[Point]) -> list[Finished]:
    return list(spread(_run_point, list(zip(experiments, points, strict=True))))


def as_report(points: list[Point], finished: Iterable[Finished]) -> Report:
    finished, varied = list(finished), dict.fromkeys(name for point in points for name in point)
    values = pd.DataFrame(
        [{name: each.parameters.get(name) for name in varied} for each in finished]
    )
    summaries = pd.DataFrame([each.summary for each in finished])
    table = values.merge(
        summaries, left_index=True, right_index=True, suffixes=("_given", "")
    ).rename_axis("point")
    notes = dict.fromkeys(note for each in finished for note in each.notes)
    return Report(
        summary={"points": len(table)},
        tables={"sweep": table},
        figures={"sweep": partial(_plot, values, summaries)} if varied else {},
        notes=tuple(notes),
    )


def _plot(values: pd.DataFrame, summaries: pd.DataFrame) -> "Figure":
    from pensionabm.plots.sweeps import plot_sweep  # matplotlib is slow to import

    model = model_of(summaries.columns)
    figures = figures_in(model, summaries.columns)
    first = dict.fromkeys([*headlines(model, summaries.columns), *figures])
    in_order = summaries[[*(each.name for each in first), *summaries.filter(regex="_se$")]]
    return plot_sweep(values, in_order, {each.name: (each.label, each.unit) for each in figures})


def _run_point(work: tuple[Experiment, Point]) -> Finished:
    experiment, point = work
    try:
        report = experiment.run().report
    except InputError as error:
        place = ", ".join(f"{name}={value}" for name, value in point.items())
        raise InputError(f"At {place}: {error}") from None
    used = load(experiment.model).Parameters(**experiment.parameters).model_dump(mode="json")
    arguments = {name: value for name, value in point.items() if "." in name}
    return Finished(used | arguments, report.summary, report.notes)
