"""The mixed fund's parameters. Everything is real, and every default is illustrative."""

from pathlib import Path
from typing import Any, Literal

from pydantic import field_validator

from pensionabm import limits
from pensionabm.parameters import ILLUSTRATIVE, Declared, parameter, same_as
from pensionabm.policies import FixedMix, UniformAccrual, Voluntary
from pensionabm.readers.table import Options
from pensionabm.world import Lives, LognormalMarket

DEFINED_BENEFIT = ("uniform", "degressive", "final_pay")


class Parameters(Declared):
    members: int | Path = parameter(2000, "count or file", "How many to draw, or a member file")
    mortality: Path | None = parameter(
        None,
        "file",
        "Death probabilities; by default Dutch ones of 1995-2000, set back",
        "your own",
    )
    mortality_year: int | None = parameter(
        None,
        "year",
        "The year to take from that file; by default the nearest to first_year",
        ge=1800,
        le=2300,
    )
    decimal: Literal["point", "comma"] | None = same_as(Options, "decimal", None, "your own")
    percent: bool = parameter(
        False, "", "Whether the member file's part_time is in percent", "your own"
    )
    contract: Literal["uniform", "degressive", "final_pay", "personal", "shared"] = parameter(
        "uniform", "", "Rights with one of three accruals, or capital without or with risk sharing"
    )
    participation: Literal["compulsory", "voluntary"] = parameter(
        "compulsory", "", "Whether members may leave over a deficit"
    )
    first_year: int = parameter(2027, "year", "Start of the run", ge=1950, le=2200)
    birth_years: int = parameter(40, "", "Over which drawn members are spread", ge=1, le=150)
    retirement_age: int = parameter(68, "years", "The scheme's retirement age", ge=55, le=75)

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
    age_setback: int = parameter(4, "years", "On Dutch mortality of 1995-2000", ge=0, le=15)

    deaths: Literal["drawn", "expected"] = same_as(Lives, "deaths", "drawn", ILLUSTRATIVE)
    unemployment: float = same_as(Lives, "unemployment", 0.02, ILLUSTRATIVE)
    leaving: float = same_as(Lives, "leaving", 0.005, ILLUSTRATIVE)
    disability: float = same_as(Lives, "disability", 0.003, ILLUSTRATIVE)
    change_of_hours: float = same_as(Lives, "change_of_hours", 0.02, ILLUSTRATIVE)
    tolerance: float = same_as(Voluntary, "tolerance", 0.05, ILLUSTRATIVE)
    peer_pressure: float = same_as(Voluntary, "peer_pressure", 0.5, ILLUSTRATIVE)

    @field_validator("members", mode="before")
    @classmethod
    def _count_or_file(cls, given: Any) -> Any:
        if isinstance(given, Path):
            return given
        try:
            count = float(given)
        except (TypeError, ValueError):
            return Path(str(given))
        if not 1 <= count <= limits.ROWS or count % 1 or "." in str(given):
            raise ValueError(f"it should be a file, or a whole number from 1 to {limits.ROWS}")
        return int(count)

    def without_effect(self) -> list[str]:
        """Notes on the parameters that were set, but that the other settings leave unused."""
        rights, drawn = self.contract in DEFINED_BENEFIT, isinstance(self.members, int)
        unused = {
            f"contract={self.contract}": ["premium"] if rights else ["accrual", "equity_share"],
            f"members={self.members}": ["funding_ratio", "percent"] if drawn else ["birth_years"],
            f"mortality={self.mortality}": ["age_setback"]
            if self.mortality
            else ["mortality_year"],
            "participation=compulsory": ["tolerance", "peer_pressure"]
            * (self.participation == "compulsory"),
        }
        return [
            f"{name} has no effect with {setting}."
            for setting, names in unused.items()
            for name in names
            if name in self.model_fields_set
        ]
