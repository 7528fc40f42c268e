"""What a visitor may choose. Anything can come from a browser, so each choice is checked here."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

from pensionabm.base.errors import InputError
from pensionabm.base.parameters import Declaration, Declared
from pensionabm.models import Experiment, load
from pensionabm.models.studies.rule_tables import BUILT_IN, KINDS
from pensionabm.policies.optional import CHOICES, SomeChoose
from pensionabm.scheme import PROTOCOLS, Scheme, lacking

SCENARIOS, MOST_SCENARIOS = 200, 1000
MOST_MEMBERS, MOST_YEARS = 2000, 300
_MOST_CHOICES = 100_000  # members times scenarios, if they may leave
# Each model opens on settings in which something happens, and that step quickly.
OPENINGS: dict[str, dict[str, Any]] = {
    "palmnet": {"variant": "s2", "liabilities": "cohort"},
    "loois-boeijen": {"cohorts": 60},
    "members": {"members": 200, "birth_years": 20},
    "wtp": {"members": 100},
}
FIRST_MODEL = "palmnet"
# These serve a file or a report, and change nothing on the page.
_UNSEEN = {
    "decimal",
    "percent",
    "mortality_year",
    "interim_after",
    "welfare_discount",
    "premiums_paid",
    *("causes", "urm_pay", "division", "member_counts"),
}


def opening(model: str) -> Experiment:
    return Experiment(model, OPENINGS.get(model, {}), scenarios=SCENARIOS)


def parameters(model: str) -> list[Declaration]:
    declared = load(model).Parameters
    return [
        each for each in declared.declarations() if each.name not in _UNSEEN and each.unit != "file"
    ]


def rules(kind: str) -> dict[str, type[Declared]]:
    """The built-in rules of a kind whose settings are plain values."""
    return {
        name: rule
        for name, rule in BUILT_IN.items()
        if not lacking(rule, PROTOCOLS[kind], rule.model_fields)
        and _is_plain(rule)
        # A life cycle and a choice of investments have a method of the same name.
        and (kind in CHOICES) != bool(lacking(rule, SomeChoose))
    }


def checked_scheme(experiment: Experiment) -> Scheme:
    """Refuses files, imports and large runs before anything is read or drawn."""
    offered = {each.name for each in parameters(experiment.model)}
    for name, value in experiment.settings().items():
        if name not in offered or isinstance(value, Path):
            raise InputError(f"The page takes no file or other text for {name}.")
        if name == "members" and (value or 0) > MOST_MEMBERS:
            raise InputError(f"The page takes up to {MOST_MEMBERS:,} members.")
    for table in (experiment.rules, *experiment.reforms):
        _check_rules(table)
    if (experiment.scenarios or 0) > MOST_SCENARIOS:
        raise InputError(f"The page takes up to {MOST_SCENARIOS:,} scenarios.")
    scheme = experiment.scheme()
    if scheme.last_year - scheme.first_year >= MOST_YEARS:
        raise InputError(f"The page runs for up to {MOST_YEARS} years. Choose a shorter run.")
    if scheme.voluntary and len(scheme.members) * (experiment.scenarios or 1) > _MOST_CHOICES:
        raise InputError(
            f"Where members may leave, members times scenarios is at most {_MOST_CHOICES:,} here."
        )
    return scheme


def _check_rules(table: Mapping[str, Any]) -> None:
    for kind in table.keys() & KINDS:
        if table[kind] != "none" and table[kind].get("rule") not in rules(kind):
            raise InputError(f"The page takes only its own list of rules for {kind}.")


def _is_plain(rule: type[Declared]) -> bool:
    kinds = [
        kind
        for field in rule.model_fields.values()
        for kind in (field.annotation, *get_args(field.annotation))
    ]
    return not any(isinstance(kind, type) and issubclass(kind, Declared) for kind in kinds)
