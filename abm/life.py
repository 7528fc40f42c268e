"""Events in one member's life. Each happens at the start of its year, after that year's reforms.

An event of your own subclasses `LifeEvent` and gives it a `happen`.
"""

from .events.life import (
    BecomeDisabled,
    ChangeHours,
    Die,
    Join,
    Leave,
    LifeEvent,
    LoseJob,
    Retire,
    ReturnToWork,
)

__all__ = [
    "BecomeDisabled",
    "ChangeHours",
    "Die",
    "Join",
    "Leave",
    "LifeEvent",
    "LoseJob",
    "Retire",
    "ReturnToWork",
]
