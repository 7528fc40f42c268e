"""What can happen to a member, and how often."""

from typing import Annotated, Literal

from pydantic import Field

from ..base.parameters import Declared, parameter

_CHANCE = "fraction a year"


class Lives(Declared):
    """A life is drawn once per person, and is the same in all market scenarios."""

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
