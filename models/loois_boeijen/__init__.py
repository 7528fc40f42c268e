"""Loois and Boeijen (2016): symmetric and asymmetric risk sharing between generations."""

from .parameters import Parameters
from .schemes import calibrate_premium, scheme
from .study import run

__all__ = ["Parameters", "calibrate_premium", "run", "scheme"]
