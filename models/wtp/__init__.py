"""The contracts of the Wet toekomst pensioenen, the rules before it, and the conversion."""

from .parameters import Parameters
from .schemes import scheme
from .study import run

__all__ = ["Parameters", "run", "scheme"]
