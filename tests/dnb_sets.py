"""Scenario sets in DNB's layout, made by the Technical Appendix's own monthly scheme.

It shares no stepping with the product, and so serves as its reference too.
"""

import numpy as np
import pandas as pd

from pensionabm.world.cp2022.calibration import BUILT_IN
from pensionabm.world.cp2022.fitting import fitted, shifts_of_curve

SAMPLE = "data/as-published/cp2022-p-scenarioset-20k-2024q1-essentials.xlsx"
SHEETS = (
    *(f"{each}_Toestandsvariabele_{each}" for each in (1, 2, 3)),
    *("4_Aandelenrendement", "5_Prijsinflatie_EU", "6_Prijsinflatie_NL"),
    *("7_Renteparameter_phi_N", "8_Renteparameter_Psi_N"),
)
P = np.array([np.nan, *BUILT_IN.parameters.values])  # numbered from 1


def monthly(count, years, neutral, seed=0):
    """By scenario and year: v, r and pi at its end, and its sums s, c and R."""
    k, mean = (P[14:21], P[4:7]) if neutral else (P[7:14], P[1:4])
    reversion = np.array([[k[0], 0, 0], [k[1], k[3], k[5]], [k[2], k[4], k[6]]])
    loadings = np.array([[*P[22:27:2], 0, 0], [*P[23:28:2], 0, 0], P[35:40], P[40:45]])
    rng, omega, kappa, decay = np.random.default_rng(seed), P[21], k[0], np.exp(-k[0] / 12)
    x, found = np.tile(P[45:48, None], count), np.zeros((6, years, count))
    for month in range(12 * years):
        v, z = x[0], rng.standard_normal((5, count))
        expected = mean[0] + (v - mean[0]) * decay
        variance = omega**2 * (1 - decay) * (decay * v + mean[0] * (1 - decay) / 2) / kappa
        ratio = 2 * expected**2 / variance
        b = ratio - 1 + np.sqrt(ratio * (ratio - 1))
        new = expected * (np.sqrt(b) + z[0]) ** 2 / (1 + b)
        scales = np.array([0, 1, 1, 1, 1])[:, None] + P[28:33, None] * v
        shocks = np.sqrt(scales / 12) * z
        shocks[0] = (new - v - kappa * (mean[0] - v) / 12) / omega
        noise = loadings @ shocks
        growth = x[1:] + (not neutral) * P[33:35, None] - loadings[2:] ** 2 @ scales / 2
        found[3:, month // 12] += np.vstack([growth / 12 + noise[2:], x[1] / 12])
        x = np.vstack([new, x[1:] + reversion[1:] @ (mean[:, None] - x) / 12 + noise[:2]])
        found[:3, month // 12] = x
    return found.transpose(0, 2, 1)


def curve_sheets(years, parameters=BUILT_IN.parameters):
    """Phi and Psi, the shifts of the states by year, and the gap that each year closes."""
    nominal = fitted(parameters, BUILT_IN.zero_rates, years + 100)
    psi = nominal.bonds.psi[1:101]
    shifts = np.c_[np.zeros(years + 1), shifts_of_curve(parameters, BUILT_IN.zero_rates, years)]
    phi = np.array([nominal.level(year, 100)[1:] for year in range(years + 1)]) - shifts @ psi.T
    return phi.T, psi, shifts, np.diff(nominal.gap[: years + 1])


def whole_set(count, years, neutral, seed=0):
    """Sheets 1 to 8, and the yearly discount factors that belong to a risk-neutral set."""
    *states, s, c, interest = monthly(count, years, neutral, seed)
    phi, psi, shifts, closed = curve_sheets(years)
    states = [
        np.c_[np.full(count, first), later] for first, later in zip(P[45:], states, strict=True)
    ]
    if neutral:
        states, s = np.array(states) + shifts.T[:, None], s - closed
    return [*states, np.expm1(s), np.expm1(c), np.expm1(c), phi, psi], np.exp(closed - interest)


def write(path, tables, names=SHEETS, **style):
    if path.suffix == ".csv":
        texts = (pd.DataFrame(each).to_csv(header=False, index=False, **style) for each in tables)
        path.write_text("".join(texts))
        return path
    with pd.ExcelWriter(path) as book:
        for name, table in zip(names, tables, strict=False):
            pd.DataFrame(table).to_excel(book, sheet_name=name, header=False, index=False)
    return path


def parameter_sheet(values):
    rows = [[None, f"p{number}", value] for number, value in enumerate(values, start=1)]
    return [[None] * 3, [None, "Parameter", "Waarde"], *rows]
