"""Names that load on first use, so that `pensionabm --help` does not wait for Mesa and pandas."""

from collections.abc import Callable, Mapping
from importlib import import_module


def on_first_use(package: str, homes: Mapping[str, str]) -> Callable[[str], object]:
    """A package's `__getattr__`. `homes` gives the names that each of its modules holds."""
    home_of = {name: module for module, names in homes.items() for name in names.split()}

    def find(name: str) -> object:
        if name in home_of:
            return getattr(import_module(f".{home_of[name]}", package), name)
        if name in homes:
            return import_module(f".{name}", package)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find


def import_on_a_fresh_stack(name: str) -> None:
    """Mesa inspects every frame above its import. That takes a third of a second from deep in our
    own imports, and six at a depth where Python keeps growing and shrinking its stack."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as thread:
        thread.submit(import_module, name).result()
