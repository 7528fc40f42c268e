"""Ages as files write them: single, in groups, or open at the top."""

import re
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from .. import words

OPEN = 1000  # the last age of "85 and over"
_OLDEST = 150


class Ages(NamedTuple):
    first: int
    last: int


TOTAL, NO_AGE, THE_REST = Ages(-1, -1), Ages(-2, -2), Ages(-3, OPEN)

_NAMES = frozenset({"age", "ages", "leeftijd", "leeftijden", "lft", "alter", "altersjahre"}) | {
    *("agegrp", "agegroup", "leeftijdsgroep", "leeftijdsklasse", "altersgruppe", "altersgruppen"),
    *("altersjahr", "lebensalter", "ouderdom", "anb", "alb"),
}
_BESIDE_A_NAME = frozenset(
    re.findall(
        r"\w+",
        """x y in years year of jaren jaar jahren exact attained single group groups grp class band
        last nearest birthday vollendetes vollendeten start interval and sex time gender geslacht en
        range from min lower van vanaf von code label name op december januari""",
    )
)
_UNIT = re.compile(
    r"\b(?:years? old|years? of age|years?|yrs?|jaar|jaren|jahren?|jahr|aged?|from|von|leeftijd)\b"
    r"|[- ]?(?:jarigen?|jahrigen?|jaehrige)\b"
)
_OVER = r"\+|plus|p|(?:and|or|&|of|en|und|u\.) ?(?:over|older|above|more|up|ouder|meer|mehr|alter)"
_TOTAL = re.compile(
    r"total|totaal|insgesamt|zusammen|gesamt|summe|all ages|alle leeftijden|all$|999$"
)


def is_header(text: str) -> bool:
    if not 0 < len(text) < 80:
        return False
    text = re.split(r"[/\\]", text)[0] or text  # a grid's corner names its rows, then its columns
    found = words.in_text(re.sub(r"\(.*\)|\[.*]|(?<=\D)\.\d+$|\.\.\.\d+$", "", text))
    if found in (["x"], ["y"]):
        return True
    found = [each for each in found if not each.isdigit()] if "op" in found else found
    return bool(_NAMES.intersection(found)) and set(found) <= _NAMES | _BESIDE_A_NAME


@lru_cache(maxsize=4096)
def of(text: str) -> Ages | None:
    """Such as 65, 110+, 0-4, 5 tot 10 jaar, unter 1 Jahr, 1-Jährige or Y_GE85."""
    text = words.folded(text[:80]).strip(". ")
    if _TOTAL.match(text):
        return TOTAL
    if re.match(r"unk$|unknown|onbekend|unbekannt|not stated|median|mean|average|gemiddeld", text):
        return NO_AGE
    if text in ("y_open", "open-ended age class"):
        return THE_REST
    if re.fullmatch(r"10010|1(?!00)\d\d00", text):  # StatLine's keys for 0 to 99
        text = text[1:3]
    if re.fullmatch(r"\d(\.\d+)?e\+0[0-2]", text):
        text = f"{float(text):g}"
    text = re.sub(r"^(?:y|x|age_?)(?=\d)", "", text)
    text = " ".join(_UNIT.sub(" ", text).split())
    if single := re.fullmatch(r"(\d{1,3})([.,](0+|50*))?", text):
        return Ages(int(single[1]), int(single[1]))
    if top := re.fullmatch(rf"(\d{{1,3}}) ?(?:{_OVER})|(?:y_ge|>=|≥|ab) ?(\d{{1,3}})", text):
        return Ages(int(top[1] or top[2]), OPEN)
    below = re.fullmatch(r"(?:y_lt|<|under|less than|unter|jonger dan) ?(\d{1,3})", text)
    if below and int(below[1]):
        return Ages(0, int(below[1]) - 1)
    group = re.fullmatch(
        r"(\d{1,3}) ?(-|_|to|t/m|bis|tot|(?:bis|-) unter|to under|- ?<) ?(\d{1,3})", text
    )
    if group:
        first, last = (
            int(group[1]),
            int(group[3]) - group[2].endswith(("tot", "unter", "under", "<")),
        )
        last = OPEN if last == 999 else last
        return Ages(first, last) if first <= last and not _OLDEST < last < OPEN else None
    return None


def parse(text: str) -> Ages:
    if (found := of(text)) is None:
        raise ValueError("is no age")
    return found


def is_half(text: str) -> bool:
    return bool(re.fullmatch(r"\d+[.,]50*( jaar)?", text))


def are_rising(texts: list[str]) -> bool:
    """Whether these are unmistakably ages, without a header that says so."""
    found = [of(each) for each in texts]
    firsts = [each.first for each in found if each is not None and each.first >= 0]
    if None in found or len(firsts) < 3 or firsts[0] > 100:
        return False
    steps = {b - a for a, b in pairwise(firsts)}
    if all(each.isdecimal() for each in texts):
        return len(firsts) >= 5 and steps <= {1, 4, 5}
    return max(steps) > 0 and sum(not re.fullmatch(r"[\d.,]+", each) for each in texts) > 2
