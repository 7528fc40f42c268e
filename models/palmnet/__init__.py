"""PALMNET (De Nederlandsche Bank, 2004): all Dutch funds as one defined-benefit fund."""

from .parameters import Parameters
from .schemes import scheme
from .study import run

__all__ = ["Parameters", "run", "scheme"]
