"""From collected records to frames, with standard errors.

A measure works on an ordinary result, and block by block on a run too large to keep.
"""

from .accounts import Accounts, ValueShift
from .distribution import Mean, Percentiles, Probability
from .funding import funding_risk, long_run, policy_table
from .tally import Measure
from .urm import nominal_cuts
from .welfare import CertaintyEquivalent, TotalWelfare, Welfare

__all__ = [
    "Accounts",
    "CertaintyEquivalent",
    "Mean",
    "Measure",
    "Percentiles",
    "Probability",
    "TotalWelfare",
    "ValueShift",
    "Welfare",
    "funding_risk",
    "long_run",
    "nominal_cuts",
    "policy_table",
]
