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
        self.base = 0.0
        # What counted in each year worked in the run: the base, and any back service of one's own.
        self.bases = array("d")
        self._service = 0.0  # full-time years under final pay
        self._full_time_base = 0.0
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
        full_time_base = max(full_time_pay - census.offset, 0.0)
        self.base = hours * full_time_base
        self.bases.append(self.base + self._back_service(hours, full_time_base, years_worked))

    def _back_service(self, hours: float, full_time_base: float, row: int) -> float:
        """The cohort's rights follow the standard career. This is the rest of one's own rise."""
        if not self.model.scheme.follows_pay:
            self._service = 0.0
            return 0.0
        followed = self._full_time_base * float(self.model.census.base_growth[row])
        self._full_time_base = full_time_base or followed
        extra = self._service * (self._full_time_base - followed)
        self._service += hours if full_time_base else 0.0
        return extra
