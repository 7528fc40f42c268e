"""Random draws that are looked up by key, never consumed in sequence."""

from functools import lru_cache
from hashlib import blake2b

import numpy as np

from ..amounts import Array, Integers
from ..copying import Shared

# Part of the key: changing it changes every result for a given seed.
CHUNK = 4096


class Draws(Shared):
    """The draws of some numbered scenarios.

    A draw depends on the seed, the branch, the risk's name, the year and the scenario's number,
    and on nothing else: not on the rules, nor on which other scenarios are in the block.
    """

    def __init__(self, seed: int, scenarios: Integers, branch: tuple[str, ...] = ()) -> None:
        self.seed = seed
        self.scenarios = scenarios
        self.branch = branch
        chunks, places = np.divmod(scenarios, CHUNK)
        # Each chunk is drawn only as far as its last wanted scenario.
        self._lengths: dict[int, int] = {}
        self._picks = np.empty_like(places)
        start = 0
        for chunk in np.unique(chunks).tolist():
            here = chunks == chunk
            self._picks[here] = start + places[here]
            self._lengths[chunk] = int(places[here].max()) + 1
            start += self._lengths[chunk]

    def normal(self, risk: str, year: int) -> Array:
        """One standard normal draw per scenario."""
        name = _number("scenario", risk, *self.branch)
        parts = [
            self._generator(name, year, chunk).standard_normal(length)
            for chunk, length in self._lengths.items()
        ]
        return np.concatenate(parts).take(self._picks)

    def for_person(self, risk: str, person: str) -> np.random.Generator:
        """A person's own stream for one risk: the same in every scenario and every branch."""
        return self._generator(_number("person", risk, person))

    def _generator(self, *key: int) -> np.random.Generator:
        sequence = np.random.SeedSequence(self.seed, spawn_key=key)
        return np.random.Generator(np.random.PCG64(sequence))


@lru_cache(maxsize=256)
def _number(*names: str) -> int:
    # Python's own hash of a string differs from one process to the next.
    return int.from_bytes(blake2b(repr(names).encode(), digest_size=16).digest(), "little")
