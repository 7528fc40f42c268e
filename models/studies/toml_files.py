"""Reading an experiment file's TOML, within limits."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from pensionabm.base import limits
from pensionabm.base.errors import InputError
from pensionabm.readers.cells import read_bytes
from pensionabm.readers.delimited import decode

_TEXTS_AND_COMMENTS = re.compile(r""""(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?|#.*""")


def read_toml(path: Path) -> dict[str, Any]:
    text = decode(read_bytes(path, limits.EXPERIMENT_BYTES))[0]
    too_deep = InputError(f"{path.name} is nested over {limits.NESTING} levels deep.")
    # The parser's memory grows with the square of the dots in a key.
    keys = re.split(r"[=,\n]", _TEXTS_AND_COMMENTS.sub("", text))
    if any(each.count(".") > limits.NESTING for each in keys):
        raise too_deep
    try:
        given = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(
            f"{path.name} is no valid TOML: {error}. Write text in straight quotes, a Windows "
            "path in 'single' ones, and numbers like 0.05."
        ) from None
    level: list[Any] = [given]
    for _ in range(limits.NESTING + 1):
        parts = (
            x.values() if isinstance(x, dict) else x for x in level if isinstance(x, (dict, list))
        )
        level = [each for part in parts for each in part]
    if level:
        raise too_deep
    return given


def toml_text(given: Mapping[str, Any]) -> str:
    """What is empty is left out."""
    return tomli_w.dumps({name: plain(each) for name, each in given.items() if each})


def plain(value: Any) -> Any:
    """TOML has no None and no paths."""
    if isinstance(value, Mapping):
        return {name: plain(each) for name, each in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(each) for each in value]
    return "none" if value is None else value.as_posix() if isinstance(value, Path) else value
