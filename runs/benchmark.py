"""Speed on one core: `python -m pensionabm.runs.benchmark`."""

import statistics
import time
from collections.abc import Callable
from functools import partial

import pensionabm as pa
from pensionabm.analysis import CertaintyEquivalent
from pensionabm.models import loois_boeijen

SCENARIOS = 65_536
REPEATS = 5


def cohort_years(scheme: pa.Scheme) -> int:
    """How often a cohort steps in one scenario."""
    return len(pa.run(scheme, scenarios=1, keep="cohort_capital").paths("cohort_capital"))


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main() -> None:
    scheme = loois_boeijen.scheme()
    welfare = {"welfare": CertaintyEquivalent(risk_aversion=5)}
    ways: dict[str, Callable[..., object]] = {
        "Welfare by cohort, block by block": partial(pa.estimate, welfare, scheme),
        "Keeping each cohort's payout": partial(pa.run, scheme, keep="payout"),
        "Keeping all default records and flows": partial(pa.run, scheme),
    }
    millions = cohort_years(scheme) * SCENARIOS / 1e6
    pa.run(scheme, keep=())  # compile first
    print(f"Loois-Boeijen, {SCENARIOS:,} scenarios, in million cohort-scenario-years a second")
    for name, way in ways.items():
        work = partial(way, scenarios=SCENARIOS)
        speeds = [millions / seconds(work) for _ in range(REPEATS)]
        print(f"{name:40} {statistics.median(speeds):4.0f} ({min(speeds):.0f}-{max(speeds):.0f})")


if __name__ == "__main__":
    main()
