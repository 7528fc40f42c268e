"""An agent-based simulator of collective pensions."""

from typing import TYPE_CHECKING

from .base.lazy import on_first_use

__version__ = "0.1.0"

if TYPE_CHECKING:
    from . import analysis, life, plots, policies, readers, world
    from .agents import Buffer, Cohort, Fund, Participant
    from .base.errors import InputError, RuleError
    from .events.calendar import Reform
    from .events.conversion import Conversion
    from .events.conversion_steps import ConversionStep
    from .events.shocks import EquityShock, LongevityShock, NewRetirementAge, ObservedYear
    from .experiment.comparison import Comparison, compare
    from .experiment.interim import ad_interim
    from .experiment.member_results import MemberEffects, MemberResults
    from .experiment.result import Result, run
    from .experiment.running import estimate
    from .experiment.sweeping import grid, sample, sweep
    from .experiment.watching import Watch
    from .experiment.workers import parallel
    from .model import PensionModel
    from .recording.records import Record
    from .scheme import Scheme
else:
    __getattr__ = on_first_use(
        __name__,
        {
            "agents": "Buffer Cohort Fund Participant",
            "events.calendar": "Reform",
            "events.conversion": "Conversion",
            "events.conversion_steps": "ConversionStep",
            "base.errors": "InputError RuleError",
            "events.shocks": "EquityShock LongevityShock NewRetirementAge ObservedYear",
            "experiment.comparison": "Comparison compare",
            "experiment.interim": "ad_interim",
            "experiment.member_results": "MemberEffects MemberResults",
            "experiment.result": "Result run",
            "experiment.running": "estimate",
            "experiment.sweeping": "grid sample sweep",
            "experiment.watching": "Watch",
            "experiment.workers": "parallel",
            "model": "PensionModel",
            "recording.records": "Record",
            "scheme": "Scheme",
            "analysis": "",
            "life": "",
            "plots": "",
            "policies": "",
            "readers": "",
            "world": "",
        },
    )

__all__ = [
    "Buffer",
    "Cohort",
    "Comparison",
    "Conversion",
    "ConversionStep",
    "EquityShock",
    "Fund",
    "InputError",
    "LongevityShock",
    "MemberEffects",
    "MemberResults",
    "NewRetirementAge",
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
    "plots",
    "policies",
    "readers",
    "run",
    "sample",
    "sweep",
    "world",
]


def __dir__() -> list[str]:
    return __all__
