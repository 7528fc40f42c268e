"""The Mesa agents. Each steps yearly, on a whole block of scenarios at once."""

from .buffer import Buffer
from .cohort import Cohort
from .fund import Fund
from .participant import Participant

__all__ = ["Buffer", "Cohort", "Fund", "Participant"]
