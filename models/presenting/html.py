"""The report: one HTML page that can be handed to someone without Python."""

from typing import TYPE_CHECKING

from pensionabm.reporting.document import Cell, Document, Picture, Section, Table
from pensionabm.reporting.numbers import HOW_TO_READ

from ..studies.catalogue import MODELS
from .answer import answer
from .figures import figures_in
from .findings import Findings

if TYPE_CHECKING:
    from ..studies.experiment import Outcome


def report_html(outcome: "Outcome | Findings") -> str:
    """This draws the pictures, unless they have been drawn for these `Findings` before."""
    found = Findings.of(outcome)
    rows = [
        [Cell(each.label, each.name, each.meaning), Cell(each.text(found.summary))]
        for each in figures_in(found.model, found.summary)
    ]
    pictures = [Picture(name, png()) for name, png in found.pictures.items()]
    sections = [
        Section("Key figures", tables=[Table("", [Cell("Figure"), Cell("Value")], rows, [1])]),
        Section("Pictures", pictures=pictures),
        Section("Notes", points=found.notes),
    ]
    footer = f"Made with pensionabm {found.asked['pensionabm_version']}."
    title = MODELS[found.model]
    return Document(title, "", answer(found), [HOW_TO_READ], sections, footer).html()
