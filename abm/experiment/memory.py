"""An estimate of a run's memory, so that one that cannot fit is refused before it starts."""

from collections.abc import Callable, Sequence

from ..analysis.tally import GROUPS
from ..base import limits
from ..recording.history import History
from ..recording.member_data import OUTCOMES
from ..recording.records import Record
from ..scheme import Scheme

_REMEDY = "Lower scenarios or the number of members, keep fewer records, or use `estimate`."


def check_fits(
    scheme: Scheme,
    scenarios: int,
    block: int,
    keep: Sequence[str | Record],
    trial: Callable[[], History],
) -> None:
    """`trial` runs a few scenarios, to see which records differ by scenario and so take room."""
    years = scheme.last_year - scheme.first_year + 2
    ages = scheme.mortality.last_age + 1 - scheme.career.entry_age
    rows = {"cohort": years + ages, "cohort-year": years * ages}
    rows["member-year"] = min(years, ages) * len(scheme.members)
    numbers = sum(rows.get(each.per, years) for each in keep if isinstance(each, Record))
    corrections = GROUPS * scheme.corrects_values
    members = len(scheme.members)
    # Payments by working year for each block, or if members choose a number for each scenario.
    per_member = scenarios if scheme.members_choose else ages / 2 * -(-scenarios // block)
    fixed = members * (
        limits.BYTES_PER_MEMBER + 8 * per_member * sum(name in keep for name in OUTCOMES)
    )
    limits.check_memory(fixed, _REMEDY)
    per_number = 16 * scenarios  # once in the blocks, and once joined
    if fixed + per_number * (numbers + corrections) > (limits.machine_memory() or float("inf")):
        varying = [paths for paths in trial().records.values() if paths.width > 1]
        numbers = sum(len(each.index) for each in varying)
        limits.check_memory(fixed + per_number * (numbers + corrections), _REMEDY)
