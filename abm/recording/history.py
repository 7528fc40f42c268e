"""Collected figures: what analysis works on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..base.amounts import Amount, Array, Mask, per_scenario, read_only
from ..base.errors import InputError, unknown_name, warn
from ..base.table import ALL
from ..world.members import FACTS
from .member_data import OUTCOMES, MemberData, join_members
from .records import FLOWS, RECORDS

_MOST_NUMBERS = 250_000_000
FLOW_KEYS = ["year", "payer", "payer_birth_year", "payee", "payee_birth_year", "purpose"]


class Paths:
    """One record: a row per year, cohort or member, and a column per scenario.

    There is a single column if all scenarios agree. Rows are put in one table only when that is
    asked for, as the copy takes about a tenth of a run's time.
    """

    def __init__(self, index: pd.Index, rows: Sequence[Amount] | Array, per: str) -> None:
        self.index, self.per, self._rows = index, per, rows
        self.width = max((getattr(row, "size", 1) for row in rows), default=1)

    @property
    def values(self) -> Array:
        if not isinstance(self._rows, np.ndarray):
            table = np.empty((len(self._rows), self.width))
            for place, row in enumerate(self._rows):
                table[place] = row
            self._rows = table
        return read_only(self._rows)

    def each_row(self, index: pd.Index) -> Iterator[Amount]:
        """Like `rows`, without a copy. A row may be a single number."""
        places: list[int] = self.index.get_indexer(index).tolist()
        return (0.0 if place < 0 else self._rows[place] for place in places)

    def rows(self, index: pd.Index) -> Array:
        """The values in the order of `index`, with zeros for rows that are not here."""
        if index.equals(self.index):
            return self.values
        places = self.index.get_indexer(index)
        values = np.zeros((len(index), self.values.shape[1]))
        values[places >= 0] = self.values[places[places >= 0]]
        return values


@dataclass(frozen=True, eq=False, repr=False)
class History:
    """The records of a run, or of one block of it."""

    records: dict[str, Paths]
    mean_flows: pd.DataFrame | None
    member_data: MemberData
    scenarios: int
    random: bool  # False if nothing was drawn, so that one scenario is exact
    # With control variates: by scenario, what a present value in it adds to each group's sum.
    corrections: Array | None = field(default=None, kw_only=True)

    def record(self, name: str) -> Paths:
        if name in self.records:
            return self.records[name]
        if name in self.member_data.outcomes:
            return self._outcome(name)
        if name in FACTS and len(lives := self.member_data.lives):
            return Paths(lives.index.rename("id"), self.member_data.fact(name, ALL), "member")
        if name in (*RECORDS, *OUTCOMES):
            raise InputError(f"This run did not keep '{name}'. Add it to `keep` and run again.")
        raise InputError(unknown_name("record", name, self.records))

    def rows_of(self, name: str) -> pd.Index:
        """The rows of a record that is to be summarised."""
        if name in self.member_data.outcomes and not self.member_data.has(name, True).any():
            self.members_with(name)
        index = self.record(name).index
        if index.empty:
            hint = " No cohort is paid in full during the run: raise last_year." * (
                name == "payout"
            )
            raise InputError(f"There is no {name} in this run.{hint}")
        return index

    def members_with(self, name: str) -> Mask:
        """Which members have an outcome that is to be summarised."""
        if name not in self.member_data.outcomes:
            self.record(name)
        has = self.member_data.has(name)
        if partly := int((self.member_data.has(name, somewhere=True) & ~has).sum()):
            message = (
                f"{partly:,} members have a {name} in only some scenarios, as they die or the run "
                "ends before a later retirement. Lifetime welfare and market values count them"
            )
            if not has.any():
                raise InputError(f"{message}, but this table would be empty.")
            warn(f"{message}, but tables of the first pension leave them out.")
        if not has.any():
            what = "to retire with capital" if name == "member_capital" else "to draw a pension"
            raise InputError(
                f"There is no {name}: no member lives {what} during the run. "
                "Check the scheme's members and its last_year."
            )
        return has

    def values(self, name: str, index: pd.Index | None = None) -> Array:
        """A record as a read-only table of rows by scenarios."""
        paths = self.record(name)
        values = paths.values if index is None else paths.rows(index)
        return np.broadcast_to(values, (len(values), self.scenarios))

    def each_row(self, name: str, index: pd.Index) -> Iterator[Array]:
        rows = self.record(name).each_row(index)
        return (per_scenario(row, self.scenarios) for row in rows)

    def paths(self, of: str) -> pd.DataFrame:
        """A record in full, with a column per scenario."""
        scenarios = pd.RangeIndex(self.scenarios, name="scenario")
        index = self.record(of).index.copy()
        return pd.DataFrame(self.values(of), index=index, columns=scenarios, copy=True)

    def flows(self) -> pd.DataFrame:
        """Each year's payments in euros, by payer, payee and purpose: the mean over scenarios."""
        if self.mean_flows is None:
            raise InputError(f"This run did not keep '{FLOWS}'. Add it to `keep` and run again.")
        return self.mean_flows.copy()

    def _outcome(self, name: str) -> Paths:
        """Multiplied out, for the members who have it."""
        data = self.member_data
        has = data.has(name, somewhere=True)
        if has.sum() * self.scenarios > _MOST_NUMBERS:
            raise InputError(
                f"{name} of {has.sum():,} members in {self.scenarios:,} scenarios is too large to "
                "hold at once. Use the calls of `.members`, which work in chunks."
            )
        values, places = np.empty((has.sum(), self.scenarios)), np.cumsum(has) - 1
        for positions, outcomes in data.chunks(name, has):
            values[places[positions]] = outcomes
        for positions, lacking in data.gaps(name):
            values[places[positions]] = np.where(lacking, np.nan, values[places[positions]])
        return Paths(data.lives.index[has].rename("id"), values, "member")


def join(blocks: Sequence[History]) -> History:
    """Put blocks of scenarios side by side, in order."""
    if len(blocks) == 1:
        return blocks[0]
    scenarios = sum(block.scenarios for block in blocks)
    records = {name: _join_record(name, blocks) for name in blocks[0].records}
    flows = None
    if blocks[0].mean_flows is not None:
        parts = [block.flows() for block in blocks]
        for part, block in zip(parts, blocks, strict=True):
            part["amount"] *= block.scenarios / scenarios
        flows = pd.concat(parts).groupby(FLOW_KEYS, dropna=False, sort=False).sum().reset_index()
    members = join_members([block.member_data for block in blocks])
    random, corrections = any(block.random for block in blocks), _join_corrections(blocks)
    return History(records, flows, members, scenarios, random, corrections=corrections)


def _join_corrections(blocks: Sequence[History]) -> Array | None:
    """Each block numbers the groups from its own first scenario."""
    parts, start = [], 0
    for block in blocks:
        if block.corrections is None:
            return None
        parts.append(np.roll(block.corrections, start, axis=1))
        start += block.scenarios
    return np.vstack(parts)


def _join_record(name: str, blocks: Sequence[History]) -> Paths:
    parts = [block.record(name) for block in blocks]
    first = parts[0]
    index = first.index
    for part in parts[1:]:
        # A cohort leaves once it is empty in a whole block, which can be sooner in one block.
        if not part.index.equals(index):
            by_year = first.per in ("cohort-year", "member-year")
            index = index.union(part.index) if by_year else index.intersection(part.index)
    if all(
        part.width == 1 and np.array_equal(part.rows(index), first.rows(index)) for part in parts
    ):
        return Paths(index, first.rows(index), first.per)
    values, start = np.empty((len(index), sum(block.scenarios for block in blocks))), 0
    for part, block in zip(parts, blocks, strict=True):
        for place, row in enumerate(part.each_row(index)):
            values[place, start : start + block.scenarios] = row
        start += block.scenarios
    return Paths(index, values, first.per)
