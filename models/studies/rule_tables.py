"""Rules and reforms, made from the plain tables of an experiment."""

import sys
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from pensionabm import policies
from pensionabm.base.errors import InputError, unknown_name
from pensionabm.base.parameters import Declared
from pensionabm.events.calendar import Reform
from pensionabm.experiment.packing import send_whole
from pensionabm.policies.optional import CHOICES

KINDS = (
    "premium",
    "accrual",
    "indexation",
    "catch_up",
    "refund",
    "valuation",
    "investment",
    "life_cycle",
    "sharing",
    "buffer",
    "reserve",
    "longevity",
    "payout",
    "participation",
    *CHOICES,
)
_SETTINGS = (
    *("retirement_age", "costs", "costs_per_member", "partner_share", "ambition"),
    *("pension_costs", "control_variates"),
)
BUILT_IN: dict[str, type[Declared]] = {
    name: rule
    for name in policies.__all__
    if isinstance(rule := getattr(policies, name), type) and issubclass(rule, Declared)
}


class RuleReader:
    """Seeks own rules in `folder`, and notes in `files` the modules that it imports."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.files: dict[str, Path] = {}

    def reform(self, table: Mapping[str, Any]) -> Reform:
        if "year" not in table:
            raise InputError("Each reform needs a year.")
        changes = {name: value for name, value in table.items() if name != "year"}
        return Reform(table["year"], **self.parts(changes))

    def parts(self, table: Mapping[str, Any]) -> dict[str, Any]:
        for name in table.keys() - {*KINDS, *_SETTINGS}:
            raise InputError(unknown_name("kind of rule", name, [*KINDS, *_SETTINGS]))
        return {
            name: self._rule(name, given) if name in KINDS else given
            for name, given in table.items()
        }

    def _rule(self, kind: str, given: Any) -> Any:
        if given == "none":
            return None
        arguments = dict(given) if isinstance(given, Mapping) else {"rule": given}
        if not isinstance(name := arguments.pop("rule", None), str):
            raise InputError(
                f'{kind} needs the name of its rule, like {kind} = {{ rule = "..." }}.'
            )
        if ":" not in name:
            if name not in BUILT_IN:
                hint = unknown_name("rule", name, BUILT_IN)
                raise InputError(f"{hint} Name a rule of your own like my_file:MyRule.")
            return BUILT_IN[name](**arguments)
        try:
            return self._own_class(name)(**arguments)
        except TypeError as error:
            raise InputError(f"Cannot make {name} from {arguments}: {error}.") from None

    def _own_class(self, path: str) -> Any:
        module_name, _, name = path.partition(":")
        sys.path.insert(0, str(self.folder.resolve()))
        try:
            module = import_module(module_name.removeprefix("./").removesuffix(".py"))
        except (ImportError, SyntaxError, ValueError) as error:
            raise InputError(
                f"Cannot import {path}: {error}. It was sought in {sys.path[0]} too."
            ) from None
        finally:
            del sys.path[0]
        if not hasattr(module, name):
            raise InputError(f"{module_name} has no {name}.")
        if module.__file__:
            send_whole(module)
            self.files[module_name] = Path(module.__file__)
        return getattr(module, name)
