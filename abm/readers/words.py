"""Sexes, ages, years and dates as files write them."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from .numbers import MISSING

SEXES = {
    "male": ("m", "man", "men", "mannen", "males", "mannelijk"),
    "female": ("f", "v", "vrouw", "woman", "women", "vrouwen", "females", "vrouwelijk"),
    "other": ("x", "anders"),
    "both": ("total", "totaal", "totaal mannen en vrouwen", "unisex"),
}
# The headers that tables by age have in common.
DIMENSIONS = {
    "age": ("x", "leeftijd", "age_group"),
    "sex": ("geslacht", "gender"),
    "year": ("jaar", "perioden", "period"),
    "male": ("man", "mannen", "men", "males", "qx_mannen", "qx_male"),
    "female": ("vrouw", "vrouwen", "women", "females", "qx_vrouwen", "qx_female"),
}
_YEAR = r"(?:18|19|20)\d\d"
_EXCEL_EPOCH = date(1899, 12, 30)


def one_of(meanings: Mapping[Any, tuple[str, ...]], text: str) -> Any:
    """None for a missing value."""
    if (word := " ".join(text.lower().split())) in MISSING:
        return None
    for meaning, words in meanings.items():
        if word in (str(meaning).lower(), *words):
            return meaning
    known = (
        f"{str(meaning).lower()} ({', '.join(words[:3])})" for meaning, words in meanings.items()
    )
    raise ValueError(f"is none of {', '.join(known)}")


def sex_in(title: str) -> str:
    """The one sex that a title or a file's name speaks of, if any."""
    words = set(re.findall(r"[a-z]{3,}", title.lower())) - {"men"}  # Dutch for "one"
    tables = {"male": {"gbm", "mltper", "mltcoh"}, "female": {"gbv", "fltper", "fltcoh"}}
    found = [sex for sex, codes in tables.items() if words & {sex, *SEXES[sex], *codes}]
    return found[0] if len(found) == 1 else ""


def ages(text: str) -> range:
    """One age, also as 110+ or 65 jaar, or a group such as 0-4 or 5 tot 10 jaar."""
    if re.fullmatch(r"\d(\.\d+)?e\+0[0-2]", text.lower()):
        text = f"{float(text):g}"
    if single := re.fullmatch(
        r"(\d{1,3})(\.0+)?\s*(\+|jaar|years?)?( of ouder| and over)?", text.lower()
    ):
        return range(int(single[1]), int(single[1]) + 1)
    group = re.fullmatch(r"(\d{1,3})\s*(-|tot)\s*(\d{1,3})( jaar)?", text.lower())
    if group and (found := range(int(group[1]), int(group[3]) + (group[2] == "-"))):
        return found
    raise ValueError("is no age")


def year(text: str) -> int:
    """Also provisional (2021*) or in StatLine's code (2021JJ00)."""
    if found := re.fullmatch(r"(\d{4})(\.0+|\**|jj00)", text.lower()):
        return int(found[1])
    raise ValueError("is no year")


def birth_year(text: str) -> int:
    """Of a year or a date. Only the year counts, so day and month may come in either order."""
    text = re.sub(r"[T ]\d\d?:\d\d.*$", "", text)
    if re.fullmatch(r"\d{5}", text):
        return (_EXCEL_EPOCH + timedelta(int(text))).year
    if found := re.fullmatch(
        rf"({_YEAR})([.,]0+)?|(?:\d\d?[ .-]+[a-z]+\.?|[a-z]+\.? \d\d?,?)[ .-]+({_YEAR})",
        text.lower(),
    ):
        return int(found[1] or found[3])
    dates = []
    if found := re.fullmatch(rf"({_YEAR})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))", text):
        dates = [[int(part) for part in found.groups() if part]]
    if found := re.fullmatch(rf"(?:(\d\d?)[-/.](\d\d?)[-/.]|(\d\d?)(\d\d))({_YEAR})", text):
        one, other, born = (int(part) for part in found.groups() if part)
        dates += [[born, one, other], [born, other, one]]
    for parts in dates:
        with suppress(ValueError):
            return date(*parts).year
    raise ValueError("is no date with a year of four digits. Write it like 1970-04-03")
