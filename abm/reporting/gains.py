"""Who gains and who loses most, in sentences, from a table with a row for each kind of people."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from .frames import Column
from .numbers import NOISE, ROUNDING, Estimate, counted

SHIFT_COLUMNS = {
    "shift": Column("Shift", "percent", signed=True),
    "euros": Column("In euros", "euros", signed=True),
    "complete": Column("Paid in full during the run"),
}
SHIFT_MEANING = (
    "A gain or loss is the change in the market value of pensions less premiums, as a share of "
    "the value of a birth year's pensions."
)
_SIDES = (("gain", 1), ("loss", -1))


def extremes(table: pd.DataFrame, column: str, who: Callable[[Any], str]) -> list[str]:
    """A sentence on the largest gain, and one on the largest loss. `who` names a row by its key.

    A row is only called a winner or a loser if it is so by more than its noise.
    """
    table = table[table[column].notna()]
    if not (table[column].abs() > ROUNDING).any():
        return ["None of them gains or loses."]
    if (errors := table.get(f"{column}_se")) is not None and errors.isna().all():
        return ["One scenario cannot tell a gain or a loss from noise. Ask for more scenarios."]
    return [_extreme(table, column, who, noun, sign) for noun, sign in _SIDES]


def clear(table: pd.DataFrame, column: str, sign: int) -> "pd.Series[bool]":
    """The rows that gain by more than their noise, or with a `sign` of -1 lose by more."""
    size = sign * table[column]
    return (size > ROUNDING) & (size > NOISE * table.get(f"{column}_se", 0.0))


def _extreme(
    table: pd.DataFrame, column: str, who: Callable[[Any], str], noun: str, sign: int
) -> str:
    ranked = table.sort_values(column, ascending=sign < 0, kind="stable")
    sure = ranked[clear(ranked, column, sign)]
    if sign * ranked[column].iloc[0] <= ROUNDING:
        return f"None of them has a {noun}."
    row = (sure if len(sure) else ranked).iloc[0]
    size = Estimate.of(row, column).text("percent", signed=True)
    people = who(row.name) + (f" ({counted(row['members'], 'member')})" if "members" in row else "")
    if not len(sure):
        return f"No {noun} is clear: the largest, {size} for {people}, is within the noise."
    which = noun if row[column] == ranked[column].iloc[0] else f"{noun} that is clear of the noise"
    return f"The largest {which} is {size}, for {people}."


def by_birth_year(shifts: pd.DataFrame) -> list[str]:
    """From a `ValueShift` table. Those who outlive the run hold rights at a book value."""
    whole = shifts[shifts["complete"]]
    if not len(whole):
        return [
            "No birth year is paid in full during the run, so it cannot say who gains. "
            "Let it run for longer."
        ]
    if not (shifts["shift"].abs() > ROUNDING).any():
        return ["No birth year gains or loses market value."]
    gain, *loss = extremes(whole, "shift", lambda born: f"those born in {born}")
    sentences = [f"{SHIFT_MEANING} {gain}", *loss]
    if not (whole["shift"].abs() > ROUNDING).any():
        sentences = ["No birth year that is paid in full during the run gains or loses."]
    if len(rest := shifts[~shifts["complete"]]):
        total = Estimate(rest["euros"].sum(), rest["euros_se"].sum())  # the error is at most this
        sentences.append(
            f"This leaves out those who outlive the run, born from {rest.index.min()}. With what "
            f"they then hold at book value, their change is {total.text('euros', signed=True)} in "
            f"all{_doubt(total)}."
        )
    return sentences


def change(estimate: Estimate) -> str:
    """A relative change, which is called noise if it is."""
    return estimate.text("percent", signed=True) + _doubt(estimate)


def _doubt(estimate: Estimate) -> str:
    return "" if estimate.is_clear or estimate.is_zero else " (within the noise)"


def touched(shifts: pd.DataFrame) -> pd.DataFrame:
    """From the first birth year that a reform touches."""
    return shifts.iloc[int((shifts["shift"].abs() > ROUNDING).to_numpy().argmax()) :]


def cuts(probability: Estimate, size: Estimate) -> str:
    if probability.is_zero:
        return "Running pensions are not cut in any scenario."
    return (
        f"The yearly chance that running pensions are cut is {probability.text('percent')}, and "
        f"the mean cut is {size.text('percent')}."
    )
