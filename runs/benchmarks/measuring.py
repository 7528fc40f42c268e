"""Time, and peak memory as each system reports it."""

import multiprocessing
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

import psutil


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def show(name: str, values: list[float]) -> None:
    low, middle, high = (
        f"{float(f'{each:.3g}'):g}"
        for each in (min(values), statistics.median(values), max(values))
    )
    print(f"{name:48} {middle} ({low} to {high})", flush=True)


def in_fresh_process(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds and gigabytes."""
    with multiprocessing.get_context("spawn").Pool(1) as fresh:
        return fresh.apply(_measure, (work,))


def _measure(work: Callable[[], object]) -> tuple[float, float]:
    taken = seconds(work)
    if sys.platform == "win32":
        return taken, psutil.Process().memory_info().peak_wset / 1e9
    if sys.platform == "darwin":
        import resource  # Windows has none

        return taken, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9
    # Linux's getrusage would include the parent's peak.
    kilobytes = Path("/proc/self/status").read_bytes().partition(b"VmHWM:")[2].split()[0]
    return taken, int(kilobytes) * 1024 / 1e9
