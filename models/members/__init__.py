"""A fund whose members differ, under a choice of contracts."""

from .parameters import Parameters
from .schemes import scheme
from .study import run

__all__ = ["Parameters", "run", "scheme"]
