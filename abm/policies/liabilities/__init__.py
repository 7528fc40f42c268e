"""How the fund keeps its liabilities: as rights per cohort, or as one total.

The rule is frozen like any other. It opens a `Book`, which the fund agent holds.
"""

from .aggregate import AggregateLiability
from .book import Book, LiabilitiesRule
from .by_cohort import CohortRights
from .opening import Opening
from .prices import Kind, Tranche, annuity_prices

__all__ = [
    "AggregateLiability",
    "Book",
    "CohortRights",
    "Kind",
    "LiabilitiesRule",
    "Opening",
    "Tranche",
    "annuity_prices",
]
