"""The reference pages, from signatures, docstrings and the declarations of parameters."""

from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module

from pensionabm.base.parameters import Declaration
from pensionabm.models import MODELS, load
from pensionabm.models.presenting.figures import FIGURES
from pensionabm.recording.records import RECORDS

from . import surface
from .surface import Entry

_GENERATED = "`python -m pensionabm.runs.manual` writes this page from the code."
_API = f"""# Reference

What is on this page is public, and keeps working in later releases. So do the [models'
parameters](parameters.md), the commands, their JSON keys and the saved files. All else is private.
{_GENERATED}

A class with a table takes keywords only, and has `replace(**changes)` and `declarations()`. A class
without a signature is a protocol or an error, or is made by the library. A built-in rule or market
has the methods of its protocol.
"""
_MODELS = f"""# The models' parameters

Set one with `--set NAME=VALUE`, or as a keyword of the model's `scheme` or `run`. `run` gives a
`Report`, and its `adapt` is a function that changes the scheme first. Below each model's
parameters are the figures of its summary. {_GENERATED}
"""


def pages() -> dict[str, str]:
    api = [_API, *(part for name in surface.MODULES for part in _module(name)), *_records()]
    return {"reference.md": "\n".join(api), "parameters.md": "\n".join([_MODELS, *_models()])}


def _module(name: str) -> Iterator[str]:
    yield f"## {name}\n\n{(import_module(name).__doc__ or '').splitlines()[0]}\n"
    for entry in surface.entries(name):
        yield f"**`{_call(entry)}`** {entry.description}".rstrip() + "\n"
        if entry.declared:
            yield _parameters(entry.declared, sources=False)
        bare = [each for each in entry.members if each.arguments is None and not each.description]
        lines = [", ".join(f"`{each.name}`" for each in bare)] * bool(bare)
        lines += [
            f"`{_call(each)}` {each.description}" for each in entry.members if each not in bare
        ]
        if lines:
            yield "".join(f"- {line.rstrip()}\n" for line in lines)


def _models() -> Iterator[str]:
    for name, module in surface.model_modules().items():
        others = (f"`{_call(each)}`" for each in surface.entries(module) if not each.declared)
        yield f"## {name}\n\n{MODELS[name]}.\n"
        yield f"`{module}` has {', '.join(others)} and `Parameters`.\n"
        yield _parameters(load(name).Parameters.declarations(), sources=True)
        yield from _figures(name)
    yield "## compare\n\nBeside each side's figures, a comparison's summary has these.\n"
    yield from _figures("compare")


def _figures(owner: str) -> Iterator[str]:
    rows = (
        [f"`{each.name}`", each.label, each.unit.replace("percent", "fraction"), each.meaning]
        for each in FIGURES[owner].values()
    )
    yield _table(["Summary figure", "Label", "Unit", "Meaning"], rows)


def _records() -> Iterator[str]:
    yield "## Records\n"
    rows = ([f"`{each.name}`", each.per, each.unit, each.description] for each in RECORDS.values())
    yield _table(["Name", "Per", "Unit", "Meaning"], rows)


def _call(entry: Entry) -> str:
    if entry.arguments is None:
        return entry.name
    parts = [surface.spelt(each) for each in entry.arguments]
    kinds = [each.kind.name for each in entry.arguments]
    if "KEYWORD_ONLY" in kinds and "VAR_POSITIONAL" not in kinds:
        parts.insert(kinds.index("KEYWORD_ONLY"), "*")
    return f"{entry.name}({', '.join(parts)})"


def _parameters(declared: Sequence[Declaration], sources: bool) -> str:
    rows = (
        [
            f"`{each.name}`",
            "required" if each.required else _value(each.default),
            "; ".join(filter(None, [each.unit, each.allowed])),
            each.description,
            *[each.source] * sources,
        ]
        for each in declared
    )
    return _table(["Parameter", "Default", "Unit; range", "Meaning", *["Source"] * sources], rows)


def _value(default: object) -> str:
    return f"{default:.10g}" if isinstance(default, float) else str(default)


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)
