"""What the commands print. Results go to standard output, and all else to standard error."""

import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from itertools import groupby
from textwrap import fill
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Column, Table

from pensionabm.experiment.progress import progress_of as progress_of

if TYPE_CHECKING:
    import pandas as pd

    from pensionabm.base.parameters import Declaration
    from pensionabm.models.common.report import Report
    from pensionabm.models.studies.experiment import Outcome
    from pensionabm.models.studies.sweeping import Finished

# A pipe has no width, and a row that wraps is hard to search.
_PIPE_WIDTH = 240
_COHORTS_SHOWN, _FIGURES_ABREAST = 20, 3
_LABELS_SHOWN = 100
_UNITS = "Rates and shares are fractions, and money is euros."
_ERRORS = "Standard errors are in brackets."


def notes(lines: Iterable[str]) -> None:
    for line in lines:
        print(f"Note: {line}", file=sys.stderr)


def models(descriptions: Mapping[str, str], as_json: bool) -> None:
    if as_json:
        _print_json([{"name": name, "description": text} for name, text in descriptions.items()])
    else:
        _print_table([_name("model"), Column("what it is")], descriptions.items())


def parameters(declarations: Sequence["Declaration"], as_json: bool) -> None:
    if as_json:
        _print_json([asdict(each) for each in declarations])
        return
    rows = [
        (
            each.name,
            _default(each.default),
            "\n".join(filter(None, [each.unit, each.allowed])),
            f"{each.description}\nSource: {each.source}",
        )
        for each in declarations
    ]
    columns = [_name("parameter"), _number("default"), Column("unit, range"), Column("meaning")]
    _print_table(columns, rows)


def summary(outcome: Mapping[str, Any], as_json: bool) -> None:
    if as_json:
        _print_json(outcome)
        return
    figures: Mapping[str, float] = outcome["summary"]
    errors = {name[:-3]: _error(value) for name, value in figures.items() if name.endswith("_se")}
    columns = [_name("figure"), _number("value"), _number("standard error" if errors else "")]
    rows = [
        (name, _figure(value), errors.get(name, ""))
        for name, value in figures.items()
        if not name.endswith("_se")
    ]
    _print_table(columns, rows)
    print(_UNITS)


def comparison(before: "Outcome", after: "Outcome", report: "Report", as_json: bool) -> None:
    if as_json:
        sides = {
            side: {"parameters": each.parameters, "summary": each.report.summary}
            for side, each in (("baseline", before), ("reform", after))
        }
        asked = {"model": before.experiment.model, "seed": before.experiment.seed}
        _print_json(asked | sides | {"summary": report.summary})
        return
    old, new = before.report.summary, after.report.summary
    rows = [
        (name, _with_error(old, name), _with_error(new, name))
        for name in {**old, **new}
        if not name.endswith("_se")
    ]
    _print_table([_name("figure"), _number("baseline"), _number("reform")], rows)
    if (cohorts := report.tables.get("cohorts")) is not None and cohorts["complete"].any():
        print("\nWhat the reform adds to pensions less premiums, in market value, by birth year")
        whole, unfinished = cohorts[cohorts["complete"]], cohorts[~cohorts["complete"]]
        whole = whole.loc[(whole["shift"].abs() > 1e-9).idxmax() :]  # from the first it touches
        shown = whole.iloc[:: math.ceil(len(whole) / _COHORTS_SHOWN)].to_dict("index")
        effects = [
            (str(born), _with_error(row, "shift"), _with_error(row, "euros"))
            for born, row in shown.items()
        ]
        _print_table([_name("born"), _number("shift"), _number("euros")], effects)
        print("A shift is a share of the value of the birth year's pensions.")
        print(f"All who are paid in full during the run: {_figure(whole['euros'].sum())} euros.")
        if len(unfinished):
            print(
                f"Those born from {unfinished.index.min()} outlive the run. With what they then "
                f"hold at book value: {_figure(unfinished['euros'].sum())} euros."
            )
    print(_UNITS, _ERRORS)


def sweep(finished: Sequence["Finished"], varied: Sequence[str], as_json: bool) -> None:
    if as_json:
        _print_json([{"parameters": each.parameters, "summary": each.summary} for each in finished])
        return
    names = dict.fromkeys(name for each in finished for name in each.summary)
    figures = [name for name in names if not name.endswith("_se")]
    for start in range(0, len(figures), _FIGURES_ABREAST):
        part = figures[start : start + _FIGURES_ABREAST]
        rows = [
            [_default(each.parameters[name]) for name in varied]
            + [_with_error(each.summary, name) for name in part]
            for each in finished
        ]
        _print_table(
            [Column(name, justify="right", overflow="fold") for name in [*varied, *part]], rows
        )
        print()
    print(_UNITS, _ERRORS)


def inspection(
    kind: str,
    how: str,
    figures: Mapping[str, float],
    remarks: Sequence[str],
    columns: Sequence[Mapping[str, str]],
    as_json: bool,
) -> None:
    if not as_json:
        print(f"A file of kind: {kind}\nRead as: {how}\n")
        _print_columns(columns)
        notes(remarks)
    found = {"kind": kind, "read_as": how, "summary": figures, "notes": remarks, "columns": columns}
    summary(found, as_json)


def _print_columns(columns: Sequence[Mapping[str, str]]) -> None:
    """Of a grid's many like columns, the first two and the last."""
    if not columns:
        return
    names = [name for name in columns[0] if any(each[name] for each in columns)]
    rows: list[list[str]] = []
    for _, alike in groupby(columns, lambda each: (each["sheet"], each["taken_for"], each["sex"])):
        own = [[f"{each[name]:.60}" for name in names] for each in alike]
        is_grid = len(own) > (_LABELS_SHOWN if "label" in own[0] else 6)
        rows += [*own[:2], ["..."], own[-1]] if is_grid else own
    _print_table([Column(name.replace("_", " ")) for name in names], rows)
    print()


def replication(title: str, rows: "pd.DataFrame") -> None:
    """Results first, and any inputs apart."""
    for heading, part in (
        (title, rows[~rows["input"]]),
        ("Inputs, not counted", rows[rows["input"]]),
    ):
        if len(part):
            print(f"\n{heading}")
            numbers = map(_number, ("published", "computed", "tolerance"))
            columns = [_name("id"), *numbers, _name(""), _name("by"), Column("unit")]
            _print_table(columns, map(_compared, part.to_dict("records")))


def causes(rows: "pd.DataFrame", as_json: bool) -> None:
    """Each cause once, after the figures that it explains."""
    file = sys.stderr if as_json else sys.stdout
    for cause, ids in rows[~rows["within"]].groupby("cause", sort=False)["id"]:
        print("\n" + fill(", ".join(name.partition(".")[2] for name in ids) + ":", 100), file=file)
        print(fill(str(cause), 100, initial_indent="    ", subsequent_indent="    "), file=file)


def score(papers: Sequence["pd.DataFrame"], as_json: bool) -> None:
    rows = [row for paper in papers for row in paper.to_dict("records")]
    results = [row for row in rows if not row["input"]]
    missing = sum(math.isnan(row["computed"]) for row in results)
    within = sum(row["within"] for row in results)
    line = f"\n{within} of {len(results)} figures are within tolerance."
    if missing:
        line += f" Of the others, {missing} could not be computed."
    if apart := sum(row["within"] and row["method"] != "simulation" for row in results):
        line += (
            f"\n{within - apart} of these hits come from stepping the agents. The other {apart} "
            "are formulas, or are read from the opening."
        )
    print(line, file=sys.stderr if as_json else sys.stdout)
    if as_json:
        for row in rows:
            row["computed"] = None if math.isnan(row["computed"]) else row["computed"]
        keys = ("id", "published", "computed", "tolerance", "within", "method")
        _print_json([{key: row[key] for key in keys} for row in rows])


def _compared(row: Mapping[Any, Any]) -> tuple[str, ...]:
    missing = math.isnan(row["computed"])
    return (
        row["id"].partition(".")[2],
        f"{row['published']:g}",
        "-" if missing else f"{round(row['computed'], 3) + 0:g}",
        f"{row['tolerance']:g}",
        "ok" if row["within"] else "none" if missing else "MISS",
        row["method"],
        row["unit"],
    )


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 10_000 else f"{round(value, 10) + 0:.5g}"


def _error(value: float) -> str:
    return _figure(float(f"{value:.2g}"))


def _with_error(figures: Mapping[Any, float], name: str) -> str:
    if name not in figures:
        return "-"
    error = figures.get(f"{name}_se")
    return _figure(figures[name]) + (f" ({_error(error)})" if error else "")


def _default(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value).lower()


def _name(header: str) -> Column:
    return Column(header, no_wrap=True)


def _number(header: str) -> Column:
    return Column(header, justify="right", no_wrap=True)


def _print_json(value: object) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def _print_table(columns: Sequence[Column], rows: Iterable[Sequence[str]]) -> None:
    table = Table(
        *columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
    )
    for row in rows:
        table.add_row(*row)
    width = None if sys.stdout.isatty() else _PIPE_WIDTH
    Console(width=width, markup=False, highlight=False).print(table)
