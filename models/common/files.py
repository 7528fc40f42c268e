"""The files that a model's parameters name, each read with options of its own."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import model_validator

from pensionabm.base.errors import InputError, heard, unknown_name
from pensionabm.base.parameters import Declared, parameter
from pensionabm.readers.noting import OddSize, warn_of_doubts
from pensionabm.readers.options import Options, nested

from .settings import Settings

_Read = TypeVar("_Read")
_FIELD = "file_options"
_FOR_A_WHOLE_RUN = ("decimal", "percent")


class ReadsFiles(Settings):
    """`members.sheet` as a name, or a table with `file` and `sheet`, goes into `file_options`."""

    file_options: dict[str, dict[str, Any]] | None = parameter(
        None,
        "file",
        "By parameter, how its file is read. Set one like members.sheet=NAME",
        "your own",
    )

    @model_validator(mode="before")
    @classmethod
    def _gathered(cls, values: Any) -> Any:
        return gathered(cls, values) if isinstance(values, dict) else values

    def without_effect(self) -> list[str]:
        unread = [x for x in self.file_options or {} if not isinstance(getattr(self, x), Path)]
        return super().without_effect() + [
            f"The options of {name} have no effect, as it is no file." for name in unread
        ]

    def read(
        self, name: str, reader: Callable[..., tuple[_Read, Sequence[str]]]
    ) -> tuple[_Read, tuple[str, ...]]:
        """`reader` takes a path and options, and gives what it read and its notes.

        The run's own `decimal` and `percent` are tried, and kept only where the file needs them.
        """
        path, own = getattr(self, name), (self.file_options or {}).get(name, {})
        shared = {
            x: getattr(self, x) for x in _FOR_A_WHOLE_RUN if getattr(self, x, None) and x not in own
        }
        marks = [{"decimal": shared["decimal"]}, {}] if "decimal" in shared else [{}]
        scales = [{}, {"percent": True}] if "percent" in shared else [{}]
        readings, errors = [], []
        for mark, scale in product(marks, scales):
            try:
                with heard():
                    found, notes = reader(path, **own, **mark, **scale)
            except InputError as error:
                errors.append(error)
                continue
            readings.append(
                (any(isinstance(x, OddSize) for x in notes), found, notes, mark | scale)
            )
            if not readings[-1][0]:
                break
        if not readings:
            raise InputError(self._for_a_run(name, str(errors[len(scales) - 1])))
        _, found, notes, used = min(readings, key=lambda each: each[0])
        told = [type(note)(self._for_a_run(name, note)) for note in notes]
        told += [
            f"{option} is not applied to {path.name}, which reads without it. "
            f"To force it, set {name}.{option}={str(value).lower()}."
            for option, value in shared.items()
            if option not in used
        ]
        warn_of_doubts(told)
        return found, tuple(map(str, told))

    def _for_a_run(self, name: str, advice: str) -> str:
        """A reader's `sheet=NAME` is a run's `members.sheet=NAME`."""
        shared = [x for x in _FOR_A_WHOLE_RUN if x in type(self).model_fields]
        options = "|".join(x for x in Options.model_fields if x not in shared)
        return re.sub(rf"(?<![\w.=])(?=(?:{options})(?:=|\.\w+[.=]))", f"{name}.", advice)


def file_parameters(declared: type[Declared]) -> list[str]:
    if not issubclass(declared, ReadsFiles):
        return []
    return [
        name for name, each in declared.model_fields.items() if Path in get_args(each.annotation)
    ]


def is_file_option(declared: type[Declared], name: str) -> bool:
    """Also without its file's parameter in front, which `gathered` then asks for."""
    files, (first, _, rest) = file_parameters(declared), name.partition(".")
    if first in files:
        return bool(rest)
    return bool(files) and first in Options.model_fields and first not in declared.model_fields


def gathered(declared: type[Declared], values: Mapping[str, Any]) -> dict[str, Any]:
    """The same parameters, with all options of files checked, and in one table."""
    files, plain = file_parameters(declared), dict[str, Any]()
    options: dict[str, list[Mapping[str, Any]]] = {}
    for name, value in sorted(values.items(), key=lambda each: each[0] != _FIELD):
        file, _, option = name.partition(".")
        if name == _FIELD and files and isinstance(value, Mapping):
            options = {key: [_table(key, each, files)] for key, each in value.items()}
        elif name in files and isinstance(value, Mapping):
            options.setdefault(name, []).append({x: value[x] for x in value if x != "file"})
            plain |= {name: value["file"]} if "file" in value else {}
        elif not is_file_option(declared, name):
            plain[name] = value
        elif file in files:
            options.setdefault(file, []).append({option: value})
        elif name in ("year", "table") and not any(each in values for each in files):
            plain[name] = value  # more likely a misspelt parameter
        else:
            meant = next((each for each in files if each in values), files[0])
            raise InputError(f"{name} is an option of a file. Say which, like {meant}.{name}.")
    checked = {name: _checked(name, parts) for name, parts in options.items()}
    return plain | ({_FIELD: checked} if checked else {})


def _table(name: str, table: Any, files: Collection[str]) -> Mapping[str, Any]:
    if name not in files:
        raise InputError(f"In {_FIELD}: {unknown_name('file', name, files)}")
    if not isinstance(table, Mapping):
        raise InputError(f"{_FIELD}.{name} must be a table of options, not {table!r:.60}.")
    return table


def _checked(name: str, parts: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    try:
        return Options(**nested(*parts)).model_dump(exclude_unset=True)
    except ValueError as error:
        raise InputError(f"In the options of {name}: {error}") from None
