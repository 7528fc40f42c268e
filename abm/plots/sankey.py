"""Where each party and each ribbon of the flow picture goes. The order is always the same."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from scipy.optimize import brentq

from ..analysis.flows import RETIRED, WORKING
from ..base.errors import InputError
from ..money.parties import Party

if TYPE_CHECKING:
    import networkx as nx

COLUMNS = (
    ("markets", "the past", "employers"),
    tuple(WORKING),
    ("fund", "buffer"),
    tuple(RETIRED),
    ("households", "administration"),
)
_PLACES = {
    role: (column, row) for column, roles in enumerate(COLUMNS) for row, role in enumerate(roles)
}
LINE = 0.035  # the height of a line in a party's label
_GAP, _LANE_GAP = 0.028, 0.003
_ROUNDING = 1e-9  # of the largest flow


@dataclass(eq=False)
class Slot:
    """A party, or without a `role` the lane in which a ribbon passes a column."""

    role: str
    column: int
    rank: tuple[int, ...]
    received: float = 0.0
    paid: float = 0.0
    lines: int = 0  # of its label
    top: float = 0.0
    height: float = 0.0
    left: list["Stretch"] = field(default_factory=list)
    right: list["Stretch"] = field(default_factory=list)

    @property
    def middle(self) -> float:
        return self.top - self.height / 2

    @property
    def euros(self) -> float:
        return max(sum(each.euros for each in side) for side in (self.left, self.right))


@dataclass(eq=False)
class Stretch:
    """A ribbon between neighbouring columns, or between two parties of one column."""

    start: Slot
    end: Slot
    euros: float
    start_top: float = 0.0
    end_top: float = 0.0


@dataclass(frozen=True)
class Ribbon:
    purpose: str
    payer: Slot
    payee: Slot
    euros: float
    stretches: list[Stretch]  # from left to right, whichever way the money goes


class Sankey:
    """Heights run from 0 to 1. A euro is `scale` high, in every ribbon and party.

    `lines` says by role how many lines of text a party needs room for.
    """

    def __init__(
        self, graph: "nx.MultiDiGraph[Party]", lines: Mapping[str, int] | None = None
    ) -> None:
        self._lines = lines or {}
        self.parties: dict[str, Slot] = {}
        self._columns: dict[int, list[Slot]] = defaultdict(list)
        edges: list[tuple[Party, Party, Any, Any]] = list(graph.edges(keys=True, data="euros"))
        least = _ROUNDING * max((euros for *_, euros in edges), default=0.0)
        self.ribbons = [
            self._ribbon(self._party(payer), self._party(payee), str(purpose), euros)
            for payer, payee, purpose, euros in edges
            if euros > least and payer != payee
        ]
        for slots in self._columns.values():
            slots.sort(key=lambda slot: slot.rank)
        self.scale = min(map(_room_per_euro, self._columns.values()), default=1.0)
        for slots in self._columns.values():
            self._stack(slots)
        for slots in self._columns.values():
            for slot in slots:
                self._attach(slot)

    def _party(self, party: Party) -> Slot:
        if party.role not in _PLACES:
            raise InputError(f"The flow picture has no place for '{party}'. Use by_age_band first.")
        if party.role not in self.parties:
            column, row = _PLACES[party.role]
            self.parties[party.role] = Slot(
                party.role, column, (1, row), lines=self._lines.get(party.role, 2)
            )
            self._columns[column].append(self.parties[party.role])
        return self.parties[party.role]

    def _ribbon(self, payer: Slot, payee: Slot, purpose: str, euros: float) -> Ribbon:
        payer.paid += euros
        payee.received += euros
        first, last = sorted((payer, payee), key=lambda slot: (slot.column, slot.rank))
        # Returns pass over the columns between, the furthest on top; all else passes under.
        over = first.role == "markets"
        rank = (0, -last.column, *last.rank) if over else (2, last.column, *last.rank, *first.rank)
        lanes = [Slot("", column, rank) for column in range(first.column + 1, last.column)]
        for lane in lanes:
            self._columns[lane.column].append(lane)
        stretches = [Stretch(*ends, euros) for ends in pairwise([first, *lanes, last])]
        for each in stretches:
            each.start.right.append(each)
            (each.end.right if first.column == last.column else each.end.left).append(each)
        return Ribbon(purpose, payer, payee, euros, stretches)

    def _stack(self, slots: list[Slot]) -> None:
        level = (1 + _used(slots, self.scale)) / 2
        for slot in slots:
            slot.top, slot.height = level - _gap(slot) / 2, _height(slot, self.scale)
            level -= slot.height + _gap(slot)

    def _attach(self, slot: Slot) -> None:
        """Ribbons leave in the order of their other ends, so that few of them cross."""
        for side in (slot.left, slot.right):
            level = slot.top - (slot.height - sum(each.euros for each in side) * self.scale) / 2
            for each in sorted(side, key=lambda each: -(each.start.middle + each.end.middle)):
                if each.start is slot:
                    each.start_top = level
                else:
                    each.end_top = level
                level -= each.euros * self.scale


def _gap(slot: Slot) -> float:
    return _GAP if slot.role else _LANE_GAP


def _height(slot: Slot, scale: float) -> float:
    return max(slot.euros * scale, LINE * (slot.lines + 0.5) if slot.role else 0.0)


def _used(slots: list[Slot], scale: float) -> float:
    return sum(_gap(slot) + _height(slot, scale) for slot in slots)


def _room_per_euro(slots: list[Slot]) -> float:
    """The scale at which the column is exactly full."""
    total = sum(slot.euros for slot in slots)
    return float(brentq(lambda share: _used(slots, share / total) - 1, 0, 1)) / total
