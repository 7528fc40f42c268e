"""Each command's summary figures as tables, for the terminal and the report."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from pensionabm.reporting.document import Cell, Table

from .assumptions import setting_text
from .figures import SummaryFigure, figures_in
from .findings import SIDES, Findings


def summary_tables(found: Findings, abreast: int | None = None) -> Iterator[Table]:
    """A sweep has a column for each figure, and at most `abreast` of those in a table."""
    if found.command == "sweep":
        yield from _of_a_sweep(found, abreast)
    elif found.command == "compare":
        sides = {side.capitalize(): found.side(side).summary for side in SIDES}
        yield _beside(found.model, sides)
        own = {name: x for name, x in found.summary.items() if not name.startswith(SIDES)}
        if own:
            yield _beside("compare", {"Value": own})
    else:
        yield _beside(found.model, {"Value": found.summary})


def at_points(found: Findings) -> list[tuple[dict[str, str], dict[str, float]]]:
    """Of a sweep: each point's settings as they are written, and its summary."""
    table, varied = found.tables["sweep"], found.varied
    given, figures = table.iloc[:, : len(varied)], table.iloc[:, len(varied) :]
    return [
        (
            {x: _setting(found.model, x, each) for x, each in zip(varied, values, strict=True)},
            {str(name): value for name, value in summary.items() if pd.notna(value)},
        )
        for values, summary in zip(
            given.itertuples(index=False), figures.to_dict("records"), strict=True
        )
    ]


def _setting(model: str, name: str, value: Any) -> str:
    """A table gives a list back as an array, and None as NaN. A sampled value is shortened."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, float) and value != float(f"{value:.12g}"):
        value = None if pd.isna(value) else float(f"{value:.4g}")
    return setting_text(model, name, value)


def _named(figure: SummaryFigure) -> Cell:
    return Cell(figure.label, figure.name, figure.meaning)


def _beside(model: str, summaries: Mapping[str, Mapping[str, float]]) -> Table:
    rows = [
        [_named(figure), *(Cell(figure.text(each)) for each in summaries.values())]
        for figure in figures_in(model, *summaries.values())
    ]
    return Table("", [Cell("Figure"), *map(Cell, summaries)], rows, range(1, len(summaries) + 1))


def _of_a_sweep(found: Findings, abreast: int | None) -> Iterator[Table]:
    points = at_points(found)
    figures = figures_in(found.model, *(summary for _, summary in points))
    same = [x for x in figures if len({x.text(each) for _, each in points}) == 1 < len(points)]
    figures = [each for each in figures if each not in same]
    abreast = abreast or len(figures) or 1
    for start in range(0, len(figures), abreast):
        part = figures[start : start + abreast]
        headers = [
            *(Cell("", name) for name in found.varied),
            *(Cell(figure.label, figure.name) for figure in part),
        ]
        meanings = " ".join(f"{x.label}: {x.meaning}." for x in part if x.meaning)
        rows = [
            [*map(Cell, settings.values()), *(Cell(figure.text(summary)) for figure in part)]
            for settings, summary in points
        ]
        yield Table("", headers, rows, range(len(found.varied), len(headers)), meanings)
    if same:
        rows = [[_named(figure), Cell(figure.text(points[0][1]))] for figure in same]
        yield Table("The same at every point", [Cell("Figure"), Cell("Value")], rows, [1])
