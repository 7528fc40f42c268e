"""A declared setting as the text in a field, where a fraction is a percentage."""

import operator
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import Any

from pensionabm.base.errors import InputError
from pensionabm.base.parameters import Declaration

DEFAULT = "default"  # in a list of choices
_LIMITS = {
    ">": (operator.gt, "above"),
    ">=": (operator.ge, "at least"),
    "<": (operator.lt, "below"),
    "<=": (operator.le, "at most"),
}


@dataclass(frozen=True)
class Field:
    declared: Declaration
    label: str
    idle_with: str = ""  # the setting that leaves it unused

    @property
    def in_percent(self) -> bool:
        return self.declared.unit.startswith("fraction")

    @property
    def unit(self) -> str:
        unit = self.declared.unit.removesuffix(" or file")
        return "" if unit in ("count", "year") else unit.replace("fraction", "%", 1)

    @property
    def choices(self) -> list[str]:
        optional = self.declared.default is None and not self.declared.required
        return [DEFAULT] * optional + list(self.declared.choices) if self.declared.choices else []

    @property
    def help(self) -> str:
        if self.idle_with:
            return f"Not in use with {self.idle_with}."
        return f"{self.declared.description}." + f" {self._range.capitalize()}." * bool(self._range)

    def text(self, value: object) -> str:
        if isinstance(value, (tuple, list)):
            return ",".join(map(self.text, value))
        if value is None and self.declared.default is None:
            return DEFAULT if self.choices else ""
        if value is None or isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, (int, float)) and (self.in_percent or isinstance(value, float)):
            return f"{value * (100 if self.in_percent else 1):.12g}"
        return str(value)

    def value(self, text: str) -> Any:
        """None for an empty field. Other text goes on, to be judged as `--set` would be."""
        if (text := text.strip()) in ("", DEFAULT):
            return None
        if not self.in_percent or text.lower() == "none":
            return text
        if self.declared.name == "rates":
            return [self._fraction(each) for each in text.split(",")]
        return self._fraction(text)

    def _fraction(self, text: str) -> float:
        try:
            number = Decimal(text.strip().removesuffix("%"))
        except InvalidOperation:
            number = Decimal("NaN")
        if not (number.is_finite() and number.adjusted() < 12):
            raise InputError(f"'{text:.30}' is no percentage. Write it like 2.5, with a point.")
        fraction = float(number / 100)
        if not all(_LIMITS[sign][0](fraction, limit) for sign, limit in self._limits):
            raise InputError(f"{number}% is not allowed. It must be {self._range}.")
        return fraction

    @property
    def _limits(self) -> list[tuple[str, float]]:
        parts = [] if self.declared.choices else self.declared.allowed.split(", ")
        return [(each.split()[0], float(each.split()[1])) for each in parts if each]

    @property
    def _range(self) -> str:
        percent = "%" * self.in_percent
        parts = (f"{_LIMITS[sign][1]} {self.text(limit)}{percent}" for sign, limit in self._limits)
        return " and ".join(parts)
