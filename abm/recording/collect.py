"""The DataCollector: the only way out of a run."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import mesa
import numpy as np
import pandas as pd

from ..agents import MemberCohort
from ..base.amounts import Amount
from ..base.errors import InputError
from ..money.ledger import Route
from .history import FLOW_KEYS, History, Paths
from .member_log import MemberLog
from .records import FLOWS, RECORDS, Record, choose

if TYPE_CHECKING:
    from ..agents import Cohort
    from ..model import PensionModel

_INDEX = {"cohort": ["birth_year"], "cohort-year": ["birth_year", "year"]}


class Collector(mesa.DataCollector):
    """Yearly records are Mesa's model variables; the rest are its tables."""

    def __init__(self, model: "PensionModel", keep: Iterable[str | Record] | None) -> None:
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
        self._flow_totals: dict[Route, float] | None = None
        self._random = False

    def collect(self, model: "PensionModel") -> None:
        opening = not self.model_vars["year"]
        try:
            super().collect(model)  # type: ignore[no-untyped-call]
        except RuntimeError as error:  # newer versions of Mesa wrap what a reporter first raises
            raise (error.__cause__ or error) from None
        self._random |= any(isinstance(part, np.ndarray) for part in vars(model.market).values())
        if self._keeps_flows:
            self._collect_flows(model)
        for record in self.records:
            if record.per == "cohort-year" and not opening:
                for cohort in model.cohorts:
                    self._add(record.name, _rows(record, cohort))

    def collect_leaver(self, cohort: "Cohort") -> None:
        for record in self.records:
            if record.per == "cohort":
                self._add(record.name, _rows(record, cohort))
        if isinstance(cohort, MemberCohort):
            self.members.leaver(cohort)

    def history(self, model: "PensionModel") -> History:
        """All that has been collected, with the living cohorts as they stand now."""
        paths = {record.name: self._paths(record, model) for record in self.records}
        flows = None
        if self._keeps_flows:
            births = {"payer_birth_year": "Int64", "payee_birth_year": "Int64"}
            flows = pd.DataFrame(self.tables[FLOWS]).astype(births)
        return History(paths, flows, self.members.data(model), model.scenarios, self._random)

    def _paths(self, record: Record, model: "PensionModel") -> Paths:
        if record.per not in _INDEX:
            first = int(record.per == "year")
            years = pd.Index(self.model_vars["year"][first:], name="year")
            return Paths(years, self.model_vars[record.name][first:], record.per)
        rows = list(zip(*self.tables[record.name].values(), strict=True))
        if record.per != "cohort-year":
            rows += [row for cohort in model.cohorts for row in _rows(record, cohort)]
        merged: dict[tuple[int, ...], Amount] = {}
        for *key, _, value in sorted(rows, key=lambda row: row[:-1]):
            if tuple(key) not in merged:
                merged[tuple(key)] = value
            elif record.unit == "euros":
                merged[tuple(key)] = merged[tuple(key)] + value
        names = _INDEX[record.per]
        index = pd.DataFrame(list(merged), columns=names).set_index(names).index
        return Paths(index, list(merged.values()), record.per)

    def _add(self, table: str, rows: Iterable[tuple[Any, ...]]) -> None:
        columns = self.tables[table]
        for row in rows:
            for column, value in zip(columns.values(), row, strict=True):
                column.append(value)

    def _collect_flows(self, model: "PensionModel") -> None:
        totals = {route: _mean(total) for route, total in model.ledger.totals()}
        if self._flow_totals is not None:
            rows = [
                (model.year, *route.payer, *route.payee, route.purpose.value, amount)
                for route, total in totals.items()
                if (amount := total - self._flow_totals.get(route, 0.0))
            ]
            self._add(FLOWS, rows)
        self._flow_totals = totals


def _year(model: "PensionModel") -> int:
    return model.year


def _mean(amount: Amount) -> float:
    return float(amount.sum()) / amount.size if isinstance(amount, np.ndarray) else amount


def _read(record: Record, model: "PensionModel") -> Amount:
    return _snapshot(record, record.read(model), model.scenarios, copy=False)  # Mesa copies it


def _rows(record: Record, cohort: "Cohort") -> Iterator[tuple[Any, ...]]:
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


def _snapshot(record: Record, value: Amount | None, scenarios: int, copy: bool = True) -> Amount:
    """A value that later years cannot change; one number if all scenarios agree."""
    if value is None or np.shape(value) not in ((), (scenarios,)):
        raise InputError(f"Record '{record.name}' must read one number, or one per scenario.")
    if record.name not in RECORDS and not np.isfinite(value).all():
        raise InputError(f"Record '{record.name}' read NaN or an infinite value.")
    if not isinstance(value, np.ndarray) or not value.ndim:
        return float(value)
    if value[0] == value[-1] and (value == value[0]).all():
        return float(value[0])
    return value.astype(np.float64, copy=copy)
