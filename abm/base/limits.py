"""How large a file or a run may be. Past a limit it is refused at once."""

from pathlib import Path

from .errors import InputError

FILE_BYTES = 2_000_000_000
ROWS = 5_000_000
COLUMNS = 5000
CELLS = 100_000_000
UNPACKED_BYTES = 2_000_000_000
PACKING = 200  # times; a workbook unpacks to about ten times its size
TABLES = 1000  # by age, each under a header or a heading of its own
XML_BYTES = 20_000_000
EXPERIMENT_BYTES = 1_000_000
NESTING = 50
YEARS = 2000
SCENARIOS = 100_000_000
POINTS = 100_000
BYTES_PER_MEMBER = 3000  # measured, while a run lasts


def check_memory(needed: float, remedy: str) -> None:
    if (memory := machine_memory()) is not None and needed > memory:
        raise InputError(
            f"This needs about {needed / 1e9:,.1f} GB, and the machine has {memory / 1e9:,.1f}. "
            + remedy
        )


def machine_memory() -> int | None:
    """In bytes, within any limit of the container; None where the system does not tell."""
    import psutil  # slow to import

    try:
        memory = int(psutil.virtual_memory().total)
    except OSError:
        return None
    try:
        return min(memory, int(Path("/sys/fs/cgroup/memory.max").read_bytes()))
    except (OSError, ValueError):
        return memory
