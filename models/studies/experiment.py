"""An experiment: a model, with parameters, rules and reforms, all as plain data."""

import hashlib
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from functools import partial
from pathlib import Path
from typing import Any, Self

from pensionabm.base.errors import InputError, heard, unknown_name, whole_number
from pensionabm.events.shocks import EquityShock
from pensionabm.scheme import Scheme

from ..common.files import gathered
from ..common.report import Adapt, Report
from .catalogue import load, model_name
from .rule_tables import KINDS, RuleReader
from .toml_files import plain, read_toml, toml_text
from .watch import View, with_pictures

KEPT = ("rules", "reforms", "shocks", "view", "scenarios", "seed")  # in a manifest, as they are


@dataclass(frozen=True)
class Experiment:
    """A rule is a table of `rule` and its arguments. Files and own rules are in `folder`."""

    model: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    _: KW_ONLY
    rules: Mapping[str, Any] = field(default_factory=dict)
    reforms: Sequence[Mapping[str, Any]] = ()
    shocks: Sequence[Mapping[str, Any]] = ()
    view: Mapping[str, Any] = field(default_factory=dict)
    scenarios: int | None = None
    seed: int = 0
    folder: Path = Path()

    def __post_init__(self) -> None:
        object.__setattr__(self, "model", model_name(str(self.model)))
        whole_number("seed", self.seed, minimum=0)
        if self.scenarios is not None:
            whole_number("scenarios", self.scenarios, minimum=1)
        for name in ("reforms", "shocks"):
            if not isinstance(getattr(self, name), (list, tuple)):
                raise InputError(f"Write each {name[:-1]} under a heading of its own, [[{name}]].")
        for table in (self.parameters, self.rules, self.view, *self.reforms, *self.shocks):
            if not isinstance(table, Mapping):
                raise InputError(
                    f"parameters, rules, view, reforms and shocks are tables, not {table!r:.60}."
                )
        View(**self.view)
        if any("." in str(x) or isinstance(each, Mapping) for x, each in self.parameters.items()):
            declared = load(self.model).Parameters
            object.__setattr__(self, "parameters", gathered(declared, self.parameters))

    @classmethod
    def read(cls, path: str | Path) -> Self:
        """From a TOML file. Nothing that it names is imported until the experiment runs."""
        path = Path(path)
        given = read_toml(path)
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

    def to_toml(self) -> str:
        """What `read` takes. Files stay as they were given, so save it in `folder`."""
        given = {each.name: getattr(self, each.name) for each in fields(self)}
        del given["folder"]
        return toml_text(given)

    def scheme(self) -> Scheme:
        """The model's scheme, with the rules, reforms and shocks."""
        adapt = self._adapt(RuleReader(self.folder))
        return adapt(load(self.model).scheme(seed=self.seed, **self.settings()))

    def run(self) -> "Outcome":
        """This imports, and so runs, the code of any rule of your own."""
        settings, model, inputs = self.settings(), load(self.model), self.inputs()
        adapt = self._adapt(RuleReader(self.folder))
        with heard() as doubts:
            report = model.run(scenarios=self.scenarios, seed=self.seed, adapt=adapt, **settings)
            report = with_pictures(report, self.scheme, self.seed, self.view)
            notes = (*self._overruled(settings), *doubts, *report.notes)
        report = replace(report, notes=tuple(dict.fromkeys(notes)))
        used = model.Parameters(**settings).model_dump(mode="json")
        return Outcome(replace(self, scenarios=report.scenarios), report, used, inputs)

    def inputs(self) -> dict[str, tuple[Path, str]]:
        """The path and hash of each file that it reads. This checks parameters and rules."""
        reader = RuleReader(self.folder)
        self._adapt(reader)
        files = {name: value for name, value in self.settings().items() if isinstance(value, Path)}
        found = (files | reader.files).items()
        return {name: (path, file_hash(path)) for name, path in found if path.is_file()}

    def fingerprint(self) -> dict[str, Any]:
        """All that the results depend on, with each file as its hash."""
        given = {each.name: getattr(self, each.name) for each in fields(self)}
        del given["folder"], given["parameters"]
        parameters = load(self.model).Parameters(**self.parameters).model_dump(mode="json")
        hashes = {name: digest for name, (_, digest) in self.inputs().items()}
        return parameters | hashes | {name: plain(each) for name, each in given.items()}

    def described(self, folder: Path, read: Mapping[str, tuple[Path, str]]) -> dict[str, Any]:
        """For a manifest in `folder`, with the files as they were `read`."""
        inputs = {
            name: {"path": _relative(path, folder), "sha256": digest}
            for name, (path, digest) in read.items()
        }
        used = load(self.model).Parameters(**self.settings()).model_dump(mode="json")
        files = {name: each["path"] for name, each in inputs.items() if name in used}
        return {
            "model": self.model,
            "parameters": used | files,
            "set": sorted(self.parameters),
            **{name: getattr(self, name) for name in KEPT},
            "folder": _relative(self.folder, folder),
            "inputs": inputs,
        }

    def _overruled(self, settings: Mapping[str, Any]) -> Iterator[str]:
        """Notes on the parameters that shape a rule which the experiment replaces."""
        if not (kinds := [kind for kind in self.rules if kind in KINDS]):
            return
        build = partial(load(self.model).scheme, seed=self.seed)
        scheme = build(**settings)
        for name in (name for name, value in settings.items() if isinstance(value, (int, float))):
            with suppress(InputError):  # the other settings may need this one
                without = build(**{key: each for key, each in settings.items() if key != name})
                for kind in kinds:
                    if getattr(without, kind) != getattr(scheme, kind):
                        yield f"{name} sets the model's own {kind} rule, which is replaced here."

    def _adapt(self, reader: RuleReader) -> Adapt:
        rules = reader.parts(self.rules)
        events = [*map(reader.reform, self.reforms), *(EquityShock(**each) for each in self.shocks)]
        return lambda scheme: scheme.replace(**rules, events=(*scheme.events, *events))


@dataclass(frozen=True, eq=False)
class Outcome:
    """An experiment that has run, with all its `parameters`, and each input's path and hash."""

    experiment: Experiment
    report: Report
    parameters: dict[str, Any]
    inputs: dict[str, tuple[Path, str]]

    def described(self, folder: Path = Path()) -> dict[str, Any]:
        return self.experiment.described(folder, self.inputs)

    def report_html(self) -> str:
        """The report, as one page that needs no other file."""
        from ..presenting.html import report_html

        return report_html(self)

    def _repr_html_(self) -> str:
        from ..presenting.html import notebook_html

        return notebook_html(self)


def file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _relative(path: Path, folder: Path) -> str:
    """So that a result and its inputs can move together."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()
