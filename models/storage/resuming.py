"""Work with an output folder goes on after an interruption, but never with other settings."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from pensionabm.base.disk import remove
from pensionabm.base.errors import InputError
from pensionabm.experiment.journal import Journal, kept_in
from pensionabm.experiment.versions import source_hash

from .folders import UNFINISHED, writing

_SETTINGS = "settings.json"
_FORMAT = "piece_format"  # the first pieces were pickles, and their settings lack this


class Found(NamedTuple):
    """Numbers of pieces."""

    sound: int
    dropped: int


@contextmanager
def resuming(folder: Path, settings: Mapping[str, Any], overwrite: bool) -> Iterator[Found]:
    """The caller holds the folder's lock. All pieces go once the enclosed work has succeeded."""
    place = folder / UNFINISHED
    now = json.loads(json.dumps({**settings, "software": _software(), _FORMAT: 2}, default=str))
    text = json.dumps(now, indent=2, sort_keys=True)
    journal = Journal(place.absolute(), hashlib.sha256(text.encode()).hexdigest())
    with writing(folder):
        dropped = [path for path in journal.files() if not journal.is_sound(path)]
        if dropped and not overwrite and (changed := _changes(place / _SETTINGS, now)):
            raise InputError(
                f"{folder} holds unfinished work that differs in {', '.join(changed)}. Finish "
                "it with its own command, choose another folder, or add --overwrite to drop it."
            )
        place.mkdir(exist_ok=True)
        for path in (*dropped, place / _SETTINGS):
            remove(path)
        (place / _SETTINGS).write_text(text, encoding="utf-8")
    finished = False
    try:
        with kept_in(journal):
            yield Found(len(journal.files()), len(dropped))
        finished = True
    finally:
        if finished or not journal.files():
            with suppress(OSError):
                remove(place)


def _changes(path: Path, now: Mapping[str, Any]) -> list[str]:
    """Tells other work, which is left alone, from damaged pieces of this work."""
    try:
        then = dict(json.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError, RecursionError):
        return []
    if _FORMAT not in then:
        # Pickles are never opened. Their own command starts afresh, and another is refused.
        then.pop("software", None)
        return sorted(name for name in then if not _within(then[name], now.get(name)))
    return sorted(name for name in {*then, *now} if then.get(name) != now.get(name))


def _within(then: Any, now: Any) -> bool:
    """The same, but for parameters that have been added since."""
    if isinstance(then, dict) and isinstance(now, dict):
        return all(_within(value, now.get(name)) for name, value in then.items())
    if isinstance(then, list) and isinstance(now, list):
        return len(then) == len(now) and all(map(_within, then, now))
    return bool(then == now)


def _software() -> list[str]:
    return [source_hash(), *map(version, ("numpy", "pandas", "scipy"))]
