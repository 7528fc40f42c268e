"""The sidebar's controls, made from the declarations of models and rules."""

from collections.abc import Callable
from functools import partial
from typing import Any

import solara

from pensionabm.base.parameters import Declaration
from pensionabm.models import MODELS, load
from pensionabm.models.studies.rule_tables import KINDS
from pensionabm.scheme import OPTIONAL, Scheme

from . import offer
from .desk import Desk
from .visit import Visit

_OWN, _NONE = "The model's own", "none"


def text_of(value: object) -> str:
    if isinstance(value, (tuple, list)):
        return ",".join(map(text_of, value))
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


@solara.component
def Field(declared: Declaration, value: str, on_value: Callable[[str], object]) -> None:
    """Text goes on as typed, so that the declarations judge it as they do `--set`."""
    unit = declared.unit.removesuffix(" or file")
    label = f"{declared.name} ({unit})" if unit else declared.name
    with solara.Column(gap="0", classes=["field"]):
        if declared.choices:
            solara.Select(label, list(declared.choices), value, on_value, dense=True)
        else:
            solara.InputText(label, value, on_value, dense=True, hide_details=True)
        limits = "" if declared.choices or not declared.allowed else f" ({declared.allowed})"
        solara.Text(f"{declared.description}{limits}", classes=["help"])


@solara.component
def ModelChoice(desk: Desk, model: str) -> None:
    def choose(name: str) -> None:
        desk.do(lambda visit: visit.choose_model(name))

    with solara.Column(gap="0", classes=["field"]):
        solara.Select("Model", list(MODELS), model, choose, dense=True)
        solara.Text(MODELS[model], classes=["help"])


@solara.component
def Parameters(desk: Desk, model: str, given: dict[str, Any], refused: int) -> None:
    values = load(model).Parameters(**given)

    def change(name: str, text: str) -> None:
        desk.do(lambda visit: visit.set_parameter(name, text.strip()))

    for each in offer.parameters(model):
        value = text_of(getattr(values, each.name))
        # A new key puts the value in force back into a field whose text was refused.
        Field(each, value, partial(change, each.name)).key(f"{model} {each.name} {refused}")


@solara.component
def Sample(desk: Desk, scenarios: int, seed: int, refused: int) -> None:
    def change(name: str, text: str) -> None:
        desk.do(lambda visit: visit.set_sample(name, text))

    for name, value, meaning in (
        ("scenarios", scenarios, f"Possible futures of the markets, up to {offer.MOST_SCENARIOS}"),
        ("seed", seed, "Another number gives other draws"),
    ):
        declared = Declaration(name, value, "", "", meaning, "")
        Field(declared, str(value), partial(change, name)).key(f"{name} {refused}")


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
    values = {"rule": name}
    for each in offered[name].declarations() if name in offered else ():
        known = getattr(in_use, each.name, each.default)
        text = typed.get((name, each.name), "" if known is None else text_of(known))
        Field(each, text, partial(note, each.name)).key(f"{name} {each.name}")
        values |= {each.name: text} if text else {}
    rule = _NONE if name == _NONE else values

    def from_the_start(visit: Visit) -> None:
        visit.set_rule(kind, None if name == _OWN else rule)

    with solara.Row(gap="8px", classes=["buttons"]):
        solara.Button("From the start", lambda: desk.do(from_the_start), outlined=True)
        solara.Button(
            f"Reform in {next_year}",
            lambda: desk.do(lambda visit: visit.reform(kind, rule)),
            outlined=True,
            disabled=name == _OWN or next_year > scheme.last_year,
        )
