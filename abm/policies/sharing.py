"""Risk sharing: what a retiring cohort leaves to the buffer, or takes from it."""

from typing import Protocol

import numpy as np

from ..base.amounts import Amount, Array
from ..base.marks import unchecked
from ..base.parameters import REQUIRED, Declared, parameter


class SharingRule(Protocol):
    def passed_on(self, capital: Array, /) -> Amount:
        """What a standard member retiring with `capital` passes on; negative for a deficit."""


class NoSharing(Declared):
    """Everybody keeps what they saved."""

    @unchecked
    def passed_on(self, capital: Array, /) -> Amount:
        return 0.0


class ShareOfCapital(Declared):
    """A fixed part of every capital, as a price for joining the pensioners' reserve."""

    share: float = parameter(REQUIRED, "fraction", "Share of capital passed on", ge=0, le=1)

    @unchecked
    def passed_on(self, capital: Array, /) -> Amount:
        return self.share * capital


class _AroundTarget(Declared):
    target: float = parameter(
        REQUIRED, "euros", "Capital aimed for at retirement; it grows with wages", gt=0, le=1e9
    )


class SymmetricSharing(_AroundTarget):
    """The same share of a surplus and of a deficit is passed on."""

    share: float = parameter(REQUIRED, "fraction", "Share of the gap passed on", ge=0, le=1)

    @unchecked
    def passed_on(self, capital: Array, /) -> Amount:
        return self.share * (capital - self.target)


class AsymmetricSharing(_AroundTarget):
    """The whole gap is passed on, up to one limit for deficits and another for surpluses."""

    max_deficit: float = parameter(REQUIRED, "euros", "Largest deficit passed on", ge=0)
    max_surplus: float = parameter(REQUIRED, "euros", "Largest surplus passed on", ge=0)

    @unchecked
    def passed_on(self, capital: Array, /) -> Amount:
        return np.minimum(np.maximum(capital - self.target, -self.max_deficit), self.max_surplus)
