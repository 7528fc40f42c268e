"""An experiment: a model, with parameters, rules and reforms, all as plain data."""

import hashlib
import sys
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from importlib import import_module
from pathlib import Path
from typing import Any, Self

from pensionabm import policies
from pensionabm.calendar import Reform
from pensionabm.errors import InputError, unknown_name, whole_number
from pensionabm.readers.cells import decode, read_bytes
from pensionabm.scheme import Scheme

from . import load, model_name
from .report import Report

_RULES = (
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
    "payout",
    "participation",
)
_SETTINGS = ("retirement_age", "costs", "partner_share", "ambition")


@dataclass(frozen=True)
class Experiment:
    """A rule is a table of `rule` and its arguments. Files and own rules are in `folder`."""

    model: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    rules: Mapping[str, Any] = field(default_factory=dict)
    reforms: Sequence[Mapping[str, Any]] = ()
    scenarios: int | None = None
    seed: int = 0
    folder: Path = Path()

    def __post_init__(self) -> None:
        object.__setattr__(self, "model", model_name(str(self.model)))
        whole_number("seed", self.seed, minimum=0)
        if self.scenarios is not None:
            whole_number("scenarios", self.scenarios, minimum=1)
        if not isinstance(self.reforms, (list, tuple)):
            raise InputError("Write each reform under a heading of its own, [[reforms]].")
        for table in (self.parameters, self.rules, *self.reforms):
            if not isinstance(table, Mapping):
                raise InputError(f"parameters, rules and reforms are tables, not {table!r:.60}.")

    @classmethod
    def read(cls, path: str | Path) -> Self:
        """From a TOML file. Nothing that it names is imported until the experiment runs."""
        path = Path(path)
        try:
            given = tomllib.loads(decode(read_bytes(path))[0])
        except tomllib.TOMLDecodeError as error:
            raise InputError(
                f"{path.name} is no valid TOML: {error}. Write text in straight quotes, a Windows "
                "path in 'single' ones, and numbers like 0.05."
            ) from None
        keys = [each.name for each in fields(cls) if each.name != "folder"]
        for key in given.keys() - keys:
            hint = unknown_name("key", key, keys)
            raise InputError(f"{path.name}: {hint} A model's parameters go under [parameters].")
        if "model" not in given:
            raise InputError(f'{path.name} needs a first line like model = "werker".')
        return cls(**given, folder=path.parent)

    def settings(self) -> dict[str, Any]:
        """The parameters, checked, with files as paths from the working directory."""
        checked = load(self.model).Parameters(**self.parameters)
        return {
            name: self.folder / str(value).replace("\\", "/") if isinstance(value, Path) else value
            for name, value in checked
            if name in self.parameters
        }

    def run(self) -> "Outcome":
        """This imports, and so runs, the code of any rule of your own."""
        settings, files = self.settings(), dict[str, Path]()
        files |= {name: value for name, value in settings.items() if isinstance(value, Path)}
        rules = self._parts(self.rules, files)
        reforms = [self._reform(each, files) for each in self.reforms]
        inputs = {name: (path, file_hash(path)) for name, path in files.items() if path.is_file()}

        def adapt(scheme: Scheme) -> Scheme:
            return scheme.replace(**rules, events=(*scheme.events, *reforms))

        model = load(self.model)
        report = model.run(scenarios=self.scenarios, seed=self.seed, adapt=adapt, **settings)
        used = model.Parameters(**settings).model_dump(mode="json")
        return Outcome(replace(self, scenarios=report.scenarios), report, used, inputs)

    def _reform(self, table: Mapping[str, Any], files: dict[str, Path]) -> Reform:
        if "year" not in table:
            raise InputError("Each reform needs a year.")
        changes = {name: value for name, value in table.items() if name != "year"}
        return Reform(table["year"], **self._parts(changes, files))

    def _parts(self, table: Mapping[str, Any], files: dict[str, Path]) -> dict[str, Any]:
        for name in table.keys() - {*_RULES, *_SETTINGS}:
            raise InputError(unknown_name("kind of rule", name, [*_RULES, *_SETTINGS]))
        return {
            name: self._rule(name, given, files) if name in _RULES else given
            for name, given in table.items()
        }

    def _rule(self, kind: str, given: Any, files: dict[str, Path]) -> Any:
        if given == "none":
            return None
        arguments = dict(given) if isinstance(given, Mapping) else {"rule": given}
        if not isinstance(name := arguments.pop("rule", None), str):
            raise InputError(
                f'{kind} needs the name of its rule, like {kind} = {{ rule = "..." }}.'
            )
        if ":" not in name:
            known = [
                each
                for each in policies.__all__
                if hasattr(getattr(policies, each), "declarations")
            ]
            if name not in known:
                hint = unknown_name("rule", name, known)
                raise InputError(f"{hint} Name a rule of your own like my_file:MyRule.")
            return getattr(policies, name)(**arguments)
        try:
            return self._own_class(name, files)(**arguments)
        except TypeError as error:
            raise InputError(f"Cannot make {name} from {arguments}: {error}.") from None

    def _own_class(self, path: str, files: dict[str, Path]) -> Any:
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
            files[module_name] = Path(module.__file__)
        return getattr(module, name)


@dataclass(frozen=True, eq=False)
class Outcome:
    """An experiment that has run, with all its `parameters`, and each input's path and hash."""

    experiment: Experiment
    report: Report
    parameters: dict[str, Any]
    inputs: dict[str, tuple[Path, str]]


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
