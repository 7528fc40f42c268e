"""The model's own bond prices, before they are fitted to a curve."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...base.amounts import Array, read_only
from ...base.errors import InputError
from .calibration import Parameters

POINTS_A_YEAR = 24  # a step takes Psi at half months
_RUNAWAY = 1e4  # a loading that large is on its way to infinity


class Bonds(NamedTuple):
    """The log price is `phi + psi @ state`. A row for each half month of maturity, from 0."""

    phi: Array
    psi: Array

    def yearly(self) -> "Bonds":
        return Bonds(self.phi[::POINTS_A_YEAR], self.psi[::POINTS_A_YEAR])


@lru_cache(maxsize=32)
def bonds(parameters: Parameters, years: int, real: bool = False) -> Bonds:
    """Solves the Riccati equations. A `real` bond pays the growth of euro-area prices."""
    from scipy.integrate import solve_ivp  # slow to import

    reversion, loadings = parameters.reversion(neutral=True), parameters.loadings
    pull, variances = reversion @ parameters.mean(neutral=True), parameters.shock_variances
    indexed = real * loadings[4]

    def slopes(_: float, values: Array) -> Array:
        psi = values[1:]
        fixed, with_variance = variances @ ((psi @ loadings[:3] + indexed) ** 2 - indexed**2) / 2
        return np.array([psi @ pull + fixed, *((with_variance, -1, real) - psi @ reversion)])

    def room(_: float, values: Array) -> float:
        return float(_RUNAWAY - np.abs(values[1:]).max())

    room.terminal = True  # type: ignore[attr-defined]
    terms = np.arange(years * POINTS_A_YEAR + 1) / POINTS_A_YEAR
    with np.errstate(over="ignore", invalid="ignore"):  # in a trial step, which is then refused
        solved = solve_ivp(
            slopes, (0, years), np.zeros(4), "DOP853", terms, events=room, rtol=1e-11, atol=1e-12
        )
    if solved.status:
        raise InputError(
            f"With this calibration, {'real' if real else 'nominal'} bonds beyond "
            f"{solved.t[-1]:.0f} years have no finite price. The mean reversion M (parameters 14 "
            "to 20) is too weak for the volatilities (parameters 21 to 32)."
        )
    values = read_only(np.array(solved.y.T, dtype=np.float64))
    return Bonds(values[:, 0], values[:, 1:])
