"""Asking the choice rules, a cohort at a time, and entering their answers in the plans."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from ...base.amounts import Array, Integers, Mask
from ...base.errors import RuleError
from ...policies import Deciders, PensionForm
from ...policies.answers import called, name_of
from ...policies.optional import CHOICES
from .own_figures import OwnFigures
from .plans import fault_in

if TYPE_CHECKING:
    from ..stage import Stage


def decide(model: "Stage") -> None:
    """In the order of `CHOICES`, so each rule sees what the earlier ones have planned."""
    scheme, roster, table = model.scheme, model.members.roster, model.cohort_table
    for part, question in CHOICES.items():
        if (rule := getattr(scheme, part)) is None:
            continue
        for_life = question == "equity_share"
        asked = roster.any_row((roster.alive[0] > 0) & (for_life | ~roster.retired))
        plan = "lump_sum" if question == "pension_form" else question
        asked[list(model.members.plans.insisted.get(plan, ()))] = False
        for born in table.birth_year[table.named & (for_life | ~table.settled)].tolist():
            if (places := asked[roster.members_born[born]].nonzero()[0]).size:
                _Question(model, born, places, getattr(rule, question), part).ask(question)


class _Question:
    def __init__(
        self, model: "Stage", born: int, places: Integers, method: Callable[..., Any], part: str
    ) -> None:
        self._model, self._born, self._places, self._method = model, born, places, method
        self._members = model.members.roster.members_born[born].start + places
        self._chooses = model.scheme.options.chooses.get(part)

    def ask(self, question: str) -> None:
        model, age = self._model, self._model.year - self._born
        figures = OwnFigures(model, self._born, self._members)
        concerned = np.ones((1, 1), dtype=bool)
        if self._born in model.members.roster.real:
            concerned = figures.alive() & (question == "equity_share" or ~figures.retired())
        if question == "pension_form":
            concerned = concerned & (figures.retirement_age() <= age + 1)
            if not concerned.any():
                return
        view = Deciders(
            model.year, age, model.market, model.fund.funding_ratio, figures.figure, figures.trait
        )
        if self._chooses is not None:
            concerned = concerned & (self._table(called(self._chooses, view), self._chooses) != 0)
            if not concerned.any():
                return
        self._enter(question, called(self._method, view), concerned)

    def _enter(self, question: str, answer: Any, concerned: Mask) -> None:
        answers = {question: answer}
        if question == "pension_form":
            if not isinstance(answer, PensionForm):
                raise self._error(
                    0, self._method, f"It returned {answer!r:.60}, not a PensionForm."
                )
            answers = vars(answer)
        tables = {name: self._table(each, self._method) for name, each in answers.items()}
        if fault := fault_in(tables, concerned):
            raise self._error(fault[0], self._method, fault[1])
        for name, values in tables.items():
            self._model.members.plans.choose(name, self._born, self._places, values, concerned)

    def _table(self, answer: Any, method: Callable[..., Any]) -> Array:
        """With two axes, of which either may have one place for all."""
        count, scenarios = len(self._members), self._model.scenarios
        try:
            table = np.asarray(answer)
        except ValueError:  # rows of unequal length
            table = np.asarray(None)
        if table.dtype.kind not in "fiub":
            raise self._error(0, method, f"It returned {answer!r:.60}, where numbers are needed.")
        if table.shape not in ((), (scenarios,), (count, 1), (count, scenarios)):
            raise self._error(
                0,
                method,
                f"It returned shape {table.shape} for {count} members in {scenarios} scenarios. It "
                f"must be one number, one per scenario ({scenarios},), a column by member "
                f"({count}, 1), or a table of both ({count}, {scenarios}).",
            )
        return np.atleast_2d(table).astype(np.float64, copy=False)

    def _error(self, place: int, method: Callable[..., Any], problem: str) -> RuleError:
        model, roster = self._model, self._model.members.roster
        member = model.scheme.members.ids[roster.positions[roster.firsts[self._members[place]]]]
        return RuleError(f"{name_of(method)}, for member '{member}' in {model.year}: {problem}")
