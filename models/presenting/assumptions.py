"""What a run assumed, where each value comes from, and which files it read."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from pensionabm.base.errors import InputError
from pensionabm.base.parameters import ILLUSTRATIVE, Declaration
from pensionabm.reporting.document import Cell, Section, Table
from pensionabm.reporting.numbers import listed

from ..common.settings import Settings
from ..studies.catalogue import PUBLISHED, load
from .findings import Findings, Run
from .topics import OTHER, by_topic, in_a_sentence, label_of

_HEADERS = [Cell("Setting"), Cell("Value"), Cell("Source")]
_CHOSEN, _BY_VARIANT = "set for this run", "the variant"
_FUNDS = {"wtp": ["tata-steel", "capgemini"]}  # the variants that `reproduce` runs
_OWN_PARTS = {"rules": "Rule", "reforms": "Reform", "shocks": "Shock"}


def setting_text(model: str, name: str, value: Any) -> str:
    """A parameter's value in full, with its unit, and a fraction as a percentage."""
    declared = {each.name: each for each in load(model).Parameters.declarations()}
    return _with_unit(value, declared[name].unit if name in declared else "")


def _with_unit(value: Any, unit: str) -> str:
    if value is None:
        return "not set"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        return ", ".join(
            f"{key}: {_nested(each)}" for key, each in value.items() if each is not None
        )
    if isinstance(value, (list, tuple)) and all(isinstance(x, (list, tuple)) for x in value):
        kind, _, rest = unit.partition(" ")
        pairs = ", ".join(f"{_with_unit(each, kind)} at {age}" for age, each in value)
        return pairs + f" ({rest})" * bool(rest)
    if isinstance(value, (list, tuple)):
        return "; ".join(_with_unit(each, unit) for each in value)
    if not isinstance(value, (int, float)):
        return PurePosixPath(value).name if "file" in unit else str(value)
    if unit.startswith("fraction"):
        return f"{100 * value:.8g}%{unit.removeprefix('fraction')}"
    if unit.startswith("euros"):
        return f"€{value:,.15g}{unit.removeprefix('euros')}"
    if unit == "year":
        return f"{value:g}"
    is_word = unit and unit != "ratio" and "file" not in unit
    return f"{value:,.10g}" + f" {unit}" * bool(is_word)


def _nested(value: Any) -> str:
    return f"({_with_unit(value, '')})" if isinstance(value, Mapping) else _with_unit(value, "")


def differences(baseline: Run, reform: Run) -> Iterator[str]:
    """What the reform changes, each as a phrase."""
    model, old, new = reform["model"], baseline["parameters"], reform["parameters"]
    for name in dict.fromkeys([*reform["set"], *baseline["set"]]):
        before, after = (setting_text(model, name, each.get(name)) for each in (old, new))
        if before != after:
            yield f"{in_a_sentence(model, name)} from {before} to {after}"
        elif _hash(baseline, name) != _hash(reform, name):
            yield f"the file for {name}"
    yield from (f"the {x}" for x in _OWN_PARTS if (baseline.get(x) or 0) != (reform.get(x) or 0))


def _hash(run: Run, name: str) -> str | None:
    digest: str | None = run["inputs"].get(name, {}).get("sha256")
    return digest


def assumptions(found: Findings) -> Section:
    if found.command == "reproduce" and "parameters" in found.asked:
        return _of_papers(found)
    if not found.runs:
        return Section("Assumptions")
    run, varied = found.runs[0], found.varied
    # What is unused at one point or on one side may count at another.
    unused = [_unused(each) for each in found.runs]
    idle = {name: why for name, why in unused[0].items() if all(name in each for each in unused)}
    rows = {
        topic: [_row(run, each, varied, idle) for each in declared]
        for topic, declared in _topics(run).items()
    }
    every = [row for each in rows.values() for row in each]
    text = ["No setting is marked illustrative."]
    if count := sum(row[2].marked for row in every):
        text = [
            f"Illustrative: {count} of the {len(every)} settings. Those are examples, not "
            "estimates. Check them before you rely on a figure."
        ]
    if any(row[2].text == _BY_VARIANT for row in every):
        text.append(
            "Some are set by the variant. The manual's page on the model says where those come "
            "from, and which are stand-ins."
        )
    if found.command == "compare":
        changes = listed(list(differences(*found.runs))) or "nothing"
        text.append(f"These are the baseline's. The reform changes {changes}.")
    chosen = [row for row in every if row[2].text in (_CHOSEN, "varied")]
    tables = [Table("Set for this run", _HEADERS, chosen)] * bool(chosen)
    sides = [("", run)]
    if found.command == "compare":
        sides = list(zip(("Baseline: ", "Reform: "), found.runs, strict=True))
    if parts := [row for side, each in sides for row in _own_parts(side, each, varied)]:
        tables.append(Table("Rules, reforms and shocks", [Cell("What"), Cell("As given")], parts))
    for topic, own in rows.items():
        count = sum(row[2].marked for row in own)
        title = topic + f" ({count} of {len(own)} illustrative)" * bool(count)
        tables.append(Table(title, _HEADERS, own, folded=len(every) > 20))
    return Section("Assumptions", text, tables=tables)


def _topics(run: Run) -> dict[str, list[Declaration]]:
    """A saved result may lack parameters of today, or have some that are gone."""
    given = run["parameters"]
    topics = {
        topic: [each for each in declared if each.name in given]
        for topic, declared in by_topic(run["model"]).items()
    }
    known = {each.name for declared in topics.values() for each in declared}
    gone = [
        Declaration(x, given[x], "", "", "", "an earlier release") for x in given if x not in known
    ]
    topics[OTHER] = [*topics.get(OTHER, ()), *gone]
    return {topic: declared for topic, declared in topics.items() if declared}


def _unused(run: Run) -> dict[str, str]:
    with suppress(InputError):  # today's release may refuse what an earlier one took
        given = load(run["model"]).Parameters(**{x: run["parameters"][x] for x in run["set"]})
        if isinstance(given, Settings):
            return {name: why.replace("=None", "=none") for name, why in given.unused().items()}
    return {}


def _row(
    run: Run, declared: Declaration, varied: Collection[str], unused: Mapping[str, str]
) -> list[Cell]:
    name, value = declared.name, run["parameters"][declared.name]
    text = _with_unit(value, declared.unit)
    source = Cell(declared.source, marked=ILLUSTRATIVE in declared.source)
    if name in varied:
        text, source = "at each point", Cell("varied")
    elif name in run["set"]:
        source = Cell(_CHOSEN, remark=f"not used with {unused[name]}" if name in unused else "")
    elif name in unused:
        text, source = "not used", Cell(f"with {unused[name]}")
    elif "variant" in varied:
        text += " at the first point"
    elif text != _with_unit(declared.default, declared.unit):
        by_variant = "variant" in run["set"]
        source = Cell(_BY_VARIANT) if by_variant else replace(source, remark="by other settings")
    elif value is None and "file" in declared.unit:
        text, source = "none", Cell("")
    elif value is None or source.text == "your own":
        text = "default" if value is None else text
        source = Cell("") if source.text == "your own" else source
    return [Cell(label_of(run["model"], name), name, declared.description), Cell(text), source]


def _own_parts(side: str, run: Run, varied: list[str]) -> Iterator[list[Cell]]:
    for kind, rule in run.get("rules", {}).items():
        if isinstance(rule, Mapping):
            rule = {x: "varied" if f"{kind}.{x}" in varied else each for x, each in rule.items()}
        yield [Cell(f"{side}Rule", kind), Cell(_with_unit(rule, ""))]
    for part in ("reforms", "shocks"):
        for each in run.get(part, ()):
            rest = {name: value for name, value in each.items() if name != "year"}
            yield [Cell(f"{side}{_OWN_PARTS[part]} in {each['year']}"), Cell(_with_unit(rest, ""))]


def _of_papers(found: Findings) -> Section:
    tables = []
    for model, given in found.asked["parameters"].items():
        declared = load(model).Parameters
        for fund in _FUNDS.get(model, [""]):
            own = {**given, "variant": fund} if fund else given
            used = declared(**own).model_dump(mode="json")
            run = {"model": model, "parameters": used, "set": list(own)}
            rows = [_row(run, each, (), _unused(run)) for each in declared.declarations()]
            title = f"The variant {fund}" if fund else PUBLISHED[model]
            tables.append(Table(title, _HEADERS, rows, folded=True))
    text = (
        "The experiments start from these settings, and change those that the publication "
        "changes. A setting that is marked illustrative is an example, not an estimate."
    )
    return Section("Assumptions", [text], tables=tables)


def input_files(found: Findings) -> Section:
    if not (found.runs or "inputs" in found.asked):
        return Section("Input files")
    rows = [
        [Cell(found.path_of(path), remark=f"for {name}"), Cell("", digest)]
        for name, path, digest in found.inputs
    ]
    if not rows:
        return Section("Input files", ["None: the run used only what is built in."])
    caption = "A file with the same SHA-256 has the same contents."
    return Section(
        "Input files", tables=[Table("", [Cell("File"), Cell("SHA-256")], rows, (), caption)]
    )
