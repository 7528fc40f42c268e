"""Many schemes on the same draws: at the points of a grid, or of a space-filling sample."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import product
from numbers import Real
from typing import Any, TypeAlias

import pandas as pd

from ..analysis import Measure
from ..base import limits
from ..base.errors import InputError, whole_number
from ..recording.records import Record
from ..scheme import Scheme
from .running import SCENARIOS, check_schemes, estimate_each

Point: TypeAlias = Mapping[str, Any]


def grid(**values: Iterable[Any]) -> list[dict[str, Any]]:
    """Every combination of the values, with the last name changing fastest."""
    lists = [_listed(name, each) for name, each in values.items()]
    check_count(math.prod(map(len, lists)))
    return [dict(zip(values, chosen, strict=True)) for chosen in product(*lists)]


def sample(count: int, /, *, seed: int = 0, **spans: Iterable[Any]) -> list[dict[str, Any]]:
    """Points that fill a space evenly: a scrambled Halton sequence.

    A tuple `(low, high)` spans all numbers between; a list or a range is a choice of values.
    A larger count starts with the same points.
    """
    from scipy.stats import qmc  # slow to import

    check_count(whole_number("count", count, minimum=1))
    if not spans:
        raise InputError("Give something to vary, like share=(0, 0.5).")
    pickers = {name: _picker(name, span) for name, span in spans.items()}
    shares = qmc.Halton(len(spans), rng=whole_number("seed", seed, minimum=0)).random(count)
    return [
        {name: pick(share) for (name, pick), share in zip(pickers.items(), row, strict=True)}
        for row in shares.tolist()
    ]


def sweep(
    measures: Mapping[str, Measure],
    scheme: Scheme | Callable[..., Scheme],
    points: Iterable[Point],
    *,
    baseline: Scheme | None = None,
    scenarios: int = SCENARIOS,
    seed: int = 0,
    records: Sequence[Record] = (),
) -> dict[str, pd.DataFrame]:
    """`estimate` at every point. Each frame has the columns `point`, its values, and the measure's.

    A point replaces parts of a `Scheme`, or gives the arguments of a function that makes one.
    Measures of a reform need a `baseline`.
    """
    points = list(points)
    check_count(len(points))
    make = scheme.replace if isinstance(scheme, Scheme) else scheme
    schemes = [make(**point) for point in points]
    before = [] if baseline is None else [baseline]
    for each in schemes:
        check_schemes([*before, each])
    found = estimate_each(measures, before, schemes, scenarios, seed, records)
    values = pd.DataFrame(points).rename_axis("point")
    return {name: _tidy(values, [each[name] for each in found]) for name in measures}


def check_count(points: int) -> None:
    if not 0 < points <= limits.POINTS:
        raise InputError(f"A sweep has from 1 to {limits.POINTS:,} points, not {points:,}.")


def _tidy(values: pd.DataFrame, frames: list[pd.DataFrame]) -> pd.DataFrame:
    rows = pd.concat(dict(enumerate(frames)), names=["point"])
    unnamed: list[Hashable] = [level for level, name in enumerate(rows.index.names) if name is None]
    rows = rows.droplevel(unnamed).reset_index() if unnamed else rows.reset_index()
    return values.reset_index().merge(rows, on="point", suffixes=("_given", ""))


def _listed(name: str, values: Iterable[Any]) -> Sequence[Any]:
    if isinstance(values, range) and values:  # which may be too long for a list
        return values
    # A declared rule can be iterated over, but is one value.
    single = isinstance(values, (str, Mapping)) or hasattr(values, "declarations")
    if single or not isinstance(values, Iterable) or not (found := list(values)):
        raise InputError(f"{name} needs a list of one or more values, not {values!r:.60}.")
    return found


def _picker(name: str, span: Iterable[Any]) -> Callable[[float], Any]:
    if not isinstance(span, tuple):
        choices = _listed(name, span)
        return lambda share: choices[int(share * len(choices))]
    numbers = len(span) == 2 and all(isinstance(end, Real) and math.isfinite(end) for end in span)
    if not (numbers and span[0] < span[1]):
        raise InputError(f"{name} needs (low, high) or a list of values, not {span!r:.60}.")
    return lambda share: span[0] + share * (span[1] - span[0])
