"""Maturities as files write them: 10, 10Y, 6M, 3 maanden or SR_10Y."""

import re
from functools import lru_cache

from . import words

_IN_A_YEAR = {
    1: r"y|yrs?|years?|j|jr|jaar|jaren|jahre?n?",
    12: r"m|mos?|mths?|months?|mnd|maand(?:en)?|monate?n?",
    52: r"w|wks?|weeks?|weken|wochen?",
    365: r"d|days?|dag(?:en)?|tagen?",
}
_PART = re.compile(rf"(\d{{1,5}}(?:[.,]\d{{1,9}})?)[ -]?({'|'.join(_IN_A_YEAR.values())})(?![a-z])")
# The ECB's keys for spot rates, and words that leave it a maturity.
_AROUND = re.compile(
    r"^(?:[\w.]*\.)?sr_|\b(?:yield curve|spot|zero|rates?|maturity|looptijd|rente|eur)\b"
    r"|[,(]?%\)?|[,-] "
)


@lru_cache(maxsize=4096)
def in_years(text: str) -> float | None:
    """Of a text that names its unit."""
    if not re.search(r"[a-df-zA-DF-Z]", text):
        return None
    text = _AROUND.sub(" ", words.folded(text[:100])).strip()
    if text in ("on", "o/n", "overnight"):
        return 1 / 365
    if found := re.fullmatch(r"(?:sveny|y|year ?|jaar ?)(\d{1,3})", text):
        return float(found[1])
    if not (parts := _PART.findall(text)) or _PART.sub("", text).strip():
        return None
    return sum(float(number.replace(",", ".")) / in_a_year(unit) for number, unit in parts)


def in_a_year(header: str) -> int:
    """12 for a header that speaks of months."""
    found = words.in_text(header)
    return next(
        (
            count
            for count, names in _IN_A_YEAR.items()
            if any(re.fullmatch(names, x) for x in found)
        ),
        1,
    )


def without_unit(text: str) -> str:
    return re.sub(rf"\b(?:{'|'.join(_IN_A_YEAR.values())})\b", "", text).strip()
