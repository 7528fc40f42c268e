"""The yardstick for the Wtp model: the solidarity contract in plain numpy.

It is what an actuary would write by hand: one table of ages by scenarios, without agents, ledger,
members or checks. Each year it builds a curve, prices annuities for every age, pays protection and
excess returns, adjusts pensions equally, and fills and uses a reserve.
"""

import numpy as np

from pensionabm.base.amounts import Array

_AGES, _RETIREMENT_AGE, _BLOCK = np.arange(21, 111), 67, 500
_FIRST_PENSIONER = _RETIREMENT_AGE - _AGES[0]
_WORKERS, _PENSIONERS = slice(_FIRST_PENSIONER), slice(_FIRST_PENSIONER, None)
_TERMS = np.arange(len(_AGES))[:, None]
_LIVING = np.append(np.exp(-np.exp((_AGES[:-1] - 89) / 9.5) * np.expm1(1 / 9.5)), 0)[:, None]
_HEADS = np.cumprod(np.vstack([1, _LIVING[:-1]]), axis=0)
_LATER = _TERMS + _TERMS.T  # by age and term: the row that one has reached by then
_CHANCES = np.append(_HEADS, 0).take(_LATER, mode="clip") / _HEADS * (_LATER >= _FIRST_PENSIONER)
_LOADINGS = (1 - np.exp(-0.05 * _TERMS)) / 0.05
_EQUITY, _HEDGE = (np.interp(_AGES[:-1], [55, 65], ends)[:, None] for ends in ([1, 0.5], [0, 1]))


def run(scenarios: int, years: int = 80) -> Array:
    """The mean present value of pensions, by year and age."""
    random = np.random.default_rng(0)
    sizes = (min(_BLOCK, scenarios - first) for first in range(0, scenarios, _BLOCK))
    return np.asarray(sum(_Fund(size).run(years, random) for size in sizes) / scenarios)


class _Fund:
    def __init__(self, scenarios: int) -> None:
        self.rate_factor = np.zeros(scenarios)
        self.prices, self.discount = np.ones((2, scenarios))
        self.annuities = self._annuities()
        self.pensions = np.minimum(_TERMS, _FIRST_PENSIONER) * 500 * _HEADS * self.prices
        self.capital = self.pensions * self.annuities
        self.paid = self.pensions[_PENSIONERS].copy()
        self.reserve = 0.05 * self.capital.sum(axis=0)

    def run(self, years: int, random: np.random.Generator) -> Array:
        values = np.zeros((years, len(self.paid)))
        for year in range(years):
            self._collect_and_pay()
            values[year] = self.paid @ self.discount
            self._invest(random.standard_normal((3, len(self.prices))))
        return values

    def _annuities(self) -> Array:
        return np.asarray(_CHANCES @ np.exp(-0.025 * _TERMS - _LOADINGS * self.rate_factor))

    def _collect_and_pay(self) -> None:
        self.capital[_WORKERS] += 0.22 * 30_000 * _HEADS[_WORKERS] * self.prices
        capital, pensions, annuities = (
            each[_PENSIONERS] for each in (self.capital, self.pensions, self.annuities)
        )
        pensions[0] = self.paid[0] = capital[0] / annuities[0]
        planned = pensions * annuities
        cover = capital.sum(axis=0) / planned.sum(axis=0)
        capital[:] = planned * cover
        pensions *= 1 + (cover - 1) / 3
        capital -= pensions
        falls = np.maximum(self.paid - pensions, 0)
        top_up = np.minimum(falls.sum(axis=0), 0.2 * self.reserve)
        self.paid = pensions + falls * (top_up / np.maximum(falls.sum(axis=0), 1e-9))
        self.reserve = self.reserve - top_up

    def _invest(self, shocks: Array) -> None:
        capital, safe = self.capital, np.expm1(0.025 + self.rate_factor)
        self.rate_factor = 0.95 * self.rate_factor + 0.0075 * shocks[0]
        self.prices = self.prices * (1.02 + 0.01 * shocks[1])
        self.discount = self.discount / (1 + safe)
        bought_at, self.annuities = self.annuities, self._annuities()
        due = _TERMS[:-1] >= _FIRST_PENSIONER
        protection = _LIVING[:-1] * self.annuities[1:] / (bought_at[:-1] - due) - 1 - safe
        in_equity, excess = _EQUITY * capital[:-1], np.expm1(0.05 + 0.18 * shocks[2]) - safe
        fill = 0.03 * np.maximum(excess, 0)
        capital[1:] = capital[:-1] * (1 + safe + _HEDGE * protection) + in_equity * (excess - fill)
        capital[0] = 0
        total = capital.sum(axis=0)
        reserve = self.reserve * (1 + safe + 0.6 * excess) + fill * in_equity.sum(axis=0)
        surplus = np.maximum(reserve - 0.07 * (total + reserve), 0)
        capital *= 1 + surplus / total
        self.reserve = reserve - surplus
        for table in (self.pensions[_PENSIONERS], self.paid):
            table[1:] = table[:-1] * _LIVING[_FIRST_PENSIONER:-1]
