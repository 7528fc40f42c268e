"""Random draws that are looked up by key, never consumed in sequence."""

import json
from collections.abc import Iterable
from functools import lru_cache
from hashlib import blake2b
from typing import Any, TypeAlias

import numpy as np
from numpy.random.bit_generator import ISeedSequence
from numpy.typing import DTypeLike, NDArray

from ..base.amounts import Array, Integers
from ..base.state import Shared

Keys: TypeAlias = NDArray[np.uint64]
Step: TypeAlias = int | str | Integers  # the same for all, or each person's own age

# Part of the key: changing it changes every result for a given seed.
CHUNK = 4096


class Draws(Shared):
    """The draws of some numbered scenarios.

    A draw depends on the seed, the branch, the risk's name, the year and the scenario's number,
    and on nothing else: not on the rules, nor on which other scenarios are in the block.
    If `mirrored`, each odd scenario has the opposite draws of the one before it.
    """

    def __init__(
        self, seed: int, scenarios: Integers, branch: tuple[str, ...] = (), mirrored: bool = False
    ) -> None:
        self.seed = seed
        self.scenarios = scenarios
        self.branch = branch
        self._signs = 1.0 - 2 * (scenarios % 2) if mirrored else None
        chunks, places = np.divmod(scenarios // 2 if mirrored else scenarios, CHUNK)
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
        draws, start = np.empty(sum(self._lengths.values())), 0
        # A key is a JSON list that ends in the chunk. Writing it whole each time is slow.
        head = f"{_opening(self.seed, self.branch, risk)}, {int(year)}"
        for chunk, length in self._lengths.items():
            generator = _generator(f"{head}, {chunk}]")
            generator.standard_normal(out=draws[start : start + length])
            start += length
        draws = draws if self._in_order else draws.take(self._picks)
        return draws if self._signs is None else draws * self._signs


@lru_cache(maxsize=256)
def _opening(*parts: object) -> str:
    return json.dumps(parts).removesuffix("]")


class _HashedKey(ISeedSequence):
    """Seeds a generator from a hash of its key, ten times quicker than numpy's SeedSequence."""

    def __init__(self, key: str) -> None:
        self._key = key.encode()

    def generate_state(self, n_words: int, dtype: DTypeLike = np.uint32) -> Any:
        word = _little_endian(dtype)  # type: ignore[arg-type]
        digest = blake2b(self._key, digest_size=n_words * word.itemsize).digest()
        return np.frombuffer(digest, word).astype(dtype, copy=False)


@lru_cache
def _little_endian(kind: Any) -> np.dtype[Any]:
    word: np.dtype[Any] = np.dtype(kind).newbyteorder("<")
    return word


def _generator(key: str) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(_HashedKey(key)))  # type: ignore[arg-type]


def person_keys(ids: Iterable[str]) -> Keys:
    digests = b"".join(blake2b(name.encode(), digest_size=8).digest() for name in ids)
    return np.frombuffer(digests, "<u8").astype(np.uint64)


def personal_uniform(seed: int, people: Keys, risk: str, step: Step = 0) -> Array:
    """A draw between 0 and 1 for each person: the same in every scenario and every branch.

    A generator for each of a million people is too slow, so this is SplitMix64's mixing function
    on the two keys.
    """
    if isinstance(step, np.ndarray):
        bits = people + _keys_by_age(seed, risk, int(step.max(initial=0)) // 128 + 1)[step]
    else:
        bits = people + _step_key(seed, risk, step)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return np.asarray(((bits >> np.uint64(12)) + 0.5) / 2**52)


def personal_normal(seed: int, people: Keys, risk: str, step: Step = 0) -> Array:
    from scipy.special import ndtri  # slow to import

    return np.asarray(ndtri(personal_uniform(seed, people, risk, step)))


def _step_key(seed: int, risk: str, step: int | str) -> Any:
    return _HashedKey(json.dumps((seed, risk, step))).generate_state(1, np.uint64)


@lru_cache(maxsize=64)
def _keys_by_age(seed: int, risk: str, spans: int) -> Keys:
    return np.concatenate([_step_key(seed, risk, age) for age in range(128 * spans)])


def personal_generator(seed: int, person: int, year: int, use: str) -> np.random.Generator:
    """For draws of any kind and number, in one person's year."""
    return _generator(json.dumps((seed, use, person, year)))
