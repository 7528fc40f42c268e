"""The one reader of units, for headers, titles, rows of units, cells and their formats."""

import math
import re
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

Aspect: TypeAlias = Literal["share", "size", "period", "compounding"]


class Qualifier(NamedTuple):
    """`value` is 100 for percent, 1,000 for thousands, 12 for per month and inf for continuous."""

    value: float
    name: str


Unit: TypeAlias = dict[Aspect, Qualifier]
PERCENT = Qualifier(100, "percent")
AS_IT_STANDS: Unit = {
    "share": Qualifier(1, ""),
    "size": Qualifier(1, ""),
    "period": Qualifier(1, ""),
    "compounding": Qualifier(1, ""),
}

_EURO = r"(?:€|eur(?:os?)?\b)"
_ROUND = r"(1(?:[ .,]?000)+|10[ .,]?000|100[ .,]?000)(?![\d.,]\d|\d)"
_PER = r"(?:\b(?:per|pro|je|a|p)[ /.]*|/ ?)"
_OF = r"(?: (?:of|van)\b)?"
# A number before a percent sign is a figure, as in "UFR 3.3%", and no unit.
_WORDS: tuple[tuple[Aspect, float, str, str], ...] = (
    (
        "share",
        100,
        "percent",
        r"(?<![\d])(?<!\d )(?:%|\b(?:per ?cent(?:ages?)?|pro[cz]ent(?:en)?)\b)",
    ),
    ("share", 100, "percent", r"\b(?:pct|perc|pc|per 100(?![ .,]?\d))\b"),
    ("share", 1e3, "per 1,000", r"‰|\b(?:(?:per|pro) ?mill?e|per thousand|per duizend|o/oo)\b"),
    ("share", 1e4, "basis points", r"\b(?:bps?|basis ?(?:points?|punten|punkte))\b"),
    ("share", 1e6, "per 1,000,000", r"\b(?:ppm|per million|per miljoen)\b"),
    ("share", 1, "", r"\b(?:fractions?|fractie|decimals?)\b"),
    ("size", 1e6, "millions", rf"\b(?:millions?|millionen|miljoen(?:en)?|mln|mio|meur)\b{_OF}"),
    ("size", 1e6, "millions", rf"\bm ?€|{_EURO} ?m\b"),
    (
        "size",
        1e3,
        "thousands",
        rf"\b(?:thousands?|duizend(?:en|tallen)?|tausend|dzd|tsd|ths)\b{_OF}",
    ),
    ("size", 1e3, "thousands", rf"\b[kt] ?{_EURO}|{_EURO} ?k\b|(?<![a-z])k\b"),
    ("size", 1e3, "thousands", r"(?<![\d.,])(?<!\d )['\N{RIGHT SINGLE QUOTATION MARK}]?000'?s?\b"),
    ("size", 0.01, "cents", r"\b(?:euro ?)?(?:cents?|centen|ct)\b"),
    (
        "period",
        13,
        "per four weeks",
        rf"{_PER}(?:4|four|vier) ?(?:weeks|weken|wk)\b|\b4 ?wekelijks",
    ),
    ("period", 12, "per month", rf"{_PER}(?:month|maand|monat|mnd|mth|mo)\b\.?|\bp[/. ]*m\b\.?"),
    ("period", 12, "per month", r"\b(?:monthly|maandelijkse?|monatlich|mtl|mnd|pcm)\b"),
    ("period", 12, "per month", r"\bmaand(?:bedrag|basis)?\b|\bmaand(?=sal|loon|pens|uitk)"),
    ("period", 52, "per week", rf"{_PER}(?:week|woche|wk)\b|\bp[/.]w\b|\b(?:weekly|wekelijkse?)\b"),
    ("period", 4, "per quarter", rf"{_PER}(?:quarter|kwartaal|quartal)\b|\bquarterly\b"),
    ("period", 1, "", rf"{_PER}(?:year|annum|jaar|jahr|yr)\b\.?|\bp[/. ]*[aj]\b\.?"),
    ("period", 1, "", r"\b(?:annual(?:ly|i[sz]ed)?|yearly|jaarlijkse?|jaarbasis|jaarbedrag)\b"),
)
_COMPOUNDED = r"(?:[ -]?(?:comp(?:ound(?:ed|ing))?\b\.?|samengesteld|verzinsung))"
_COMPOUNDING = (
    (
        math.inf,
        "continuous",
        rf"\b(?:continu(?:ous(?:ly)?|e)?|stetige?|log(?:arithmic)?|cont\.?|cc)\b{_COMPOUNDED}?",
    ),
    (2, "compounded twice a year", rf"\b(?:semi[ -]?annual(?:ly)?|halfjaarlijks)\b{_COMPOUNDED}?"),
    (4, "compounded quarterly", rf"\bquarterly{_COMPOUNDED}|\bcompounded quarterly"),
    (12, "compounded monthly", rf"\bmonthly{_COMPOUNDED}|\bcompounded monthly"),
    (1, "", rf"\bannual(?:ly)?{_COMPOUNDED}|\bcompounded annually"),
)
_PATTERNS: list[tuple[Aspect, Qualifier, re.Pattern[str]]] = [
    *(("compounding", Qualifier(n, name), re.compile(text)) for n, name, text in _COMPOUNDING),
    *((aspect, Qualifier(n, name), re.compile(text)) for aspect, n, name, text in _WORDS),
]
_NUMBERED: tuple[tuple[Aspect, re.Pattern[str]], ...] = (
    ("share", re.compile(rf"(?:\b(?:per|pro|je)|/) ?{_ROUND}")),
    (
        "size",
        re.compile(rf"(?:(?<![a-z])x|[*\N{{MULTIPLICATION SIGN}}]|\bin) ?(?:{_EURO} ?)?{_ROUND}s?"),
    ),
    (
        "size",
        re.compile(rf"(?:^|(?<=[(\[])){_ROUND}(?=s?[)\]]|s?$| ?\*? ?(?:[qm][ (]?[xy]|{_EURO}))s?"),
    ),
)
# These say nothing that would change a figure.
_PLAIN_WORDS = frozenset(
    re.findall(
        r"\w+",
        """in of op per the and en und eur euro euros bruto gross years year jaar jaren jahre jahren
        number numbers nr aantal anzahl persons people personen fulltime full time voltijd fte
        ratio factor compounded compounding amount bedrag bedragen dd mm jjjj yyyy""",
    )
)


@lru_cache(maxsize=4096)
def split(text: str) -> tuple[Unit, str]:
    """The unit that a text speaks of, and the rest of it in lower case."""
    rest, unit = " ".join(text[:500].lower().replace("_", " ").split()), Unit()
    for aspect, pattern in _NUMBERED:
        if found := pattern.search(rest):
            count = int(re.sub(r"\D", "", found[1]))
            name = {1000: "thousands", 10**6: "millions"}.get(count, f"x {count:,}")
            unit.setdefault(
                aspect, Qualifier(count, name if aspect == "size" else f"per {count:,}")
            )
            rest = pattern.sub(" ", rest)
    for aspect, qualifier, pattern in _PATTERNS:
        rest, count = pattern.subn(" ", rest)
        if count:
            unit.setdefault(aspect, qualifier)
    return unit, rest.strip()


def unknown(rest: str) -> str:
    """What is left of a text, without the words that change nothing."""
    words = re.findall(r"[^\W\d_]+|[$£¥]|\d[\d.,]*", rest)
    return " ".join(word for word in words if word not in _PLAIN_WORDS)


def given(text: str) -> Unit | None:
    """The user's unit, which overrules all that the file says; None if not understood."""
    if text.strip().lower() == "none":
        return AS_IT_STANDS
    if (hours := re.fullmatch(r"per (\d\d(?:\.\d+)?)", text.strip())) and float(hours[1]):
        return AS_IT_STANDS | {"share": Qualifier(float(hours[1]), hours[0])}
    unit, rest = split(text)
    return None if unknown(rest) or not unit else AS_IT_STANDS | unit


@lru_cache(maxsize=256)
def in_format(code: str) -> Unit:
    """What a number format says of the stored number.

    Under 0.0% or #,##0, the spreadsheet does the scaling, so that the number is in whole units
    whatever the header says. Text in quotes is only shown beside the number.
    """
    code = re.sub(r"\[.*?]|[_*].", "", code.partition(";")[0])
    literal = re.compile(r'"([^"]*)"|\\(.)|(‰)')
    unit = dict(split("".join("".join(each) for each in literal.findall(code)))[0])
    digits = literal.sub("", code).strip()
    if "%" in digits or re.search(r"[0#],+(?![#0,])", digits):
        unit |= {"share": AS_IT_STANDS["share"], "size": AS_IT_STANDS["size"]}
    return unit


def named(unit: Unit) -> str:
    return ", ".join(each.name for each in unit.values() if each.name)
