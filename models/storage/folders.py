"""Writing a set of files with a manifest, so that a folder holds the old or the new set whole.

Whoever checks or writes a folder holds its lock. Reading needs none.
"""

import hashlib
import json
import os
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pensionabm.base.disk import in_use, patiently, remove
from pensionabm.base.errors import InputError

from ..studies.experiment import file_hash

MANIFEST = "manifest.json"
FORMAT = "pensionabm-result"
_STAGE, _PREVIOUS = ".pensionabm-saving", ".pensionabm-previous"
UNFINISHED, LOCK = ".pensionabm-unfinished", ".pensionabm-lock"
# What file managers leave, and Excel and LibreOffice beside a file that is open.
_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini", "~$", ".~lock.")
_IGNORED = (_STAGE, _PREVIOUS, UNFINISHED, LOCK, *_LITTER)


def check_folder(folder: Path, title: str, overwrite: bool) -> None:
    """Find out, before a long run, whether its results can be kept.

    An earlier result of the same `title` may be replaced; anything else needs `overwrite`.
    """
    with writing(folder):
        _tidy(folder)
        with _staging(folder):
            pass  # it can be written to
        earlier = _manifest_in(folder / _PREVIOUS) or _manifest_in(folder)
        own = set()
        if earlier and earlier.get("title") == title:
            interrupted = (folder / _PREVIOUS).exists()
            own = {MANIFEST} | {
                name
                for name, digest in earlier["files"].items()
                if interrupted or ((folder / name).is_file() and file_hash(folder / name) == digest)
            }
        names = sorted(path.name for path in folder.iterdir() if not path.name.startswith(_IGNORED))
    if (others := [name for name in names if name not in own]) and not overwrite:
        raise InputError(
            f"{folder} holds other or edited content, such as {others[0]}. Choose another folder, "
            "or add --overwrite to replace an earlier result and files of the same names."
        )


def write_folder(
    folder: Path,
    manifest: Mapping[str, Any],
    writers: Mapping[str, Callable[[Path], object]],
    overwrite: bool,
) -> None:
    """All is written aside first, so a full disk or an interruption costs nothing."""
    check_folder(folder, manifest["title"], overwrite)
    with writing(folder), _staging(folder) as stage:
        for name, write in writers.items():
            write(stage / name)
        hashes = {name: file_hash(stage / name) for name in writers}
        text = json.dumps(
            {"format": FORMAT, **manifest, "files": hashes}, indent=2, allow_nan=False
        )
        (stage / MANIFEST).write_text(text + "\n", encoding="utf-8")
        for path in stage.iterdir():
            with path.open("rb+") as file:
                os.fsync(file.fileno())
        _swap_in(folder, stage, [*writers, MANIFEST])


def whole_folder(folder: Path) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The manifest, and the contents of its tables. After a crash it can be the old set.

    What is handed back is what was checked, also if a run saves here meanwhile.
    """
    damaged = None
    for place in (folder, folder / _PREVIOUS, folder):  # a save may have ended in between
        if manifest := _manifest_in(place):
            files = manifest.get("tables", {}).values()
            found = {name: as_saved(place, name, manifest) for name in files}
            whole = {name: content for name, content in found.items() if content is not None}
            if not (damaged := [name for name in found if name not in whole]):
                return manifest, whole
    if damaged:
        raise InputError(f"In {folder}, {damaged[0]} is missing or has been changed.")
    raise InputError(f"{folder} is no saved result: it has no {MANIFEST} of pensionabm.")


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """Not by `tempfile`. On Windows that keeps trying where it may not write, and files from its
    folders can be read by their owner alone."""
    stage = folder / _STAGE
    patiently(stage.mkdir)
    try:
        yield stage
    finally:
        with suppress(OSError):  # the next save tidies up
            remove(stage)


def _tidy(folder: Path) -> None:
    """Remove what an earlier save left, but for a copy that may be the only whole one."""
    for stage in folder.glob(f"{_STAGE}*"):
        remove(stage)
    previous, manifest = folder / _PREVIOUS, _manifest_in(folder)
    if previous.exists() and manifest and manifest != _manifest_in(previous):
        tables = manifest.get("tables", {}).values()
        if all(as_saved(folder, name, manifest) is not None for name in tables):
            _drop(previous)


def _drop(previous: Path) -> None:
    """The manifest goes first, so that half a copy is never taken for a whole one."""
    if not previous.is_symlink():
        remove(previous / MANIFEST)
    remove(previous)


def _swap_in(folder: Path, stage: Path, names: list[str]) -> None:
    """A whole copy of what is replaced stays until the new manifest, which goes last, is in."""
    previous = folder / _PREVIOUS
    earlier = (_manifest_in(folder) or {"files": {}})["files"]
    if was_whole := not previous.exists():
        (stage / _PREVIOUS).mkdir()
        for name in {*earlier, *names}:
            if (folder / name).is_file():
                shutil.copy2(folder / name, stage / _PREVIOUS / name)
        patiently((stage / _PREVIOUS).rename, previous)
    try:
        for name in names:
            patiently((stage / name).replace, folder / name)
    except BaseException:
        for name in names:
            if not (stage / name).exists():
                remove(folder / name)
                if (previous / name).exists():
                    shutil.copy2(previous / name, folder / name)
        if was_whole:
            _drop(previous)
        raise
    # The result is saved, so a file that cannot be removed is no failure.
    for name in earlier.keys() - names:
        with suppress(OSError):
            if (folder / name).is_file() and file_hash(folder / name) == earlier[name]:
                remove(folder / name)
    with suppress(OSError):
        _drop(previous)


def _manifest_in(folder: Path) -> dict[str, Any] | None:
    with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
        manifest: dict[str, Any] = json.loads((folder / MANIFEST).read_text(encoding="utf-8-sig"))
        # Only plain names, so that a manifest cannot point outside its folder.
        if manifest["format"] == FORMAT and all(
            Path(name).name == name for name in manifest["files"]
        ):
            return manifest
    return None


def as_saved(folder: Path, name: str, manifest: Mapping[str, Any]) -> bytes | None:
    """Exports and figures may be edited or thrown away; the tables may not."""
    if name not in manifest["files"] or not (folder / name).is_file():
        return None
    try:
        content = (folder / name).read_bytes()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"Cannot read {folder / name}: {error.strerror}.") from None
    return content if hashlib.sha256(content).hexdigest() == manifest["files"][name] else None


@contextmanager
def writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        remedy = "Choose a folder that you may write to, with room to spare."
        if in_use(error) and (file := Path(error.filename2 or error.filename or "")).is_file():
            remedy = (
                f"Close {file.name} in any program that has it open, see that it is not "
                "read-only, and try again."
            )
        raise InputError(
            f"Cannot write to {folder}: {error.strerror or error}. Earlier results are as they "
            f"were. {remedy}"
        ) from None
