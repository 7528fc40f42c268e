"""An opening curve, given as pairs of maturity and zero rate."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic import AfterValidator, BeforeValidator

from ..base.amounts import Array

ZeroRates: TypeAlias = tuple[tuple[float, float], ...]


def _as_pairs(given: Any) -> Any:
    """From a mapping or a Series by maturity."""
    return sorted(given.items()) if isinstance(given, Mapping) or hasattr(given, "iloc") else given


def usable(pairs: ZeroRates) -> ZeroRates:
    if not pairs or any(b <= a for a, b in pairwise([0, *(years for years, _ in pairs)])):
        raise ValueError("it needs maturities above zero, in rising order")
    if not all(-0.05 <= rate <= 0.25 for _, rate in pairs):
        raise ValueError("each rate must lie from -0.05 to 0.25")
    return pairs


GivenRates: TypeAlias = Annotated[ZeroRates, BeforeValidator(_as_pairs), AfterValidator(usable)]


def log_prices(pairs: ZeroRates, terms: Any) -> Array:
    """Forward rates are constant between the maturities, and the last one goes on."""
    known, rates = np.array([(0.0, 0.0), *pairs]).T
    logs = -known * np.log1p(rates)
    last_forward = (logs[-1] - logs[-2]) / (known[-1] - known[-2])
    found: Array = np.interp(terms, known, logs) + last_forward * np.maximum(terms - known[-1], 0)
    return found
