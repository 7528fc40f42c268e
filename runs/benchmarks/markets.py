"""The Wtp model in the CP2022 market, and what control variates do for its standard errors."""

import sys
import time
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import pensionabm as pa
from pensionabm.models import wtp
from pensionabm.models.wtp import balance

from .measuring import in_fresh_process, show

MARKETS = ("hull-white", "cp2022")
# Each with the most that it may take, as a multiple of the default run's time.
RISKS: dict[str, tuple[dict[str, Any], int]] = {
    "market=cp2022": ({"market": "cp2022"}, 2),
    "with longevity=random": ({"market": "cp2022", "longevity": "random"}, 4),
}
_ROUNDS, _SEEDS, _MANY = 3, 100, 20_000


def _summary(**settings: Any) -> dict[str, float]:
    with pa.parallel(1), threadpool_limits(1):
        return wtp.run(**settings).summary


def _processor_seconds(**settings: Any) -> float:
    start = time.process_time()
    _summary(**settings)
    return time.process_time() - start


def time_and_memory() -> None:
    """They take turns, so that a busy machine slows both alike."""
    _summary()  # compiles
    for name, (settings, limit) in RISKS.items():
        ratios = [_processor_seconds(**settings) / _processor_seconds() for _ in range(_ROUNDS)]
        show(f"{name} over the default (limit {limit})", ratios)
        seconds, gigabytes = in_fresh_process(partial(_summary, scenarios=_MANY, **settings))
        print(f"{name} at {_MANY:,} scenarios: {seconds:.0f} s, {gigabytes:.2f} GB (limit 1.5)")


def noise() -> None:
    for market in MARKETS:
        on, off = (
            _summary(market=market, control_variates=each)["transition_effect_se"]
            for each in (True, False)
        )
        print(f"{market}: transition_effect_se is {on:.4f} with controls, {off:.4f} without")


def honesty(market: str, seeds: int = _SEEDS) -> None:
    """Only the markets differ by seed: the members are the same, and their pay has no luck."""
    schemes = [
        wtp.scheme(market=market, contract=each, members=100) for each in ("ftk", "solidarity")
    ]
    members = schemes[0].members.replace(pay_volatility=0)
    old, new = (each.replace(members=members).risk_neutral() for each in schemes)
    keep, found = ["member_values", "member_benefits", *balance.VALUE_RECORDS], []
    for seed in range(seeds):
        effect = pa.compare(old, new, scenarios=2000, seed=seed, keep=keep)
        shift = effect.members.net_benefit("all").iloc[0][["shift", "shift_se"]]
        found.append([shift, balance.market_values(effect.reform).loc["gap"]])
    for name, (values, errors) in zip(
        ("transition_effect", "gap"), np.transpose(found, (1, 2, 0)), strict=True
    ):
        typical, centre = np.sqrt(np.mean(errors**2)), values.mean() * (name != "gap")
        within = np.mean(np.abs(values - centre) < 2 * errors)
        print(
            f"{market}, {name} over {seeds} seeds: mean {values.mean():.3g}, deviation "
            f"{values.std(ddof=1):.3g}, standard error {typical:.3g}, {within:.0%} within two",
            flush=True,
        )


if __name__ == "__main__":
    time_and_memory()
    noise()
    if "--seeds" in sys.argv:
        for each in MARKETS:
            honesty(each)
