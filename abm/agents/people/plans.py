"""What each member has decided. Plain code and choice rules both write here."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...base.amounts import Array, Integers, Mask
from ...base.state import Stateful
from ...policies import PensionForm
from ...policies.optional import CHOICES

if TYPE_CHECKING:
    from .roster import Roster


class Limits(NamedTuple):
    least: float
    most: float
    whole: bool = False

    def broken_by(self, values: Array) -> Mask:
        allowed = (values >= self.least) & (values <= self.most)
        return np.asarray(~(allowed & (values == np.floor(values)) if self.whole else allowed))

    def __str__(self) -> str:
        if self == _YES_OR_NO:
            return "True or False"
        return f"a {'whole number' if self.whole else 'fraction'} from {self[0]:g} to {self[1]:g}"


_YES_OR_NO = Limits(0, 1, whole=True)
LIMITS = {
    "retirement_age": Limits(1, 120, whole=True),
    "equity_share": Limits(0, 1),
    "extra_saving": Limits(0, 0.5),
    "fixed": _YES_OR_NO,
    "lump_sum": Limits(0, 0.1),  # Wet herziening bedrag ineens
    "low": Limits(0.75, 1),  # Pensioenwet 63
    "high_years": Limits(1, 10, whole=True),
    "trade_partner": _YES_OR_NO,
}
FORM: dict[str, float] = asdict(PensionForm())
_DEFAULTS = {"equity_share": np.nan, "extra_saving": 0.0, **FORM}  # NaN follows the scheme


def fault_in(choices: dict[str, Array], concerned: Mask | bool = True) -> tuple[int, str] | None:
    """The first member whose choice is not allowed, and why. Arrays are by member and scenario."""
    for name, values in choices.items():
        if (broken := LIMITS[name].broken_by(values)).any() and (broken & concerned).any():
            broken, values = np.broadcast_arrays(broken & concerned, values)
            problem = f"{name} = {values[broken][0]:g} is not allowed. It must be {LIMITS[name]}."
            return int(broken.any(axis=1).argmax()), problem
    both = (choices.get("lump_sum", 0) > 0) & (choices.get("low", 1) < 1) & concerned
    if np.any(both):
        problem = "A lump sum does not go with a high-low pension. Choose one of them."
        return int(np.any(both, axis=1).argmax()), problem
    return None


class Plans(Stateful):
    """A number for each member, until a cohort's plans differ by scenario and get a table."""

    by_scenario = ("_tables",)

    def __init__(self, roster: "Roster", retirement_ages: Array) -> None:
        self._roster = roster
        self._stated_ages = retirement_ages
        self._numbers = {"retirement_age": retirement_ages.copy()}
        self._tables: dict[tuple[str, int], Array] = {}  # by plan and birth year
        self.insisted: dict[str, set[int]] = {}  # the members who were told by code or an event

    def is_made(self, name: str) -> bool:
        """Whether anybody ever had this plan."""
        return name in self._numbers

    def varying(self, *names: str) -> list[int]:
        """The birth years in which one of these plans differs by scenario."""
        return sorted({born for name, born in self._tables if name in names})

    def of_cohort(self, name: str, born: int) -> Array:
        """By member, and by scenario or for all."""
        if (table := self._tables.get((name, born))) is not None:
            return table
        members = self._roster.members_born[born]
        if name in self._numbers:
            return self._numbers[name][members, None]
        return np.full((members.stop - members.start, 1), float(_DEFAULTS[name]))

    def of_rows(self, name: str, rows: Integers) -> Array:
        """The same for rows of the roster, all of one cohort."""
        roster = self._roster
        born = roster.born.item(rows[0])
        places: Integers = roster.member[rows] - roster.members_born[born].start
        return self.of_cohort(name, born)[places]

    def by_row(self, name: str, span: slice) -> Array:
        """For a plan that is the same wherever a row is real."""
        roster = self._roster
        members = roster.member[span]
        known = name in self._numbers
        values = self._numbers[name][members] if known else np.full(len(members), _DEFAULTS[name])
        for born, own in self._within(span, name):
            rows = np.arange(own.start, own.stop)
            real = roster.real.get(born)
            scenario = 0 if real is None else real[rows - roster.spans[born].start].argmax(axis=1)
            places = roster.member[rows] - roster.members_born[born].start
            values[rows - span.start] = self._tables[name, born][places, scenario]
        return values

    def insist(self, name: str, member: int, born: int, value: float) -> None:
        self._own_numbers(name)[member] = value
        if (table := self._tables.get((name, born))) is not None:
            table[member - self._roster.members_born[born].start] = value
        self.insisted.setdefault(name, set()).add(member)

    def choose(self, name: str, born: int, places: Integers, values: Array, where: Mask) -> None:
        """`values` and `where` have a row for each of these `places` in the cohort."""
        numbers, table = self._own_numbers(name), self.of_cohort(name, born)
        if not where.all():
            values = np.where(where, values, table[places])
        if values.shape[1] > table.shape[1]:
            if (values == values[:, :1]).all():
                values = values[:, :1]
            else:
                table = self._tables[name, born] = table.repeat(values.shape[1], axis=1)
        if (name, born) in self._tables:
            table[places] = values
        else:
            numbers[self._roster.members_born[born].start + places] = values[:, 0]

    def withdraw(self, part: str) -> None:
        """The rule in this part of the scheme has ended, and so have the plans that it made."""
        for name in FORM if part == "pension_choice" else [CHOICES[part]]:
            if self.is_made(name):
                own, insisted = self._numbers[name], list(self.insisted.get(name, ()))
                kept = own[insisted]
                own[:] = self._stated_ages if name == "retirement_age" else _DEFAULTS[name]
                own[insisted] = kept
                for born in self.varying(name):
                    self.forget(born, name)

    def forget(self, born: int, *names: str) -> None:
        for name in names:
            self._tables.pop((name, born), None)

    def _own_numbers(self, name: str) -> Array:
        if name not in self._numbers:
            self._numbers[name] = np.full(self._roster.members, float(_DEFAULTS[name]))
        return self._numbers[name]

    def _within(self, span: slice, name: str) -> Iterator[tuple[int, slice]]:
        for born in self.varying(name):
            own = self._roster.spans[born]
            if (start := max(own.start, span.start)) < (stop := min(own.stop, span.stop)):
                yield born, slice(start, stop)
