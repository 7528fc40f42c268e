"""Where on a sheet the tables by age are: their titles, header rows, ages and data."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice

from ...base import limits
from .. import numbers, words
from ..headers import HEADER_WITHIN, header_cells, header_rows, named_places, titles_in
from ..options import Options
from ..sheet import Sheet
from . import ages, headings

_HEADER_ROWS = 6  # at most, to either side of the one that names the ages
_UNNAMED = re.compile(r"|unnamed: ?\d+|\.\.\.\d+|v\d|index|row\.?names", re.IGNORECASE)
_LOOKED_AT = 8  # cells, to tell ages without a header


@dataclass(frozen=True)
class Layout:
    """`headings` stand over this block alone, the nearest first. `named` is by the user."""

    sheet: Sheet
    header: int
    headers: tuple[int, ...]
    body: range
    ages: tuple[int, ...]
    named: Mapping[int, str]
    titles: tuple[str, ...] = ()
    headings: tuple[str, ...] = ()
    unnamed_ages: bool = False


def layouts(sheet: Sheet, options: Options) -> list[Layout]:
    """One for each block of rows that has a header or a heading of its own."""
    if (first := _named(sheet, options) or _unnamed(sheet, options)) is not None:
        above = range(min(first.headers, default=0))
        titles = tuple(titles_in(sheet, above))
        blocks = list(islice(_blocks(replace(first, titles=titles), options), limits.TABLES + 1))
        if len(blocks) > 1 and not blocks[0].headings:  # the last title heads the first block
            blocks[0] = replace(blocks[0], headings=titles[-1:])
        return blocks
    return _across(sheet, options)


def _named(sheet: Sheet, options: Options, start: int = 0, floor: int = 0) -> Layout | None:
    for row in [start] if start else header_rows(sheet, options):
        cells = header_cells(sheet, row)
        if (named := named_places(cells, options)) is None:
            continue
        places = [at for at, meaning in named.items() if meaning == "age"] or [
            at for at, text in enumerate(cells) if ages.is_header(text) and at not in named
        ]
        if places and (body := _first_data(sheet, row, places[0], options)) is not None:
            # R calls its row numbers X.
            places = [at for at in places if len(cells[at]) > 1 or at > places[0]] or places
            places = _holding_ages(sheet, body, places)
            top = row if options.header_row is not None else _top(sheet, row, places[0], floor)
            rows = [at for at in range(max(top, 0), body) if sheet.filled(at)]
            rows = _sexes_above(sheet, top, floor) * (len(places) > 1) + rows
            body_rows = range(body, len(sheet.cells))
            if len(sheet.filled(body)) > 1 or len(sheet.filled(row)) > 1:
                return Layout(sheet, row, tuple(rows), body_rows, tuple(places), named)
    return None


def _holding_ages(sheet: Sheet, body: int, places: list[int]) -> list[int]:
    """Of ages side by side without figures between them, the first will do."""
    apart = [at for at in places if at - 1 not in places]
    return apart[:1] + [at for at in apart[1:] if ages.of(sheet.cell(body, at))]


def _first_data(sheet: Sheet, header: int, column: int, options: Options) -> int | None:
    rows = (row for row in range(header + 1, len(sheet.cells))[:HEADER_WITHIN] if sheet.filled(row))
    for _, row in zip(range(_HEADER_ROWS), rows, strict=False):
        filled, own = sheet.filled(row), sheet.cell(row, column)
        figures = [text for text in filled.values() if numbers.is_number(text)]
        if ages.of(own) or own in options.codes.get("age", ()) or _heads_sex(sheet, row, column):
            return row
        is_data = own or (figures and all(each < "1" or "." in each for each in figures))
        if is_data and not all(words.period_in(each)[0] for each in figures):
            # A wrong age, which is to be reported, unless this is no table by age at all.
            later = (sheet.cell(at, column) for at in range(row, row + _LOOKED_AT))
            return row if len(sheet.filled(header)) > 1 or any(map(ages.of, later)) else None
    return None


def _top(sheet: Sheet, header: int, column: int, floor: int) -> int:
    """Rows above the header belong to it if they stand over the figures, and are no title."""
    top = header
    while top > max(floor, header - _HEADER_ROWS):
        filled = sheet.filled(top - 1)
        corner = [text for at, text in filled.items() if at <= column]
        over = [text for at, text in filled.items() if at > column]
        is_title = not all(headings.dimension(each) or headings.is_facet(each) for each in corner)
        if not over or (is_title and sum(map(headings.is_facet, over)) < 2):
            break
        top -= 1
    return top


def _sexes_above(sheet: Sheet, top: int, floor: int) -> list[int]:
    """A row of titles, one over the men's columns and one over the women's."""
    for row in range(top - 1, max(floor, top - _HEADER_ROWS) - 1, -1):
        if {words.sex_in(text) for text in sheet.filled(row).values()} == {"male", "female"}:
            return [row]
    return []


def _unnamed(sheet: Sheet, options: Options) -> Layout | None:
    """R, pandas and the German statistics office leave the header of the ages empty."""
    if not options.columns and not options.header_row and _starts_with_ages(sheet):
        return Layout(sheet, -1, (), range(len(sheet.cells)), (0,), {}, unnamed_ages=True)
    for row in header_rows(sheet, options):
        cells = header_cells(sheet, row)
        named = named_places(cells, options)
        if named is None or not (named or sheet.filled(row)):
            continue
        # An empty row, or one that names a period, may come before the first age.
        between = sheet.filled(row + 1)
        first = row + 1 + (len(between) < 2 and all(map(headings.is_facet, between.values())))
        for at, text in enumerate(cells[:4]):
            if not (_UNNAMED.fullmatch(text) or (not at and headings.dimension(text) == "sex")):
                continue
            below = [sheet.cell(line, at) for line in range(first, first + _LOOKED_AT)]
            below = below[: below.index("")] if "" in below[3:] and all(below[:3]) else below
            if ages.are_rising(below):
                rows = tuple(range(max(_top(sheet, row, at, 0), 0), row + 1))
                body, bare = range(row + 1, len(sheet.cells)), all(map(str.isdecimal, below))
                return Layout(sheet, row, rows, body, (at,), named, unnamed_ages=bare)
    return None


def _starts_with_ages(sheet: Sheet) -> bool:
    """Two columns without any header, of which the first runs through most of a life."""
    texts = [sheet.cell(row, 0) for row in range(min(len(sheet.cells), 150))]
    oldest = max(((ages.of(text) or ages.NO_AGE).first for text in texts), default=0)
    is_pair = len(sheet.filled(0)) == 2 and numbers.is_number(sheet.cell(0, 1))
    return is_pair and 80 <= oldest <= 130 and ages.are_rising(texts[:_LOOKED_AT])


def _across(sheet: Sheet, options: Options) -> list[Layout]:
    """Ages along the top. Turned on its side, the first columns are header rows."""
    for row in [] if options.columns else header_rows(sheet, options):
        filled = sheet.filled(row)
        first = next((at for at, text in filled.items() if (ages.of(text) or (-1,))[0] >= 0), 0)
        if not first or not ages.are_rising([x for at, x in filled.items() if at >= first][:20]):
            continue
        top = row
        while top > row - _HEADER_ROWS and any(at >= first for at in sheet.filled(top - 1)):
            if sheet.cell(top - 1, 0) and not headings.dimension(sheet.cell(top - 1, 0)):
                break
            top -= 1
        titles = tuple(titles_in(sheet, range(row)))
        blanked = replace(sheet, cells=[*([] for _ in range(top)), *sheet.cells[top:]])
        turned = blanked.turn()
        stubs = [at for at in range(first) if _is_stub(turned, at, row)]
        body = range(first, len(turned.cells))
        return [Layout(turned, stubs[-1], tuple(stubs), body, (row,), {}, titles)] if stubs else []
    return []


def _is_stub(turned: Sheet, row: int, column: int) -> bool:
    """Whether a column before the ages says whose figures they are, and is no total of them."""
    if headings.dimension(name := turned.cell(row, column)):
        return True
    texts = [text for at, text in turned.filled(row).items() if at > column][:20]
    is_figure = (numbers.is_number(each) and not headings.is_facet(each) for each in texts)
    return bool(texts) and ages.of(name) is None and not all(is_figure)


def _blocks(layout: Layout, options: Options) -> Iterator[Layout]:
    """Split where the header comes again, or where a line such as "Females" heads the next rows."""
    sheet, column = layout.sheet, layout.ages[0]
    start = after_data = row = layout.body.start
    while row < len(sheet.cells):
        own = sheet.cell(row, column)
        is_data = ages.of(own) is not None and not _is_heading(sheet, row, column)
        again = None
        if not is_data and ages.is_header(own):
            again = _named(sheet, options.replace(header_row=None), row, after_data)
        if again is not None:
            yield replace(layout, body=range(start, after_data))
            between = titles_in(sheet, reversed(range(after_data, min(again.headers))))
            layout = replace(
                again, titles=layout.titles, headings=(*between, *layout.headings[:20])
            )
            column, row = layout.ages[0], layout.body.start
            start = after_data = row
            continue
        if not is_data and _is_heading(sheet, row, column):
            if after_data > start:
                yield replace(layout, body=range(start, row))
            text = own or next(iter(sheet.filled(row).values()))
            layout = replace(layout, headings=(text, *layout.headings[:20]))
            start = after_data = row + 1
        elif is_data:
            after_data = row + 1
        row += 1
    yield replace(layout, body=range(start, len(sheet.cells)))


def _heads_sex(sheet: Sheet, row: int, column: int) -> bool:
    filled = sheet.filled(row)
    text = filled.get(column) or next(iter(filled.values()), "")
    names_one = len(text) < 40 and words.sex_in(text) and not ages.of(text)
    return bool(names_one and (len(filled) == 1 or column in filled) and _is_alone(filled, text))


def _is_alone(filled: Mapping[int, str], text: str) -> bool:
    """But for its totals, which the US census puts on the same line."""
    return all(each is text or numbers.is_number(each) for each in filled.values())


def _is_heading(sheet: Sheet, row: int, column: int) -> bool:
    cells = sheet.cells[row]
    if ages.of(sheet.cell(row, column)) is not None or not any(cells):
        return False
    filled = sheet.filled(row)
    if not (_heads_sex(sheet, row, column) or len(filled) == 1):
        return False
    text = next(iter(filled.values()))
    if len(filled) == 1 and numbers.is_number(text) and not words.period_in(text)[0]:
        return False
    below = (at for at in range(row + 1, min(row + 4, len(sheet.cells))) if sheet.filled(at))
    return any(ages.of(sheet.cell(at, column)) for at in below)
