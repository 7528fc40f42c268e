"""A history that knows how it came about, so that it can be run again."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import starmap
from typing import Self

import numpy as np

from ..base.amounts import Array
from ..base.errors import InputError, heard
from ..model import PensionModel
from ..recording.history import History
from ..recording.member_data import check_same_lives
from ..recording.records import RECORDS, Record
from ..scheme import Scheme
from ..world.members import FACTS
from .running import collect


@dataclass(frozen=True, eq=False, repr=False)
class Run(History):
    scheme: Scheme
    seed: int
    repeatable: bool = True  # whether scheme and seed give these scenarios again
    # Of a model that was stepped by hand: where it ended, by record. A rerun must end there too.
    ending: dict[str, Array] | None = None

    def rerun(
        self, keep: Iterable[str | Record], *, risk_neutral: bool = False, until: int = 0
    ) -> Self:
        """The same draws again, for what was not kept, and maybe `until` a later year."""
        keep = list(keep)
        self.check_repeatable(keep, risk_neutral)
        scheme = self.scheme.risk_neutral() if risk_neutral else self.scheme
        if until > scheme.last_year:
            scheme = scheme.replace(last_year=until)
        again = collect(scheme, self.scenarios, self.seed, keep)
        if scheme.last_year == self.scheme.last_year:
            check_same_lives(self.member_data, again.member_data)
        return type(self)(**vars(again), scheme=scheme, seed=self.seed)

    def check_repeatable(self, keep: Sequence[str | Record] = (), neutral: bool = False) -> None:
        """`keep` would have made a rerun needless, in a `neutral` market or the scheme's own."""
        if self.repeatable and self._repeats:
            return
        partial = "a branch, an unfinished run or one with a first_scenario"
        what = "what was done by hand" if self.repeatable else partial
        names = [each for each in keep if isinstance(each, str)]
        remedy = "Use `measure` on the result that you have"
        if names and len(names) == len(keep):
            form = " of the scheme's risk_neutral() form" * neutral
            remedy = f"Step a model{form} with keep={['default', *names]}"
        raise InputError(
            f"This runs the scheme again from its start, which would not give {what}. {remedy}."
        )

    @cached_property
    def _repeats(self) -> bool:
        """A script may have changed anything, so the only proof is to try."""
        if self.ending is None:
            return True
        names = [name for name in self.records if name in RECORDS]
        with heard():
            again = collect(self.scheme, self.scenarios, self.seed, [*names, *self.ending])
        pairs = [(self.values(name), again.values(name, self.record(name).index)) for name in names]
        pairs += [(last, again.values(name)[-1]) for name, last in self.ending.items()]
        if len(self.member_data.lives):
            pairs += [(self.values(name), again.values(name)) for name in FACTS]
        return all(starmap(_agree, pairs))


def ending_of(model: PensionModel) -> dict[str, Array]:
    names = ("capital", "buffer", "assets", "liabilities", "discount")
    return {name: np.full(model.scenarios, RECORDS[name].read(model)) for name in names}


def _agree(ours: Array, again: Array) -> bool:
    """Up to the rounding of other blocks, which can leave dust where a balance has run empty."""
    dust = max(1e-9 * np.nanmax(abs(ours), initial=0.0), 1e-6)
    return np.allclose(ours, again, rtol=1e-9, atol=dust, equal_nan=True)
