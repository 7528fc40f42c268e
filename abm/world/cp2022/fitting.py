"""What must be added to the model so that it starts from a given curve.

That is the same in every scenario, so the states are stepped without it.
"""

from dataclasses import dataclass

import numpy as np

from ...base.amounts import Array
from ..affine_curve import AffineCurve
from ..zero_rates import ZeroRates, log_prices
from .bonds import POINTS_A_YEAR, Bonds, bonds
from .calibration import Parameters

MATURITIES = 130


@dataclass(frozen=True, eq=False)
class Fitted:
    """By year from 0: the model's bonds, and the `gap` from their log prices to today's."""

    bonds: Bonds
    gap: Array

    def level(self, year: int, count: int = MATURITIES) -> Array:
        """The part of that year's log prices that no state moves, by maturity from 0."""
        level: Array = self.bonds.phi[: count + 1] + self.gap[year : year + count + 1]
        return np.asarray(level - self.gap[year])

    def curve(self, year: int, states: Array) -> AffineCurve:
        return AffineCurve(self.level(year), self.bonds.psi[: MATURITIES + 1], states)

    def closed_in(self, year: int) -> float:
        return float(self.gap[year] - self.gap[year - 1])

    def indexed_by(self, extra: Array) -> "Fitted":
        """For bonds that also pay this log growth in years 1, 2, ..."""
        return Fitted(self.bonds, self.gap + np.cumsum([0, *extra]))


def fitted(
    parameters: Parameters, zero_rates: ZeroRates, years: int, break_even: ZeroRates | None = None
) -> Fitted:
    """Nominal bonds, or with `break_even` inflation the real ones."""
    own = bonds(parameters, years, break_even is not None).yearly()
    today = log_prices(zero_rates, np.arange(years + 1))
    if break_even is not None:
        today -= log_prices(break_even, np.arange(years + 1))
    return Fitted(own, today - own.phi - own.psi @ parameters.opening)


def shifts_of_curve(parameters: Parameters, zero_rates: ZeroRates, years: int) -> Array:
    """By year: how far the fit would have moved r and pi by then, had it acted on the states.

    It does so only in the risk-neutral world, which is why real-world curves forget today's.
    """
    own, month = bonds(parameters, years), POINTS_A_YEAR // 12
    terms = np.arange(12 * years + 1) / 12
    gap = log_prices(zero_rates, terms) - (own.phi + own.psi @ parameters.opening)[::month]
    from_rate, from_itself = parameters.reversion(neutral=True)[2, 1:] / 12
    shifts, kept = [(0.0, 0.0)], float(np.exp(-from_itself))
    for rate in (-12 * np.diff(gap)).tolist():
        shifts.append((rate, shifts[-1][1] * kept - from_rate * rate))
    return np.array(shifts[::12])


def shifts_of_sheet(
    parameters: Parameters, zero_rates: ZeroRates, phi: Array
) -> tuple[Array, float]:
    """The shifts that rebuild DNB's `phi`, by maturity and year, and the largest miss in yield."""
    maturities, dates = phi.shape
    nominal = fitted(parameters, zero_rates, maturities + dates)
    lacking = np.array([nominal.level(year, maturities)[1:] for year in range(dates)]).T - phi
    loadings = nominal.bonds.psi[1 : maturities + 1, 1:]
    shifts = np.asarray(np.linalg.lstsq(loadings, lacking)[0], dtype=np.float64)
    shifts[:, 0] = 0
    misses = np.abs(lacking - loadings @ shifts) / np.arange(1, maturities + 1)[:, None]
    return shifts.T, float(misses.max())
