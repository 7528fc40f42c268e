"""The few sentences with which the terminal, the report and the page open."""

from typing import TYPE_CHECKING

from .findings import Findings
from .run_answers import ANSWERS

if TYPE_CHECKING:
    from ..studies.experiment import Outcome


def answer(outcome: "Outcome | Findings") -> list[str]:
    """Who gains and loses most, by how much, and how bad the bad cases are. This draws nothing."""
    found = Findings.of(outcome)
    return list(ANSWERS[found.model](found))
