"""One writer at a time in a folder. The system holds the lock, so it ends with its process."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from pensionabm.base.errors import InputError, warn

from .folders import LOCK, writing

_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP)
_NO_LOCKS_ON_WINDOWS = (1, 50)  # invalid function, not supported


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Makes the folder if need be. Refuses at once if it is in use."""
    path = (folder / LOCK).absolute()
    # A colleague must be able to take over the file that a killed run leaves. The fallback, a lock
    # that is the file itself, could outlive such a run.
    lock = FileLock(path, blocking=False, mode=0o666, fallback_to_soft=False)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except Timeout:
            raise InputError(
                f"Another run is using {folder}. Wait until it has ended, or choose another folder."
            ) from None
        except OSError as error:
            on_windows = getattr(error, "winerror", None) in _NO_LOCKS_ON_WINDOWS
            if error.errno not in _NO_LOCKS and not on_windows:
                raise
            warn(f"The drive of {folder} has no locks. Let no other run use that folder meanwhile.")
    try:
        yield
    finally:
        # While it is held, or this could remove the next run's lock. Windows refuses that, and
        # there filelock removes the file.
        with suppress(OSError):
            path.unlink()
        lock.release()
