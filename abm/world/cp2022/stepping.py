"""A year of the states, from eight normal draws where the appendix's months take sixty.

Given the path of the variance, all else is linear and normal. So the variance takes four steps,
and twelve months of the rest are condensed into one.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Literal, TypeAlias

import numpy as np

from ...base.amounts import Array
from .bonds import bonds
from .calibration import Parameters

# The real world; risk-neutral against the one-year bond; risk-neutral against the short rate.
Measure: TypeAlias = Literal["P", "F", "Q"]
QUARTERS = 4
# The three states, then the year's log equity return, log inflation and summed short rate, and 1.
VARIANCE, RATE, EXPECTED_INFLATION, EQUITY, PRICES, INTEREST, _ONE = range(7)
_MONTH = 1 / 12


@dataclass(frozen=True, eq=False)
class Step:
    """Rows are those from `VARIANCE` to `PRICES`, and under Q also `INTEREST`."""

    omega: float
    mean: Array  # on the three opening states, and 1
    kept: Array  # by quarter, the share of the variance that stays
    added: Array  # and what it is expected to gain
    on_variance: Array  # on each quarter's surprise in the variance
    on_others: Array  # on the other draws
    varying: Array  # for each of those, the part of its variance that follows the state's

    @property
    def draws(self) -> int:
        return QUARTERS + len(self.varying)

    def take(self, states: Array, normals: Array) -> Array:
        """`states` and `normals` have a column per scenario."""
        path, surprises = [states[VARIANCE]], np.empty_like(normals[:QUARTERS])
        for quarter, (kept, added) in enumerate(zip(self.kept, self.added, strict=True)):
            mean = kept * path[-1] + added
            spread = self.omega**2 * (1 - kept) / (-QUARTERS * np.log(kept)) * (mean - added / 2)
            path.append(_quadratic(mean, spread, normals[quarter]))
            surprises[quarter] = path[-1] - mean
        average = ((path[0] + path[-1]) / 2 + sum(path[1:-1])) / QUARTERS
        varying = self.varying[:, None]
        others = np.sqrt(1 - varying + varying * average) * normals[QUARTERS:]
        year: Array = self.on_variance @ surprises + self.on_others @ others
        year += self.mean[:, :3] @ states + self.mean[:, 3:]
        year[VARIANCE] = path[-1]
        return year


def _quadratic(mean: Array, variance: Array, normal: Array) -> Array:
    """Andersen's step. Within Feller's condition, his exponential branch is never needed."""
    ratio = 2 * mean**2 / variance
    shift = ratio - 1 + np.sqrt(ratio * (ratio - 1))
    return np.asarray(mean * (np.sqrt(shift) + normal) ** 2 / (1 + shift))


@lru_cache(maxsize=32)
def step_of(parameters: Parameters, measure: Measure) -> Step:
    moves, noises = zip(*_months(parameters, measure), strict=True)
    # What is left at the year's end of the opening values, and of those after each month.
    left = [reduce(np.matmul, moves[month:][::-1], np.eye(7)) for month in range(13)]
    effects = np.array([after @ noise for after, noise in zip(left[1:], noises, strict=True)])
    quarters, on_variance = [], []
    for end in range(3, 13, 3):
        quarters.append((moves[end - 1] @ moves[end - 2] @ moves[end - 3])[VARIANCE])
        first_shock = effects[end - 3 : end, :, 0]
        weights = first_shock[:, VARIANCE] / left[end][VARIANCE, VARIANCE]
        on_variance.append(weights @ first_shock / (weights @ weights))
        first_shock -= np.outer(weights, on_variance[-1])
    rows = (INTEREST if measure == "Q" else PRICES) + 1
    rest = effects[:, RATE:rows]
    fixed, following = np.einsum("mis,ks,mjs->kij", rest, parameters.shock_variances, rest) / 12
    varying, on_others = _common_factors(fixed, following)
    return Step(
        parameters.omega,
        left[0][:rows, [VARIANCE, RATE, EXPECTED_INFLATION, _ONE]],
        np.array(quarters)[:, VARIANCE],
        np.array(quarters)[:, _ONE],
        np.array(on_variance).T[:rows],
        np.vstack([np.zeros(len(varying)), on_others]),
        varying,
    )


def drift(parameters: Parameters, neutral: bool) -> Array:
    """The matrix that gives each row's drift from all seven."""
    table, reversion = np.zeros((7, 7)), parameters.reversion(neutral)
    table[:3, :3], table[:3, _ONE] = -reversion, reversion @ parameters.mean(neutral)
    table[[EQUITY, PRICES, INTEREST], [RATE, EXPECTED_INFLATION, RATE]] = 1
    convexity = parameters.loadings[EQUITY:] ** 2 @ parameters.shock_variances.T / 2
    table[EQUITY:INTEREST, [_ONE, VARIANCE]] = -convexity
    if not neutral:
        table[EQUITY:INTEREST, _ONE] += parameters.premiums
    return table


def _months(parameters: Parameters, measure: Measure) -> Iterator[tuple[Array, Array]]:
    """How each month moves the seven rows, and their loadings on its shocks."""
    from scipy.linalg import expm  # slow to import

    loadings, omega = np.vstack([parameters.loadings, np.zeros((2, 5))]), parameters.omega
    for month in range(12):
        slopes = drift(parameters, neutral=measure != "P")
        if measure == "F":
            bond = bonds(parameters, 1).psi[-2 - 2 * month] @ loadings[:3]
            slopes[:, [_ONE, VARIANCE]] += loadings @ (parameters.shock_variances * bond).T
        move = np.asarray(expm(slopes * _MONTH), dtype=np.float64)
        noise = (np.eye(7) + move) @ loadings / 2
        if measure == "P":  # the appendix takes Euler steps, but for the variance
            euler = np.eye(7) + slopes * _MONTH
            move = euler + np.outer(loadings[:, 0] / omega, (move - euler)[VARIANCE])
            noise = loadings.copy()
        decay = 2 * slopes[VARIANCE, VARIANCE] * _MONTH
        noise[:, 0] *= omega * np.sqrt(np.expm1(decay) / decay) / noise[VARIANCE, 0]
        yield move, noise


def _common_factors(fixed: Array, following: Array) -> tuple[Array, Array]:
    """Factors that are independent under both covariances, with the second's share in each."""
    both = fixed + following
    # The dust lets a calibration leave a row without a risk of its own.
    root = np.linalg.cholesky(both + np.diag(1e-13 * np.diag(both) + 1e-30))
    inverse = np.linalg.inv(root)
    shares, directions = np.linalg.eigh(inverse @ following @ inverse.T)
    factors = root @ directions
    # An eigenvector's sign is arbitrary, and a seed must mean the same on every machine.
    largest = factors[np.abs(factors).argmax(axis=0), np.arange(len(factors))]
    return np.clip(shares, 0, 1), factors * np.sign(largest)
