"""How the fund keeps its liabilities: as rights per cohort, or as one total."""

from typing import Protocol, TypeVar

from ..base.by_age import SharesByAge
from ..base.parameters import REQUIRED, Declared, parameter

Book_co = TypeVar("Book_co", covariant=True)


class Books(Protocol[Book_co]):
    """The books that a fund can keep. The fund holds the one that its rule opens."""

    def by_cohort(self, rule: "CohortRights") -> Book_co: ...

    def aggregate(self, rule: "AggregateLiability") -> Book_co: ...


class LiabilitiesRule(Protocol):
    def open(self, books: Books[Book_co]) -> Book_co: ...


class CohortRights(Declared):
    """Each cohort holds what it accrued. That runs off with the life table, and is its pension."""

    duration: float | None = parameter(
        None,
        "years",
        "Approximates the value at a market rate; by default the cash flows are discounted",
        ge=0,
        le=60,
    )

    def open(self, books: Books[Book_co]) -> Book_co:
        return books.by_cohort(self)


class AggregateLiability(Declared):
    """A total that grows by interest, indexation and accrual, and falls by pensions.

    Nobody has rights of their own. Total pensions follow the number of pensioners and the wage
    level, less the cumulative cut, and all pensioners get the same.
    """

    duration: float = parameter(16, "years", "Duration of the liabilities", ge=0, le=60)
    adjustment_years: int = parameter(
        20, "years", "Time in which pensions grow to what the liability implies", ge=1, le=100
    )
    compounding: bool = parameter(
        False, "", "Whether interest and indexation compound, or are added"
    )

    def open(self, books: Books[Book_co]) -> Book_co:
        return books.aggregate(self)


class Opening(Declared):
    """The fund at the end of the year before the run."""

    assets: float = parameter(REQUIRED, "euros", "The fund's assets", ge=0)
    liabilities: float = parameter(REQUIRED, "euros", "Value of rights at the fixed rate", ge=0)
    pensions: float = parameter(REQUIRED, "euros a year", "Pensions paid in that year", ge=0)
    premium_rate: float | None = parameter(
        None, "fraction of the base", "Premium of that year; by default cost-covering", ge=0, le=1
    )
    backlog: SharesByAge | None = parameter(
        None,
        "fraction of rights",
        "Pairs of age and missed indexation, with straight lines between",
    )
