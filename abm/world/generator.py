"""Made-up members, with traits that can be correlated."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, Protocol

import numpy as np
import pandas as pd

from ..base.amounts import Array
from ..base.errors import InputError, unknown_name, whole_number
from .members import Members
from .streams import person_keys, personal_normal


class Distribution(Protocol):
    """A frozen distribution of `scipy.stats` will do."""

    def ppf(self, chances: Array, /) -> Any: ...


@dataclass(frozen=True)
class Shares:
    """Values with their shares. Their order is the one that a correlation refers to."""

    shares: Mapping[Any, float]

    def __post_init__(self) -> None:
        values = list(self.shares.values())
        if not values or min(values) < 0 or abs(sum(values) - 1) > 1e-9:
            raise InputError(f"Shares must be zero or more and sum to 1, which {values} do not.")

    def ppf(self, chances: Array, /) -> Any:
        edges = np.cumsum(list(self.shares.values()))[:-1]
        return np.array(list(self.shares))[np.searchsorted(edges, chances, side="right")]


@dataclass(frozen=True)
class Bell:
    """Normal, or with `log` lognormal around a median, and cut off at three deviations."""

    middle: float
    deviation: float
    log: bool = False

    def ppf(self, chances: Array, /) -> Any:
        from scipy.special import ndtri

        spread = self.deviation * np.clip(ndtri(chances), -3, 3)
        return self.middle * np.exp(spread) if self.log else self.middle + spread


# All illustrative.
TRAITS: Mapping[str, Distribution] = MappingProxyType(
    {
        "sex": Shares({"male": 0.5, "female": 0.5}),
        "group": Shares({"practical": 0.25, "vocational": 0.4, "academic": 0.35}),
        "relative_pay": Bell(1, 0.2, log=True),
        "extra_growth": Bell(0, 0.006),
        "pay_volatility": Bell(0.03, 0.3, log=True),
        "part_time": Shares({0.6: 0.15, 0.8: 0.25, 1.0: 0.6}),
        "job_risk": Bell(0.85, 0.6, log=True),
        "longevity": Bell(0, 3),
        "partner": Shares({False: 0.3, True: 0.7}),
        "risk_aversion": Bell(4, 0.4, log=True),
        "tolerance": Bell(1, 0.6, log=True),
    }
)
CORRELATIONS: Mapping[tuple[str, str], float] = MappingProxyType(
    {
        ("group", "relative_pay"): 0.4,
        ("group", "extra_growth"): 0.6,
        ("group", "longevity"): 0.5,
        ("group", "job_risk"): -0.4,
        ("extra_growth", "longevity"): 0.4,
        ("sex", "longevity"): 0.5,
        ("sex", "part_time"): -0.5,
    }
)


def draw_members(
    count: int,
    birth_years: range,
    *,
    traits: Mapping[str, Distribution] = TRAITS,
    correlations: Mapping[tuple[str, str], float] = CORRELATIONS,
    seed: int = 0,
) -> Members:
    """Members numbered from 0 and dealt over `birth_years`. Drawing more leaves the first alone.

    Each trait has a standard normal draw behind it, and `correlations` are between those draws.
    A pair that is not listed is correlated only through the pairs that are.
    """
    from scipy.special import ndtr

    numbers = np.arange(whole_number("count", count, minimum=1))
    if not isinstance(birth_years, range) or not birth_years:
        raise InputError(f"birth_years must be like range(2000, 2040), not {birth_years!r}.")
    ids = numbers.astype(str).tolist()
    keys, seed = person_keys(ids), whole_number("seed", seed, minimum=0)
    draws = np.array([personal_normal(seed, keys, "trait", name) for name in traits])
    chances = ndtr(_mixing(list(traits), correlations) @ draws.reshape(len(traits), count))
    columns = {
        name: each.ppf(row) for (name, each), row in zip(traits.items(), chances, strict=True)
    }
    born = np.array(birth_years)[numbers % len(birth_years)]
    return Members(pd.DataFrame({"id": ids, "birth_year": born} | columns))


def _mixing(names: list[str], correlations: Mapping[tuple[str, str], float]) -> Array:
    """Each trait's draw as a sum of independent ones: those of the earlier traits, and its own."""
    earlier: list[dict[int, float]] = [{} for _ in names]
    for pair, correlation in correlations.items():
        for name in set(pair).difference(names):
            hint = unknown_name("trait", name, names)
            raise InputError(f"Correlations must be between traits that are drawn. {hint}")
        first, second = sorted(map(names.index, pair))
        earlier[second][first] = correlation
    mixing = np.eye(len(names))
    for place, wanted in enumerate(earlier):
        parents = mixing[list(wanted)]
        inherited = np.linalg.solve(parents @ parents.T, list(wanted.values())) @ parents
        if place in wanted or not inherited @ inherited < 1:
            raise InputError(f"The correlations of {names[place]} cannot all hold. Weaken some.")
        mixing[place] = inherited
        mixing[place, place] = np.sqrt(1 - inherited @ inherited)
    return mixing
