"""DNB's uniform scenario sets (CP2022).

A set is checked once, on its way into a temporary file from which a run takes a block at a time.
"""

import shutil
import tempfile
import weakref
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..base.amounts import Array, Integers
from ..base.errors import InputError
from ..world.curve import Curve
from .dnb_blocks import EQUITY, INFLATION, PATHS, PHI, PSI, STATES, Rows, blocks_in


class ScenarioSet:
    """For a `ScenarioSetMarket`. A workbook without scenario sheets has only an opening curve."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._folder = Path(tempfile.mkdtemp(prefix="pensionabm-"))
        weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        self._shapes: dict[int, tuple[int, int]] = {}
        small: dict[int, list[Array]] = {}
        for rows in blocks_in(path):
            self._shapes[rows.block] = (rows.total, rows.values.shape[1])
            if rows.block in PATHS:
                self._store(rows)
            elif rows.block in (0, PHI, PSI):
                small.setdefault(rows.block, []).append(rows.values)
        self._check_shapes()
        self._phi, self._psi = np.vstack(small[PHI]), np.vstack(small[PSI])
        self._start = self._states(0, np.arange(1)) if self.shape[1] else small[0][0].T
        if 0 in small and not np.allclose(self._start, small[0][0].T, atol=1e-4):
            raise InputError(
                f"In {path.name}, the scenarios do not start at the parameters' state."
            )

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

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A worker on another machine reads the file for itself."""
        vars(self).update(state)
        if not self._folder.is_dir():
            self._own_copy = read_scenario_set(self.path)
            self._folder = self._own_copy._folder

    def _curve(self, elapsed: int, states: Array) -> Curve:
        logs = self._phi[:, elapsed, None] + self._psi @ states
        if np.abs(logs / np.arange(1, len(logs) + 1)[:, None]).max() > 1:
            raise InputError(
                f"In {self.path.name}, a zero rate after {elapsed} years is beyond 100%. "
                "Are the states, phi and Psi as DNB published them?"
            )
        return Curve(np.exp(logs))

    def _states(self, elapsed: int, scenarios: Integers) -> Array:
        return np.array([self._column(block, elapsed, scenarios) for block in STATES])

    def _column(self, block: int, column: int, scenarios: Integers) -> Array:
        return np.array(self._table(block, "r")[column, scenarios])

    def _table(self, block: int, mode: Any) -> Any:
        """By year and scenario. Mapped anew each time, so that what was read is let go of."""
        shape = self._shapes[block][::-1]
        return np.memmap(self._folder / str(block), np.float64, mode, shape=shape)

    def _store(self, rows: Rows) -> None:
        if rows.block not in STATES and not (rows.values.min() > -1 and rows.values.mean() < 0.5):
            name = "equity returns" if rows.block == EQUITY else "inflation"
            raise InputError(f"In {self.path.name}, {name} must be net fractions: 0.05 for 5%.")
        table = self._table(rows.block, "r+" if rows.start else "w+")
        table[:, rows.start : rows.start + len(rows.values)] = rows.values.T

    def _check_shapes(self) -> None:
        shapes, name = self._shapes, self.path.name
        has_paths = any(block in shapes for block in PATHS)
        for block in (*(PATHS if has_paths else (0,)), PHI, PSI):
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
