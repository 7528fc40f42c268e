"""A report as plain parts, and as one HTML page that loads nothing from outside."""

import re
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import jinja2

# A percentage or an amount, with any error. It stands out, and stays on one line.
_NUMBER = r"\d(?:[\d,.]*\d)?"
_AMOUNT = rf"{_NUMBER}(?: (?:m|bn|tn)\b)?"
_FIGURE = re.compile(rf"((?<![\w.])[+-]?(?:€{_AMOUNT}|{_NUMBER}%)(?: ± {_AMOUNT})?)")


@dataclass(frozen=True)
class Cell:
    """`name` is what scripts call it, and `remark` goes below it in small print."""

    text: str
    name: str = ""
    remark: str = ""
    marked: bool = False


@dataclass(frozen=True)
class Table:
    """`numeric` has the places of the columns with numbers. A `folded` table opens on a click."""

    title: str
    headers: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    numeric: Sequence[int] = ()
    caption: str = ""
    folded: bool = False


@dataclass(frozen=True)
class Picture:
    title: str
    png: bytes
    caption: str = ""

    @property
    def source(self) -> str:
        return "data:image/png;base64," + b64encode(self.png).decode()


@dataclass(frozen=True)
class Listing:
    """Text to type or to save as it stands."""

    title: str
    text: str


@dataclass(frozen=True)
class Section:
    """Its parts show in the order of these fields. One without any is left out."""

    title: str
    text: Sequence[str] = ()
    points: Sequence[str] = ()
    pictures: Sequence[Picture] = ()
    tables: Sequence[Table] = ()
    listings: Sequence[Listing] = ()

    def __bool__(self) -> bool:
        return any((self.text, self.points, self.pictures, self.tables, self.listings))


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    answer: Sequence[str]
    small_print: Sequence[str]
    sections: Sequence[Section]
    footer: str

    def html(self) -> str:
        return _templates().get_template("page.html").render(report=self)

    def fragment(self) -> str:
        """For a notebook: no head, and styles that stay inside it."""
        return _templates().get_template("fragment.html").render(report=self)


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("pensionabm.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["around_figures"] = _FIGURE.split
    return templates
