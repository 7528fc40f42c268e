"""The compiled loops. They take eight arrays at once, so that what all of them need stays in the
cache. `kernels` loads this file on first use, as numba is slow to import."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from .amounts import Array

F = TypeVar("F", bound=Callable[..., Any])
_TILE = 1024


def _compiled(**options: Any) -> Callable[[F], F]:
    def compile_loop(loop: F) -> F:
        try:
            return cast(F, numba.njit(cache=True, **options)(loop))
        except RuntimeError:  # there is no folder that the cache may be written to
            return cast(F, numba.njit(**options)(loop))

    return compile_loop


@_compiled(fastmath={"reassoc"})
def _in_any_order(total: float, amount: float) -> float:
    """Lets the processor add several numbers at once. Only the ledger's means are summed so."""
    return total + amount


@_compiled()
def add_weighted(total: Array, amounts: tuple[Array, ...], weights: Array) -> None:
    a, b, c, d, e, f, g, h = amounts
    wa, wb, wc, wd, we, wf, wg, wh = weights[:8]
    for i in range(len(total)):
        half = total[i] + a[i] * wa + b[i] * wb + c[i] * wc + d[i] * wd
        total[i] = half + e[i] * we + f[i] * wf + g[i] * wg + h[i] * wh


@_compiled()
def grow(balances: tuple[Array, ...], terms: Array, rate: Array, gain: Array, sums: Array) -> None:
    for start in range(0, len(gain), _TILE):
        rates, gains = rate[start : start + _TILE], gain[start : start + _TILE]
        for row in range(len(balances)):
            held = balances[row][start : start + _TILE]
            weight, flat, share, rest = terms[row, 0], terms[row, 1], terms[row, 2], terms[row, 3]
            shared = earned = 0.0
            for i in range(len(held)):
                part = held[i] * (weight * rates[i])
                invested = held[i] + part + flat
                profit = invested * (share * gains[i] + rest)
                held[i] = invested + profit
                shared, earned = _in_any_order(shared, part), _in_any_order(earned, profit)
            sums[row, 0] += shared
            sums[row, 1] += earned
