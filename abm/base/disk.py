"""Replacing and removing files, which Windows refuses while another program has them open."""

import shutil
import stat
import time
from collections.abc import Callable
from pathlib import Path

_IN_USE = (5, 32, 33)  # Windows' codes: access denied, sharing violation, lock violation
_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0)  # seconds


def in_use(error: OSError) -> bool:
    return getattr(error, "winerror", None) in _IN_USE


def patiently(change: Callable[..., object], *arguments: object) -> None:
    """Virus scanners and OneDrive open each new file for a moment."""
    for pause in (*_PAUSES, None):
        try:
            change(*arguments)
        except OSError as error:
            if pause is None or not in_use(error):
                raise
            time.sleep(pause)
        else:
            return


def remove(path: Path) -> None:
    """A file or a whole folder, if it is there. A link goes, and what it points to stays."""
    patiently(_remove, path)


def _remove(path: Path) -> None:
    if path.is_symlink() or not path.is_dir():
        path.unlink(missing_ok=True)
        return
    try:
        shutil.rmtree(path)
    except PermissionError:  # Windows removes no file that is read-only
        for each in path.rglob("*"):
            if each.is_file() and not each.is_symlink():
                each.chmod(each.stat().st_mode | stat.S_IWRITE)
        shutil.rmtree(path)
