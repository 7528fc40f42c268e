"""The compiled loops. They take several arrays at once, so that what all of them need is read
once. `kernels` loads this file on first use, as numba is slow to import."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba

from ..base.amounts import Array

F = TypeVar("F", bound=Callable[..., Any])
Terms: TypeAlias = tuple[float, float, float, float, float]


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


@_compiled(inline="always")
def _grown(held: float, terms: Terms, rate: float, gain: float) -> tuple[float, float, float]:
    weight, flat, share, rest, _ = terms
    part = held * (weight * rate)
    invested = held + part + flat
    profit = invested * (share * gain + rest)
    return invested + profit, part, profit


@_compiled()
def grow(
    a: Array,
    a_terms: Terms,
    b: Array | None,
    b_terms: Terms,
    rate: Array,
    gain: Array,
    total: Array | None,
) -> tuple[float, float, float, float]:
    """numba compiles a version without the branches for whatever is None."""
    a_shared = a_earned = b_shared = b_earned = 0.0
    count = len(a)
    for i in range(count):
        its_rate, its_gain, so_far = rate[i], gain[i], 0.0 if total is None else total[i]
        held, part, profit = _grown(a[i], a_terms, its_rate, its_gain)
        a[i], so_far = held, so_far + held * a_terms[4]
        a_shared, a_earned = _in_any_order(a_shared, part), _in_any_order(a_earned, profit)
        if b is not None:
            held, part, profit = _grown(b[i], b_terms, its_rate, its_gain)
            b[i], so_far = held, so_far + held * b_terms[4]
            b_shared, b_earned = _in_any_order(b_shared, part), _in_any_order(b_earned, profit)
        if total is not None:
            total[i] = so_far
    return a_shared / count, a_earned / count, b_shared / count, b_earned / count
