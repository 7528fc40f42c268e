"""DNB's uniform scenario sets (CP2022).

A set is checked once, on its way into a temporary file from which a run takes a block at a time.
"""

import shutil
import tempfile
import weakref
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..base.amounts import Array, Integers
from ..base.errors import InputError
from ..world.affine_curve import AffineCurve
from ..world.curve import Curve
from .dnb_blocks import (
    EQUITY,
    FURTHER,
    INFLATION,
    PARAMETERS,
    PATHS,
    PHI,
    PSI,
    STATES,
    Rows,
    blocks_in,
)

_MISS = 0.003  # a year, by which a set's own discount factors may miss its curve


class ScenarioSet:
    """For a `ScenarioSetMarket`. A workbook without scenario sheets gives an opening curve."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._folder = Path(tempfile.mkdtemp(prefix="pensionabm-"))
        weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        self._shapes: dict[int, tuple[int, int]] = {}
        small: dict[int, list[Array]] = {}
        for rows in blocks_in(path):
            self._shapes[rows.block] = (rows.total, rows.values.shape[1])
            if rows.block in (*PATHS, FURTHER):
                self._store(rows)
            elif rows.block in (PARAMETERS, PHI, PSI):
                small.setdefault(rows.block, []).append(rows.values)
        self._check_shapes()
        self._phi, self._psi = np.vstack(small[PHI]), np.vstack(small[PSI])
        stated = [each[:, -len(STATES) :].T for each in small.get(PARAMETERS, ())]
        self._start = self._states(0, np.arange(1)) if self.shape[1] else stated[0]
        if stated and not np.allclose(self._start, stated[0], atol=1e-4):
            raise InputError(
                f"In {path.name}, the scenarios do not start at the parameters' state."
            )
        self._discounts = self._kind_of_discount_factors()

    @property
    def shape(self) -> tuple[int, int]:
        """Years and scenarios."""
        return self._shapes.get(EQUITY, (0, 0))[::-1]

    @property
    def zero_rates(self) -> "pd.Series[float]":
        """At the start, by maturity."""
        maturities, curve = (
            pd.RangeIndex(1, len(self._phi) + 1, name="maturity"),
            self.opening_curve(),
        )
        return pd.Series(list(map(curve.zero_rate, maturities)), maturities, name="zero_rate")

    def opening_curve(self) -> Curve:
        return self._curve(0, self._start)

    def year(self, elapsed: int, scenarios: Integers) -> tuple[Array, Array, Curve]:
        equity, inflation = (
            self._column(each, elapsed - 1, scenarios) for each in (EQUITY, INFLATION)
        )
        return equity, inflation, self._curve(elapsed, self._states(elapsed, scenarios))

    def variance(self, elapsed: int, scenarios: Integers) -> Array:
        return self._column(STATES[0], elapsed, scenarios)

    def discount_factors(self, elapsed: int, scenarios: Integers) -> Array | None:
        """Over that year alone, if the set has them."""
        if self._discounts is None:
            return None
        factors = self._further(elapsed, scenarios)
        if self._discounts == "cumulative" and elapsed > 1:
            factors /= self._further(elapsed - 1, scenarios)
        return factors

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A worker on another machine reads the file for itself."""
        vars(self).update(state)
        if not self._folder.is_dir():
            self._own_copy = read_scenario_set(self.path)
            self._folder = self._own_copy._folder

    def _curve(self, elapsed: int, states: Array) -> Curve:
        level, terms = self._phi[:, elapsed], np.arange(1, len(self._psi) + 1)
        # No scenario can pass this bound, so most years need no more.
        reach = np.abs(level) + np.abs(self._psi) @ np.abs(states).max(axis=1)
        far = reach > terms
        if (np.abs(level[far, None] + self._psi[far] @ states) > terms[far, None]).any():
            raise InputError(
                f"In {self.path.name}, a zero rate after {elapsed} years is beyond 100%. "
                "Are the states, phi and Psi as DNB published them?"
            )
        return AffineCurve(np.r_[0, level], np.vstack([np.zeros(3), self._psi]), states)

    def _further(self, elapsed: int, scenarios: Integers) -> Array:
        """It may have a column for the start."""
        return self._column(FURTHER, elapsed - 1 - self.shape[0], scenarios)

    def _kind_of_discount_factors(self) -> Literal["cumulative", "yearly"] | None:
        """No file with them has been seen, so they count only if they price the set's curve."""
        if FURTHER not in self._shapes or not self._table(FURTHER, "r").min() > 0:
            return None
        (years, count), curve = self.shape, self.opening_curve()
        terms = min(years, 10)
        table = np.array([self._further(year + 1, np.arange(count)) for year in range(terms)])
        misses: dict[Literal["cumulative", "yearly"], float] = {}
        for kind in ("cumulative", "yearly"):
            values = table if kind == "cumulative" else table.cumprod(axis=0)
            values = values / curve.prices(terms + 1)[1:]
            room = _MISS * np.arange(1, terms + 1) + 4 * values.std(axis=1) / np.sqrt(count)
            misses[kind] = float((np.abs(values.mean(axis=1) - 1) / room).max())
        best = min(misses, key=misses.__getitem__)
        return best if misses[best] < 1 else None

    def _states(self, elapsed: int, scenarios: Integers) -> Array:
        return np.array([self._column(block, elapsed, scenarios) for block in STATES])

    def _column(self, block: int, column: int, scenarios: Integers) -> Array:
        return np.array(self._table(block, "r")[column, scenarios])

    def _table(self, block: int, mode: Any) -> Any:
        """By year and scenario. Mapped anew each time, so that what was read is let go of."""
        shape = self._shapes[block][::-1]
        return np.memmap(self._folder / str(block), np.float64, mode, shape=shape)

    def _store(self, rows: Rows) -> None:
        returns = rows.block in (EQUITY, INFLATION)
        if returns and not (rows.values.min() > -1 and rows.values.mean() < 0.5):
            name = "equity returns" if rows.block == EQUITY else "inflation"
            raise InputError(f"In {self.path.name}, {name} must be net fractions: 0.05 for 5%.")
        table = self._table(rows.block, "r+" if rows.start else "w+")
        table[:, rows.start : rows.start + len(rows.values)] = rows.values.T

    def _check_shapes(self) -> None:
        shapes, name = self._shapes, self.path.name
        has_paths = any(block in shapes for block in PATHS)
        for block in (*(PATHS if has_paths else (PARAMETERS,)), PHI, PSI):
            if block not in shapes:
                raise InputError(f"{name} is no whole CP2022 set: it lacks sheet {block}.")
        maturities, dates = shapes[PHI]
        wanted = {PSI: (maturities, len(STATES))}
        if has_paths:
            count, years = shapes[EQUITY]
            wanted |= dict.fromkeys(STATES, (count, years + 1)) | {INFLATION: (count, years)}
            wanted[PHI] = (maturities, max(dates, years + 1))
        for block, shape in wanted.items():
            if shapes[block] != shape:
                raise InputError(
                    f"In {name}, block {block} has {shapes[block]} rows and columns, "
                    f"where the others call for {shape}."
                )


def read_scenario_set(path: str | Path) -> ScenarioSet:
    """A workbook or a CSV file, real-world or risk-neutral."""
    return _read(Path(path).absolute(), _last_change(Path(path)))


@lru_cache(maxsize=4)
def _read(path: Path, last_change: tuple[int, int]) -> ScenarioSet:
    return ScenarioSet(path)


def _last_change(path: Path) -> tuple[int, int]:
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    return status.st_mtime_ns, status.st_size
