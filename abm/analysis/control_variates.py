"""Less noise in market values, from strategies whose value is known to be zero.

Each scenario's result is lowered by what a regression on those strategies explains of it. That
regression leaves out the scenario's own tenth of the sample, so it adds no bias and does not
flatter the standard error. The correction is linear in the results, and its weights follow from the
market alone. So they are known before a block runs, and serve every member and cohort alike.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base.amounts import Array, Integers
from ..events.calendar import Reform
from ..recording.member_data import BATCHES
from ..scheme import Scheme
from ..world.strategies import gains
from ..world.streams import Draws
from .tally import GROUPS

ROUND = 2048  # scenarios that share a regression, whatever the blocks are
_FEWEST = 30


class Corrections(NamedTuple):
    """By scenario: what a euro in it adds to the sums of each group and batch, beside itself."""

    groups: Array  # numbered from that of the first scenario
    batches: Array

    def of(self, place: int) -> "Corrections":
        """Of one of its scenarios."""
        groups, batches = (each[place : place + 1] for each in self)
        return Corrections(np.roll(groups, -place, axis=1), batches)


def corrections(scheme: Scheme, seed: int, scenarios: int, block: range) -> Corrections | None:
    """For a block of a run of so many `scenarios`. None if there is nothing to correct."""
    years = range(scheme.accounts_start, _last_year_of_market(scheme) + 1)
    if not years or scenarios < _FEWEST:
        return None
    groups, batches = [], []
    for numbers in _rounds(scenarios, block):
        draws = Draws(seed, np.array(numbers))
        controls = gains(scheme.market, draws, scheme.first_year, years)
        weights = _weights(controls, draws.scenarios)
        weights = weights[max(block.start - numbers.start, 0) : block.stop - numbers.start]
        groups.append(np.roll(weights[:, :GROUPS], -block.start, axis=1))
        batches.append(weights[:, GROUPS:])
    return Corrections(np.vstack(groups), np.vstack(batches))


def _last_year_of_market(scheme: Scheme) -> int:
    """Prices may jump when a reform brings another market, so the strategies stop there."""
    reforms = (each for each in scheme.events if isinstance(each, Reform))
    ends = [each.year - 1 for each in reforms if "market" in dict(each.changes)]
    return min([scheme.last_year, *ends])


def _rounds(scenarios: int, block: range) -> Iterator[range]:
    """Those that the block has a part in. The last takes what is left over as well."""
    last = max(scenarios // ROUND - 1, 0)
    for number in range(min(block.start // ROUND, last), min(block[-1] // ROUND, last) + 1):
        yield range(number * ROUND, scenarios if number == last else (number + 1) * ROUND)


def _weights(controls: Array, numbers: Integers) -> Array:
    """By scenario, and by group and then batch."""
    batches = numbers % BATCHES
    belongs = np.hstack([np.eye(GROUPS)[numbers % GROUPS], np.eye(BATCHES)[batches]])
    weights = np.zeros_like(belongs)
    # A ridge, which fades the correction out where there are few scenarios for each control.
    crowding = len(controls) / len(numbers)
    ridge = (crowding / 10 + crowding**2 / 4) * np.eye(len(controls))
    for batch in range(BATCHES):
        own = batches == batch
        others = controls[:, ~own] - controls[:, ~own].mean(axis=1, keepdims=True)
        scale = np.linalg.norm(others, axis=1, keepdims=True)
        scale[scale == 0] = np.inf
        others /= scale
        luck = controls[:, own] @ belongs[own] / scale
        weights[~own] -= others.T @ np.linalg.solve(others @ others.T + ridge, luck)
    return weights
