"""The browser's pictures, added to the report of an experiment."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from pydantic import field_validator

from pensionabm.base.parameters import Declared, parameter
from pensionabm.experiment.watching import RANKS, Follow, Watch, first_look
from pensionabm.scheme import Scheme

from ..common.report import Report

_MOST_SCENARIOS = 1000
_MOST_MEMBERS = 20_000  # unasked, as the pictures take two more runs


class View(Declared):
    year: int | None = parameter(None, "year", "The year at which the pictures stop")
    follow: Follow | int = parameter(
        "median", "", "The scenario that they follow: by its rank in that year, or by number"
    )

    @field_validator("follow", mode="before")
    @classmethod
    def _rank_or_number(cls, given: Any) -> Any:
        if str(given) not in RANKS and not str(given).isdecimal():
            raise ValueError("it should be 'median', 'bad', 'good' or the number of a scenario")
        return given


def with_pictures(
    report: Report, scheme: Callable[[], Scheme], seed: int, asked: Mapping[str, Any]
) -> Report:
    """Unless a view is `asked` for, nothing more runs until a picture is drawn."""
    if not asked and report.summary.get("members", 0) > _MOST_MEMBERS:
        return report
    view, scenarios = View(**asked), min(report.scenarios or 1, _MOST_SCENARIOS)

    @cache
    def watch() -> Watch:
        built = scheme()
        found = Watch(built, scenarios=scenarios, seed=seed, follow=view.follow, year=view.year)
        found.run_until(built.last_year if view.year is None else view.year)
        return found

    def year() -> int:
        return first_look(watch().scheme) if view.year is None else view.year

    figures = {
        "flows": lambda: watch().plot_flows(year()),
        "flows_so_far": lambda: watch().plot_flows(so_far=True),
        "by_age": lambda: watch().plot_by_age(year()),
        "transfers": lambda: watch().plot_transfers(),
        "fans": lambda: watch().plot_fans(),
    }
    report = replace(report, figures={**report.figures, **figures})
    if not asked:
        return report
    on_screen = {f"view_{name}": value for name, value in watch().summary().items()}
    return replace(
        report, summary=report.summary | on_screen, tables=report.tables | watch().tables()
    )
