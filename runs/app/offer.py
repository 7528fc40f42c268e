"""What a visitor may choose. Anything can come from a browser, so each choice is checked here."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args, get_origin

from pensionabm.base.errors import InputError
from pensionabm.base.parameters import Declaration, Declared
from pensionabm.models import Experiment, load
from pensionabm.models.common.files import file_parameters as all_file_parameters
from pensionabm.models.presenting import topics
from pensionabm.models.studies.rule_tables import BUILT_IN, KINDS
from pensionabm.policies.optional import CHOICES, SomeChoose
from pensionabm.scheme import PROTOCOLS, Scheme, lacking

from .uploads import KINDS as UPLOADED

SCENARIOS, MOST_SCENARIOS = 200, 1000
MOST_MEMBERS, MOST_IN_A_FILE, MOST_YEARS = 2000, 20_000, 300
_MOST_CHOICES = 100_000  # members times scenarios, if they may leave
# Each model opens on settings in which something happens, and that step quickly.
OPENINGS: dict[str, dict[str, Any]] = {
    "palmnet": {"variant": "s2", "liabilities": "cohort"},
    "loois-boeijen": {"cohorts": 60},
    "members": {"members": 600, "birth_years": 20},
    "wtp": {"members": 300},
}
_CHEAP = {"loois-boeijen": MOST_SCENARIOS}  # its gains are small beside their noise
FIRST_MODEL = "wtp"
# These serve a file, or a study that takes too long here.
_UNSEEN = {
    "decimal",
    "percent",
    "mortality_year",
    "interim_after",
}


def opening(model: str) -> Experiment:
    return Experiment(model, OPENINGS.get(model, {}), scenarios=_CHEAP.get(model, SCENARIOS))


def with_own_members(model: str, given: dict[str, Any]) -> dict[str, Any]:
    """For another variant: the page's small draw must not replace members that it brings."""
    drawn = OPENINGS.get(model, {}).get("members")
    if drawn is None or given.get("members", drawn) != drawn:
        return given
    rest = {name: value for name, value in given.items() if name != "members"}
    brings = getattr(load(model).Parameters(**rest), "member_counts", None)
    return rest if brings else {**rest, "members": drawn}


def parameters(model: str) -> list[Declaration]:
    declared = load(model).Parameters
    return [
        each
        for each in declared.declarations()
        if each.name not in _UNSEEN
        and each.unit != "file"
        and not _is_a_table(declared.model_fields[each.name].annotation)
    ]


def arranged(model: str) -> tuple[list[str], dict[str, list[str]]]:
    """The names of the main settings, and by topic those of the rest."""
    offered = {each.name for each in parameters(model)}
    main = [each.name for each in topics.main_settings(model) if each.name in offered]
    rest = {
        topic: [each.name for each in declared if each.name in offered.difference(main)]
        for topic, declared in topics.by_topic(model).items()
    }
    return main, {topic: names for topic, names in rest.items() if names}


def file_parameters(model: str) -> list[str]:
    return [name for name in UPLOADED if name in all_file_parameters(load(model).Parameters)]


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


def checked_scheme(experiment: Experiment, uploads: Mapping[str, Path]) -> Scheme:
    """Refuses imports, and files other than the `uploads`, before anything is read or drawn."""
    offered = {each.name for each in parameters(experiment.model)}
    for name, value in experiment.settings().items():
        if (name in uploads and value == uploads[name]) or (name == "file_options" and uploads):
            continue
        if name not in offered or isinstance(value, Path):
            raise InputError(f"The page takes no file name or other text for {name}.")
        if name == "members" and (value or 0) > MOST_MEMBERS:
            raise InputError(f"The page takes up to {MOST_MEMBERS:,} members.")
    for table in (experiment.rules, *experiment.reforms):
        _check_rules(table)
    if (experiment.scenarios or 0) > MOST_SCENARIOS:
        raise InputError(f"The page takes up to {MOST_SCENARIOS:,} scenarios.")
    scheme = experiment.scheme()
    if len(scheme.members) > MOST_IN_A_FILE:
        raise InputError(
            f"The page takes up to {MOST_IN_A_FILE:,} members from a file. Use the command line."
        )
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


def _is_a_table(kind: object) -> bool:
    return get_origin(kind) is tuple or any(map(_is_a_table, get_args(kind)))


def _is_plain(rule: type[Declared]) -> bool:
    kinds = [
        kind
        for field in rule.model_fields.values()
        for kind in (field.annotation, *get_args(field.annotation))
    ]
    return not any(isinstance(kind, type) and issubclass(kind, Declared) for kind in kinds)
