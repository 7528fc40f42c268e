"""Werker (2017): who loses what when uniform accrual gives way to degressive accrual?"""

from .parameters import CPB2015, Parameters
from .study import run, scheme

__all__ = ["CPB2015", "Parameters", "run", "scheme"]
