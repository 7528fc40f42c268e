"""The Mesa agents. Each steps yearly, on a whole block of scenarios at once."""

from .buffer import Buffer
from .cohort import Cohort
from .fund import Fund
from .member_cohort import MemberCohort
from .participant import Participant
from .standard_cohort import StandardCohort

__all__ = ["Buffer", "Cohort", "Fund", "MemberCohort", "Participant", "StandardCohort"]
