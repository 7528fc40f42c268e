"""What can happen to a member, and how often."""

from typing import Annotated, Literal

from pydantic import Field

from ..base.parameters import Declared, parameter

_CHANCE = "fraction a year"
_EUROS = "euros a year, at the first year's wages"


class Lives(Declared):
    """What befalls members, and what they live on. A life is drawn once, for all scenarios."""

    deaths: Literal["drawn", "expected"] = parameter(
        "drawn", "", "Each dies at a drawn age, or counts for the chance of being alive"
    )
    unemployment: float = parameter(0.0, _CHANCE, "Chance of losing one's job", ge=0, le=1)
    reemployment: float = parameter(0.5, _CHANCE, "Chance of finding work again", ge=0, le=1)
    leaving: float = parameter(0.0, _CHANCE, "Chance of leaving with deferred rights", ge=0, le=1)
    disability: float = parameter(0.0, _CHANCE, "Chance of lasting disability", ge=0, le=1)
    change_of_hours: float = parameter(0.0, _CHANCE, "Chance of a change of hours", ge=0, le=1)
    hours: tuple[Annotated[float, Field(gt=0, le=1)], ...] = parameter(
        (0.6, 0.8, 1.0, 1.0), "fraction", "The new hours, each as likely", min_length=1
    )

    own_saving: float = parameter(
        0.0, "fraction of pay", "What those who left the fund save for themselves", ge=0, le=0.5
    )

    # These four count in lifetime welfare alone.
    state_pension: float = parameter(20_929.0, _EUROS, "For a single person (AOW, 2026)", ge=0)
    state_pension_partnered: float = parameter(
        14_379.0, _EUROS, "For a member with a partner (AOW, 2026)", ge=0
    )
    premium_borne: float = parameter(
        1.0, "fraction", "The share of the premium that comes out of the member's pay", ge=0, le=1
    )
    leisure: float = parameter(
        0.0, "fraction", "How much more a euro gives in retirement than at work", ge=0, le=2
    )
