"""What each cohort has earned, paid and drawn in one year."""

from typing import Literal, TypeAlias

from ..base.amounts import Amount, Array, Integers, per_scenario
from ..base.state import Stateful

Figure: TypeAlias = Literal["wages", "base", "premium", "accrual", "pension", "refund", "estate"]


class Figures(Stateful):
    """Tables of euros, each with the ids of the cohorts in its rows. They are added when read."""

    by_scenario = ("_tables", "_factors")

    def __init__(self) -> None:
        self._entries: list[tuple[Figure, Integers, bool]] = []
        self._tables: list[Array] = []
        self._factors: list[Amount] = []

    def add(
        self, name: Figure, ids: Integers, euros: Array, vary: bool, factor: Amount = 1.0
    ) -> None:
        """Neither array may change afterwards. Euros that do not `vary` are read as a number."""
        self._entries.append((name, ids, vary))
        self._tables.append(euros)
        self._factors.append(factor)

    def total(self, name: Figure, scenarios: int, cohort: int | None = None) -> Amount:
        """Of all cohorts, or of the one with this id."""
        total: Amount = 0.0
        for (figure, ids, vary), table, factor in zip(
            self._entries, self._tables, self._factors, strict=True
        ):
            if figure == name and len(rows := table if cohort is None else table[ids == cohort]):
                sums = rows.sum(axis=0) * factor
                total = total + (per_scenario(sums, scenarios) if vary else float(sums[0]))
        return total

    def of(self, cohort: int) -> "Figures":
        """Those of one cohort, which do not keep all the others' in memory."""
        own = Figures()
        for (name, ids, vary), table, factor in zip(
            self._entries, self._tables, self._factors, strict=True
        ):
            if (rows := ids == cohort).any():
                own.add(name, ids[rows], table[rows], vary, factor)
        return own
