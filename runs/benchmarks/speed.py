"""The product beside plain Mesa, a fused loop and plain numpy, and how it scales."""

import platform
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import pensionabm as pa
from pensionabm.analysis import CertaintyEquivalent
from pensionabm.base.amounts import Array
from pensionabm.models import load, loois_boeijen, wtp

from . import markets, solidarity
from .measuring import in_fresh_process, seconds, show
from .rivals import Rivals

GIVEN = loois_boeijen.Parameters(cohorts=200)
_SCENARIOS, _FEW, _MESA_SCENARIOS, _ROUNDS = 65_536, 2000, 100, 7


def product(scenarios: int, workers: int = 1) -> Array:
    """Each cohort's certainty equivalent."""
    measure = {"": CertaintyEquivalent(risk_aversion=GIVEN.risk_aversion)}
    with pa.parallel(workers):
        frames = pa.estimate(measure, loois_boeijen.scheme(**dict(GIVEN)), scenarios=scenarios)
    return frames[""]["certainty_equivalent"].to_numpy()


def check_agreement(rivals: Rivals, scenarios: int, mesa_scenarios: int) -> float:
    """The largest relative gap between the product and a rival, on the same draws."""
    pairs = ((rivals.plain_mesa, mesa_scenarios), (rivals.fused_loop, scenarios))
    gap = max(float(np.abs(rival(count) / product(count) - 1).max()) for rival, count in pairs)
    if not gap < 1e-9:
        raise SystemExit(f"The three models disagree, by as much as {gap:.2g}.")
    return gap


def against_rivals() -> None:
    """They take turns, so that a busy machine slows all alike."""
    rivals = Rivals(GIVEN)
    print(f"The three agree to {check_agreement(rivals, _SCENARIOS, _MESA_SCENARIOS):.0e}.")
    runners: dict[str, tuple[Callable[[int], Array], int]] = {
        "product": (product, _SCENARIOS),
        "product at 2,000": (product, _FEW),
        "plain Mesa": (rivals.plain_mesa, _MESA_SCENARIOS),
        "fused loop": (rivals.fused_loop, _SCENARIOS),
    }
    years = GIVEN.cohorts + GIVEN.working_years - 1
    cohort_years = sum(min(year + 1, GIVEN.working_years) for year in range(years))
    speeds: dict[str, list[float]] = {name: [] for name in runners}
    for _ in range(_ROUNDS):
        for name, (run, count) in runners.items():
            speeds[name].append(cohort_years * count / seconds(partial(run, count)) / 1e6)
    for name, found in speeds.items():
        show(f"{name}, million cohort-years a second", found)
    for ours, rival in (
        ("product", "plain Mesa"),
        ("product at 2,000", "plain Mesa"),
        ("product", "fused loop"),
    ):
        show(f"{ours} over {rival}", np.divide(speeds[ours], speeds[rival]).tolist())


def _wtp(scheme: pa.Scheme, scenarios: int) -> None:
    with pa.parallel(1):
        pa.run(scheme, scenarios=scenarios, keep=["member_real_pension", "pension_change"])


def against_plain_numpy() -> None:
    """The Wtp model's fund, beside its contract alone, without members, ledger or conversion."""
    ours = partial(_wtp, wtp.scheme())
    with threadpool_limits(1):
        ours(_FEW)
        for count in (_FEW, 10_000):
            ratios = [
                seconds(partial(solidarity.run, count)) / seconds(partial(ours, count))
                for _ in range(5)
            ]
            show(f"Wtp over plain numpy, {count:,} scenarios", ratios)


def scaling() -> None:
    product(_SCENARIOS, workers=2)  # starts the workers
    sizes = ((_SCENARIOS, 1), (10 * _SCENARIOS, 1), (10 * _SCENARIOS, 2))
    rounds = [[seconds(partial(product, *size)) for size in sizes] for _ in range(3)]
    show("time at ten times the scenarios", [long / short for short, long, _ in rounds])
    show("two workers over one", [one / two for _, one, two in rounds])


def _summary(model: str, scenarios: int, **parameters: Any) -> None:
    with pa.parallel(1):
        load(model).run(scenarios=scenarios, **parameters)


def whole_runs() -> None:
    for name, work in {
        "a million scenarios, summary only": partial(_summary, "loois-boeijen", 1_000_000),
        "PALMNET s2, 10,000 scenarios": partial(_summary, "palmnet", 10_000, variant="s2"),
        "2,000 members, 1,000 scenarios": partial(_summary, "members", 1000),
    }.items():
        print("{:48} {:.1f} s, {:.2f} GB".format(name, *in_fresh_process(work)), flush=True)


def cold_start() -> None:
    for arguments in ("--help", "run hartog", "run wtp"):
        command = [sys.executable, "-m", "pensionabm.runs", *arguments.split()]
        start = partial(subprocess.run, command, check=True, capture_output=True)
        show(f"pensionabm {arguments}, seconds", [seconds(start) for _ in range(3)])


if __name__ == "__main__":
    print(f"Python {platform.python_version()} on {platform.machine()}, {time.strftime('%F')}")
    for part in (against_rivals, against_plain_numpy, scaling, whole_runs, cold_start):
        part()
    markets.time_and_memory()
    markets.noise()
