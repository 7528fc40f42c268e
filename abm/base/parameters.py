"""Parameters, declared once with type, unit, range, description and source."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from types import NoneType
from typing import Any, Literal, Never, Self, get_args, get_origin

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic.fields import FieldInfo

from .errors import InputError, unknown_name

REQUIRED: Any = ...
ILLUSTRATIVE = "illustrative"
BOUNDS = {"gt": ">", "ge": ">=", "lt": "<", "le": "<="}


def parameter(
    default: Any, unit: str, description: str, source: str = ILLUSTRATIVE, **bounds: Any
) -> Any:
    """Declare a field. `bounds` are pydantic's `gt`, `ge`, `lt` and `le`."""
    extra: dict[str, Any] = {"unit": unit, "source": source}
    return Field(default, description=description, json_schema_extra=extra, **bounds)


def same_as(owner: type["Declared"], name: str, default: Any, source: str) -> Any:
    """Declare a model's parameter that sets a rule's: only its value and source are new."""
    field = owner.model_fields[name]
    return parameter(
        default, _extra(field, "unit"), field.description or "", source, **bounds_of(field)
    )


@dataclass(frozen=True)
class Declaration:
    """One parameter, as `pensionabm list` and the docs show it."""

    name: str
    default: Any
    unit: str
    allowed: str
    description: str
    source: str
    choices: tuple[str, ...] = ()
    required: bool = False


class Declared(BaseModel):
    """A frozen set of parameters that refuses unknown names and values out of range."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __init__(self, /, *unnamed: Never, **values: Any) -> None:
        if unnamed:
            names = ", ".join(f"{name}=..." for name in type(self).model_fields)
            raise InputError(f"Name the arguments: {type(self).__name__}({names}).")
        try:
            super().__init__(**values)
        except ValidationError as error:
            problems = dict.fromkeys(self._explain(detail) for detail in error.errors())
            raise InputError(" ".join(problems)) from None

    def replace(self, **changes: Any) -> Self:
        """A copy with some values changed, checked like the original."""
        given = {name: getattr(self, name) for name in self.model_fields_set}
        return type(self)(**(given | changes))

    @classmethod
    def declarations(cls) -> list[Declaration]:
        return [
            Declaration(
                name,
                None if field.is_required() else field.default,
                _extra(field, "unit"),
                _allowed(field),
                field.description or "",
                _extra(field, "source"),
                _choices(field),
                field.is_required(),
            )
            for name, field in cls.model_fields.items()
        ]

    @model_validator(mode="before")
    @classmethod
    def _prepare(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        fields = cls.model_fields
        return {
            name: _prepared(name, value, fields[name]) if name in fields else value
            for name, value in values.items()
        }

    @classmethod
    def _explain(cls, detail: Mapping[str, Any]) -> str:
        if not detail["loc"]:
            return str(detail["ctx"]["error"])
        name = str(detail["loc"][0])
        if detail["type"] == "extra_forbidden":
            return unknown_name("parameter", name, cls.model_fields)
        field = cls.model_fields[name]
        if detail["type"] == "missing":
            return f"{cls.__name__} needs a value for {name}."
        reason = detail["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        unit = _extra(field, "unit")
        hint = f" Its unit is {unit}." if unit else ""
        if unit.startswith("fraction"):
            hint = " It is a fraction: write 5% as 0.05."
        return f"{name} = {detail['input']!r} is not allowed: {reason}.{hint}"


def _prepared(name: str, value: Any, field: FieldInfo) -> Any:
    """Read lists and "none" from text, and stop what pydantic would take for another number."""
    kind = _types(field)[0]
    if isinstance(value, (bool, np.bool_)) and kind is not bool:
        raise ValueError(f"{name} = {value} is not allowed: it is not a yes-or-no setting.")
    if isinstance(value, (int, float)) and get_origin(kind) is tuple:
        return (value,)
    if not isinstance(value, str):
        return value
    if value.lower() == "none" and NoneType in get_args(field.annotation):
        return None
    if get_origin(kind) is tuple:
        return value.split(",")
    if kind in (int, float) and "," in value:
        raise ValueError(
            f"{name} = {value} is not allowed: write a decimal point, and no thousands separator."
        )
    # Dutch writes twenty thousand as 20.000.
    if _extra(field, "unit").startswith("euros") and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", value):
        raise ValueError(
            f"{name} = {value} can be read in two ways. Write {value.replace('.', '')}, "
            f"or {value}0 if the point is a decimal one."
        )
    return value


def _extra(field: FieldInfo, key: str) -> str:
    extra = field.json_schema_extra
    return str(extra[key]) if isinstance(extra, dict) else ""


def bounds_of(field: FieldInfo) -> dict[str, Any]:
    return {
        key: getattr(limit, key)
        for key in BOUNDS
        for limit in field.metadata
        if hasattr(limit, key)
    }


def _types(field: FieldInfo) -> list[Any]:
    """The annotation, without the None of an optional value."""
    arguments = get_args(field.annotation)
    if NoneType in arguments:
        return [argument for argument in arguments if argument is not NoneType]
    return [field.annotation]


def _choices(field: FieldInfo) -> tuple[str, ...]:
    kind = _types(field)[0]
    if get_origin(kind) is Literal:
        return tuple(map(str, get_args(kind)))
    return ("true", "false") if kind is bool else ()


def _allowed(field: FieldInfo) -> str:
    limits = (f"{BOUNDS[key]} {limit:g}" for key, limit in bounds_of(field).items())
    return ", ".join(_choices(field) or limits)
