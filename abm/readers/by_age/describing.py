"""What each column of a table by age is, before any figure is converted."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...base import limits
from ...base.amounts import Array, Mask
from ...base.errors import InputError
from .. import units, words
from ..options import Options
from ..sheet import Sheet
from ..table import UNUSED, Column, Table
from ..words import Period
from . import ages, headings, shapes
from .headings import Heading
from .layout import Layout, layouts
from .shapes import Shape

MEANINGS = (
    "age",
    "last_age",
    "sex",
    "year",
    "birth_year",
    "table",
    "male",
    "female",
    "both",
    *headings.MEASURES,
)
_BIRTH_YEARS = re.compile(
    r"years? of birth|birth[ _]?(year|cohort)|geboortejaar|geburtsjahr|jahrgang|\(cohort"
    r"|cohort (life )?tables?|kohortensterbetafel",
    re.IGNORECASE,
)
_DYING = (headings.PROBABILITY, headings.MORTALITY, headings.RATE, headings.SURVIVAL)


@dataclass(eq=False)
class Series:
    """The figures of one measure in one column. `source` says what told the measure."""

    block: "Block"
    column: Column
    age_column: str
    measure: str
    sex: str
    period: Period | None
    label: str
    source: str = "header"
    rows: Mask | None = None
    shape: Shape | None = None
    is_given: bool = False


@dataclass(eq=False)
class Block:
    """A table by age. `dimensions` has the columns that say whose figures a row has."""

    layout: Layout
    table: Table
    dimensions: dict[str, str] = field(default_factory=dict)
    labels: list[str] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    _ages: dict[str, Array] = field(default_factory=dict)

    @property
    def titles(self) -> list[str]:
        """All that is said of the block as a whole, the most telling first."""
        sheet = self.table.sheet
        return [sheet.table, sheet.name, *self.table.titles]

    @cached_property
    def sex(self) -> str:
        sheet, titles = self.table.sheet, " ".join(self.layout.titles)
        texts = [*self.layout.headings, sheet.table, sheet.name, titles, sheet.file]
        return next(filter(None, map(words.sex_in, texts)), "")

    @property
    def by_birth_year(self) -> bool:
        if (told := self.table.options.by_birth_year) is not None:
            return told
        if "year" in self.dimensions and self.table.columns[self.dimensions["year"]].period:
            return True
        return any(_BIRTH_YEARS.search(each) for each in self.titles)

    def first_ages(self, column: str) -> Array:
        if column not in self._ages:
            found = (ages.of(text) or ages.NO_AGE for text in self.table.texts(column))
            self._ages[column] = np.array([each.first for each in found], dtype=np.float64)
        return self._ages[column]


def blocks_in(sheets: Sequence[Sheet], options: Options) -> list[Block]:
    if not set(options.columns) <= set(MEANINGS):
        return []
    found = [layout for sheet in sheets for layout in layouts(sheet, options) if layout.body]
    if len(found) > limits.TABLES:
        raise InputError(f"{sheets[0].file} has over {limits.TABLES:,} tables. Leave some out.")
    return [block for layout in found if (block := _described(layout, options)).series]


def _described(layout: Layout, options: Options) -> Block:
    sheet = layout.sheet
    is_bare = layout.header < 0 and not layout.named
    stacks = [[], ["value"]] if is_bare else _header_stacks(layout)
    columns, names = [], set[str]()
    for at, stack in enumerate(stacks):
        own = next((text for row in layout.headers[::-1] if (text := sheet.cell(row, at))), "")
        name = "age" if at in layout.ages else f"{own:.40}"
        if not name and (at < layout.ages[0] or at in layout.named or is_bare):
            name = sheet.position(at)
        if name in names:
            name = f"{name} ({sheet.position(at)})"
        names |= {name} - {""}
        columns.append(Column(at, name, " / ".join(stack), tuple(stack)))
    # What stands over the ages, such as "Year of birth", and over the figures is a title too.
    upper = [" ".join(sheet.filled(row).values()) for row in layout.headers if row < layout.header]
    corner = [text for text in stacks[layout.ages[0]] if _BIRTH_YEARS.search(text)]
    titles = [
        *layout.headings,
        *layout.titles,
        *corner,
        *(each for each in upper if _BIRTH_YEARS.search(each)),
    ]
    block = Block(layout, Table(sheet, layout.header, columns, options, layout.body, titles))
    figures = [column for column in columns if column.name and _place(block, column)]
    if any(layout.named.get(each.at) for each in figures):
        figures = [each for each in figures if each.at in layout.named]
    block.series = _series(block, figures)
    if is_bare:  # it could as well be a curve
        block.series = [each for each in block.series if each.shape is not Shape.SMALL]
    return block


def _header_stacks(layout: Layout) -> list[list[str]]:
    """For each column, the texts above it, where a text may span several columns."""
    sheet = layout.sheet
    rows = [sheet.filled(row) for row in layout.headers]
    width = 1 + max((*layout.ages, *layout.named, *(at for row in rows for at in row)))
    stacks: list[list[str]] = [[] for _ in range(width)]
    for depth, row in enumerate(rows):
        lower = {at: text for each in rows[:depth:-1] for at, text in each.items()}
        for at, text in _spanning(row, lower, layout.ages).items():
            if text not in stacks[at]:
                stacks[at].append(text)
    return stacks


def _spanning(row: dict[int, str], lower: dict[int, str], ages_at: Sequence[int]) -> dict[int, str]:
    texts = {
        at: text
        for at, text in row.items()
        if at > ages_at[0] or headings.of(text).sex in ("male", "female")
        if not ages.is_header(text)
    }
    under = [at for at in sorted(lower) if at > ages_at[0] and at not in ages_at]
    # Where the headers below repeat, each round has its text, wherever in the round that stands.
    starts = [at for at in under if lower[at] == lower[under[0]]]
    if 1 < len(starts) == len(texts) < len(under):
        rounds = list(texts.values())
        return row | {at: rounds[int(np.searchsorted(starts, at, "right")) - 1] for at in under}
    filled, current = dict(row), ""
    for at in range(max(lower, default=-1) + 1):
        current = texts.get(at) or (current if at in lower and at not in ages_at else "")
        if current and at in lower:
            filled[at] = current
    return filled


def _place(block: Block, column: Column) -> bool:
    """Notes a column that describes the rows. Returns whether it holds figures instead."""
    table, layout = block.table, block.layout
    given = layout.named.get(column.at, "")
    if column.at in layout.ages:
        column.taken_for = "age"
        return False
    if given in ("male", "female", "both", *headings.MEASURES):
        return True
    own = column.unit_texts[-1] if column.unit_texts else ""
    meaning = given or headings.dimension(own)
    sample = [text for text in table.texts(column.name, 200) if text]
    beside = column.at < layout.ages[0] and (layout.sheet.turned or not meaning)
    if not given and (beside or meaning == "time") and sample:
        if all(headings.is_facet(each) and headings.of(each).period for each in sample):
            meaning = "time" if meaning or not own else ""
        elif not own or layout.sheet.turned:
            meaning = "sex" * all(headings.of(each).sex != "" for each in sample)
            meaning = meaning or "measure" * all(headings.of(each).measure != "" for each in sample)
        else:
            meaning = ""
    key = "year" if meaning in ("time", "birth_year") else meaning
    claimed = {"year" if each == "birth_year" else each for each in table.options.columns}
    earlier = block.dimensions.get(key)
    yields = earlier and table.columns[earlier].period and meaning == "year"
    if key and (given or (key not in claimed and (not earlier or yields))):
        if earlier:
            table.columns[earlier].taken_for = UNUSED
        block.dimensions[key], column.taken_for = column.name, key
        column.period = "birth years" * (meaning == "birth_year")
        return False
    heading = headings.of(own)
    is_named = heading.measure and not heading.label
    is_placed = heading.measure or heading.sex or heading.period or column.at > layout.ages[0]
    is_free = not meaning and own and not ages.is_header(own)
    if is_free and is_placed and (is_named or table.is_numeric(column.name)):
        block.labels += [column.name] * bool(heading.label and not heading.measure)
        return True
    block.labels.append(column.name)
    return False


def _series(block: Block, columns: Sequence[Column]) -> list[Series]:
    table, layout = block.table, block.layout
    found = {column: _heading(block, column) for column in columns}
    # In Dutch and German tables, x is a man's age and y a woman's.
    paired = any(each.symbol == "y" for each in found.values())
    # One year in a header, as in qx2000, is part of a name.
    has_years = len({each.period for each in found.values()} - {None}) > 1 or any(
        each.period and each == Heading(period=each.period) for each in found.values()
    )
    age_names = {each.at: each.name for each in table.columns.values() if each.at in layout.ages}
    series = []
    for column, heading in found.items():
        at = max((each for each in layout.ages if each < column.at), default=layout.ages[0])
        sex = heading.sex or {"x": "male", "y": "female"}.get(heading.symbol * paired, "")
        label, period = heading.label, heading.period
        if period and not has_years:
            label, period = f"{label} {period}".strip() if len(found) > 2 else label, None
        each = Series(block, column, age_names[at], heading.measure, sex, period, label)
        each.is_given = column.at in layout.named
        series += _by_row(block, each) if "measure" in block.dimensions else [each]
    return _with_measures(block, series, found)


def _heading(block: Block, column: Column) -> Heading:
    """Of all the texts above a column. The lowest says most."""
    parts = [headings.of(text) for text in reversed(column.unit_texts)]
    sexes = [each.sex for each in parts if each.sex]
    heading = Heading(
        next((each.measure for each in parts if each.measure), ""),
        next((each for each in sexes if each != "both"), "both" if sexes else ""),
        next((each.period for each in parts if each.period), None),
        " ".join(dict.fromkeys(word for each in parts[::-1] for word in each.label.split())),
        next((each.symbol for each in parts if each.symbol), ""),
        any(each.counts for each in parts),
    )
    given = block.layout.named.get(column.at)
    if given in headings.MEASURES:
        return heading._replace(measure=given, label="")
    if given:
        return heading._replace(sex=given, label="")
    if heading.label == "Lx" and not any(
        headings.of(x).measure == headings.SURVIVORS for x in block.table.columns
    ):
        return Heading()  # it may be survivors, in a capital
    return heading


def _by_row(block: Block, series: Series) -> list[Series]:
    """Eurostat puts all of a life table's measures in one column, and names them in another."""
    texts = block.table.texts(block.dimensions["measure"])
    meant = {text: headings.of(text).measure for text in set(texts)}
    if series.measure or not any(meant.values()):
        name = block.dimensions["measure"]
        block.labels += [name] * (name not in block.labels)
        return [series]
    measures = np.array([meant[text] for text in texts])
    return [
        replace(series, measure=measure, rows=measures == measure)
        for measure in sorted(set(meant.values()) - {""})
    ]


def _with_measures(
    block: Block, series: list[Series], found: dict[Column, Heading]
) -> list[Series]:
    """Where the header does not say what the figures are, the title and their shape do."""
    holds = block.table.options.holds
    told = headings.PROBABILITY if holds == "group_probability" else holds
    in_titles = [measure for title in block.titles for measure in headings.measures_in(title)]
    seen: dict[str, Shape | None] = {}
    named = {each.measure for each in series}
    for each in series:
        if told and (not each.measure or (len(named) == 1 and each.rows is None)):
            each.measure, each.source = told, "option"
        if each.measure:
            continue
        # A grid's columns are alike, and there can be thousands.
        kind = "" if block.layout.sheet.turned else each.label
        each.shape = seen[kind] = seen.get(kind) or _shape(each)
        if each.shape is None:
            continue
        fitting = [measure for measure in in_titles if each.shape in shapes.FITTING[measure]]
        if fitting[:1] == [headings.EXPECTANCY] and _is_above_any_life(each):
            fitting = [measure for measure in fitting if measure != headings.EXPECTANCY]
        is_bare = not each.label or each.is_given or block.layout.sheet.turned
        if (
            found[each.column].counts
            and is_bare
            and each.shape is not Shape.RISING
            and not (set(fitting) - {headings.POPULATION})
        ):
            each.measure = headings.POPULATION
        elif fitting and (is_bare or each.shape is not Shape.SMALL or fitting[0] not in _DYING):
            each.measure, each.source = fitting[0], "title"
        elif is_bare or each.shape in (Shape.RISING, Shape.FROM_A_RADIX):
            each.measure, each.source = shapes.MEANING[each.shape], "shape"
    used = [each for each in series if each.measure]
    if any(not each.label for each in used):  # so a column of region codes is no population
        used = [x for x in used if not (x.label and x.source == "title" and _is_code(x))]
    if sum(each.period is not None for each in used) > 1:  # nor is a total beside a grid of years
        used = [x for x in used if x.period or x.label or x.is_given or x.source == "header"]
    taken = {each.column.name for each in used}
    block.labels = [name for name in block.labels if name not in taken]
    return used


def _is_above_any_life(series: Series) -> bool:
    return bool(np.nanmax(series.block.table.glance(series.column.name), initial=0) > 130)


def _is_code(series: Series) -> bool:
    texts = series.block.table.texts(series.column.name)
    return not (series.sex or series.period) and 5 * len(set(texts)) <= len(texts)


def _shape(series: Series) -> Shape | None:
    table = series.block.table
    values = table.glance(series.column.name)
    texts = (*series.column.unit_texts, *table.titles, *table.options.units.values())
    shares = [found["share"].value for text in texts if "share" in (found := units.split(text)[0])]
    scale = shares[0] if shares else 100 if table.options.percent else 1
    shape = shapes.shape_of(series.block.first_ages(series.age_column), values)
    if shape in (Shape.COUNTS, Shape.FALLING, Shape.YEARS_LEFT) and scale > 1:
        return shapes.shape_of(series.block.first_ages(series.age_column), values / scale)
    return shape
