"""How the results of a script's own schemes show themselves in a notebook."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .. import __version__
from ..analysis import nominal_cuts
from ..analysis.distribution import exact_percentiles
from ..base.errors import InputError, heard
from ..recording.history import History
from ..scheme import Scheme
from . import gains
from .document import Document, Picture, Section
from .frames import Column, table_of
from .numbers import HOW_TO_READ, Estimate, Unit, counted
from .pictures import png_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# By record: its label and unit, and its value in a scheme that does not use it.
_RECORDS: dict[str, tuple[str, Unit, float]] = {
    "funding_ratio": ("The funding ratio", "percent", 1.0),
    "capital": ("All personal capital", "euros", 0.0),
    "buffer": ("The collective buffer", "euros", 0.0),
    "premium_rate": ("The premium rate", "percent", 0.0),
    "pensions": ("The sum of pensions paid", "euros", 0.0),
}
_LEVELS = {"p5": "5% are lower", "p50": "Median", "p95": "5% are higher"}
_YEARS_AHEAD = 20  # a closed fund's last year is empty, so it would say nothing
_YEARS_SHOWN = 21


def result_document(result: History, scheme: Scheme, seed: int) -> Document:
    """From what was kept. Nothing runs again."""
    fans = {name: exact_percentiles(result, name, (5, 25, 50, 75, 95)) for name in _in_use(result)}
    tables = [
        table_of(
            fan,
            _RECORDS[name][0],
            {level: Column(label, _RECORDS[name][1]) for level, label in _LEVELS.items()},
            most_rows=_YEARS_SHOWN,
        )
        for name, fan in fans.items()
    ]
    pictures = [Picture("Year by year", png_of(lambda: _plot_fans(fans)))] if fans else []
    return _document(
        "The result of a run",
        _subtitle(result, scheme, seed),
        result.random,
        [*_spread(result, scheme), *_cuts(result)],
        [
            Section("Pictures", pictures=pictures),
            Section("Tables", tables=tables),
            Section("What was kept", [f"Records: {', '.join(result.records) or 'none'}."]),
        ],
    )


def comparison_document(
    baseline: History,
    reform: History,
    scheme: Scheme,
    seed: int,
    market_value: Callable[[], pd.DataFrame],
) -> Document:
    """Who gains needs market values, so the first showing runs both schemes risk-neutral."""
    sections = []
    with heard() as notes:
        try:
            shifts = market_value()
        except InputError as error:
            answer = [f"Who gains by birth year is left out. {error}"]
        else:
            answer = gains.by_birth_year(shifts)
            if len(whole := shifts[shifts["complete"]]):
                picture = Picture("Who gains", png_of(lambda: _plot_shifts(whole)))
                sections.append(Section("Pictures", pictures=[picture]))
            table = table_of(gains.touched(shifts), "By birth year", gains.SHIFT_COLUMNS)
            sections.append(Section("Tables", tables=[table]))
    old, new = ([*islice(_spread(x, scheme), 1), *_cuts(x)] for x in (baseline, reform))
    for side, own, other in (("baseline", old, new), ("reform", new, old)):
        answer += [f"Under the {side}, {x[0].lower()}{x[1:]}" for x in own if x not in other]
    sections.append(Section("Notes", points=list(dict.fromkeys(notes))))
    subtitle = _subtitle(baseline, scheme, seed)
    return _document("A reform against a baseline", subtitle, baseline.random, answer, sections)


def _subtitle(result: History, scheme: Scheme, seed: int) -> str:
    draws = f", {counted(result.scenarios, 'scenario')}, seed {seed}"
    return f"{scheme.first_year} to {scheme.last_year}{draws * result.random}."


def _document(
    title: str, subtitle: str, random: bool, answer: list[str], sections: list[Section]
) -> Document:
    small_print = [HOW_TO_READ] * random
    return Document(title, subtitle, answer, small_print, sections, f"pensionabm {__version__}")


def _in_use(result: History) -> list[str]:
    return [
        name
        for name, (_, _, idle) in _RECORDS.items()
        if name in result.records and (np.abs(result.values(name) - idle) > 1e-3).any()
    ]


def _spread(result: History, scheme: Scheme) -> Iterator[str]:
    year = scheme.first_year + _YEARS_AHEAD
    for name in _in_use(result):
        label, unit, _ = _RECORDS[name]
        row = exact_percentiles(result, name, (5, 50, 95)).loc[:year].iloc[-1]
        low, median, high = (Estimate.of(row, level).text(unit) for level in _LEVELS)
        if row["p5"] == row["p95"]:
            yield f"{label} is {median} in {row.name}."
        else:
            yield (
                f"{label} in {row.name} is {median} in the median scenario. In 5% of scenarios "
                f"it is {low} or less, and in 5% it is {high} or more."
            )


def _cuts(result: History) -> Iterator[str]:
    if "pension_change" in result.records and result.random:
        row = nominal_cuts(result, pooled=True).iloc[0]
        yield gains.cuts(Estimate.of(row, "probability"), Estimate.of(row, "size"))


def _plot_fans(fans: dict[str, pd.DataFrame]) -> "Figure":
    from ..plots.fans import plot_fans  # matplotlib is slow to import

    return plot_fans(fans)


def _plot_shifts(shifts: pd.DataFrame) -> "Figure":
    from ..plots.effects import plot_value_shifts

    return plot_value_shifts(shifts)
