"""Numbers as people write them: with either decimal mark, separators, and euro or percent signs."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from .sheet import Exact

MISSING = frozenset(
    {"", ".", "..", "...", ":", "-", "\N{EN DASH}", "\N{EM DASH}", "\N{HORIZONTAL ELLIPSIS}"}
    | {"na", "n/a", "n.a.", "<na>", "#n/a", "#n/b", "nan", "null", "none", "nvt", "n.v.t."}
)
_LONGEST = 400  # letters
# Minus signs, and the full-width forms of East Asian keyboards.
_LOOK_ALIKES = {0x2212: "-", 0x2013: "-"} | {0xFEE0 + code: chr(code) for code in range(33, 127)}
_SIGNS = re.compile(r"^(€|eur|euro)\s*|\s*(€|eur|euro)$|,-+$")
# Most of a large file. With three decimals the mark could be a thousands separator.
_PLAIN = re.compile(r"[0-9]+(?:([.,])(?:[0-9]{1,2}|[0-9]{4,}))?")
_DIGITS = {
    mark: re.compile(
        rf"\d*([{mark}]\d*)?(e[+-]?\d+)?"
        rf"|[1-9]\d{{0,2}}([{other} '\N{{RIGHT SINGLE QUOTATION MARK}}]\d{{3}})+([{mark}]\d*)?"
    )
    for mark, other in (".,", ",.")
}


class Reading(NamedTuple):
    """A text's value under each decimal mark; None where that makes it no number."""

    point: float | None
    comma: float | None


def read(text: str) -> Reading:
    if isinstance(text, Exact):
        return Reading(float(text), float(text))
    if len(text) > _LONGEST:
        return Reading(None, None)
    if plain_number := _PLAIN.fullmatch(text):
        value, used = float(text.replace(",", ".")), plain_number[1]
        return Reading(None if used == "," else value, None if used == "." else value)
    text = _SIGNS.sub("", " ".join(text.translate(_LOOK_ALIKES).lower().split()))
    percent = "e-2" * text.endswith("%")
    text = text.removesuffix("%").strip()
    negative = text.startswith("-") or text.endswith("-") or text[:1] + text[-1:] == "()"
    digits = _SIGNS.sub(
        "",
        re.sub(
            r"^[+-]\s*|(?<=\d)-$|^\((?=.*\)$)|(?<=\d)\)$", "", text, count=1 + text.startswith("(")
        ),
    )
    values: list[float | None] = []
    for mark, pattern in _DIGITS.items():
        if not (pattern.fullmatch(digits) and re.match(r"[.,]?\d", digits)):
            values.append(None)
            continue
        plain = re.sub(rf"[^\de+\-{mark}]", "", digits).replace(",", ".")
        # Through the text, so that 80% is exactly 0.8.
        value = float(plain) / 100 if percent and "e" in plain else float(plain + percent)
        values.append(-value if negative else value)
    return Reading(*values)


def is_number(text: str) -> bool:
    return read(text if isinstance(text, Exact) else text.strip()) != (None, None)


def evident_mark(readings: Iterable[Reading]) -> str | None:
    """The decimal mark that most of the texts which allow only one call for."""
    votes = Counter(
        "point" if each.comma is None else "comma" for each in readings if each.count(None) == 1
    )
    return votes.most_common(1)[0][0] if votes else None
