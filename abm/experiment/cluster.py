"""The connection with a Dask cluster."""

import pickle
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any
from uuid import uuid4

from ..base.errors import InputError
from . import versions

if TYPE_CHECKING:
    from distributed import Client
    from distributed.cfexecutor import ClientExecutor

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
    with ExitStack() as stack:
        # Dask's own table of versions would bury a refusal, so it waits for the check.
        with warnings.catch_warnings(record=True) as remarks:
            own = isinstance(scheduler, str)
            client = stack.enter_context(_connect(scheduler)) if own else scheduler
            _check_workers(client)
        for each in remarks:
            warnings.showwarning(each.message, each.category, each.filename, each.lineno)
        try:
            yield client
        except KilledWorker:
            raise InputError(
                "Several workers died on one piece, most likely for lack of memory. "
                "Give them more, or fewer threads each."
            ) from None


def submit(
    executor: "ClientExecutor", work: Callable[..., bytes], *arguments: bytes
) -> Future[Any]:
    """A worker may have joined since the check, so each compares versions before it opens work."""
    sealed = (versions.installed(), pickle.dumps(work), *arguments)
    task = _as_text(versions.guarded, *sealed)
    future: Future[Any] = executor.submit(task, key=f"pensionabm-{uuid4().hex}")
    return future


def answer(future: Future[Any]) -> bytes:
    """What the work gave, unless its worker turned it down."""
    if not isinstance(found := future.result(), bytes):
        raise _refusal(*found)
    return found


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
    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        raise InputError("The cluster has no workers. Start some with `dask worker`.") from None
    for worker, found in client.run(_as_text(versions.installed), on_error="ignore").items():
        if not versions.agree(found, versions.installed()):
            raise _refusal(worker, found)


def _as_text(function: Callable[..., Any], *arguments: object) -> Callable[[], Any]:
    """A call of a function of `versions`, in a form that a worker with any Python can make.

    Compiled code crashes another Python, and a name needs the same pensionabm there. So the
    source travels, and the worker compiles it.
    """
    call = f"exec(source, names) or names['{function.__name__}'](*arguments)"
    return partial(eval, call, {"source": _source(), "names": {}, "arguments": arguments})


@cache
def _source() -> str:
    return Path(versions.__file__).read_text(encoding="utf-8")


def _refusal(worker: str, theirs: versions.Versions) -> InputError:
    ours = versions.installed()
    has = f"pensionabm {theirs[1]}" if theirs[1] else "no pensionabm"
    if theirs[1] == ours[1] and theirs[2] != ours[2]:
        has += " with other source code"
    python = ".".join(ours[0].split(".")[:2])
    remedy = "Install the same pensionabm on every worker, and start them again."
    if not versions.same_python(theirs, ours):
        remedy = f"Start every worker with Python {python} and the same pensionabm."
    return InputError(
        f"Worker {worker} has Python {theirs[0]} and {has}, and this is Python {ours[0]} with "
        f"pensionabm {ours[1]}. {remedy}"
    )
