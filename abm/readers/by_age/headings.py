"""What a header or a title says of the figures under it: what they are, and whose, and of when."""

import re
from functools import lru_cache
from typing import NamedTuple

from .. import units, words
from ..words import Period

PROBABILITY, RATE, SURVIVAL = "death_probability", "death_rate", "survival_probability"
SURVIVORS, DEATHS, EXPOSURE, POPULATION = "survivors", "deaths", "exposure", "population"
IMPROVEMENT, EXPECTANCY, OTHER = "mortality improvements", "life expectancies", "other figures"
MORTALITY = "mortality"  # a probability or a rate; actuaries mostly mean the first
MEASURES = (PROBABILITY, RATE, SURVIVAL, SURVIVORS, DEATHS, EXPOSURE, POPULATION)

# In the order in which they are tried. An actuary's symbol counts where it stands as a word.
_WORDS = {
    IMPROVEMENT: r"improvements?|projection scale|scale (?:aa|bb|g|mp)|trend\w*|reduction factors?"
    r"|verbetering\w*|reductiefactor\w*",
    EXPECTANCY: r"life expectanc\w+|expectation of life|levensverwachting\w*|\w*lebenserwartung"
    r"|lifexp|e ?[xy]",
    SURVIVAL: r"n?p ?[xy]|probsurv|(?:probabilit\w+|chances?) of (?:surviv\w+|living)"
    r"|survival (?:prob\w*|chances?|rates?)|overlevingskans\w*|u?e?berlebens ?wahrschein\w*",
    PROBABILITY: r"n?q ?[xy]|q|probdeath|(?:probabilit\w+|chances?) of (?:dying|death)"
    r"|(?:death|mortality) prob\w*|sterfte ?(?:kans|quotient)\w*|overlijdenskans\w*"
    r"|sterbe ?wahrschein\w*(?: lichkeit)?",
    RATE: r"n?m ?[xy]|mu ?[xy]?|deathrate|(?:central )?death rates?|central (?:mortality )?rates?"
    r"|force of mortality|hazard(?: rates?)?|sterftecijfers?|sterbeziffer\w*|sterberate\w*",
    MORTALITY: r"(?:mortality|mort)(?: rates?)?|rates? of mortality|sterblichkeit\w*",
    SURVIVORS: r"l ?[xy]|survivors?|(?:number )?(?:surviving|(?:left )?alive)|number of lives"
    r"|(?:over)?levenden(?: tafelbevolking)?|ue?berlebende",
    EXPOSURE: r"exposures?(?: to risk)?|exposed to risk",
    DEATHS: r"deaths|n?d ?[xy]|number ?dying|overledenen|sterfgevallen|gestorbene|sterbefalle",
    POPULATION: r"populations?|pop(?:estimate)?|bevolking\w*|inwoners|bevoe?lkerung\w*|einwohner",
    OTHER: r"n?a ?[xy]|t ?[xy]|person years|(?:tot)?pylived|durchlebte|lapses?|wages?|salar\w+"
    r"|income|inkomen|loon|hours|participation|employment|fertility|annuity factors?"
    r"|disability rates?|incidence|se|std|standard error|lower|upper|weights?|migration",
}
_MEASURES = {name: re.compile(rf"\b(?:{text})\b") for name, text in _WORDS.items()}
_SPREAD = r"se|std|standard error|lower|upper"
_COUNT = frozenset({"aantal", "persons", "personen", "people", "anzahl", "count", "headcount"})
_BOTH = re.compile(r"\b(?:both sexes|all persons|mannen en vrouwen|unisex)\b")
_ALL = frozenset({"total", "totaal", "tot", "insgesamt", "zusammen", "gesamt", "both", "all"})
_LETTERS = {"m": "male", "f": "female", "v": "female", "w": "female"}
_FILLER = _COUNT | frozenset(
    re.findall(
        r"\w+",
        """x y n value values obs waarde wert number of the at to between and exact age ages year
        years one a b in per en op van januari january december january 1 rate rates probability
        geslacht geschlecht sex onderwerp bis vom im alter jaar unnamed level yr""",
    )
)
_DIMENSIONS = {
    "sex": r"sex|sexes|gender|geslacht|geschlecht|sexe|sex code",
    "year": r"year|jaar|perioden|period",
    "birth_year": r"(birth )?cohort|birth year|year of birth|yob|geboortejaar|geburtsjahr(gang)?"
    r"|jahrgang|generation|geboortegeneratie",
    "time": r"years|year s|calendar year|kalenderjaar|periode|time|time period|jahr|zeit|stichtag"
    r"|date|datum|peildatum|ref date|jaren",
    "table": r"table",
    "last_age": r"age (to|end|max|upper|until)|(to|end|max) age|leeftijd (tot|t m)|alter bis",
    "unit": r"unit|units|unit of measure|eenheid|einheit",
    "measure": r"indic de|(demographic )?indicator|measure|onderwerp|variable|statistics?|element",
}


class Heading(NamedTuple):
    measure: str = ""
    sex: str = ""
    period: Period | None = None
    label: str = ""  # what is left, and so not understood
    symbol: str = ""  # x or y, as in qx and qy
    counts: bool = False  # whether it speaks of a number of people


@lru_cache(maxsize=4096)
def of(text: str) -> Heading:
    text = re.sub(
        r"(?<=[^\d\s])\.\d{1,2}$|\.\.\.\d+$", "", text[:300]
    )  # as pandas and R number twins
    if re.fullmatch(r"n?[LDNMCRS] ?\(?[xy]\)?|12[a-z]\(x\)|[aA]\(x\)", text) and text != "Mx":
        return Heading(OTHER, label=text)  # person-years and commutation figures
    period, text = words.period_in(text)
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    unit, rest = units.split(re.sub(r"(?i)\b([qlpm]x)([mfvw])\b", r"\1 \2", spaced))
    rest = " ".join(words.in_text(rest))
    measure = symbol = ""
    for name, pattern in _MEASURES.items():
        if found := pattern.search(rest):
            measure = measure or name
            symbol = symbol or found[0][-1] * (len(found[0]) <= 4 and found[0][-1] in "xy")
            if name == measure or {name, measure} <= {PROBABILITY, RATE, MORTALITY}:
                rest = pattern.sub(" ", rest)
            elif name == OTHER and measure != POPULATION and re.fullmatch(_SPREAD, found[0]):
                measure = OTHER
    if measure == DEATHS and unit.get("share", units.PERCENT).value > 100:  # deaths per 1,000
        measure = RATE
    sex, left = _sex(rest)
    own = {words.folded(word): word for word in re.findall(r"[^\W\d_]+", spaced)}
    numbered = (
        {"1"}
        if left[-1:] == ["1"] and len(left) < 3 and not measure and "januar" not in rest
        else set()
    )
    kept = numbered | {letter for letter in "ab" if own.get(letter) == letter.upper()}
    label = " ".join(own.get(word, word) for word in left if word not in _FILLER - kept)
    return Heading(measure, sex, period, label, symbol, not _COUNT.isdisjoint(left))


def _sex(text: str) -> tuple[str, list[str]]:
    if _BOTH.search(text):
        return "both", [word for word in _BOTH.sub(" ", text).split() if word not in _ALL]
    found = text.split()
    for sexes in (words.SEX_OF_WORD, _LETTERS, dict.fromkeys(_ALL, "both")):
        if named := {sexes[word] for word in found if word in sexes}:
            left = [word for word in found if word not in sexes and word != "tot"]
            return named.pop() if len(named) == 1 else "both", left
    return "", found


def measures_in(title: str) -> list[str]:
    """In the order in which a title names them."""
    text = " ".join(words.in_text(title))
    found = []
    for name, pattern in _MEASURES.items():
        # Of the symbols, only those that cannot be an ordinary word.
        for each in pattern.finditer(text):
            if len(each[0]) > 5 or each[0] in ("qx", "mx", "lx", "px", "trend", "wages", "hours"):
                found.append((each.start() if len(each[0]) > 2 else -1, name))
                break
    return [name for _, name in sorted(found)]


def dimension(header: str) -> str:
    """What a column's texts say of each row, if the header tells."""
    text = " ".join(words.in_text(re.sub(r"\((?!s\)).*\)|\[.*]", "", header[:300])))
    return next((name for name, names in _DIMENSIONS.items() if re.fullmatch(names, text)), "")


def is_facet(text: str) -> bool:
    """Whether it names just a sex or a period."""
    heading = of(text)
    return bool(heading.sex or heading.period) and not heading.label
