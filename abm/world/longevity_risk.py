"""How far the trend in mortality can stray from its projection."""

from functools import cached_property
from typing import Self

import numpy as np
from pydantic import model_validator

from ..base.amounts import Array, read_only
from ..base.parameters import REQUIRED, Declared, parameter
from .dutch_trend import progress
from .streams import Draws

_Rows = tuple[tuple[float, ...], ...]
_MOST_FACTORS = 6
_ROUNDING = 1e-9


class LongevityRisk(Declared):
    """Random factors. A scenario's log force of mortality is the projection's, plus each factor
    times its loading. Factors start at zero with the run."""

    male: _Rows = parameter(REQUIRED, "", "Loadings by factor, and by age from 0; the last goes on")
    female: _Rows = parameter(REQUIRED, "", "The same for women")
    persistence: tuple[float, ...] = parameter(
        REQUIRED, "fraction", "By factor: what is left of it after a year; 1 for a random walk"
    )
    covariance: _Rows = parameter(REQUIRED, "", "Of the factors' yearly shocks")

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        count = len(self.persistence)
        if not (1 <= count <= _MOST_FACTORS and all(0 <= each <= 1 for each in self.persistence)):
            raise ValueError(f"persistence needs 1 to {_MOST_FACTORS} fractions from 0 to 1.")
        for name in ("male", "female", "covariance"):
            rows = getattr(self, name)
            if len(rows) != count or len({*map(len, rows)}) > 1 or not rows[0]:
                raise ValueError(f"{name} needs {count} rows of one length: one for each factor.")
            if not np.isfinite(rows).all():
                raise ValueError(f"{name} must hold finite numbers.")
        matrix = np.array(self.covariance)
        symmetric = matrix.shape == (count, count) and np.allclose(matrix, matrix.T)
        if not symmetric or np.linalg.eigvalsh(matrix).min() < -_ROUNDING * abs(matrix).max():
            raise ValueError("covariance must be symmetric and positive semi-definite.")
        return self

    @classmethod
    def dutch(cls, deviation: float = 1.0) -> Self:
        """One random walk for both sexes, with a yearly `deviation` in years of usual progress."""
        loadings = (tuple(progress().tolist()),)
        return cls(male=loadings, female=loadings, persistence=(1,), covariance=((deviation**2,),))

    @cached_property
    def _root(self) -> Array:
        matrix = np.array(self.covariance)
        sizes, axes = np.linalg.eigh(matrix)
        if sizes.min() > _ROUNDING * sizes.max():
            return read_only(np.linalg.cholesky(matrix).astype(np.float64))
        return read_only(np.asarray(axes * np.sqrt(np.maximum(sizes, 0))))


def shocks(risk: LongevityRisk, draws: Draws, year: int) -> Array:
    """By factor and scenario."""
    normals = [draws.normal(f"longevity {each}", year) for each in range(len(risk.persistence))]
    # Not a matrix product, whose rounding may depend on the number of scenarios.
    return np.asarray((risk._root[:, :, None] * normals).sum(axis=1))
