"""Hartog (2013, corrected 2014): what constant share of pay buys a given pension?"""

from .parameters import Parameters
from .study import run, scheme

__all__ = ["Parameters", "run", "scheme"]
