"""What a user can say about a file, to settle how it is read."""

from collections.abc import Collection, Mapping
from typing import Any, Literal

from pydantic import model_validator

from ..base.errors import InputError, unknown_name
from ..base.parameters import Declared, parameter

Held = Literal[
    "death_probability",
    "group_probability",
    "death_rate",
    "survival_probability",
    "survivors",
    "population",
]
_OWN = "your own"
_MAPS = {"columns": 1, "units": 1, "codes": 2}  # how many names lead to a value


class Options(Declared):
    """What settles a file that can be read in two ways, or that is laid out in its own way."""

    decimal: Literal["point", "comma"] | None = parameter(
        None, "", "The file's decimal mark, if it does not show", _OWN
    )
    percent: bool = parameter(
        False, "", "Whether the file's shares, rates and chances are in percent", _OWN
    )
    sheet: str | None = parameter(None, "", "The one sheet to read", _OWN)
    header_row: int | None = parameter(None, "", "Counted from 1; 0 for no header", _OWN, ge=0)
    columns: dict[str, str] = parameter({}, "", "By meaning, a column's header or letter", _OWN)
    units: dict[str, str] = parameter({}, "", "By meaning, a column's unit", _OWN)
    codes: dict[str, dict[str, str]] = parameter({}, "", "By column, what each code means", _OWN)
    table: str | None = parameter(None, "", "Which of several tables or curves", _OWN)
    sex: str | None = parameter(None, "", "Which sex", _OWN)
    year: int | None = parameter(None, "year", "Which year", _OWN)
    holds: Held | None = parameter(None, "", "What the figures of a table by age are", _OWN)
    by_birth_year: bool | None = parameter(None, "", "Whether the years are birth years", _OWN)

    @model_validator(mode="before")
    @classmethod
    def _from_dotted_names(cls, values: Any) -> Any:
        values = nested(values)
        for name in ("sheet", "table"):
            if isinstance(values.get(name), int):
                values[name] = str(values[name])
        return values

    def check_meanings(self, known: Collection[str]) -> None:
        for option in _MAPS:
            for name in getattr(self, option):
                if name not in known:
                    raise InputError(f"In {option}: {unknown_name('column', name, known)}")

    def without_effect(self, *used: str) -> list[str]:
        """Notes on the choices that a kind of file has no use for."""
        return [
            f"{name} has no effect on this kind of file."
            for name in ("table", "sex", "year", "holds", "by_birth_year")
            if getattr(self, name) is not None and name not in used
        ]

    def unused_by_a_set(self) -> list[str]:
        return [
            f"{name} has no effect on a scenario set."
            for name in self.model_dump(exclude_defaults=True)
        ]


def nested(*parts: Mapping[str, Any]) -> dict[str, Any]:
    """`columns.salary` as a key, as the command line has it, goes into a table `columns`."""
    result: dict[str, Any] = {}
    for name, value in (item for part in parts for item in part.items()):
        if (option := name.partition(".")[0]) not in _MAPS:
            result[name] = value
            continue
        for path, text in _leaves(name.split(".", _MAPS[option]), value):
            if len(path) != _MAPS[option] + 1:
                example = "codes.status.9=retired" if option == "codes" else f"{option}.salary=..."
                raise ValueError(f"{'.'.join(path)} cannot be set. Write it like {example}.")
            table = result
            for key in path[:-1]:
                table = table.setdefault(key, {})
            table[path[-1]] = text
    return result


def _leaves(path: list[str], value: Any) -> list[tuple[list[str], str]]:
    if not isinstance(value, Mapping):
        return [(path, str(value))]
    return [leaf for key, each in value.items() for leaf in _leaves([*path, str(key)], each)]


def setting(name: str, value: object) -> str:
    """As it can be typed after `--set`."""
    text = f"{name}={value}"
    text = " ".join(text.split())
    return text if all(each.isalnum() or each in "._=-" for each in text) else f'"{text}"'
