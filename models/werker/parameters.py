"""Werker's parameters. His rates compound continuously, and the defaults are his CPB2017 case."""

from types import MappingProxyType

from pensionabm.base.parameters import Declared, parameter, same_as
from pensionabm.policies import UniformAccrual

_PAPER = "Werker (2017)"
_INFERRED = "inferred from the tables of Werker (2017)"
_RATE = "fraction a year"

CPB2015 = MappingProxyType(
    {"rate": 0.025, "accrual": 0.01825, "pension_base": 173e9, "indexation": 0.005}
)


class Parameters(Declared):
    rate: float = parameter(0.0125, _RATE, "Interest rate", _PAPER, ge=-0.1, le=0.2)
    accrual: float = same_as(UniformAccrual, "rate", 0.0205, _PAPER)
    pension_base: float = parameter(
        144e9, "euros", "Pension base of all members in the year of the reform", _PAPER, gt=0
    )
    wage_growth: float = parameter(
        0.01, _RATE, "Growth of one member's base, career included", _PAPER, ge=-0.1, le=0.2
    )
    career_growth: float = parameter(
        0.005, _RATE, "The part of wage_growth that comes with age", _PAPER, ge=-0.1, le=0.1
    )
    damping: float = parameter(
        0.0, _RATE, "Margin on the rate at which premiums are set", _PAPER, ge=-0.1, le=0.1
    )
    indexation: float = parameter(
        0.0, _RATE, "Expected indexation; it moves only expected pensions", _PAPER, ge=-0.1, le=0.1
    )
    working_years: int = parameter(40, "years", "Length of a career", _INFERRED, ge=1, le=65)
    payout_years: float = parameter(18.75, "years", "Years of pension", _INFERRED, ge=1, le=60)
    entrant_growth: float = parameter(
        0.0,
        _RATE,
        "Growth in the number of entrants: above zero a young fund, below zero an old one",
        ge=-0.1,
        le=0.1,
    )
    later_entrant_growth: float | None = parameter(
        None, _RATE, "The same after the reform, for an age mix that changes", ge=-0.1, le=0.1
    )

    @property
    def future_entrant_growth(self) -> float:
        later = self.later_entrant_growth
        return self.entrant_growth if later is None else later
