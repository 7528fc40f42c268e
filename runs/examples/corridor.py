"""A sharing rule of your own, against saving alone. It writes corridor.png."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import pensionabm as pa
from pensionabm.models import loois_boeijen


@dataclass(frozen=True)
class Corridor:
    """Pass on half of whatever falls more than `width` from the target."""

    target: float = 100_000
    width: float = 10_000

    def passed_on(self, capital: NDArray[np.float64]) -> NDArray[np.float64]:
        gap = capital - self.target
        return 0.5 * (gap - np.clip(gap, -self.width, self.width))


if __name__ == "__main__":
    alone = loois_boeijen.scheme(contract="none")
    effect = pa.compare(alone, alone.replace(sharing=Corridor()), scenarios=20_000, seed=1)
    print(effect.welfare(risk_aversion=5))  # a row per cohort, with standard errors
    effect.plot().savefig("corridor.png")
