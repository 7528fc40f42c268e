"""Picking one of a file's tables or curves by name, and saying so."""

import re
from collections.abc import Mapping, Sequence

from ..base.errors import InputError
from . import words
from .options import setting

_SHOWN = 12
# Of several, the whole is taken before its parts, and the Dutch or euro one before others.
_FIRST = re.compile(
    r"\b(total|totaal|insgesamt|all|euro?|nl|nld|netherlands|nederland|medium|ultimate|false)\b"
)


def preference(name: str) -> int:
    return len(_FIRST.findall(words.folded(name)))


def named(wanted: str, names: Sequence[str], file: str) -> str:
    """Its own name, or words that only one name has."""
    if wanted in names:
        return wanted
    asked = set(words.in_text(wanted))
    spelt = {name: set(words.in_text(name)) for name in names}
    for fits in (asked.__eq__, asked.issubset, asked.issuperset):
        found = [name for name, own in spelt.items() if own and asked and fits(own)]
        if len(found) == 1:
            return found[0]
    if not any(names):
        raise InputError(f"{file} has one table, without a name. Leave out the option table.")
    raise InputError(f"{file} has no table '{wanted}'. It has: {listed(names)}.")


def listed(names: Sequence[str]) -> str:
    return "; ".join(names[:_SHOWN]) + f"; and {len(names) - _SHOWN:,} more" * (len(names) > _SHOWN)


def note(chosen: str, sources: Mapping[str, str]) -> list[str]:
    """`sources` says, for each name, where it is in the file."""
    if len(sources) < 2:
        return []
    other = next(name for name in sources if name != chosen)
    described = [name + f" ({source})" * bool(source) for name, source in sources.items()]
    return [
        f"This is table {chosen}, of: {listed(described)}. "
        f"For another, set {setting('table', other)}."
    ]
