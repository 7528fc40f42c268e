"""Checking a rule's answer, so that a mistake is named where it is made."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..base.amounts import Amount, read_only, sealed
from ..base.errors import RuleError
from ..base.marks import unchecked
from ..world.markets import MarketYear

MOST_EQUITY = 5.0  # leaves room for borrowing
_NUMBERS = {"equity_return", "bond_return", "safe_return", "interest_rate"}
_CHECKED = {*_NUMBERS, "inflation", "discount_factor"}


def called(method: Callable[..., Any], *arguments: object) -> Any:
    try:
        return method(*arguments)
    except (ValueError, AttributeError) as error:
        raise _explained(error, method, arguments) from error.__cause__


def ask(method: Callable[..., Any], *arguments: object, scenarios: int, ages: int = -1) -> Amount:
    """Call a rule's method, and return its answer as a float or as an array of our own.

    The answer is one number or one per scenario. Given `ages`, it may also be a column by age
    or a table of ages by scenarios.
    """
    try:  # as `called`, without a second call
        answer = method(*arguments)
    except (ValueError, AttributeError) as error:
        raise _explained(error, method, arguments) from error.__cause__
    if type(answer) is float and math.isfinite(answer):
        return answer
    if type(answer) is np.ndarray and unchecked.is_on(method) and answer.shape == (scenarios,):
        return answer.item(0) if answer.strides == (0,) else sealed(answer)
    return checked_amount(answer, method, scenarios, ages)


def checked_amount(
    answer: Any, method: Callable[..., Any], scenarios: int, ages: int = -1
) -> Amount:
    if type(answer) is np.ndarray and answer.strides == (0,) and len(answer) == scenarios:
        answer = answer[0]  # one number, seen from every scenario
    array = _checked(answer, name_of(method), scenarios, ages)
    return read_only(array.astype(np.float64)) if array.ndim else float(array)


def ask_fraction(method: Callable[..., Any], view: object, scenarios: int, most: float) -> Amount:
    """`ask`, where an answer beyond `most` to either side is surely meant as a percentage."""
    answer = ask(method, view, scenarios=scenarios)
    if type(answer) is float and -most < answer < most:
        return answer
    largest = np.abs(answer).max()
    if largest >= most:
        raise RuleError(
            f"{name_of(method)} returned as much as {largest:g}. It must be a fraction between "
            f"{-most:g} and {most:g}: write 5% as 0.05."
        )
    return answer


def ask_pair(method: Callable[..., Any], view: object, scenarios: int) -> tuple[Amount, Amount]:
    if not isinstance(answer := called(method, view), tuple) or len(answer) != 2:
        raise RuleError(f"{name_of(method)} must return a planned value and a weight.")
    planned, weight = (checked_amount(each, method, scenarios) for each in answer)
    return planned, weight


def check_market(market: object, year: object, scenarios: int) -> MarketYear:
    name = f"{type(market).__name__}.advance"
    if not isinstance(year, MarketYear):
        raise RuleError(f"{name} returned {year!r:.60}, where a MarketYear is needed.")
    checked = object.__new__(type(year))  # a copy, without the cost of making it anew
    vars(checked).update(parts := vars(year))
    for part, value in parts.items():
        if value is None and part not in _NUMBERS:
            continue
        if type(value) is not float or not math.isfinite(value):
            if part in _CHECKED and not _surely_fine(value, scenarios):
                _checked(value, f"{name}, for {part},", scenarios, ages=-1)
            vars(checked)[part] = read_only(value)
    return checked


def _surely_fine(value: object, scenarios: int) -> bool:
    plain = type(value) is np.ndarray and value.shape == (scenarios,) and value.dtype == np.float64
    return plain and 0 not in np.isfinite(np.asarray(value)).tobytes()


def _explained(
    error: Exception, method: Callable[..., Any], shown: tuple[object, ...]
) -> Exception:
    if isinstance(error, AttributeError) and shown and error.obj is shown[0]:
        return RuleError(
            f"{name_of(method)} reads `{error.name}`, which is not in the "
            f"{type(error.obj).__name__} that it is shown. Check that name, and that the rule is "
            "in the right part of the scheme."
        )
    # numpy's own advice, to use any or all, would make the rule wrong.
    if "truth value of an array" not in str(error):
        return error
    return RuleError(
        f"{name_of(method)} treats an array, with a value per scenario, as one number. In place of "
        "if, min and max, use np.where, np.minimum and np.maximum."
    )


def _checked(answer: Any, name: str, scenarios: int, ages: int) -> np.ndarray[Any, Any]:
    if answer is None:
        raise RuleError(f"{name} returned None. Does it lack a return statement?")
    try:
        array = np.asarray(answer)
    except ValueError:  # rows of unequal length
        array = np.asarray(None)
    if array.dtype.kind not in "fiu":
        raise RuleError(f"{name} returned {answer!r:.60}, where numbers are needed.")
    if not np.isfinite(array).all():
        fault = "NaN" if np.isnan(array).any() else "an infinite value"
        raise RuleError(f"{name} returned {fault}.")
    if array.shape not in ((), (scenarios,), (ages, 1), (ages, scenarios)):
        forms = ["one number"]
        if scenarios > 1:
            forms.append(f"one per scenario ({scenarios},)")
        if ages >= 0:
            forms.append(f"a column by age ({ages}, 1)")
        raise RuleError(f"{name} returned shape {array.shape}. It must be {', or '.join(forms)}.")
    return array


def name_of(method: Callable[..., Any]) -> str:
    rule = getattr(method, "__self__", None)
    name = getattr(method, "__name__", None) or repr(method)
    return name if rule is None else f"{type(rule).__name__}.{name}"
