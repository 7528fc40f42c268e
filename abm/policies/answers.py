"""Checking a rule's answer, so that a mistake is named where it is made."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..base.amounts import Amount, read_only
from ..base.errors import RuleError
from ..world.markets import MarketYear

MOST_EQUITY = 5.0  # leaves room for borrowing


def ask(method: Callable[..., Any], *arguments: object, scenarios: int, ages: int = -1) -> Amount:
    """Call a rule's method, and return its answer as a float or as an array of our own.

    The answer is one number or one per scenario. Given `ages`, it may also be a column by age
    or a table of ages by scenarios.
    """
    try:
        answer = method(*arguments)
    except ValueError as error:
        raise _explained(error, method) from error.__cause__
    if type(answer) is float and math.isfinite(answer):
        return answer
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


def check_market(market: object, year: object, scenarios: int) -> MarketYear:
    name = f"{type(market).__name__}.advance"
    if not isinstance(year, MarketYear):
        raise RuleError(f"{name} returned {year!r:.60}, where a MarketYear is needed.")
    parts = ["equity_return", "bond_return", "safe_return", "interest_rate"]
    for part in parts + ["inflation"] * (year.inflation is not None):
        if not (type(value := getattr(year, part)) is float and math.isfinite(value)):
            _checked(value, f"{name}, for {part},", scenarios, ages=-1)
    return dataclasses.replace(year, **{name: read_only(part) for name, part in vars(year).items()})


def _explained(error: ValueError, method: Callable[..., Any]) -> Exception:
    """numpy's own advice, to use any or all, would make the rule wrong."""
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


def for_age(answer: Amount, row: int) -> Amount:
    """One age's part of an answer that may differ by age."""
    if not isinstance(answer, np.ndarray) or answer.ndim < 2:
        return answer
    part: Amount = float(answer[row, 0]) if answer.shape[1] == 1 else answer[row]
    return part


def name_of(method: Callable[..., Any]) -> str:
    rule = getattr(method, "__self__", None)
    name = getattr(method, "__name__", None) or repr(method)
    return name if rule is None else f"{type(rule).__name__}.{name}"
