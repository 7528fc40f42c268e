"""The books that a rule for liabilities can open."""

from typing import TYPE_CHECKING

from ...policies import AggregateLiability, CohortRights
from .aggregate import AggregateBook
from .book import Book
from .by_cohort import CohortBook

if TYPE_CHECKING:
    from ..stage import Stage


class Books:
    def __init__(self, model: "Stage") -> None:
        self._model = model

    def by_cohort(self, rule: CohortRights) -> Book:
        return CohortBook(self._model, rule.duration)

    def aggregate(self, rule: AggregateLiability) -> Book:
        return AggregateBook(self._model, rule)
