"""What the commands print. Results go to standard output, and all else to standard error.

What needs the engine is imported where it is used, so that help is quick.
"""

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from itertools import groupby
from typing import TYPE_CHECKING, Any

from pensionabm.experiment.progress import progress_of as progress_of
from pensionabm.models.studies.catalogue import PUBLISHED, load, publication

from .terminal import name, number, paragraph, print_json, print_table, sentences, words

if TYPE_CHECKING:
    import pandas as pd

    from pensionabm.base.parameters import Declaration
    from pensionabm.models.common.report import Report
    from pensionabm.models.presenting.findings import Findings
    from pensionabm.models.studies.experiment import Outcome
    from pensionabm.models.studies.sweeping import Finished
    from pensionabm.reporting.document import Table

_COHORTS_SHOWN = 20
_LABELS_SHOWN = 100


def notes(lines: Iterable[str]) -> None:
    sys.stdout.flush()  # in one file, they stay below what was printed before
    for line in lines:
        print(f"Note: {line}", file=sys.stderr)


def models(descriptions: Mapping[str, str], as_json: bool) -> None:
    if as_json:
        print_json([{"name": model, "description": text} for model, text in descriptions.items()])
    else:
        print_table([name("model"), words("what it is")], descriptions.items())


def parameters(model: str, as_json: bool) -> None:
    from pensionabm.models.presenting.topics import by_topic, main_settings

    if as_json:
        print_json([asdict(each) for each in load(model).Parameters.declarations()])
        return
    main = ", ".join(each.name for each in main_settings(model))
    paragraph(f"The main settings of {model}: {main}.")
    paragraph("Set one with --set NAME=VALUE, and write 5% as 0.05.")
    for topic, declared in by_topic(model).items():
        print(f"\n{topic}")
        for each in declared:
            _print_parameter(each)


def _print_parameter(declared: "Declaration") -> None:
    limits = "; ".join(filter(None, [declared.unit, declared.allowed]))
    setting = f"{declared.name} = {_default(declared.default)}"
    paragraph(setting + f"  ({limits})" * bool(limits), " " * 2, " " * 6)
    paragraph(f"{declared.description}. Source: {declared.source}.", " " * 6, " " * 6)


def findings(found: "Findings", as_json: object | None) -> None:
    """The answer, the figures and the notes; or the notes, and the value `as_json`."""
    from pensionabm.models.presenting.answer import answer
    from pensionabm.models.presenting.summaries import summary_tables
    from pensionabm.reporting.numbers import HOW_TO_READ

    if as_json is not None:
        notes(found.notes)
        print_json(as_json)
        return
    sentences(answer(found))
    for table in summary_tables(found):
        _print(table, keys=0 if table.title else len(found.varied))
    if found.command == "compare" and "cohorts" in found.tables:
        _print_shifts(found.tables["cohorts"])
    if found.has_errors:
        print()
        paragraph(HOW_TO_READ)
    notes(found.notes)


def _print_shifts(shifts: "pd.DataFrame") -> None:
    from pensionabm.reporting import gains
    from pensionabm.reporting.frames import table_of

    if len(whole := shifts[shifts["complete"]].drop(columns="complete")):
        title = "What the reform adds to pensions less premiums, in market value"
        _print(table_of(gains.touched(whole), title, gains.SHIFT_COLUMNS, most_rows=_COHORTS_SHOWN))


def _print(table: "Table", keys: int = 0) -> None:
    """A row's name for scripts goes in a last column, and a column's below its label."""
    print()
    if table.title:
        paragraph(table.title)
    columns = [
        (number if place in table.numeric else words)(
            "\n".join(filter(None, [cell.text, cell.name]))
        )
        for place, cell in enumerate(table.headers)
    ]
    rows = [[cell.text or cell.name for cell in row] for row in table.rows]
    if all(row[0].text and row[0].name for row in table.rows):
        columns.append(name("Name"))
        rows = [[*texts, row[0].name] for texts, row in zip(rows, table.rows, strict=True)]
    print_table(columns, rows, keys)
    if table.caption and not keys:
        paragraph(table.caption)


def run_as_json(outcome: "Outcome") -> dict[str, Any]:
    used = {"model": outcome.experiment.model, "parameters": outcome.parameters}
    return used | {"seed": outcome.experiment.seed, "summary": outcome.report.summary}


def comparison_as_json(before: "Outcome", after: "Outcome", report: "Report") -> dict[str, Any]:
    sides = {
        side: {"parameters": each.parameters, "summary": each.report.summary}
        for side, each in (("baseline", before), ("reform", after))
    }
    asked = {"model": before.experiment.model, "seed": before.experiment.seed}
    return asked | sides | {"summary": report.summary}


def sweep_as_json(finished: Sequence["Finished"]) -> list[dict[str, Any]]:
    return [{"parameters": each.parameters, "summary": each.summary} for each in finished]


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
    if as_json:
        print_json(found)
        return
    rows = [(key, _figure(value)) for key, value in figures.items()]
    print_table([name("figure"), number("value")], rows)
    paragraph("Rates and shares are fractions, and money is euros.")


def _print_columns(columns: Sequence[Mapping[str, str]]) -> None:
    """Of a grid's many like columns, the first two and the last."""
    if not columns:
        return
    keys = [key for key in columns[0] if any(each[key] for each in columns)]
    rows: list[list[str]] = []
    for _, alike in groupby(columns, lambda each: (each["sheet"], each["taken_for"], each["sex"])):
        own = [[f"{each[key]:.60}" for key in keys] for each in alike]
        is_grid = len(own) > (_LABELS_SHOWN if "label" in own[0] else 6)
        rows += [*own[:2], ["..."], own[-1]] if is_grid else own
    print_table([words(key.replace("_", " ")) for key in keys], rows)
    print()


def replication(model: str, rows: "pd.DataFrame") -> None:
    from pensionabm.models.presenting import published

    sentences([f"{publication(model)}: {published.score(rows)}", *published.largest_miss(rows)])
    for table in published.tables(PUBLISHED[model], rows):
        _print(table)


def causes(rows: "pd.DataFrame", as_json: bool) -> None:
    from pensionabm.models.presenting import published

    file = sys.stderr if as_json else sys.stdout
    for ids, cause in published.causes(rows):
        print(file=file)
        paragraph(f"{ids}:", file=file)
        paragraph(cause, " " * 4, " " * 4, file)
    print(file=file)


def score(rows: "pd.DataFrame", as_json: bool) -> None:
    from pensionabm.models.presenting import published

    lines = [*published.how_hits_came(rows), published.score(rows)]
    if not as_json:
        sentences(lines)
        return
    print(*lines, sep="\n", file=sys.stderr)
    found = rows[["id", "published", "computed", "tolerance", "within", "method"]].to_dict(
        "records"
    )
    print_json([row | {"computed": None} if math.isnan(row["computed"]) else row for row in found])


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 10_000 else f"{round(value, 10) + 0:.5g}"


def _default(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value).lower()
