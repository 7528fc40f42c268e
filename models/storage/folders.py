"""Writing a set of files with a manifest, so that a folder holds the old or the new set whole."""

import json
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pensionabm.base.errors import InputError

from ..studies.experiment import file_hash

MANIFEST = "manifest.json"
FORMAT = "pensionabm-result"
_STAGE, _PREVIOUS = ".pensionabm-saving-", ".pensionabm-previous"
UNFINISHED = ".pensionabm-unfinished"
_IGNORED = (_STAGE, _PREVIOUS, UNFINISHED, ".DS_Store", "Thumbs.db", "desktop.ini")


def check_folder(folder: Path, title: str, overwrite: bool) -> None:
    """Find out, before a long run, whether its results can be kept.

    An earlier result of the same `title` may be replaced; anything else needs `overwrite`.
    """
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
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
    with writing(folder), tempfile.TemporaryDirectory(prefix=_STAGE, dir=folder) as aside:
        stage = Path(aside)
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


def whole_folder(folder: Path) -> tuple[Path, dict[str, Any]]:
    """Where the whole set of files is, and its manifest. After a crash it can be the old set."""
    for place in (folder, folder / _PREVIOUS):
        if (manifest := _manifest_in(place)) and not _damaged(place, manifest):
            return place, manifest
    if manifest := _manifest_in(folder):
        raise InputError(
            f"In {folder}, {_damaged(folder, manifest)} is missing or has been changed."
        )
    raise InputError(f"{folder} is no saved result: it has no {MANIFEST} of pensionabm.")


def _swap_in(folder: Path, stage: Path, names: list[str]) -> None:
    """A whole copy of what is replaced stays until the new manifest, which goes last, is in."""
    previous = folder / _PREVIOUS
    earlier = (_manifest_in(folder) or {"files": {}})["files"]
    if not previous.exists():
        (stage / _PREVIOUS).mkdir()
        for name in {*earlier, *names}:
            if (folder / name).is_file():
                shutil.copy2(folder / name, stage / _PREVIOUS / name)
        (stage / _PREVIOUS).rename(previous)
    try:
        for name in names:
            (stage / name).replace(folder / name)
    except BaseException:
        for name in names:
            if not (stage / name).exists():
                (folder / name).unlink(missing_ok=True)
                if (previous / name).exists():
                    shutil.copy2(previous / name, folder / name)
        shutil.rmtree(previous)
        raise
    for name in earlier.keys() - names:
        if (folder / name).is_file() and file_hash(folder / name) == earlier[name]:
            (folder / name).unlink()
    shutil.rmtree(previous)


def _manifest_in(folder: Path) -> dict[str, Any] | None:
    with suppress(OSError, ValueError, KeyError, TypeError):
        manifest: dict[str, Any] = json.loads((folder / MANIFEST).read_text(encoding="utf-8-sig"))
        # Only plain names, so that a manifest cannot point outside its folder.
        if manifest["format"] == FORMAT and all(
            Path(name).name == name for name in manifest["files"]
        ):
            return manifest
    return None


def _damaged(folder: Path, manifest: Mapping[str, Any]) -> str | None:
    """Exports and figures may be edited or thrown away; the tables may not."""
    for name in manifest.get("tables", {}).values():
        if name not in manifest["files"] or not (folder / name).is_file():
            return str(name)
        if file_hash(folder / name) != manifest["files"][name]:
            return str(name)
    return None


@contextmanager
def writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror or error}. Earlier results are as they "
            "were. Choose a folder that you may write to, with room to spare."
        ) from None
