"""Work as bytes, with the user's own code in it, as a worker cannot import that."""

import site
import sys
import sysconfig
from functools import cache
from pathlib import PurePath
from threading import Lock
from types import ModuleType

import cloudpickle

_INSTALLED = [
    folder
    for folder in (
        sysconfig.get_path("stdlib"),
        *site.getsitepackages(),
        site.getusersitepackages(),
    )
    if folder != sys.prefix  # Windows lists the whole environment, where users keep files too
]
_sent_whole: set[str] = set()
_registry = Lock()  # cloudpickle has one for all threads


def send_whole(module: ModuleType) -> None:
    """Also when it is part of a package."""
    if not _is_installed(str(module.__file__)):
        _sent_whole.add(module.__name__)


def pack(value: object) -> bytes:
    """cloudpickle takes along what a script or a notebook defines. This adds loose modules."""
    with _registry:
        theirs = cloudpickle.list_registry_pickle_by_value()
        own = [
            module
            for name, module in list(sys.modules.items())
            if name not in theirs and (name in _sent_whole or _is_loose(name, module))
        ]
        for module in own:
            cloudpickle.register_pickle_by_value(module)
        try:
            return bytes(cloudpickle.dumps(value))
        finally:
            for module in own:
                cloudpickle.unregister_pickle_by_value(module)


def _is_loose(name: str, module: object) -> bool:
    """A single file that is not installed."""
    if "." in name or not isinstance(module, ModuleType):
        return False
    parts = vars(module)
    file = str(parts.get("__file__"))
    alone = "__path__" not in parts and parts.get("__name__") == name
    return alone and file.endswith(".py") and not _is_installed(file)


@cache
def _is_installed(file: str) -> bool:
    """As paths and not as text: Windows writes one folder as both `Lib` and `lib`."""
    return any(map(PurePath(file).is_relative_to, _INSTALLED))
