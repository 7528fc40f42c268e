"""The Loois-Boeijen model twice more: in plain Mesa, and as one compiled loop.

Both meet the product's draws, and give each cohort's certainty equivalent. The loop is the speed
limit: it has no agents, rules or ledger, and works on tiles of scenarios that stay in the cache.
"""

import math
from typing import NamedTuple

import mesa
import numba
import numpy as np

from pensionabm.base.amounts import Array
from pensionabm.base.arithmetic import power
from pensionabm.models import loois_boeijen
from pensionabm.policies import FixedMerton
from pensionabm.world import Draws
from pensionabm.world.streams import CHUNK

_TILE = 256


class Terms(NamedTuple):
    cohorts: int
    premium: float
    safe_return: float
    target: float
    max_deficit: float
    max_surplus: float


class Rivals:
    def __init__(self, given: loois_boeijen.Parameters, seed: int = 0) -> None:
        self._scheme = loois_boeijen.scheme(**given.model_dump())
        assert isinstance(self._scheme.life_cycle, FixedMerton)
        self._shares = self._scheme.life_cycle.shares
        self._seed, self._power = seed, 1 - given.risk_aversion
        limits = (given.target, given.max_deficit, given.max_surplus)
        self._terms = Terms(
            given.cohorts, float(given.premium), math.expm1(given.rate), *map(float, limits)
        )

    def plain_mesa(self, scenarios: int) -> Array:
        payouts = []
        for returns in self._returns(range(scenarios)).T.tolist():
            model = _Fund(self._terms, self._shares, returns)
            for _ in returns:
                model.step()
            payouts.append(model.payouts)
            getattr(mesa.Agent, "_ids", {}).pop(model, None)
        return np.asarray((np.array(payouts) ** self._power).mean(axis=0) ** (1 / self._power))

    def fused_loop(self, scenarios: int) -> Array:
        utility = np.zeros(self._terms.cohorts)
        for start in range(0, scenarios, CHUNK):
            returns = self._returns(range(start, min(start + CHUNK, scenarios)))
            payouts = _fused(self._terms, np.array(self._shares), returns)
            utility += [power(row, self._power).sum() for row in payouts]
        return np.asarray((utility / scenarios) ** (1 / self._power))

    def _returns(self, scenarios: range) -> Array:
        """By year and scenario."""
        scheme, draws = self._scheme, Draws(self._seed, np.arange(scenarios.start, scenarios.stop))
        opening = scheme.market.opening()
        years = range(scheme.first_year, scheme.last_year + 1)
        returns = np.empty((len(years), len(scenarios)))
        for row, year in zip(returns, years, strict=True):
            row[:] = scheme.market.advance(opening, year, draws).equity_return
        return returns


class _Saver(mesa.Agent):
    model: "_Fund"

    def __init__(self, model: "_Fund") -> None:
        super().__init__(model)
        self.years, self.capital, self.equity_share = 0, 0.0, 0.0

    def save(self, equity_return: float) -> None:
        terms = self.model.terms
        share = self.equity_share = self.model.shares[self.years]
        growth = 1 + share * equity_return + (1 - share) * terms.safe_return
        self.capital = (self.capital + terms.premium) * growth
        self.years += 1
        if self.years == len(self.model.shares):
            gap = min(max(self.capital - terms.target, -terms.max_deficit), terms.max_surplus)
            self.model.buffer = gap
            self.model.payouts.append(self.capital - gap)
            self.remove()

    def take_share(self, per_euro: float) -> None:
        self.capital *= 1 + self.equity_share * per_euro


class _Fund(mesa.Model):
    def __init__(self, terms: Terms, shares: tuple[float, ...], returns: list[float]) -> None:
        super().__init__(rng=0)
        self.terms, self.shares, self.returns = terms, shares, iter(returns)
        self.buffer = 0.0
        self.payouts: list[float] = []

    def step(self) -> None:
        _Saver(self)
        self.agents.do("save", next(self.returns))
        if self.buffer:
            in_equity = sum(saver.equity_share * saver.capital for saver in self.agents)  # type: ignore[attr-defined,unused-ignore]
            self.agents.do("take_share", self.buffer / in_equity)


@numba.njit(error_model="numpy")  # type: ignore[untyped-decorator,unused-ignore]
def _fused(terms: Terms, shares: Array, returns: Array) -> Array:
    career, (years, scenarios) = len(shares), returns.shape
    payouts = np.empty((terms.cohorts, scenarios))
    for start in range(0, scenarios, _TILE):
        size = min(_TILE, scenarios - start)
        capitals, per_euro = np.zeros((career, size)), np.zeros(size)
        for year in range(years):
            equity, in_equity = returns[year, start : start + size], np.zeros(size)
            for worked in range(min(year + 1, career)):
                capital, share = capitals[(year - worked) % career], shares[worked]
                last_share = shares[worked - 1] if worked else 0.0
                on_bonds = 1 + (1 - share) * terms.safe_return
                stays = share if worked < career - 1 else 0.0
                for i in range(size):  # last year's sharing, and this year's premium and return
                    saved = capital[i] * (1 + last_share * per_euro[i]) + terms.premium
                    capital[i] = saved * (share * equity[i] + on_bonds)
                    in_equity[i] += stays * capital[i]
            retiring = year - career + 1
            if retiring >= 0:
                capital = capitals[retiring % career]
                for i in range(size):
                    gap = min(max(capital[i] - terms.target, -terms.max_deficit), terms.max_surplus)
                    payouts[retiring, start + i] = capital[i] - gap
                    per_euro[i] = gap / in_equity[i]
                    capital[i] = 0.0
    return payouts
