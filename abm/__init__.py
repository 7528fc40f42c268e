"""An agent-based simulator of collective pensions."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from . import analysis, life, policies, readers, world
    from .agents import Participant
    from .calendar import Reform
    from .conversion import Conversion
    from .errors import InputError, RuleError
    from .events import EquityShock, LongevityShock, NewPensionAge, ObservedYear
    from .experiment.comparison import Comparison, compare
    from .experiment.interim import ad_interim
    from .experiment.result import Result
    from .experiment.running import estimate, run
    from .experiment.sweeping import grid, sample, sweep
    from .experiment.watching import Watch
    from .experiment.workers import parallel
    from .model import PensionModel
    from .records import Record
    from .scheme import Scheme

__all__ = [
    "Comparison",
    "Conversion",
    "EquityShock",
    "InputError",
    "LongevityShock",
    "NewPensionAge",
    "ObservedYear",
    "Participant",
    "PensionModel",
    "Record",
    "Reform",
    "Result",
    "RuleError",
    "Scheme",
    "Watch",
    "ad_interim",
    "analysis",
    "compare",
    "estimate",
    "grid",
    "life",
    "parallel",
    "policies",
    "readers",
    "run",
    "sample",
    "sweep",
    "world",
]

# Names load on first use, so that `pensionabm --help` does not wait for Mesa and pandas.
_HOMES = {
    "Participant": "agents",
    "Comparison": "experiment.comparison",
    "Conversion": "conversion",
    "EquityShock": "events",
    "InputError": "errors",
    "LongevityShock": "events",
    "NewPensionAge": "events",
    "ObservedYear": "events",
    "PensionModel": "model",
    "Record": "records",
    "Reform": "calendar",
    "Result": "experiment.result",
    "RuleError": "errors",
    "Scheme": "scheme",
    "Watch": "experiment.watching",
    "ad_interim": "experiment.interim",
    "compare": "experiment.comparison",
    "estimate": "experiment.running",
    "grid": "experiment.sweeping",
    "parallel": "experiment.workers",
    "run": "experiment.running",
    "sample": "experiment.sweeping",
    "sweep": "experiment.sweeping",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in _HOMES:
            return getattr(import_module(f".{_HOMES[name]}", __name__), name)
        if name in __all__:
            return import_module(f".{name}", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
