"""Who can pay and be paid, and what for."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from ..base.amounts import Amount
from ..base.state import Shared, Stateful


class Party(NamedTuple):
    role: str
    birth_year: int | None = None

    def __str__(self) -> str:
        return self.role if self.birth_year is None else f"{self.role} {self.birth_year}"


class Purpose(StrEnum):
    OPENING = "opening"
    PREMIUM = "premium"
    REFUND = "refund"
    RETURN = "return"
    SHARING = "sharing"
    PENSION = "pension"
    ESTATE = "estate"
    MORTALITY = "mortality"
    LONGEVITY = "longevity"
    DISABILITY = "disability"
    COSTS = "costs"
    CONVERSION = "conversion"


@dataclass(frozen=True, eq=False)
class Outsider(Shared):
    """Holds no balance."""

    party: Party


class Account(Stateful):
    """The fund's or the buffer's. Only the ledger sets `euros`, and never in place."""

    by_scenario = ("euros", "net", "gross")

    def __init__(self, party: Party) -> None:
        self.party = party
        self.euros: Amount = 0.0
        # For an audit: what it has received on balance, and the flows behind that.
        self.net: Amount = 0.0
        self.gross: Amount = 0.0


EMPLOYERS = Outsider(Party("employers"))
HOUSEHOLDS = Outsider(Party("households"))
MARKETS = Outsider(Party("markets"))
ADMINISTRATION = Outsider(Party("administration"))
THE_PAST = Outsider(Party("the past"))
