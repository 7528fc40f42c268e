"""A report as plain parts, and as one HTML page that loads nothing from outside."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from html import escape

import jinja2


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
        sections = [each for each in self.sections if each]
        return _templates().get_template("report.html").render(report=self, sections=sections)


def framed(html: str) -> str:
    """For a notebook, whose own styles and the page's must not meet."""
    style = "width: 100%; height: 44rem; border: 1px solid #ccc; resize: vertical"
    return f'<iframe title="Report" sandbox style="{style}" srcdoc="{escape(html)}"></iframe>'


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("pensionabm.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
