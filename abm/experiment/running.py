"""The run loop: scenarios in fixed blocks, merged in order."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial, reduce
from itertools import islice, product
from typing import TypeAlias

import numpy as np
import pandas as pd

from ..agents.people.lookout import OneAtATime, stopping_at_a_reaction
from ..analysis.control_variates import Corrections, corrections
from ..analysis.tally import GROUPS, Measure, Tally
from ..base import limits
from ..base.arithmetic import keep_memory
from ..base.errors import InputError, note, whole_number
from ..model import PensionModel
from ..recording.history import History, join
from ..recording.member_data import CONSUMPTION, VALUES, reacting
from ..recording.records import Record, choose
from ..scheme import Scheme
from ..world.members import FACTS
from . import progress
from .memory import check_fits
from .workers import spread

# Large enough to hide Python's overhead, small enough for a cohort's arrays to fit in cache.
# A multiple of the tallies' GROUPS, so that a scenario's group does not depend on its block.
BLOCK = 32_768
SCENARIOS = 10_000
_PER_BASELINE = 4  # reforms in a piece of work, which runs their baseline once
_MEMBER_BLOCK = 2048
_MEMBER_SCENARIOS = 11_000_000  # in one block, under voluntary participation
_CHOOSERS_SCENARIOS = 2_600_000  # the same under choice rules, where a member has several rows
_APART = 8  # scenarios in a piece of work, when they run one at a time
_MOVERS_SCENARIOS = 400  # in one block, for each member

_PRESENT_VALUES = {"premiums_value", "pensions_value", "held_value", VALUES}

_Runner: TypeAlias = Callable[
    [Scheme, int, Sequence[str | Record], range, Corrections | None], History
]


def collect(
    scheme: Scheme, scenarios: int, seed: int, keep: Iterable[str | Record] | None
) -> History:
    check_schemes([scheme])
    records = choose(keep)
    ranges = blocks(scenarios, [scheme], CONSUMPTION in records)
    run_block = partial(_run_corrected, _run_block, scenarios, scheme, seed, records)
    run_apart = partial(_run_corrected, _run_apart, scenarios, scheme, seed, records)
    trial = partial(_run_as_needed, scheme, seed, records, range(8), None)
    check_fits(scheme, scenarios, len(ranges[0]), records, trial)
    try:
        return join(list(spread(run_block, ranges, memory=_memory([scheme]))))
    except OneAtATime as stop:
        with _one_at_a_time(stop, scenarios) as ranges:
            return join(list(spread(run_apart, ranges, memory=_memory([scheme]))))


def estimate(
    measures: Mapping[str, Measure],
    *schemes: Scheme,
    scenarios: int = SCENARIOS,
    seed: int = 0,
    records: Sequence[Record] = (),
) -> dict[str, pd.DataFrame]:
    """Work out measures block by block and keep no paths, so any number of scenarios fits.

    Give one scheme, or a baseline and a reform, as the measures ask. `records` are any of your
    own that they name.
    """
    check_schemes(schemes)
    return estimate_each(measures, schemes[:-1], schemes[-1:], scenarios, seed, records)[0]


def estimate_each(
    measures: Mapping[str, Measure],
    baseline: Sequence[Scheme],
    reforms: Sequence[Scheme],
    scenarios: int,
    seed: int,
    records: Sequence[Record] = (),
) -> list[dict[str, pd.DataFrame]]:
    """`estimate` for each of several reforms, against one baseline or none."""
    own = {record.name: record for record in records}
    names = (name for measure in measures.values() for name in measure.records)
    keep = choose(own.get(name, name) for name in names if name in own or name not in FACTS)
    schemes, size = [*baseline, *reforms], _PER_BASELINE if baseline else 1
    if baseline:
        schemes = corrected_alike(schemes)
        baseline, reforms = schemes[: len(baseline)], schemes[len(baseline) :]
    groups = [reforms[start : start + size] for start in range(0, len(reforms), size)]

    def frames(run: _Runner, ranges: list[range]) -> list[dict[str, pd.DataFrame]]:
        corrected = partial(_run_corrected, run, scenarios)
        tally_block = partial(_tally_block, corrected, measures, keep, baseline, seed)
        tallies = spread(tally_block, list(product(groups, ranges)), memory=_memory(schemes))
        found = [
            {name: measures[name].frame(tally) for name, tally in each.items()}
            for _ in groups
            for each in reduce(_add, islice(tallies, len(ranges)))
        ]
        next(tallies, None)  # lets go of the workers
        return found

    try:
        return frames(_run_block, blocks(scenarios, schemes, CONSUMPTION in keep))
    except OneAtATime as stop:
        with _one_at_a_time(stop, scenarios) as ranges:
            return frames(_run_as_needed, ranges)


def blocks(scenarios: int, schemes: Sequence[Scheme], by_member: bool = False) -> list[range]:
    """`by_member` says that what is kept takes a number for each member and scenario."""
    scenarios = whole_number("scenarios", scenarios, minimum=1)
    if scenarios > limits.SCENARIOS:
        raise InputError(f"A run has at most {limits.SCENARIOS:,} scenarios. Lower scenarios.")
    return _ranges(scenarios, min(_block_size(each, by_member) for each in schemes))


def _ranges(scenarios: int, size: int) -> list[range]:
    return [range(start, min(start + size, scenarios)) for start in range(0, scenarios, size)]


@contextmanager
def _one_at_a_time(stop: OneAtATime, scenarios: int) -> Iterator[list[range]]:
    note(f"{stop.reason} So the scenarios run one at a time. {stop.quicker}")
    with progress.shown_anyway("One scenario at a time"):
        yield _ranges(scenarios, _APART)


def _block_size(scheme: Scheme, by_member: bool = False) -> int:
    """Members need a table by scenario for each cohort, or if they choose a vector each."""
    if scheme.members_choose or (by_member and scheme.members):
        room = _MEMBER_SCENARIOS if scheme.voluntary else _CHOOSERS_SCENARIOS
        return int(np.clip(room // len(scheme.members) // GROUPS, 1, 16)) * GROUPS
    if scheme.members:
        # Each block lives all lives anew, so a large fund gets more room.
        fits = _MOVERS_SCENARIOS * max(len(scheme.members), 100_000) / max(_movers(scheme), 1)
        return int(np.clip(2 ** np.floor(np.log2(fits)), 2 * GROUPS, _MEMBER_BLOCK))
    return BLOCK if scheme.accrual is None else BLOCK // 2  # twice the cohorts stay, for life


def _movers(scheme: Scheme) -> float:
    """About how many people at once have had a death move their capital to another pot.

    Each then takes a vector over scenarios. With expected deaths, every partner does.
    """
    trait = scheme.members.column
    has_capital = scheme.accrual is None or scheme.events or trait("capital").any()
    partners = trait("partner").sum() if has_capital and scheme.partner_share else 0
    return float(partners * (1 if scheme.lives.deaths == "expected" or scheme.reserve else 0.2))


def _memory(schemes: Sequence[Scheme]) -> float:
    return max(
        limits.BYTES_PER_MEMBER * len(each.members)
        + 16 * (_movers(each) + 4 * len(each.members) * each.members_choose) * _block_size(each)
        for each in schemes
    )


def check_schemes(schemes: Sequence[Scheme]) -> None:
    if not schemes:
        raise InputError("Give a scheme to run.")
    for scheme in schemes:
        if not isinstance(scheme, Scheme):
            raise InputError(f"A Scheme is needed here, not {scheme!r:.60}.")
    if len({scheme.last_year for scheme in schemes}) > 1:
        raise InputError("The two schemes end in different years. Give them the same last_year.")
    if len({scheme.accounts_start for scheme in schemes}) > 1:
        raise InputError(
            "The two schemes value their accounts at different dates, so they cannot be "
            "compared. Give them the same valuation_year."
        )


def corrected_alike(schemes: Sequence[Scheme]) -> list[Scheme]:
    """Control variates on one side alone would add noise to a difference."""
    wanted = any(each.control_variates for each in schemes)
    return [
        each if each.control_variates == wanted else each.replace(control_variates=wanted)
        for each in schemes
    ]


def _run_corrected(
    run: _Runner,
    scenarios: int,
    scheme: Scheme,
    seed: int,
    keep: Sequence[str | Record],
    block: range,
) -> History:
    names = {each if isinstance(each, str) else each.name for each in keep}
    wanted = names & _PRESENT_VALUES and scheme.corrects_values
    found = corrections(scheme, seed, scenarios, block) if wanted else None
    return run(scheme, seed, keep, block, found)


def _run_block(
    scheme: Scheme, seed: int, keep: Sequence[str | Record], block: range, luck: Corrections | None
) -> History:
    keep_memory()
    with stopping_at_a_reaction():
        model = PensionModel(
            scheme,
            scenarios=len(block),
            seed=seed,
            keep=keep,
            first_scenario=block.start,
            audit=False,
        )
        model.datacollector.keep_no_more(model)
        if luck is not None:
            model.datacollector.members.correct(luck.batches)
        for year in progress.years(scheme.first_year, scheme.last_year):
            model.run_until(year)
    history = model.datacollector.history(model)
    model.close()
    return history if luck is None else replace(history, corrections=luck.groups)


def _run_apart(
    scheme: Scheme, seed: int, keep: Sequence[str | Record], block: range, luck: Corrections | None
) -> History:
    alone = (
        _run_block(scheme, seed, keep, range(each, each + 1), luck and luck.of(place))
        for place, each in enumerate(block)
    )
    # A choice rule never splits a single scenario, so that does not know that lives differ.
    return join([replace(each, member_data=reacting(each.member_data, None)) for each in alone])


def _run_as_needed(
    scheme: Scheme, seed: int, keep: Sequence[str | Record], block: range, luck: Corrections | None
) -> History:
    try:
        return _run_block(scheme, seed, keep, block, luck)
    except OneAtATime:
        return _run_apart(scheme, seed, keep, block, luck)


def _tally_block(
    run: Callable[[Scheme, int, Sequence[str | Record], range], History],
    measures: Mapping[str, Measure],
    keep: Sequence[str | Record],
    baseline: Sequence[Scheme],
    seed: int,
    piece: tuple[Sequence[Scheme], range],
) -> list[dict[str, Tally]]:
    reforms, block = piece
    before = [run(scheme, seed, keep, block) for scheme in baseline]
    afters = (run(scheme, seed, keep, block) for scheme in reforms)
    return [
        {name: each.tally(*before, after).moved(block.start) for name, each in measures.items()}
        for after in afters
    ]


def _add(totals: list[dict[str, Tally]], more: list[dict[str, Tally]]) -> list[dict[str, Tally]]:
    pairs = zip(totals, more, strict=True)
    return [{name: total[name] + extra[name] for name in total} for total, extra in pairs]
