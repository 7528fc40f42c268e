"""One person."""

import math
from array import array
from typing import TYPE_CHECKING

from ..world import Member
from .base import PensionAgent

if TYPE_CHECKING:
    from ..model import PensionModel


class Participant(PensionAgent):
    """Earns a pension base each working year, the same in all scenarios.

    What those earnings become in each scenario follows from the cohort's `Holdings`, so a
    participant carries no array over scenarios.
    """

    def __init__(self, model: "PensionModel", member: Member) -> None:
        super().__init__(model)
        self.member = member
        self.part_time = member.part_time
        self.pay = 0.0
        self.bases = array("d")  # one for each year worked in the run
        self._luck = 1.0
        self._shocks = None
        if member.pay_volatility:
            self._shocks = model.draws.for_person("pay", member.id)

    def step(self) -> None:
        census, member = self.model.census, self.member
        years_worked = census.row(census.year - member.birth_year)
        if self._shocks is not None and self.bases:
            spread = member.pay_volatility
            self._luck *= math.exp(spread * self._shocks.standard_normal() - spread**2 / 2)
        relative_pay = member.relative_pay * (1 + member.extra_growth) ** years_worked * self._luck
        full_time_pay = float(census.pay[years_worked]) * relative_pay
        hours = self.part_time * float(census.employment[years_worked])
        self.pay = hours * full_time_pay
        self.bases.append(hours * max(full_time_pay - census.offset, 0.0))
