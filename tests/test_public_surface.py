"""What users may rely on stands in `public_surface.txt`. No line there may ever go or change."""

import ast
import json
import re
from importlib import import_module

import pytest
from schemes import ROOT, fund, savers

import pensionabm as pa
from pensionabm.models import MODELS, load
from pensionabm.recording.records import BESIDE_RECORDS, RECORDS
from pensionabm.runs.manual import reference, surface

HELD = (ROOT / "tests/public_surface.txt").read_text(encoding="utf-8").splitlines()
MODULES = [*surface.MODULES, *surface.model_modules().values()]
SMALL = {
    "hartog": {"premiums_paid": 0.1},
    "werker": {"working_years": 5},
    "loois-boeijen": {"cohorts": 50},
    "palmnet": {"variant": "s2"},
    "members": {"members": 20, "birth_years": 1},
    "wtp": {"members": 6, "years": 12},
}


def of_entry(prefix, entry):
    """An optional argument adds a line. Any other change alters one."""
    name = f"{prefix}.{entry.name}"
    needed = [each.name for each in entry.declared or () if each.required] + [
        each.name
        for each in entry.arguments or ()
        if each.default is each.empty and not each.kind.name.startswith("VAR")
    ]
    yield name + f" needs {' '.join(needed)}" * bool(needed)
    for place, each in enumerate(entry.arguments or ()):
        yield f"{name}({surface.spelt(each)})" + f" at {place}" * (each.kind < each.VAR_POSITIONAL)
    for each in entry.declared or ():
        yield f"{name}({each.name}={each.default!r})"
        yield from (f"{name}({each.name}) takes {choice}" for choice in each.choices)
    for member in entry.members:
        yield from of_entry(name, member)


def names():
    for module in MODULES:
        for entry in surface.entries(module):
            yield from of_entry(module.replace("pensionabm", "pa"), entry)
    yield from (f"record {each.name} per {each.per}" for each in RECORDS.values())
    yield from (f"keep {name}" for name in BESIDE_RECORDS)
    for name, command in surface.commands().items():
        for place, each in enumerate(command.params):
            spellings = each.opts if each.param_type_name == "option" else [f"argument {place}"]
            for spelling in spellings:
                yield f"command {name or 'pensionabm'} {spelling}" + " required" * each.required


def of_frame(name, frame):
    yield f"{name} by {' '.join(map(str, frame.index.names))}"
    yield from (f"{name}: {column}" for column in frame if not str(column).endswith("_se"))


def frames():
    people = [pa.world.Member(id="a", birth_year=1980)]
    effect = pa.compare(savers(members=people), savers(members=people, costs=1), scenarios=4)
    result, funded = effect.baseline, pa.run(fund(), scenarios=40)
    calls = {
        result: "mean payout, percentiles payout, certainty_equivalent 5, accounts, flows",
        effect: "welfare 5, market_value",
        result.members: "replacement_rates, real_pensions, certainty_equivalent, moneys_worth, "
        "net_benefit, internal_rates, redistribution, collapse, life a, lifetime_welfare",
        effect.members: "welfare, market_value, net_benefit, redistribution, lifetime_welfare",
    }
    for owner, methods in calls.items():
        for method, *given in map(str.split, methods.split(",")):
            frame = getattr(owner, method)(*(int(x) if x.isdigit() else x for x in given))
            yield from of_frame(f"{type(owner).__name__}.{method}", frame)
    yield from of_frame("Result.probability", result.probability("payout", 1))
    yield from of_frame("Comparison.total_welfare", effect.total_welfare(5, 0.02))
    yield from of_frame("Comparison.ad_interim", effect.ad_interim(2010, 5, [50]))
    yield from of_frame("funding_risk", pa.analysis.funding_risk(funded, 1.1))
    yield from of_frame("nominal_cuts", pa.analysis.nominal_cuts(funded))


def reports():
    for model in MODELS:
        report = load(model).run(scenarios=40, **SMALL[model])
        yield from (f"{model} summary {name}" for name in report.summary)
        yield from (f"{model} figure {name}" for name in report.figures)
        for name, table in report.tables.items():
            yield from of_frame(f"{model} table {name}", table)


def json_keys(command):
    for line in (
        "list",
        "list hartog",
        "run hartog",
        "compare hartog hartog --reform rate=0.02",
        "sweep hartog --vary rate=0.02",
        "reproduce hartog",
        f"inspect {ROOT}/runs/examples/members.csv",
    ):
        value, name = json.loads(command(f"{line} --json")[1]), line.partition(" /")[0]
        listed = isinstance(value, list)
        yield from (f"{name}{' each' * listed}: {key}" for key in (value[0] if listed else value))
        if name == "inspect" or name.startswith("compare"):
            yield from (f"{name}: summary.{key}" for key in value["summary"])


@pytest.mark.parametrize("part", [names, frames, reports, json_keys])
def test_nothing_public_is_removed_or_changed(part, command):
    found = part(command) if part is json_keys else part()
    now = [f"{part.__name__} {line}" for line in found]
    held = [line for line in HELD if line.startswith(f"{part.__name__} ")]
    assert sorted(set(held) - set(now)) == [], "This breaks users' programs."
    new = [line for line in now if line not in held]
    assert not new, "If these are meant to be public, add them to the file:\n" + "\n".join(new)


def test_the_reference_is_up_to_date():
    for name, text in reference.pages().items():
        on_disk = (ROOT / "docs" / name).read_text(encoding="utf-8")
        assert on_disk == text, "Run `python -m pensionabm.runs.manual`."


def test_the_manual_and_the_examples_import_only_what_is_public():
    pages = [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
    sources = [path.read_text(encoding="utf-8") for path in ROOT.glob("runs/examples/*.py")]
    for page in pages:
        sources += re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    for node in (node for source in sources for node in ast.walk(ast.parse(source))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("pensionabm"):
            assert node.module in MODULES
            assert {each.name for each in node.names} <= set(import_module(node.module).__all__)
