"""Time and memory with many members: `python -m pensionabm.runs.benchmark_members`.

Each case runs in a process of its own, from drawing the members to their replacement rates.
Peak memory is read as Linux and macOS report it.
"""

import multiprocessing
import resource
import sys
import time

import pensionabm as pa
from pensionabm.models import members

# Members, scenarios, contract and participation.
CASES = (
    (10_000, 2000, "uniform", "compulsory"),
    (100_000, 2000, "uniform", "compulsory"),
    (100_000, 2000, "shared", "compulsory"),
    (10_000, 1000, "uniform", "voluntary"),
    (10_000, 1000, "shared", "voluntary"),
    (1_000_000, 2000, "uniform", "compulsory"),
    (1_000_000, 2000, "shared", "compulsory"),
)


def measure(count: int, scenarios: int, contract: str, participation: str) -> tuple[float, float]:
    """Seconds and gigabytes."""
    start = time.perf_counter()
    scheme = members.scheme(members=count, contract=contract, participation=participation)
    result = pa.run(scheme, scenarios=scenarios, keep="member_pension")
    result.members.replacement_rates()
    result.members.replacement_rates("all")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.perf_counter() - start, peak * (1 if sys.platform == "darwin" else 1024) / 1e9


def main() -> None:
    for case in CASES:
        with multiprocessing.get_context("spawn").Pool(1) as fresh:
            seconds, gigabytes = fresh.apply(measure, case)
        print(
            "{:>9,} x {:,}  {:8} {:11}".format(*case),
            f"{seconds:5.0f} s {gigabytes:5.2f} GB",
            flush=True,
        )


if __name__ == "__main__":
    main()
