"""A person who is followed by name."""

from ..copying import Shared
from ..parameters import REQUIRED, Declared, parameter


class Member(Shared, Declared):
    """How one person differs from the scheme's standard career."""

    id: str = parameter(REQUIRED, "", "A name that no other member has")
    birth_year: int = parameter(REQUIRED, "year", "Year of birth")
    relative_pay: float = parameter(1.0, "ratio", "Starting pay over the standard one", gt=0)
    extra_growth: float = parameter(
        0.0, "fraction a year", "Pay rise on top of the standard career", gt=-0.5, le=0.5
    )
    pay_volatility: float = parameter(
        0.0, "fraction a year", "Standard deviation of lasting shocks to log pay", ge=0, le=1
    )
    part_time: float = parameter(1.0, "fraction", "Share of full time at entry", ge=0, le=1)
