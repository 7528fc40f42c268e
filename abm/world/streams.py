"""Random draws that are looked up by key, never consumed in sequence."""

import json
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.random.bit_generator import ISeedSequence
from numpy.typing import DTypeLike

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
        self._in_order = np.array_equal(self._picks, np.arange(start))

    def normal(self, risk: str, year: int) -> Array:
        """One standard normal draw per scenario."""
        parts = [
            _generator(self.seed, self.branch, risk, int(year), chunk).standard_normal(length)
            for chunk, length in self._lengths.items()
        ]
        draws = np.concatenate(parts)
        return draws if self._in_order else draws.take(self._picks)

    def for_person(self, risk: str, person: str) -> np.random.Generator:
        """A person's own stream for one risk: the same in every scenario and every branch."""
        return _generator(self.seed, risk, person)


class _HashedKey(ISeedSequence):
    """Seeds a generator from a hash of its key, ten times quicker than numpy's SeedSequence."""

    def __init__(self, key: tuple[object, ...]) -> None:
        self._key = json.dumps(key).encode()

    def generate_state(self, n_words: int, dtype: DTypeLike = np.uint32) -> Any:
        word = np.dtype(dtype)
        digest = blake2b(self._key, digest_size=n_words * word.itemsize).digest()
        return np.frombuffer(digest, word.newbyteorder("<")).astype(word)


def _generator(*key: object) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(_HashedKey(key)))  # type: ignore[arg-type]
