"""What the page opens on: the model's own result, in the words and pictures of its report."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from matplotlib.figure import Figure

import pensionabm as pa
from pensionabm.analysis import Accounts
from pensionabm.experiment import progress
from pensionabm.models import Experiment
from pensionabm.models.presenting.answer import answer
from pensionabm.models.presenting.captions import pictures_of_the_answer
from pensionabm.models.presenting.figures import figures_in
from pensionabm.models.presenting.findings import Findings
from pensionabm.plots.effects import plot_bad_cases, plot_gain_on_rights
from pensionabm.policies import AggregateLiability
from pensionabm.reporting.document import Picture


@dataclass(frozen=True, eq=False)
class Answer:
    sentences: list[str]
    figures: list[tuple[str, str, str, str]]  # name, label, value and meaning
    notes: list[str]
    pictures: tuple[Picture, ...] = ()


def findings_of(experiment: Experiment) -> Findings:
    with progress.part(0, 0.8):
        outcome = experiment.run()
    more = {name: partial(draw, experiment) for name, draw in _missing(experiment).items()}
    figures: dict[str, Callable[[], Figure]] = {**more, **outcome.report.figures}
    first = sorted(figures, key=lambda name: name not in ("net_benefit", "birth_years", "cohorts"))
    report = replace(outcome.report, figures={name: figures[name] for name in first})
    return Findings.of(replace(outcome, report=report))


def growing(found: Findings, hide: Callable[[str], str]) -> Iterator[Answer]:
    """First the words, and then with one more picture each time."""
    figures = [
        (each.name, each.label, each.text(found.summary), each.meaning)
        for each in figures_in(found.model, found.summary)
    ]
    shown = Answer(answer(found), figures, list(map(hide, found.notes)))
    yield shown
    with progress.part(0.8, 1):
        for picture in pictures_of_the_answer(found):
            yield (shown := replace(shown, pictures=(*shown.pictures, picture)))
            progress.reach(0)  # a chance to stop


def _missing(experiment: Experiment) -> dict[str, Callable[[Experiment], Figure]]:
    """Two papers answer only half of the question: one has no birth years, one no bad cases."""
    if experiment.model == "loois-boeijen":
        return {"bad_cases": _bad_cases}
    by_cohort = experiment.model == "palmnet" and not isinstance(
        experiment.scheme().liabilities, AggregateLiability
    )
    replayed = experiment.parameters.get("markets") == "history"
    return {"birth_years": _gain_on_rights} if by_cohort and not replayed else {}


def _sample(experiment: Experiment) -> dict[str, Any]:
    return {"scenarios": experiment.scenarios, "seed": experiment.seed}


def _bad_cases(experiment: Experiment) -> Figure:
    alone = {**experiment.parameters, "contract": "none"}
    sides = {
        "Saving alone": replace(experiment, parameters=alone, rules={}, reforms=()),
        "This contract": experiment,
    }
    return plot_bad_cases(
        {
            name: pa.run(each.scheme(), **_sample(each), keep="payout").percentiles(
                "payout", (5, 50)
            )
            for name, each in sides.items()
        }
    )


def _gain_on_rights(experiment: Experiment) -> Figure:
    whole = experiment.scheme().risk_neutral()
    events = [each for each in whole.events if each.year == whole.first_year]
    opening, life = (
        pa.estimate({"": Accounts()}, each, **_sample(experiment))[""]
        for each in (whole.replace(last_year=whole.first_year, events=events), whole)
    )
    return plot_gain_on_rights(life, opening["net"], whole.first_year)
