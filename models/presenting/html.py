"""The report: one HTML page that can be handed to someone without Python."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from pensionabm.reporting.document import Cell, Document, Section, Table
from pensionabm.reporting.numbers import HOW_TO_READ, counted, listed

from ..studies.catalogue import MODELS, PUBLISHED, publication
from . import published
from .answer import answer
from .assumptions import assumptions, input_files
from .captions import pictures_in
from .findings import Findings
from .repeating import repeating
from .summaries import summary_tables
from .tables import left_out, tables_in

if TYPE_CHECKING:
    from ..studies.experiment import Outcome

_KINDS = {
    "run": "One run",
    "compare": "A reform against a baseline, on the same draws",
    "sweep": "A sweep, on the same draws",
}
_OPEN_ROWS, _FIGURES_ABREAST = 20, 3


def report_html(outcome: "Outcome | Findings") -> str:
    """This draws the pictures, which can take two more runs."""
    return _document(Findings.of(outcome)).html()


def notebook_html(outcome: "Outcome | Findings") -> str:
    return _document(Findings.of(outcome)).fragment()


def _document(found: Findings) -> Document:
    own, money = pictures_in(found)
    if found.command == "reproduce":
        title, kind = (
            "Published figures beside computed ones",
            listed([publication(x) for x in found.models]),
        )
        figures = list(_beside_published(found))
    else:
        title, kind = MODELS.get(found.model, "The results"), _KINDS[found.command]
        figures = list(summary_tables(found, _FIGURES_ABREAST))
    sections = [
        Section("Pictures", pictures=own),
        Section("Figures", tables=figures),
        Section("Tables", left_out(found), tables=list(tables_in(found))),
        Section("How the money moves", pictures=money),
        assumptions(found),
        Section("Notes", points=found.notes),
        input_files(found),
        repeating(found),
    ]
    draws = f". {counted(found.scenarios, 'scenario')}" if found.scenarios else ""
    footer = f"Computed with pensionabm {found.version}, an open pension simulator."
    return Document(title, f"{kind}{draws}.", answer(found), _small_print(found), sections, footer)


def _small_print(found: Findings) -> list[str]:
    if found.command == "reproduce":
        lines = ["A tolerance allows for the publication's rounding and for its own noise."]
    else:
        lines = [HOW_TO_READ] * found.has_errors
    if found.runs:
        notes = " Read the notes that follow them, too." * bool(found.notes)
        lines.append(f"The figures hold under the assumptions below.{notes}")
    return lines


def _beside_published(found: Findings) -> Iterator[Table]:
    for model, rows in published.by_model(found.tables["replication"]).items():
        for table in published.tables(PUBLISHED[model], rows):
            yield replace(table, folded=len(table.rows) > _OPEN_ROWS and len(found.models) > 1)
        if causes := [[Cell(cause, remark=ids)] for ids, cause in published.causes(rows)]:
            title = f"{publication(model)}: the misses"
            yield Table(title, [Cell("Likely cause, and the figures that it explains")], causes)
