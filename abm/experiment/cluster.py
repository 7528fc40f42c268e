"""The connection with a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module
from typing import TYPE_CHECKING

from .. import __version__
from ..base.errors import InputError

if TYPE_CHECKING:
    from distributed import Client

_PATIENCE = 15  # seconds


@contextmanager
def connected(scheduler: "str | Client") -> Iterator["Client"]:
    """A client that is handed in stays open afterwards."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("A cluster needs Dask. Run: pip install 'pensionabm[dask]'") from None
    if not isinstance(scheduler, (str, Client)):
        raise InputError(f"scheduler must be an address or a Client, not {scheduler!r:.60}.")
    with nullcontext(scheduler) if isinstance(scheduler, Client) else _connect(scheduler) as client:
        _check_workers(client)
        try:
            yield client
        except KilledWorker:
            raise InputError(
                "Several workers died on one piece, most likely for lack of memory. "
                "Give them more, or fewer threads each."
            ) from None


def _connect(address: str) -> "Client":
    from distributed import Client

    try:
        return Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at '{address}'. Start one with `dask scheduler`, and give "
            "the address that it prints, like tcp://127.0.0.1:8786."
        ) from None


def _check_workers(client: "Client") -> None:
    def version() -> str:  # a local function travels whole, so it needs no pensionabm there
        try:
            return str(import_module("pensionabm").__version__)
        except ImportError:
            return "none"

    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        raise InputError("The cluster has no workers. Start some with `dask worker`.") from None
    for worker, found in client.run(version, on_error="ignore").items():
        if found != __version__:
            raise InputError(
                f"Worker {worker} has pensionabm {found}, and this is {__version__}. "
                "Install the same version on every worker."
            )
