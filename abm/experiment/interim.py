"""Ad interim analysis: what a later cohort can expect, given the state that it finds on entry.

Giving every state thousands of futures would take hours, and nearly all of that work would go
to states far from any percentile. So all states are ranked on a few shared futures, those near a
percentile are ranked again on more, and the handful that are left are valued on fresh ones.
Futures come in mirrored pairs, which cancels the part of the noise that is linear in the draws.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
import pandas as pd

from ..analysis import ValueShift, Welfare
from ..analysis.accounts import change_and_benefit
from ..analysis.distribution import check_levels
from ..base.amounts import Array, Integers, ratio
from ..base.arithmetic import keep_memory
from ..base.errors import InputError, whole_number
from ..model import PensionModel
from ..recording.history import History
from ..scheme import Scheme
from ..world import Draws
from . import progress
from .running import BLOCK, check_schemes
from .workers import spread

STATES = 16_384
LEVELS = (0.5, 5, 50)
_FIRST_FUTURES = 16
# Later rounds: the share of states kept to either side of a percentile, and futures for each.
_ROUNDS = ((1 / 32, 64), (1 / 256, 256))
_FINALISTS = 12
_FINAL_FUTURES = 2048


def ad_interim(
    baseline: Scheme,
    reform: Scheme,
    *,
    year: int,
    risk_aversion: float,
    levels: Sequence[float] = LEVELS,
    states: int = STATES,
    seed: int = 0,
) -> pd.DataFrame:
    """Percentiles, over `states` histories, of what the reform gives the entrants of `year`.

    The welfare `gain` and the market value `shift` are ranked separately. Their standard errors
    cover both the choice of states and the futures drawn.
    """
    return ad_interim_each(baseline, [reform], year, risk_aversion, levels, states, seed)[0]


def ad_interim_each(
    baseline: Scheme,
    reforms: Sequence[Scheme],
    year: int,
    risk_aversion: float,
    levels: Sequence[float],
    states: int,
    seed: int,
) -> list[pd.DataFrame]:
    check_schemes([baseline, *reforms])
    check_levels(levels)
    whole_number("year", year, minimum=baseline.accounts_start)
    if whole_number("states", states, minimum=1) * min(min(levels), 100 - max(levels)) < 100:
        needed = math.ceil(100 / min(min(levels), 100 - max(levels)))
        raise InputError(f"Percentiles {levels} need at least {needed} scenarios, not {states}.")
    work = partial(_one_measure, baseline, year, levels, states, seed)
    pieces = list(product(reforms, (Welfare(risk_aversion=risk_aversion), None)))
    found = list(spread(work, pieces, heavy=True))
    index = pd.Index(levels, dtype=float, name="percentile")
    columns = ["gain", "gain_se", "shift", "shift_se"]
    return [
        pd.DataFrame(np.hstack(found[at : at + 2]), index, columns)
        for at in range(0, len(found), 2)
    ]


def _one_measure(
    baseline: Scheme,
    year: int,
    levels: Sequence[float],
    states: int,
    seed: int,
    piece: tuple[Scheme, Welfare | None],
) -> Array:
    """Percentiles and their errors: of the gain in welfare, or without that of market value."""
    reform, welfare = piece
    keep_memory()
    models = [
        PensionModel(scheme, scenarios=states, seed=seed, keep=(), audit=False)
        for scheme in (baseline, reform)
    ]
    for model in models:
        model.run_until(year - 1)
    if welfare is None:
        for model in models:  # the past was real; only the futures are risk-neutral
            model.reform(market=model.scheme.market.risk_neutral())
            model.calendar.make_risk_neutral()
        entrants = _Entrants(models, ValueShift().records, _value_shifts)
    else:
        entrants = _Entrants(models, welfare.records, partial(_welfare_gains, welfare))
    found = _percentiles(entrants, states, levels)
    for model in models:
        model.close()
    return found


@dataclass(frozen=True)
class _Entrants:
    """The cohort about to enter, in a baseline and a reform that have run up to that year."""

    models: Sequence[PensionModel]
    records: tuple[str, ...]
    effect: Callable[[History, History, pd.Index, int], Array]

    def effects(self, states: Integers, futures: int, name: str, shared: bool) -> Array:
        """The effect in each state. Shared futures rank well; separate ones average well."""

        def in_block(start: int) -> Array:
            origins = np.repeat(states[start : start + per_block], futures)
            numbers = start * futures + np.arange(len(origins))
            branch = partial(self._live, name, origins, numbers % futures if shared else numbers)
            (baseline, born), (reform, _) = map(branch, self.models)
            return self.effect(baseline, reform, pd.Index([born], name="birth_year"), futures)

        per_block = max(BLOCK // futures, 1)
        return np.concatenate(list(progress.each(in_block, range(0, len(states), per_block))))

    def _live(
        self, name: str, origins: Integers, futures: Integers, model: PensionModel
    ) -> tuple[History, int]:
        twig = model.branch(name, origins, futures=futures, keep=self.records)
        twig.draws = Draws(model.draws.seed, futures, twig.draws.branch, mirrored=True)
        twig.datacollector.keep_no_more(twig)
        twig.step()
        born = twig.year - twig.scheme.career.entry_age
        while any(cohort.birth_year == born for cohort in twig.cohorts):
            twig.step()
        history = twig.datacollector.history(twig)
        twig.close()
        if born not in history.record(self.records[0]).index:
            raise InputError(f"Nobody enters in {model.year + 1}. Choose another year.")
        return history, born


def _welfare_gains(
    welfare: Welfare, baseline: History, reform: History, cohort: pd.Index, futures: int
) -> Array:
    utilities = (
        welfare.utility(each.values("payout", cohort), cohort, 0) for each in (baseline, reform)
    )
    return welfare.gain(*(_by_state(utility, futures) for utility in utilities))


def _value_shifts(baseline: History, reform: History, cohort: pd.Index, futures: int) -> Array:
    change, benefit = change_and_benefit(baseline, reform, cohort)
    return np.asarray(ratio(_by_state(change, futures), _by_state(benefit, futures), 0.0))


def _by_state(row: Array, futures: int) -> Array:
    means: Array = row.reshape(-1, futures).mean(axis=1)
    return means


def _percentiles(entrants: _Entrants, states: int, levels: Sequence[float]) -> Array:
    with progress.part(0, 0.35):
        effects = entrants.effects(np.arange(states), _FIRST_FUTURES, "ranking", shared=True)
    order = np.argsort(effects, kind="stable")
    with progress.part(0.35, 1):
        return np.array(list(progress.each(partial(_percentile, entrants, order), levels)))


def _percentile(entrants: _Entrants, order: Integers, level: float) -> tuple[float, float]:
    states, share = len(order), level / 100
    rank = share * (states - 1)
    rank_error = math.sqrt(states * share * (1 - share))
    slope = 0.0  # of the effect, per rank
    for place, (width, futures) in enumerate(_ROUNDS):
        with progress.part(place / 3, (place + 1) / 3):
            reach = max(width * states, 2 * _FINALISTS)
            first, last = max(round(rank - reach), 0), round(rank + reach)
            order, rank = order[first : last + 1], rank - first
            effects = entrants.effects(order, futures, f"ranking {place}", shared=True)
            ranking = np.argsort(effects, kind="stable")
            order = order[ranking]
        if not place:
            # Only the first window is wide enough to show how the effect changes with rank.
            ranks = np.clip([rank - 2 * rank_error, rank + 2 * rank_error], 0, len(order) - 1)
            low, high = np.interp(ranks, np.arange(len(order)), effects[ranking])
            slope = (high - low) / (ranks[1] - ranks[0])

    # As many finalists on one side as on the other, and fewer in a tail, where ranks lie far apart.
    middle = round(rank)
    reach = min(_FINALISTS // 2, middle, len(order) - 1 - middle, math.ceil(rank_error))
    finalists = order[middle - reach : middle + reach + 1]
    finalists = np.tile(finalists, math.ceil(_FINALISTS / len(finalists)))
    with progress.part(2 / 3, 1):
        effects = entrants.effects(finalists, _FINAL_FUTURES, f"final {level:g}", shared=False)
    futures_error = effects.std(ddof=1) / math.sqrt(len(effects))
    return float(effects.mean()), math.hypot(futures_error, slope * rank_error)
