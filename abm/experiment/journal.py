"""Finished pieces on disk, so that work that was interrupted goes on where it stopped.

A piece is known by its job's turn and its own place. That suffices while the same code does the
same work, which whoever opens the journal must see to.
"""

import os
import pickle
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import cloudpickle

from ..base.errors import InputError

_open: ContextVar[Iterator[Path] | None] = ContextVar("journal", default=None)


@dataclass(frozen=True)
class Pieces:
    """Those of one job. Without a `stem` nothing is kept."""

    stem: Path | None

    def __contains__(self, place: int) -> bool:
        return self.stem is not None and self._path(place).is_file()

    def load(self, place: int) -> Any:
        try:
            with self._path(place).open("rb") as file:
                return pickle.load(file)
        except (pickle.UnpicklingError, EOFError):
            raise InputError(f"{self._path(place)} is damaged. Delete it and run again.") from None

    def save(self, place: int, outcome: object) -> None:
        if self.stem is None:
            return
        aside = self._path(place).with_suffix(".part")
        try:
            with aside.open("wb") as file:
                cloudpickle.dump(outcome, file)
                file.flush()
                os.fsync(file.fileno())
            aside.replace(self._path(place))
        except OSError as error:
            raise InputError(
                f"Cannot write to {aside.parent}: {error.strerror}. Make room, and the same "
                "command goes on from here."
            ) from None

    def _path(self, place: int) -> Path:
        return Path(f"{self.stem}-{place}.piece")


def kept_in(folder: Path) -> AbstractContextManager[None]:
    return _using(folder / f"{job}" for job in count())


def paused() -> AbstractContextManager[None]:
    """A piece's own jobs are not kept: they do not come round when it is skipped."""
    return _using(None)


def next_job() -> Pieces:
    stems = _open.get()
    return Pieces(None if stems is None else next(stems))


@contextmanager
def _using(stems: Iterator[Path] | None) -> Iterator[None]:
    token = _open.set(stems)
    try:
        yield
    finally:
        _open.reset(token)
