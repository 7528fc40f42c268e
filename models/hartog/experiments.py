"""The cases that Hartog prints, by the ids and in the units of the published figures."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from ..common.report import Computed, refuse_varied
from .figures import plot_premium_against_return
from .parameters import Parameters
from .study import fair_premium

# Anchor year, retired years and return.
_CASES = (
    (20, 8, 0.051),
    (20, 15, 0.051),
    (40, 8, 0.051),
    (40, 15, 0.051),
    (20, 15, 0.04),
    (20, 15, 0.03),
)
_NOTES = (
    "Hartog withdrew the formula behind his 2013 premiums of 4.24, 6.76, 3.15 and 5.03%, so they "
    "are not reproduced. He quotes a mean ABP premium for 1972-2011 of 11.3% (16.9% weighted by "
    "years to retirement), from a series that he does not print.",
)


def run_all(scenarios: int | None, seed: int, parameters: Mapping[str, Any]) -> Computed:
    refuse_varied(parameters, ("anchor_year", "retired_years", "rate", "premiums_paid"))
    given = Parameters(**parameters)

    def premium(anchor: int, retired: int, rate: float) -> float:
        return fair_premium(given.replace(anchor_year=anchor, retired_years=retired, rate=rate))

    computed = {
        f"a{anchor}_p{retired}_r{1000 * rate:.0f}.premium": 100 * premium(anchor, retired, rate)
        for anchor, retired, rate in _CASES
    }
    short, long = computed["a20_p8_r51.premium"], computed["a20_p15_r51.premium"]
    computed["longevity.premium_rise"] = 100 * (long / short - 1) if short else float("nan")

    rates = pd.Index([step / 100 for step in range(8)], name="rate")
    curves = pd.DataFrame(
        {
            f"{basis} pay, {retired} years retired": [premium(anchor, retired, r) for r in rates]
            for basis, anchor in (("Final", 40), ("Average", 20))
            for retired in (15, 8)
        },
        index=rates,
    )
    return Computed(
        summary=computed,
        tables={"premium_against_return": curves},
        figures={"premium_against_return": partial(plot_premium_against_return, curves)},
        notes=_NOTES,
    )
