"""The Mesa agents. Each steps yearly, on a whole block of scenarios at once.

A cohort is `people`, plus `capital`, plus `rights`. Their state lies in tables, of which each
agent owns rows, so that one operation serves all cohorts.
"""

from ..base.lazy import import_on_a_fresh_stack

import_on_a_fresh_stack("mesa")

from .buffer import Buffer
from .cohort import Cohort
from .fund import Fund
from .participant import Participant
from .stage import Stage

__all__ = ["Buffer", "Cohort", "Fund", "Participant", "Stage"]
