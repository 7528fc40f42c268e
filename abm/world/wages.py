"""The general level of wages and prices, the same in all scenarios."""

import math
from typing import Annotated, Self

from pydantic import Field

from ..base.errors import InputError
from ..base.parameters import Declared, parameter

_Growth = Annotated[float, Field(gt=-0.5, le=0.5)]


class Wages(Declared):
    """Steady growth, after any first years whose growth is known."""

    base_year: int | None = parameter(
        None, "year", "Year in which pay is stated; by default the scheme's first", ge=1
    )
    growth: float = parameter(0.0, "fraction a year", "General wage growth", gt=-0.5, le=0.5)
    inflation: float = parameter(0.0, "fraction a year", "Price inflation", gt=-0.5, le=0.5)
    first_growth: tuple[_Growth, ...] = parameter(
        (), "fraction a year", "Wage growth in the first years after `base_year`"
    )
    first_inflation: tuple[_Growth, ...] = parameter(
        (), "fraction a year", "Inflation in the first years after `base_year`"
    )
    wage_index: float = parameter(1.0, "ratio", "Wage level in `base_year`", gt=0)
    price_index: float = parameter(1.0, "ratio", "Price level in `base_year`", gt=0)

    def level(self, year: int) -> float:
        return self.wage_index * _grown(self._since(year), self.first_growth, self.growth)

    def price_level(self, year: int) -> float:
        years = self._since(year)
        return self.price_index * _grown(years, self.first_inflation, self.inflation)

    def continuing(self, earlier: "Wages", year: int) -> Self:
        """This growth, going on from the levels that `earlier` reached in `year`."""
        return self.replace(
            wage_index=self.wage_index * (earlier.level(year) / self.level(year)),
            price_index=self.price_index * (earlier.price_level(year) / self.price_level(year)),
        )

    def _since(self, year: int) -> int:
        if self.base_year is None:
            raise InputError("Outside a scheme, Wages needs a base_year.")
        return year - self.base_year


def _grown(years: int, first: tuple[float, ...], steady: float) -> float:
    known = first[: max(years, 0)]
    return math.prod(1 + rate for rate in known) * (1 + steady) ** (years - len(known))
