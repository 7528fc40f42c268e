"""The sidebar's controls, made from the declarations of models and rules."""

from collections.abc import Callable
from functools import partial
from typing import Any

import solara

from pensionabm.base.parameters import Declaration
from pensionabm.models import MODELS, Experiment, load
from pensionabm.models.common.settings import Settings
from pensionabm.models.presenting import topics
from pensionabm.models.studies.rule_tables import KINDS
from pensionabm.scheme import OPTIONAL, Scheme

from . import offer
from .desk import Desk, Problem
from .fields import Field
from .visit import Visit

_OWN, _NONE = "The model's own", "none"
_SAMPLE = {
    "scenarios": f"Possible futures of the markets, up to {offer.MOST_SCENARIOS:,}",
    "seed": "Another number gives other draws",
}


@solara.component
def TextBox(text: str, on_text: Callable[[str], object], **looks: Any) -> None:
    """Gives its text on Enter or on leaving. Solara's own loses what is being typed at a redraw."""
    draft, set_draft = solara.use_state(text)
    sent = solara.use_ref(text)

    def take_over() -> None:
        sent.current = text
        set_draft(text)

    def send(widget: Any, *event: object) -> None:
        if (typed := str(widget.v_model or "")) != sent.current:
            sent.current = typed
            on_text(typed)

    solara.use_effect(take_over, [text])
    box = solara.v.TextField(v_model=draft, on_v_model=set_draft, **looks)
    solara.v.use_event(box, "blur", send)
    solara.v.use_event(box, "keyup.enter", send)


@solara.component
def Input(
    field: Field,
    text: str,
    on_text: Callable[[str], object],
    refusal: str = "",
    fixed: bool = False,
) -> None:
    with solara.Column(gap="0", classes=["field", f"field-{field.declared.name}"]):
        if field.choices:
            solara.Select(field.label, field.choices, text, on_text, dense=True)
        else:
            TextBox(
                text,
                on_text,
                label=field.label,
                disabled=fixed,
                error=bool(refusal),
                dense=True,
                suffix=field.unit,
                placeholder="" if field.declared.required else "default",
            )
        if refusal:
            solara.Text(refusal, classes=["refusal"])
        solara.Text(field.help, classes=["help"])


def _setting(
    desk: Desk,
    problem: Problem,
    field: Field,
    value: object,
    change: Callable[[Visit, str], object],
    fixed: bool = False,
) -> None:
    """Refused text stays in its field, with a message that says which value is in force."""
    name, text, refusal = field.declared.name, field.text(value), ""

    def enter(typed: str) -> None:
        desk.do(lambda visit: change(visit, typed), name, typed)

    if problem.field == name:
        in_force = f"{text}{'%' * field.in_percent}" if text else "the default"
        text, refusal = problem.typed, f"{problem.message} The figures still use {in_force}."
    Input(field, text, enter, refusal, fixed)


@solara.component
def ModelChoice(desk: Desk, model: str) -> None:
    field = Field(Declaration("model", model, "", "", MODELS[model], "", tuple(MODELS)), "Model")
    _setting(desk, desk.problem.value, field, model, Visit.choose_model)


@solara.component
def Parameters(desk: Desk, experiment: Experiment, names: list[str], files: dict[str, str]) -> None:
    model, problem = experiment.model, desk.problem.value
    values = load(model).Parameters(**experiment.parameters)
    idle = values.unused() if isinstance(values, Settings) else {}
    declared = {each.name: each for each in offer.parameters(model)}

    def change(field: Field, visit: Visit, text: str) -> None:
        visit.set_parameter(field.declared.name, field.value(text))

    for name in names:
        field = Field(declared[name], topics.label_of(model, name), idle.get(name, ""))
        _setting(desk, problem, field, getattr(values, name), partial(change, field), name in files)


@solara.component
def Sample(desk: Desk, experiment: Experiment) -> None:
    def change(name: str, visit: Visit, text: str) -> None:
        visit.set_sample(name, text)

    for name, meaning in _SAMPLE.items():
        field = Field(Declaration(name, 0, "", "", meaning, ""), name.capitalize())
        _setting(desk, desk.problem.value, field, getattr(experiment, name), partial(change, name))


@solara.component
def Fold(title: str, content: Callable[[], object]) -> None:
    """Its controls are made when it first opens: a model can have a hundred."""
    is_open, set_open = solara.use_state(False)
    icon = "mdi-chevron-up" if is_open else "mdi-chevron-down"
    with solara.Column(gap="0", classes=["fold"]):
        solara.Button(title, lambda: set_open(not is_open), icon_name=icon, text=True, block=True)
        if is_open:
            content()


@solara.component
def Rules(desk: Desk, scheme: Scheme, next_year: int) -> None:
    kind, set_kind = solara.use_state(KINDS[0])
    picked, set_picked = solara.use_state(dict[str, str]())
    typed, set_typed = solara.use_state(dict[tuple[str, str], str]())
    in_use, offered = getattr(scheme, kind), offer.rules(kind)
    names = [_OWN, *[_NONE] * (kind in OPTIONAL), *offered]
    name = picked.get(kind, type(in_use).__name__ if in_use else _NONE)
    name = name if name in names else _OWN

    def pick(chosen: str) -> None:
        set_picked({**picked, kind: chosen})

    def note(field: str, text: str) -> None:
        set_typed(lambda earlier: {**earlier, (name, field): text.strip()})

    with solara.Column(gap="0", classes=["field"]):
        solara.Select("Kind of rule", list(KINDS), kind, set_kind, dense=True)
    with solara.Column(gap="0", classes=["field"]):
        solara.Select("Rule", names, name, pick, dense=True)
        if name in offered:
            solara.Text((offered[name].__doc__ or "").partition("\n")[0], classes=["help"])
    texts: dict[Field, str] = {}
    for each in offered[name].declarations() if name in offered else ():
        field = Field(each, each.name.replace("_", " ").capitalize())
        known = field.text(getattr(in_use, each.name, each.default))
        texts[field] = typed.get((name, each.name), known)
        Input(field, texts[field], partial(note, each.name)).key(f"{name} {each.name}")

    def rule() -> dict[str, Any] | str:
        values = {field.declared.name: field.value(text) for field, text in texts.items()}
        given = {key: value for key, value in values.items() if value is not None}
        return _NONE if name == _NONE else {"rule": name, **given}

    def from_the_start(visit: Visit) -> None:
        visit.set_rule(kind, None if name == _OWN else rule())

    if desk.problem.value.field == "rules":
        solara.Text(desk.problem.value.message, classes=["refusal"])
    with solara.Row(gap="8px", classes=["buttons"]):
        solara.Button("From the start", lambda: desk.do(from_the_start, "rules"), outlined=True)
        solara.Button(
            f"Reform in {next_year}",
            lambda: desk.do(lambda visit: visit.reform(kind, rule()), "rules"),
            outlined=True,
            disabled=name == _OWN or next_year > scheme.last_year,
        )


@solara.component
def Download(desk: Desk, label: str, file: str, content: Callable[[Visit], str | bytes]) -> None:
    failures, set_failures = solara.use_state(0)

    def fetch() -> str | bytes | None:
        if (found := desk.ask(content)) is None:
            set_failures(failures + 1)
        return found

    # Solara drops a download when it is given another function, and is then ready for a click.
    with solara.FileDownload(solara.use_memo(lambda: fetch, [failures]), file):
        solara.Button(label, icon_name="mdi-download", outlined=True)
