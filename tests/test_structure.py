"""Imports run one way and without cycles, and the engine knows no paper."""

import ast
import re
from configparser import ConfigParser
from importlib.util import resolve_name

import networkx as nx
from schemes import ROOT

PACKAGES = {"abm": "pensionabm", "models": "pensionabm.models", "runs": "pensionabm.runs"}
FILES = {
    ".".join([package, *path.relative_to(ROOT / folder).with_suffix("").parts]): path
    for folder, package in PACKAGES.items()
    for path in (ROOT / folder).rglob("*.py")
}
MODULES = {name.removesuffix(".__init__"): path for name, path in FILES.items()}


def imported(node, package, for_types):
    if isinstance(node, ast.Import):
        yield from (each.name for each in node.names)
    elif isinstance(node, ast.ImportFrom):
        source = resolve_name("." * node.level + (node.module or ""), package)
        for name in (f"{source}.{each.name}" for each in node.names):
            yield name if name in MODULES else source
    elif for_types or not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imported(child, package, for_types)


def imports(for_types):
    """Those inside functions count too."""
    return nx.DiGraph(
        (name.removesuffix(".__init__"), target)
        for name, path in FILES.items()
        for target in imported(ast.parse(path.read_bytes()), name.rpartition(".")[0], for_types)
        if target in MODULES
    )


def layer(module):
    return list(PACKAGES).index(MODULES[module].relative_to(ROOT).parts[0])


def test_imports_run_from_runs_to_models_to_the_engine():
    edges = imports(for_types=True).edges
    assert ("pensionabm.runs.cli", "pensionabm.models") in edges
    assert [(source, target) for source, target in edges if layer(source) < layer(target)] == []


def test_imports_have_no_cycle():
    groups = nx.strongly_connected_components(imports(for_types=False))
    assert [group for group in groups if len(group) > 1] == []


# From the bottom up. Only agents may name each other in a circle, for types.
ENGINE = (
    "base",
    "money",
    "world",
    "readers",
    "pricing",
    "policies",
    "scheme",
    "agents",
    "events life",
    "recording",
    "model",
    "analysis plots reporting experiment",
)
LEVELS = {part: level for level, parts in enumerate(ENGINE) for part in parts.split()}


def part(module):
    return module.split(".")[1]


def test_the_engine_imports_from_the_bottom_up_also_for_types():
    engine = imports(for_types=True).subgraph(
        name for name in MODULES if layer(name) == 0 and name != "pensionabm"
    )
    assert {part(name) for name in engine} == set(LEVELS)
    assert [edge for edge in engine.edges if LEVELS[part(edge[0])] < LEVELS[part(edge[1])]] == []
    circles = [group for group in nx.strongly_connected_components(engine) if len(group) > 1]
    assert [{part(name) for name in group} for group in circles] == [{"agents"}]


def test_only_the_entry_points_lie_loose():
    loose = {path.stem for path in (ROOT / "abm").glob("*.py")}
    assert loose == {"__init__", "life", "model", "scheme"}
    assert {path.stem for path in (ROOT / "models").glob("*.py")} == {"__init__"}


def test_the_engine_names_no_paper():
    papers = re.compile("hartog|werker|loois|boeijen|palmnet|rooij", re.IGNORECASE)
    engine = [path for name, path in MODULES.items() if layer(name) == 0]
    assert [path for path in engine if papers.search(path.read_text(encoding="utf-8"))] == []


def test_the_wheel_gets_every_package():
    (settings := ConfigParser()).read(ROOT / "setup.cfg")
    packages = {name for name, path in MODULES.items() if path.name == "__init__.py"}
    assert set(settings["options"]["packages"].split()) == packages
