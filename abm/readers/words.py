"""Sexes, years and dates as files write them, in English, Dutch and German."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, timedelta
from typing import Any, NamedTuple

from .numbers import MISSING

SEXES = {
    "male": (
        *("m", "man", "men", "mannen", "males", "mannelijk", "mannlich", "maennlich", "manner"),
        *("maenner", "mann", "heren", "dhr"),
    ),
    "female": (
        *("f", "v", "vrouw", "woman", "women", "vrouwen", "females", "vrouwelijk", "w"),
        *("weiblich", "frauen", "frau", "dames", "mevr", "fem"),
    ),
    "other": ("x", "anders", "divers"),
    "both": (
        *("total", "totaal", "totaal mannen en vrouwen", "unisex", "t", "both sexes", "all"),
        *("persons", "all persons", "mannen en vrouwen", "insgesamt", "gesamt", "zusammen"),
    ),
}
# The Dutch GBM and GBV tables, and the Human Mortality Database's file names.
_TABLES = {"male": ("gbm", "mltper", "mltcoh"), "female": ("gbv", "fltper", "fltcoh")}
SEX_OF_WORD = {
    word: sex for sex, codes in _TABLES.items() for word in (sex, *SEXES[sex], *codes) if word[1:]
}
_BOTH_IN_A_TITLE = re.compile(r"\b(?:unisex|both sexes|sexes combined|bltper|bltcoh)\b")
_DUTCH = frozenset({"de", "het", "een", "van", "dat", "die", "als", "voor", "kans"})
_YEAR = r"(?:18|19|20)\d\d"
_DAY_AND_MONTH = re.compile(rf"(?<!\d)(\d\d?)[-/.](\d\d?)[-/.]({_YEAR})")
_MONTHS = (
    "jan",
    "feb",
    "mar|maa|mrt",
    "apr",
    "ma[yi]|mei",
    "jun",
    "jul",
    "aug",
    "sep",
    "o[ck]t",
    "nov",
    "de[cz]",
)
_EXCEL_EPOCH = date(1899, 12, 30)


class Period(NamedTuple):
    first: int
    last: int

    @property
    def middle(self) -> int:
        return (self.first + self.last) // 2

    def __str__(self) -> str:
        return str(self.first) + f"-{self.last}" * (self.last > self.first)


def folded(text: str) -> str:
    """In lower case, without accents, and with single spaces and plain hyphens."""
    if not text.isascii():
        parts = unicodedata.normalize("NFKD", re.sub(r"[\u2010-\u2015\u2212]", "-", text))
        text = "".join(each for each in parts if not unicodedata.combining(each))
    return " ".join(text.lower().split())


def plain_name(header: str) -> str:
    return re.sub(r"[\W_]+", "_", header.lower()).strip("_")


def in_text(text: str) -> list[str]:
    """Its words and numbers, also those of PopMale or qx2000."""
    return re.findall(r"[a-z]+|\d+", folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:500])))


def one_of(meanings: Mapping[Any, tuple[str, ...]], text: str) -> Any:
    """None for a missing value."""
    if (word := folded(text)) in MISSING:
        return None
    for meaning, words in meanings.items():
        if word.removesuffix(".") in (str(meaning).lower(), *words):
            return meaning
    known = (
        f"{str(meaning).lower()} ({', '.join(words[:3])})"
        for meaning, words in meanings.items()
        if words
    )
    raise ValueError(f"is none of {', '.join(known)}")


def sex_in(title: str) -> str:
    """The one sex that a title or a file's name speaks of, if any."""
    words = set(in_text(title))
    if words & _DUTCH:
        words -= {"men"}  # Dutch for "one"
    found = {SEX_OF_WORD[word] for word in words if word in SEX_OF_WORD}
    if not found:
        found = {"male" if each == "M" else "female" for each in re.findall(r"_([MF])[_.]", title)}
    if len(found) != 1:
        return "both" * bool(_BOTH_IN_A_TITLE.search(" ".join(in_text(title))) and not found)
    return found.pop()


def year(text: str) -> int:
    """Also provisional (2021*) or in StatLine's code (2021JJ00)."""
    if found := re.fullmatch(r"(\d{4})([.,]0+| ?\**|jj00)", text.lower()):
        return int(found[1])
    raise ValueError("is no year")


_SPAN = re.compile(r"(?<!\d)([12]\d{3}) ?(-|/|_|tot|t/m|to|bis) ?((?:[12]\d)?\d\d)(?![\d/-])")
_DATE = re.compile(
    r"(?:\d\d?[ ./-]+(?:\d\d?|[a-z]+)[ ./-]+|[a-z]+\.? \d\d?, )(\d{4})\**"
    r"|(\d{4})(?:[-/]\d\d[-/]\d\d(?:[t ][\d:]+)?|,? \d\d? [a-z]+\**|[+-])"
)


def period(text: str) -> Period:
    """A year, a date's year, or years such as 2015-2019, 2020/22 and 2015 tot 2020."""
    text = folded(text)
    with suppress(ValueError):
        return Period(only := year(text), only)
    if dated := _DATE.fullmatch(text):
        return Period(only := int(dated[1] or dated[2]), only)
    if (found := _SPAN.fullmatch(text.rstrip("*"))) and (span := _span(found)):
        return span
    raise ValueError("is no year")


def period_in(text: str) -> tuple[Period | None, str]:
    """The one period that a text names, and the text without it."""
    with suppress(ValueError):
        if 1600 <= (whole := period(text)).first < 3000:
            return whole, ""
    text = re.sub(r"[\u2010-\u2015]", "-", text[:500])
    if len(spans := list(_SPAN.finditer(text))) == 1 and (span := _span(spans[0])):
        return span, _SPAN.sub(" ", text)
    single = re.compile(r"(?<!\d)(?:1[6-9]|2[0-2])\d\d(?!\d)")
    if len(years := set(single.findall(text))) == 1:
        return Period(only := int(years.pop()), only), single.sub(" ", text)
    return None, text


def _span(found: re.Match[str]) -> Period | None:
    first, last = int(found[1]), int(found[3])
    if last < 100:
        last = first + (last - first) % 100
    last -= found[2] == "tot"
    return Period(first, last) if first <= last <= first + 30 else None


def has_month_first(texts: Iterable[str]) -> bool:
    """Whether any of these dates can only be American."""
    return any((found := _DAY_AND_MONTH.search(each)) and int(found[2]) > 12 for each in texts)


def date_order(text: str, month_first: bool = False) -> tuple[int, ...]:
    """The year, month and day that a text names, to sort by; empty if it names none."""
    text = folded(text[:200])
    if found := _DAY_AND_MONTH.search(text):
        day, month, held = map(int, found.groups())
        return (held, day, month) if month_first else (held, month, day)
    if not (
        found := re.search(
            rf"(?<!\d)({_YEAR})(?:(?:[-/.]|mm?|q)?(\d\d?)(?:[-/.]?(\d\d?))?)?(?!\d)", text
        )
    ):
        return ()
    parts = [int(each) for each in found.groups() if each]
    named = [at for at, name in enumerate(_MONTHS, 1) if re.search(rf"\b(?:{name})", text)]
    if len(parts) == 1 and named:
        parts += [named[0], *map(int, re.findall(r"(?<!\d)\d\d?(?!\d)", text)[:1])]
    return tuple(parts)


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
