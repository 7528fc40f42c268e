"""The Society of Actuaries' XTbML: a sheet for each table by age, or by age and year."""

import re
from itertools import takewhile
from typing import cast
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from ..base import limits
from ..base.errors import InputError
from .sheet import Cells, Sheet, check_size

_ABOUT_DYING = re.compile(r"mortality|cso|group life|life table", re.IGNORECASE)


def sheets_of_xtbml(file: str, content: str) -> list[Sheet]:
    root = _parsed(file, content)
    kind = root.findtext("ContentClassification/ContentType", "").strip()
    if kind and not _ABOUT_DYING.search(kind):
        raise InputError(f"{file} holds no death probabilities: its ContentType is '{kind}'.")
    title = root.findtext("ContentClassification/TableName", "")
    tables = root.findall("Table")
    descriptions = [each.findtext("MetaData/TableDescription", "").strip() for each in tables]
    found, others = [], []
    for table, name, text in zip(tables, _names(descriptions), descriptions, strict=True):
        if (scaling := table.findtext("MetaData/ScalingFactor", "0").strip()) not in ("0", ""):
            raise InputError(f"{file} has a ScalingFactor of {scaling}. Only 0 can be read.")
        axes = [_axis(each) for each in table.iterfind("MetaData/AxisDef")]
        if axes == ["age"]:
            rows = [[y.get("t", ""), y.text or ""] for y in table.iterfind("Values/Axis/Y")]
            # Under "Life Table" come both survivors and probabilities.
            cells = [["age", "value" if kind == "Life Table" else "qx"], *rows]
        elif sorted(axes) == ["age", "year"]:
            cells = _grid(file, table, years_first=axes[0] == "year")
            cells[0][0] += " (by year of birth)" * bool(
                re.search(r"Generation Table|Cohort", title)
            )
        else:
            others.append(" and ".join(axes) or "nothing")
            continue
        found.append((name, [[title], [text] if len(tables) > 1 else [], *cells]))
    if not found:
        by = f", only by {others[0]}" if others else ""
        raise InputError(f"{file} has no table by age{by}.")
    notes = tuple({f"A table by {each}, such as select rates, is not read.": 0 for each in others})
    return [Sheet(file, "", cells, "SOA XTbML", notes, table=name) for name, cells in found]


def _parsed(file: str, content: str) -> Element:
    if "<!ENTITY" in content:
        raise InputError(f"{file} declares XML entities, which XTbML does not use.")
    content = re.sub(r"^\s*<\?xml.*?\?>", "", content)
    parser: XMLPullParser[Element] = XMLPullParser(["start", "end"])
    depth, last = 0, Element("")
    try:
        for start in range(0, len(content), 1 << 16):
            parser.feed(content[start : start + (1 << 16)])
            for event, last in cast("list[tuple[str, Element]]", parser.read_events()):  # noqa: B007
                if (depth := depth + (1 if event == "start" else -1)) > limits.NESTING:
                    raise InputError(f"{file} is nested over {limits.NESTING} levels deep.")
        parser.close()
    except ParseError as error:
        raise InputError(f"{file} is damaged XML: {error}.") from None
    return last


def _axis(definition: Element) -> str:
    return (definition.findtext("AxisName") or definition.get("id", "age")).strip().lower()


def _names(descriptions: list[str]) -> list[str]:
    """What tells the tables apart: their descriptions, from where they differ."""
    letters = zip(*(each[:500] for each in descriptions), strict=False)
    start = "".join(each[0] for each in takewhile(lambda each: len(set(each)) == 1, letters))
    shared = re.sub(r"\w*$", "", start)
    names = [re.split(r"\.\s", each[len(shared) :])[0][:80].strip() for each in descriptions]
    if len(set(names)) < len(names) or not all(names):
        return [f"{name} {place + 1}".strip() for place, name in enumerate(names)]
    return names if len(names) > 1 else [""] * len(names)


def _grid(file: str, table: Element, years_first: bool) -> Cells:
    values = {}
    for outer in table.iterfind("Values/Axis"):
        for inner in outer.iterfind("Axis/Y"):
            one, other = outer.get("t", ""), inner.get("t", "")
            values[(other, one) if years_first else (one, other)] = inner.text or ""
    ages, years = (list(dict.fromkeys(key[side] for key in values)) for side in (0, 1))
    check_size(file, len(ages), len(years))
    if len(ages) > limits.YEARS:
        raise InputError(f"{file} has over {limits.YEARS:,} ages.")
    rows = [[age, *(values.get((age, year), "") for year in years)] for age in ages]
    return [["age", *(f"qx {year}" for year in years)], *rows]
