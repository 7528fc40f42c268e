"""The DataCollector: the only way out of a run."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import mesa
import numpy as np
import pandas as pd

from ..agents import Cohort, Stage
from ..base.amounts import Amount, varies
from ..base.errors import InputError
from .history import FLOW_KEYS, History, Paths
from .member_log import MemberLog
from .records import FLOWS, RECORDS, Record, choose

_ACCOUNTS = {"premiums": {"premiums_value"}, "pensions": {"pensions_value", "payout"}}
_INDEX = {
    "cohort": ["birth_year"],
    "cohort-year": ["birth_year", "year"],
    "member-year": ["id", "year"],
}


class Collector(mesa.DataCollector):
    """Yearly records are Mesa's model variables; the rest are its tables."""

    def __init__(self, model: Stage, keep: Iterable[str | Record] | None) -> None:
        chosen = choose(keep)
        self.records = [record for record in chosen if isinstance(record, Record)]
        self.members = MemberLog(model, [name for name in chosen if isinstance(name, str)])
        self._keeps_flows = FLOWS in chosen
        yearly = [record for record in self.records if record.per not in _INDEX]
        tables = {
            record.name: [*_INDEX[record.per], "role", "value"]
            for record in self.records
            if record.per in _INDEX
        }
        super().__init__(  # type: ignore[no-untyped-call]
            model_reporters={"year": _year} | {each.name: partial(_read, each) for each in yearly},
            tables=tables | {FLOWS: [*FLOW_KEYS, "amount"]},
        )
        model.ledger.note_flows(self._keeps_flows)
        self._random = model.trend.is_random

    def keep_no_more(self, model: Stage) -> None:
        """Stop the accounts that no record reads. A later branch could then not have them."""
        names = {record.name for record in self.records}
        model.ledger.valued = {book for book, readers in _ACCOUNTS.items() if names & readers}

    def collect(self, model: Stage) -> None:
        opening = not self.model_vars["year"]
        try:
            super().collect(model)  # type: ignore[no-untyped-call]
        except RuntimeError as error:  # newer versions of Mesa wrap what a reporter first raises
            raise (error.__cause__ or error) from None
        self._random = self._random or any(map(varies, vars(model.market).values()))
        if self._keeps_flows:
            self._collect_flows(model)
        for record in self.records:
            if record.per == "cohort-year" and not opening:
                for cohort in model.cohorts:
                    self._add(record.name, _rows(record, cohort))
            elif record.per == "member-year" and not opening:
                self._add(record.name, _members_rows(record, model))
        if not opening:
            self.members.close_year()

    def collect_leavers(self, model: Stage, rows: list[int]) -> None:
        for cohort in map(model.cohorts.__getitem__, rows):
            for record in self.records:
                if record.per == "cohort":
                    self._add(record.name, _rows(record, cohort))
            if cohort.named:
                self.members.leaver(cohort.birth_year)

    def history(self, model: Stage) -> History:
        """All that has been collected, with the living cohorts as they stand now."""
        paths = {record.name: self._paths(record, model) for record in self.records}
        flows = None
        if self._keeps_flows:
            births = {"payer_birth_year": "Int64", "payee_birth_year": "Int64"}
            flows = pd.DataFrame(self.tables[FLOWS]).astype(births)
        return History(paths, flows, self.members.data(), model.scenarios, self._random)

    def _paths(self, record: Record, model: Stage) -> Paths:
        if record.per not in _INDEX:
            first = int(record.per == "year")
            years = pd.Index(self.model_vars["year"][first:], name="year")
            return Paths(years, self.model_vars[record.name][first:], record.per)
        rows = list(zip(*self.tables[record.name].values(), strict=True))
        if record.per == "cohort":
            rows += [row for cohort in model.cohorts for row in _rows(record, cohort)]
        merged: dict[tuple[Any, ...], Amount] = {}
        for *key, _, value in sorted(rows, key=lambda row: row[:-1]):
            if tuple(key) not in merged:
                merged[tuple(key)] = value
            elif record.unit == "euros":
                merged[tuple(key)] = merged[tuple(key)] + value
        names = _INDEX[record.per]
        keys = [
            np.array([key[level] for key in merged], dtype=str if name == "id" else np.int64)
            for level, name in enumerate(names)
        ]
        index = (
            pd.Index(keys[0], name=names[0])
            if len(names) == 1
            else pd.MultiIndex.from_arrays(keys, names=names)
        )
        return Paths(index, list(merged.values()), record.per)

    def _add(self, table: str, rows: Iterable[tuple[Any, ...]]) -> None:
        columns = self.tables[table]
        for row in rows:
            for column, value in zip(columns.values(), row, strict=True):
                column.append(value)

    def _collect_flows(self, model: Stage) -> None:
        flows = model.ledger.take_flows().items()
        rows = (
            (model.year, *route.payer, *route.payee, route.purpose.value, amount)
            for route, amount in flows
            if amount
        )
        self._add(FLOWS, rows)


def _year(model: Stage) -> int:
    return model.year


def _read(record: Record, model: Stage) -> Amount:
    return _snapshot(record, record.read(model), model.scenarios, copy=False)  # Mesa copies it


def _rows(record: Record, cohort: Cohort) -> Iterator[tuple[Any, ...]]:
    value = record.read(cohort)
    if value is None:
        return
    year = [] if record.per == "cohort" else [cohort.model.year]
    yield (
        cohort.birth_year,
        *year,
        cohort.party.role,
        _snapshot(record, value, cohort.model.scenarios),
    )


def _members_rows(record: Record, model: Stage) -> Iterator[tuple[Any, ...]]:
    roster = model.members.roster
    for member in np.flatnonzero(roster.any_row(roster.present & (roster.alive[0] > 0))).tolist():
        if (value := record.read(participant := model.members.numbered(member))) is not None:
            yield participant.id, model.year, "member", _snapshot(record, value, model.scenarios)


def _snapshot(record: Record, value: Amount | None, scenarios: int, copy: bool = True) -> Amount:
    """A value that later years cannot change; one number if all scenarios agree."""
    shape = getattr(value, "shape", None) or np.shape(value)  # type: ignore[arg-type]
    if value is None or shape not in ((), (scenarios,)):
        raise InputError(f"Record '{record.name}' must read one number, or one per scenario.")
    if record.name not in RECORDS and not np.isfinite(value).all():
        raise InputError(f"Record '{record.name}' read NaN or an infinite value.")
    if not isinstance(value, np.ndarray) or not value.ndim:
        return float(value)
    if value.item(0) == value.item(-1) and (value == value[0]).all():
        return float(value[0])
    return value.astype(np.float64, copy=copy)
