"""What capital and rights ask of a cohort's people. One object answers for all of its kind."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from ...base.amounts import Amount, Array, Integers
from ...base.state import Stateful
from ...base.table import ALL, Rows
from ...world.careers import pension_base
from ..converted import Terms

if TYPE_CHECKING:
    from ..stage import Stage


class Retirees(NamedTuple):
    """Those of one cohort who retire together."""

    cohort: int
    pots: list[int]
    careers: Amount  # their premiums so far, counted in whole standard careers
    members: Array | None = None  # the standard members in each pot, if already worked out
    rows: Integers | None = None  # in the roster, for members


class People(Stateful, ABC):
    """`pots` are always rows of pots that belong to this kind. Answers have a row for each."""

    named: ClassVar[bool]

    def __init__(self, model: "Stage") -> None:
        self._model = model

    @abstractmethod
    def admit(self) -> None:
        """Bring in the cohorts that are due."""

    @abstractmethod
    def pass_on_deaths(self) -> None:
        """Take in who has died since last year, and what becomes of what they held."""

    @abstractmethod
    def work(self) -> None:
        """Enter this year's pay and pension base in the table of cohorts."""

    @abstractmethod
    def retire(self, closing: bool) -> list[Retirees]:
        """Those whose time has come, at the start or the close of the year, get pots that draw."""

    @abstractmethod
    def mark_finished(self) -> None:
        """The cohorts in which nobody lives on, or nothing is left to pay."""

    @abstractmethod
    def oldest(self) -> int: ...

    @abstractmethod
    def open_saving_pots(self, cohorts: list[int]) -> None: ...

    @abstractmethod
    def bases(self, pots: Rows) -> tuple[Array, Array | None]:
        """The base on which premiums are paid, and any on which the fund pays for the disabled."""

    @abstractmethod
    def note_saving(self, pots: Rows, rates: Amount) -> None:
        """`rates` per euro of base are about to be added to these pots."""

    def note_no_saving(self, pots: Rows) -> None:
        """This year's premiums have bought rights."""

    @abstractmethod
    def standard_members(self, pots: Rows) -> Array:
        """How many standard members would have earned as much. Rules see one of them."""

    @abstractmethod
    def careers(self, pots: Rows) -> Array:
        """The premiums so far, counted in whole standard careers."""

    @abstractmethod
    def expected_base(self) -> Array:
        """For each of `rows`: that of the year that is opening, before any of its life events."""

    @abstractmethod
    def convert(self, terms: Terms) -> None:
        """Give up rights for capital from the fund."""

    def rows(self) -> Rows:
        """Its cohorts."""
        if len(self._model.people) == 1:
            return ALL
        return np.flatnonzero(self._model.cohort_table.named == self.named)

    def _base_to_come(self, ages: Integers, relative_pay: Amount = 1.0) -> Array:
        """Per full-time head, in the year that is opening."""
        scheme = self._model.scheme
        career, (each, places) = scheme.career, np.unique(ages + 1, return_inverse=True)
        if not len(each):
            return np.zeros(0)
        full_time = pension_base(career, career.pay(each)[places] * relative_pay)
        return full_time * career.employment(each)[places] * scheme.wages.level(self._model.year)
