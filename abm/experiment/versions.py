"""Which Python and which pensionabm a process has.

A cluster's workers are sent this file as text, which any Python can read. So it imports nothing
but the standard library, and reaches a worker's own pensionabm by name.
"""

import hashlib
import pickle
import platform
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

# Python's version, pensionabm's, and the hash of its source. What is not there is empty.
Versions = tuple[str, str, str]
_MODELS, _RUNS = "models", "runs"


@cache
def source_hash() -> str:
    """Of the engine and the models, as a version number does not show an edit.

    It is the same for any kind of install, and for Windows' line ends.
    """
    engine = Path(__file__).parents[1]
    files = {name: path for name, path in _sources(engine) if name[0] not in (_MODELS, _RUNS)}
    for folder in import_module(f"pensionabm.{_MODELS}").__path__:
        files |= {(_MODELS, *name): path for name, path in _sources(Path(folder))}
    source = hashlib.sha256()
    for name in sorted(files):
        source.update(files[name].read_bytes().replace(b"\r\n", b"\n"))
    return source.hexdigest()


def _sources(folder: Path) -> list[tuple[tuple[str, ...], Path]]:
    """Without the copies that editors and notebooks keep, which cannot be imported."""
    found = (
        (path.relative_to(folder).with_suffix("").parts, path) for path in folder.rglob("*.py")
    )
    return [(name, path) for name, path in found if all(map(str.isidentifier, name))]


def installed() -> Versions:
    version = source = ""
    try:
        version = str(getattr(import_module("pensionabm"), "__version__", ""))
        source = import_module("pensionabm.experiment.versions").source_hash()
    except ImportError:
        pass
    return platform.python_version(), version, source


def agree(one: Versions, other: Versions) -> bool:
    return same_python(one, other) and tuple(one[1:]) == tuple(other[1:])


def same_python(one: Versions, other: Versions) -> bool:
    """Compiled code runs on any patch release of the Python that made it."""
    return one[0].split(".")[:2] == other[0].split(".")[:2]


def guarded(wanted: Versions, call: bytes, *arguments: bytes) -> Any:
    """The outcome of a pickled function; or else, with that unopened, who this worker is."""
    if agree(found := installed(), wanted):
        return pickle.loads(call)(*arguments)
    return import_module("distributed").get_worker().address, found
