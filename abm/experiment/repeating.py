"""A history that knows how it came about, so that it can be run again."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

from ..base.errors import InputError
from ..recording.history import History
from ..recording.member_data import check_same_lives
from ..recording.records import Record
from ..scheme import Scheme
from .running import collect


@dataclass(frozen=True, eq=False, repr=False)
class Run(History):
    scheme: Scheme
    seed: int
    repeatable: bool = True  # whether scheme and seed give these scenarios again

    def rerun(self, keep: Iterable[str | Record], *, risk_neutral: bool = False) -> Self:
        """The same draws again, for what was not kept."""
        self.check_repeatable()
        scheme = self.scheme.risk_neutral() if risk_neutral else self.scheme
        again = collect(scheme, self.scenarios, self.seed, keep)
        check_same_lives(self.member_data, again.member_data)
        return type(self)(**vars(again), scheme=scheme, seed=self.seed)

    def check_repeatable(self) -> None:
        if not self.repeatable:
            raise InputError(
                "This runs the scheme again from its start, which would not give a branch or an "
                "unfinished run. Use `measure` on the result that you have."
            )
