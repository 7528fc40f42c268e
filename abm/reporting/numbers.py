"""Numbers for people to read: with a unit, and no more digits than their error allows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self, TypeAlias

# A percentage is held as a fraction. "year" is a calendar year, and "years" a length of time.
Unit: TypeAlias = Literal["percent", "euros", "years", "year", "count", "number"]

NOISE = 2  # standard errors
ROUNDING = 1e-9
HOW_TO_READ = (
    "After ± comes one standard error: the noise from drawing a limited number of scenarios. "
    "A difference of less than two standard errors is within the noise."
)
_SCALES = ((1e12, " tn"), (1e9, " bn"), (1e6, " m"))
_DIGITS, _MOST_DIGITS = 3, 4  # without an error, and with a small one


@dataclass(frozen=True)
class Estimate:
    """An `error` of zero says that nothing was random, and NaN that one scenario cannot tell."""

    value: float
    error: float = 0.0

    @classmethod
    def of(cls, figures: "Mapping[Any, Any] | Any", name: str) -> Self:
        """From a summary, or from a row of a table."""
        return cls(float(figures[name]), float(figures.get(f"{name}_se", 0.0)))

    @property
    def is_zero(self) -> bool:
        return abs(self.value) <= ROUNDING

    @property
    def is_clear(self) -> bool:
        """Whether it differs from zero by more than its noise."""
        return not self.is_zero and abs(self.value) > NOISE * self.error

    def __abs__(self) -> "Estimate":
        return Estimate(abs(self.value), self.error)

    def __sub__(self, other: "Estimate") -> "Estimate":
        """The error is that of separate draws. On the same draws it is usually smaller."""
        return Estimate(self.value - other.value, math.hypot(self.error, other.error))

    def text(self, unit: Unit, *, signed: bool = False) -> str:
        return written(self.value, self.error, unit, signed=signed)


def written(
    value: float, error: float = 0.0, unit: Unit = "number", *, signed: bool = False
) -> str:
    """Such as `+3.4% ± 0.5`. The error has one digit, and the value ends at that digit."""
    if not math.isfinite(value):
        return "-"
    if unit == "year":
        return f"{value:.0f}"
    error = error if error > ROUNDING * max(abs(value), 1) and math.isfinite(error) else 0.0
    value = 0.0 if abs(value) <= ROUNDING else value
    scale, suffix = _scale(max(abs(value), error), unit)
    value, error = value / scale, error / scale
    places = _places(value, error, unit)
    size, margin = (f"{round(abs(each), places):,.{max(places, 0)}f}" for each in (value, error))
    if not error and unit in ("years", "count", "number") and "." in size:
        size = size.rstrip("0").rstrip(".")
    sign = "" if not round(value, places) else "-" if value < 0 else "+" * signed
    text = f"{sign}{'€' * (unit == 'euros')}{size}{suffix}"
    if round(error, places):
        text += f" ± {margin}{suffix * (unit == 'euros')}"
    return text + (" year" if text == "1" else " years") * (unit == "years")


def _scale(size: float, unit: Unit) -> tuple[float, str]:
    if unit == "percent":
        return 0.01, "%"
    rounded = float(f"{size:.{_DIGITS}g}")
    return next((each for each in _SCALES if unit == "euros" and rounded >= each[0]), (1.0, ""))


def _places(value: float, error: float, unit: Unit) -> int:
    """Decimal places; below zero for tens, hundreds and so on."""
    if error:
        places = -_magnitude(error, 1)
        return min(places, _MOST_DIGITS - 1 - _magnitude(value, _MOST_DIGITS)) if value else places
    if not value:
        return 0
    places = _DIGITS - 1 - _magnitude(value, _DIGITS)
    if unit == "count":  # people count for their chance of being alive
        return int(abs(value) < 0.95)
    return max(places, 0) if unit == "number" else places


def _magnitude(number: float, digits: int) -> int:
    """The power of ten of the first digit, after rounding."""
    return int(f"{number:.{digits - 1}e}".partition("e")[2])


def counted(number: float, noun: str) -> str:
    """Such as `1 member` and `2,000 members`. A head count with expected deaths is rounded."""
    text = f"{max(round(number), 1):,}"
    return f"{text} {noun}{'s' * (text != '1')}"


def listed(parts: list[str]) -> str:
    """Such as `a, b and c`."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
