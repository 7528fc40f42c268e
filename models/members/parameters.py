"""The mixed fund's parameters. Everything is real, and every default is illustrative."""

from typing import Any, Literal, Self

from pydantic import model_validator

from pensionabm.base.parameters import ILLUSTRATIVE, parameter, same_as
from pensionabm.policies import FixedMix, UniformAccrual, Voluntary
from pensionabm.world import Lives, LognormalMarket

from ..common import dutch
from ..common.people import People

DEFINED_BENEFIT = ("uniform", "degressive", "final_pay")


class Parameters(People):
    contract: Literal["uniform", "degressive", "final_pay", "personal", "shared"] = parameter(
        "uniform", "", "Rights with one of three accruals, or capital without or with risk sharing"
    )
    participation: Literal["compulsory", "voluntary"] = parameter(
        "compulsory", "", "Whether members may leave over a deficit"
    )
    people: Literal["illustrative", "dutch"] = parameter(
        "illustrative",
        "",
        "Made-up members, or ones drawn from Dutch figures, with their own defaults for mortality, "
        "disability and change_of_hours",
        "illustrative, or CBS and UWV",
    )
    birth_years: int = parameter(40, "", "Over which drawn members are spread", ge=1, le=150)

    accrual: float = same_as(UniformAccrual, "rate", 0.0175, ILLUSTRATIVE)
    premium: float = parameter(0.22, "fraction of the base", "Under personal capital", gt=0, le=1)
    funding_ratio: float = parameter(
        1.15, "fraction", "At the start, on the rights in a member file", gt=0, le=3
    )
    partner_share: float = parameter(0.7, "fraction", "Of a pension, left to a partner", ge=0, le=1)
    equity_share: float = same_as(FixedMix, "equity", 0.4, ILLUSTRATIVE)

    rate: float = same_as(LognormalMarket, "rate", 0.015, ILLUSTRATIVE)
    equity_mean: float = same_as(LognormalMarket, "equity_mean", 0.05, ILLUSTRATIVE)
    volatility: float = same_as(LognormalMarket, "volatility", 0.18, ILLUSTRATIVE)
    wage_growth: float = parameter(
        0.005, "fraction a year", "General wage growth", ge=-0.05, le=0.1
    )
    offset: float = parameter(18_000, "euros a year", "Pay that earns no pension", ge=0, le=29_000)

    deaths: Literal["drawn", "expected"] = same_as(Lives, "deaths", "drawn", ILLUSTRATIVE)
    unemployment: float = same_as(Lives, "unemployment", 0.02, ILLUSTRATIVE)
    leaving: float = same_as(Lives, "leaving", 0.005, ILLUSTRATIVE)
    disability: float = same_as(Lives, "disability", 0.003, ILLUSTRATIVE)
    change_of_hours: float = same_as(Lives, "change_of_hours", 0.02, ILLUSTRATIVE)
    tolerance: float = same_as(Voluntary, "tolerance", 0.05, ILLUSTRATIVE)
    peer_pressure: float = same_as(Voluntary, "peer_pressure", 0.5, ILLUSTRATIVE)

    @model_validator(mode="before")
    @classmethod
    def _dutch_defaults(cls, given: Any) -> Any:
        """Filled in here, so that saved results and the browser show the values in force."""
        is_dutch = isinstance(given, dict) and given.get("people") == "dutch"
        return dutch.LIVES | given if is_dutch else given

    @model_validator(mode="after")
    def _dutch_members_are_drawn(self) -> Self:
        if self.people == "dutch" and not isinstance(self.members, int):
            raise ValueError(
                "people=dutch draws its members. Give members a count, or leave people out."
            )
        return self

    def _unused(self) -> dict[str, list[str]]:
        rights, drawn = self.contract in DEFINED_BENEFIT, isinstance(self.members, int)
        unread = ["percent"] * (self.mortality is None)
        return super()._unused() | {
            f"contract={self.contract}": ["premium"] if rights else ["accrual", "equity_share"],
            f"members={self.members}": ["funding_ratio", *unread] if drawn else ["birth_years"],
            "people=dutch": ["age_setback"] * (self.people == "dutch" and not self.mortality),
            "participation=compulsory": ["tolerance", "peer_pressure"]
            * (self.participation == "compulsory"),
        }
