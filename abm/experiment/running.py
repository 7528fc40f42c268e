"""The run loop: scenarios in fixed blocks, merged in order."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial, reduce
from itertools import islice, product

import numpy as np
import pandas as pd

from ..analysis.tally import GROUPS, Measure, Tally
from ..base import limits
from ..base.arithmetic import keep_memory
from ..base.errors import InputError, whole_number
from ..model import PensionModel
from ..recording.history import History, join
from ..recording.records import Record, choose
from ..scheme import Scheme
from .memory import check_fits
from .workers import spread

# Large enough to hide Python's overhead, small enough for a cohort's arrays to fit in cache.
# A multiple of the tallies' GROUPS, so that a scenario's group does not depend on its block.
BLOCK = 32_768
SCENARIOS = 10_000
_PER_BASELINE = 4  # reforms in a piece of work, which runs their baseline once
_MEMBER_BLOCK = 2048
_MEMBER_SCENARIOS = 11_000_000  # in one block, under voluntary participation
_MOVERS_SCENARIOS = 400  # in one block, for each member


def collect(
    scheme: Scheme, scenarios: int, seed: int, keep: Iterable[str | Record] | None
) -> History:
    check_schemes([scheme])
    records, ranges = choose(keep), blocks(scenarios, [scheme])
    run_block = partial(_run_block, scheme, seed, records)
    check_fits(scheme, scenarios, len(ranges[0]), records, partial(run_block, range(8)))
    return join(list(spread(run_block, ranges, memory=_memory([scheme]))))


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
    keep = choose(own.get(name, name) for measure in measures.values() for name in measure.records)
    schemes, size = [*baseline, *reforms], _PER_BASELINE if baseline else 1
    groups = [reforms[start : start + size] for start in range(0, len(reforms), size)]
    ranges = blocks(scenarios, schemes)
    tally_block = partial(_tally_block, measures, keep, baseline, seed)
    tallies = spread(tally_block, list(product(groups, ranges)), memory=_memory(schemes))
    frames = [
        {name: measures[name].frame(tally) for name, tally in each.items()}
        for _ in groups
        for each in reduce(_add, islice(tallies, len(ranges)))
    ]
    next(tallies, None)  # lets go of the workers
    return frames


def blocks(scenarios: int, schemes: Sequence[Scheme]) -> list[range]:
    scenarios = whole_number("scenarios", scenarios, minimum=1)
    if scenarios > limits.SCENARIOS:
        raise InputError(f"A run has at most {limits.SCENARIOS:,} scenarios. Lower scenarios.")
    size = min(map(_block_size, schemes))
    return [range(start, min(start + size, scenarios)) for start in range(0, scenarios, size)]


def _block_size(scheme: Scheme) -> int:
    """Members need a table by scenario for each cohort, or if they may leave a vector each."""
    if scheme.voluntary:
        return int(np.clip(_MEMBER_SCENARIOS // len(scheme.members) // GROUPS, 1, 16)) * GROUPS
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
        limits.BYTES_PER_MEMBER * len(each.members) + 16 * _movers(each) * _block_size(each)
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


def _run_block(scheme: Scheme, seed: int, keep: Sequence[str | Record], block: range) -> History:
    keep_memory()
    model = PensionModel(
        scheme, scenarios=len(block), seed=seed, keep=keep, first_scenario=block.start, audit=False
    )
    model.datacollector.keep_no_more(model)
    model.run_until(scheme.last_year)
    history = model.datacollector.history(model)
    model.close()
    return history


def _tally_block(
    measures: Mapping[str, Measure],
    keep: Sequence[str | Record],
    baseline: Sequence[Scheme],
    seed: int,
    piece: tuple[Sequence[Scheme], range],
) -> list[dict[str, Tally]]:
    reforms, block = piece
    before = [_run_block(scheme, seed, keep, block) for scheme in baseline]
    afters = (_run_block(scheme, seed, keep, block) for scheme in reforms)
    return [
        {name: each.tally(*before, after) for name, each in measures.items()} for after in afters
    ]


def _add(totals: list[dict[str, Tally]], more: list[dict[str, Tally]]) -> list[dict[str, Tally]]:
    pairs = zip(totals, more, strict=True)
    return [{name: total[name] + extra[name] for name in total} for total, extra in pairs]
