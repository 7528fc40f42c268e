"""Choosing a file, and seeing how it was read before it is used."""

from functools import partial
from typing import Any

import solara
from ipyvuetify.extra import FileInput

from pensionabm.readers.inspection import Inspection
from pensionabm.reporting.numbers import listed

from . import offer, uploads
from .controls import TextBox
from .desk import Desk
from .screen import Screen
from .visit import Arrival, Visit

_COLUMNS_SHOWN = 30


@solara.component
def Files(desk: Desk, screen: Screen) -> None:
    """The sidebar's part."""
    if not (taken := offer.file_parameters(screen.experiment.model)):
        return
    problem = desk.problem.value
    with solara.Column(gap="0", classes=["files"]):
        solara.Text("Your own file", classes=["heading"])
        _Picker(desk)
        if problem.field == "file":
            solara.Text(problem.message, classes=["refusal"])
        kinds = (
            listed([uploads.KINDS[each] for each in taken]).replace(" and ", " or ").capitalize()
        )
        solara.Text(
            f"{kinds}, up to {uploads.MOST_BYTES // 10**6} MB. No other visitor sees it, and it "
            "is deleted when you leave.",
            classes=["help"],
        )
        for name, file in screen.files.items():
            with solara.Row(classes=["in-use"]):
                solara.Text(f"{file}, as {uploads.KINDS[name]}")
                remove = partial(Visit.remove_file, name=name)
                solara.Button("Remove", partial(desk.do, remove, "file"), text=True, small=True)


@solara.component
def _Picker(desk: Desk) -> None:
    chosen, set_chosen = solara.use_state(list[Any]())
    picker = FileInput.element(multiple=False, show_progress=False, on_file_info=set_chosen)

    def send() -> None:
        if not chosen:
            return
        widget = solara.get_widget(picker)
        widget.reset_stats()
        file = widget.get_files()[0]

        def receive(visit: Visit) -> None:
            try:
                uploads.check_size(file["name"], file["size"])  # before any of it is sent
                visit.receive(file["name"], file["file_obj"].read() if file["size"] else b"")
            finally:
                widget.clear()  # so that the same file can be chosen again, once it is mended

        desk.do(receive, "file")

    solara.use_effect(send, [chosen])


@solara.component
def Preview(desk: Desk, arrival: Arrival) -> None:
    problem, found = desk.problem.value, arrival.found
    refusal = problem.message if problem.field == "arrival" else arrival.refusal

    with solara.Column(gap="8px", classes=["preview", "reading"]):
        solara.Text(f"How {arrival.upload.name} was read", classes=["title"])
        if refusal:
            solara.Text(refusal, classes=["refusal"])
        if found is not None:
            _reading(found)
        TextBox(
            arrival.upload.how,
            lambda how: desk.do(lambda visit: visit.read_as(how), "arrival"),
            label="How to read it, if this is wrong",
            messages=['For example: sheet=Active decimal=comma columns.salary="Pay 2026"'],
        ).key("how")
        with solara.Row(gap="8px", classes=["buttons"]):
            use = partial(desk.do, Visit.use_file, "arrival")
            solara.Button("Run with this file", use, color="primary", disabled=found is None)
            solara.Button("Discard", partial(desk.do, Visit.discard_file), outlined=True)


def _reading(found: Inspection) -> None:
    solara.Text(f"It is {uploads.KINDS[uploads.PARAMETERS[found.kind]]}. Read as: {found.read_as}")
    with solara.Div(classes=["tiles"]):
        for name, value in found.summary.items():
            with solara.Div(classes=["tile"]):
                solara.Text(name.replace("_", " ").capitalize(), classes=["help"])
                solara.Text(_written(name, value), classes=["figure", f"read-{name}"])
    for note in found.notes:
        solara.Text(note, classes=["note"])
    if columns := found.columns[:_COLUMNS_SHOWN]:
        names = [name for name in columns[0] if any(each[name] for each in columns)]
        head = [name.replace("_", " ").capitalize() for name in names]
        rows = [head, *([f"{each[name]:.60}" for name in names] for each in columns)]
        cells = [[solara.v.Html(tag="td", children=[text]) for text in row] for row in rows]
        table = solara.v.Html(
            tag="table", children=[solara.v.Html(tag="tr", children=row) for row in cells]
        )
        solara.Div(children=[table], classes=["scrolls"])
    if more := len(found.columns[_COLUMNS_SHOWN:]):
        solara.Text(f"And {more} more columns.", classes=["help"])


def _written(name: str, value: float) -> str:
    if name.startswith("zero_rate") or name.endswith("part_time"):
        return f"{value:.2%}"
    if name.startswith("total"):
        return f"€{value:,.0f}"
    if name.endswith("year"):
        return f"{value:.0f}"
    return f"{value:,}" if isinstance(value, int) else f"{value:,.1f}"
