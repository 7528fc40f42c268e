"""Work with an output folder goes on after an interruption, but never with other settings."""

import hashlib
import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pensionabm
from pensionabm.base.errors import InputError
from pensionabm.experiment import journal

from .folders import UNFINISHED, writing

_SETTINGS = "settings.json"


@contextmanager
def resuming(folder: Path, settings: Mapping[str, Any], overwrite: bool) -> Iterator[int]:
    """Gives the number of pieces found. All are removed once the enclosed work has succeeded."""
    place = folder / UNFINISHED
    now = json.loads(json.dumps({**settings, "software": _software()}, default=str))
    with writing(folder):
        if any(place.glob("*.piece")) and (changed := _changes(place / _SETTINGS, now)):
            if not overwrite:
                raise InputError(
                    f"{folder} holds unfinished work that differs in {', '.join(changed)}. Finish "
                    "it with its own command, choose another folder, or add --overwrite to drop it."
                )
            shutil.rmtree(place)
        place.mkdir(exist_ok=True)
        if not (found := len(list(place.glob("*.piece")))):
            (place / _SETTINGS).write_text(json.dumps(now, indent=2), encoding="utf-8")
    try:
        with journal.kept_in(place):
            yield found
    except BaseException:
        if not any(place.glob("*.piece")):
            shutil.rmtree(place, ignore_errors=True)
        raise
    shutil.rmtree(place, ignore_errors=True)


def _changes(path: Path, now: Mapping[str, Any]) -> list[str]:
    try:
        then = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return ["its settings, which cannot be read"]
    return sorted(name for name in {*then, *now} if then.get(name) != now.get(name))


def _software() -> list[str]:
    """A version number does not show an edit of the source."""
    source = hashlib.sha256()
    for folder in (Path(pensionabm.__file__).parent, Path(__file__).parents[1]):
        for path in sorted(folder.rglob("*.py")):
            source.update(path.read_bytes())
    return [source.hexdigest(), *map(version, ("numpy", "pandas", "scipy"))]
