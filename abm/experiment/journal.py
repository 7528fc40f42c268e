"""Finished pieces on disk, so that work that was interrupted goes on where it stopped.

A piece is named for its job's turn and its own place. Its file starts with a hash of that name, the
settings of the work and its content, so one that is damaged, renamed or from other work is not
used. Whoever opens the journal sees to it that the settings hold all that the work depends on.
"""

import hashlib
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from ..base.disk import patiently, remove
from ..base.errors import InputError

_SUFFIX = ".piece"
_HASH_BYTES = hashlib.sha256().digest_size


class Piece(NamedTuple):
    outcome: Any
    said: list[str]  # its warnings


@dataclass(frozen=True)
class Journal:
    folder: Path
    settings: str
    prefix: str = ""
    turns: Iterator[int] = field(default_factory=count)

    def files(self) -> list[Path]:
        return list(self.folder.glob(f"*{_SUFFIX}"))

    def is_sound(self, path: Path) -> bool:
        try:
            with path.open("rb") as file:
                return file.read(_HASH_BYTES) == self._hash(path, file)
        except OSError:
            return False

    def read(self, name: str) -> Any:
        """None if it is missing or cannot be trusted."""
        from . import plain  # pandas is slow to import

        path = self._path(name)
        with suppress(OSError, plain.NotPlain), path.open("rb") as file:
            if file.read(_HASH_BYTES) == self._hash(path, file):
                file.seek(_HASH_BYTES)
                return plain.load(file)
        return None

    def write(self, name: str, value: object) -> None:
        """What is no plain data is not kept, and so is computed again."""
        from . import plain

        path = self._path(name)
        aside = path.with_suffix(".part")
        try:
            remove(aside)
            with aside.open("xb+") as file:
                file.write(bytes(_HASH_BYTES))
                plain.dump(value, file)
                digest = self._hash(path, file)
                file.seek(0)
                file.write(digest)
                file.flush()
                os.fsync(file.fileno())
            patiently(aside.replace, path)
        except plain.NotPlain:
            pass
        except OSError as error:
            raise InputError(
                f"Cannot write to {self.folder}: {error.strerror or error}. Make room, and the "
                "same command goes on from here."
            ) from None
        finally:
            with suppress(OSError):
                remove(aside)

    def _path(self, name: str) -> Path:
        return self.folder / f"{name}{_SUFFIX}"

    def _hash(self, path: Path, file: BinaryIO) -> bytes:
        digest = hashlib.sha256(f"{self.settings}\n{path.name!a}\n".encode())
        file.seek(_HASH_BYTES)
        while chunk := file.read(1 << 20):
            digest.update(chunk)
        return digest.digest()


_open: ContextVar[Journal | None] = ContextVar("journal", default=None)


@dataclass(frozen=True)
class Pieces:
    """Those of one job. Without a `journal` nothing is kept."""

    journal: Journal | None
    turn: str = ""
    work: str = ""  # tells jobs apart, should their turns ever shift

    def load(self, place: int) -> Piece | None:
        match self.journal and self.journal.read(f"{self.turn}-{place}"):
            case (str(work), outcome, list(said)) if work == self.work:
                return Piece(outcome, said)
        return None

    def save(self, place: int, piece: Piece) -> None:
        if self.journal is not None:
            self.journal.write(f"{self.turn}-{place}", (self.work, *piece))

    def inside(self, place: int) -> AbstractContextManager[None]:
        """Keep the jobs of this piece under its name, so that it does not matter where it runs."""
        if (outer := self.journal) is None:
            return paused()
        return kept_in(Journal(outer.folder, outer.settings, f"{self.turn}-{place}-"))


@contextmanager
def kept_in(journal: Journal | None) -> Iterator[None]:
    token = _open.set(journal)
    try:
        yield
    finally:
        _open.reset(token)


def paused() -> AbstractContextManager[None]:
    """A piece's own jobs are not kept: they do not come round when it is skipped."""
    return kept_in(None)


def next_job(work: str = "") -> Pieces:
    if (journal := _open.get()) is None:
        return Pieces(None)
    return Pieces(journal, f"{journal.prefix}{next(journal.turns)}", work)
