"""Mortality files: which of their columns tell of dying, and how each gives a probability."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..base.amounts import Array
from ..base.errors import InputError
from .by_age import ages, headings, shapes
from .by_age.describing import MEANINGS, Block, Series, blocks_in
from .by_age.figures import figures_of
from .by_age.headings import DEATHS, EXPOSURE, MORTALITY, PROBABILITY, RATE, SURVIVAL, SURVIVORS
from .by_age.shapes import Shape
from .cells import Source, read_sheets
from .headers import not_found
from .life_tables import Mortality
from .options import Options, setting
from .quantities import Quantity, measured
from .sheet import Sheet

NEEDED = "age, and death_probability (or qx) or a column for each year or sex"
_BEST_FIRST = ({PROBABILITY, MORTALITY}, {RATE}, {DEATHS, EXPOSURE}, {SURVIVAL}, {SURVIVORS})
# A probability for an age group can be of one year or of all its years. These leave no doubt.
_FOR_GROUPS = ({RATE}, {DEATHS, EXPOSURE}, {SURVIVORS}, {PROBABILITY})
_CONVERSIONS = {
    RATE: "Death rates m are turned into probabilities as 1 - exp(-m).",
    DEATHS: "Death rates m are turned into probabilities as 1 - exp(-m).",
    SURVIVAL: "The figures are taken for chances of living, and are turned into chances of dying.",
    SURVIVORS: "The figures are taken for survivors l, and give probabilities as 1 - l(x+1)/l(x).",
}
_LIFE = ["table", "sex", "year"]
_OPEN_EARLY = 100  # an open age below this holds too many years to let everyone die in the first


def read_mortality(source: Source, **options: Any) -> Mortality:
    """Death probabilities in any of the known layouts, as a `Mortality`."""
    settings = Options(**options)
    sheets = read_sheets(source, settings)
    blocks = blocks_in(sheets, settings)
    if (found := mortality_in(blocks, sheets, settings, surely=True)) is not None:
        return found
    settings.check_meanings(MEANINGS)
    refuse_other_figures(blocks, "mortality", PROBABILITY)
    raise not_found(
        "is no mortality file: it has no header row with ", f"{NEEDED}.", sheets, settings
    )


def refuse_other_figures(blocks: Sequence[Block], kind: str, measure: str) -> None:
    for series in (each for block in blocks for each in block.series):
        told = {"shape": "their shape", "title": "the title"}.get(series.source, "the header")
        if " or " in kind and series.shape is Shape.COUNTS:
            measure = headings.POPULATION
        remedy = f"holds={measure}"
        if series.source == "header":
            remedy = setting(f"columns.{measure}", series.column.unit_texts[-1])
        raise InputError(
            f"{series.block.table.sheet.file} is no {kind} file: by {told}, it holds "
            f"{series.measure.replace('_', ' ')}. If that is wrong, set {remedy}."
        )


def mortality_in(
    blocks: Sequence[Block], sheets: Sequence[Sheet], options: Options, *, surely: bool = False
) -> Mortality | None:
    """`surely` takes figures for mortality that could as well be a population."""
    wanted = [each for block in blocks for each in _about_dying(block, surely)]
    # The AG workbook has life expectancies and parameters beside its probabilities.
    if any(each.block.table.sheet.name.lower().startswith("qx ") for each in wanted):
        wanted = [x for x in wanted if x.block.table.sheet.name.lower().startswith("qx ")]
    if not wanted:
        return None
    figures = figures_of(wanted, _converted, sheets, options)
    rates = _probabilities(
        figures.rows[figures.rows["first"] >= 0], figures.file, figures.notes, options
    )
    usable = set(rates["table"].unique())
    figures.tables = {x: each for x, each in figures.tables.items() if x in usable}
    if rates.empty:
        raise InputError(f"{figures.file} has no death probabilities.")
    used = list(dict.fromkeys(each.block for each in wanted))
    figures.notes += dict.fromkeys(note for each in wanted for note in _doubts(each))
    figures.notes += options.without_effect("table", "sex", "year", "holds", "by_birth_year")
    by_columns = not any("sex" in block.dimensions for block in used)
    return Mortality(figures, rates, options, used[0].by_birth_year, by_columns)


def _about_dying(block: Block, surely: bool) -> list[Series]:
    series = block.series
    for each in series if surely else ():
        if each.measure == headings.POPULATION and any(x.measure == DEATHS for x in series):
            each.measure = EXPOSURE
        elif each.source == "shape" and each.shape is Shape.FALLING:
            each.measure = SURVIVORS
    for each in series:
        if each.measure == RATE and each.source == "title" and _ends_in_one(each):
            each.measure = MORTALITY
        elif each.measure == SURVIVAL and each.source != "option" and _is_from_birth(each):
            each.measure = SURVIVORS
    # Figures that are only guessed at do not compete with a column that names a population.
    if (
        any(x.measure == headings.POPULATION and x.source == "header" for x in series)
        and not surely
    ):
        series = [each for each in series if each.source in ("header", "option")]
    named = [each for each in series if each.source != "shape" or each.sex or each.period]
    order = _FOR_GROUPS if _has_groups(block) else ()
    for candidates in (named, series):
        for measures in (*order, *_BEST_FIRST):
            present = {each.measure for each in candidates} & measures
            if present and (DEATHS not in measures or present == measures):
                chosen = [each for each in series if each.measure in measures]
                return chosen + _for_the_open_age(block, chosen)
    return []


def _ends_in_one(series: Series) -> bool:
    values = series.block.table.glance(series.column.name)
    return bool(np.nanmax(values, initial=0) == 1 == values[-1])


def _is_from_birth(series: Series) -> bool:
    """Chances of living up to an age, and not through it."""
    first_ages = series.block.first_ages(series.age_column)
    values = series.block.table.glance(series.column.name)
    from_one = shapes.shape_of(first_ages, values) is Shape.FROM_A_RADIX
    at_ninety = values[first_ages == 90]
    return from_one and bool(len(at_ninety) and at_ninety[0] < 0.6 * np.nanmax(values))


def _has_groups(block: Block) -> bool:
    firsts = np.unique(block.first_ages(block.series[0].age_column))
    steps = np.diff(firsts[firsts >= 0])
    return len(steps) > 3 and bool(np.median(steps) > 1)


def _for_the_open_age(block: Block, chosen: list[Series]) -> list[Series]:
    """Where all die in an open last age such as 85+, a death rate says how soon."""
    found = (ages.of(text) for text in set(block.table.texts(chosen[0].age_column)))
    if chosen[0].measure == RATE or not any(
        each and each.last == ages.OPEN and 0 <= each.first < _OPEN_EARLY for each in found
    ):
        return []
    labels = {each.label for each in chosen}
    return [each for each in block.series if each.measure == RATE and each.label in labels]


def _converted(series: Series) -> Array:
    table, name = series.block.table, series.column.name
    own = np.ones(len(table), dtype=bool) if series.rows is None else series.rows
    series.column.taken_for = measure = (
        PROBABILITY if series.measure == MORTALITY else series.measure
    )
    if measure in (SURVIVORS, DEATHS, EXPOSURE):
        # Survivors are counted out of any number, which their unit only restates.
        if measure == SURVIVORS:
            values = table.numbers(name, mark=_mark_of_a_radix(table.texts(name, 1)[0]))
        else:
            values = measured(table, name, Quantity(("size",)))
        table.refuse(name, own & (values < 0), "is negative")
        if measure == SURVIVORS and series.source == "shape":
            _check_dying_out(series, values)
        return values
    first_ages = np.where(own, series.block.first_ages(series.age_column), -1)

    def is_usual(values: Array) -> bool:
        return shapes.is_human(first_ages, 1 - values if measure == SURVIVAL else values)

    values = measured(table, name, Quantity(("share",), is_usual=is_usual))
    if table.options.percent and not is_usual(values) and is_usual(100 * values):
        raise InputError(
            f"{table.sheet.place}: in percent, these figures are far below human mortality. "
            "Leave out percent=true."
        )
    outside = own & ((values < 0) | (values > (10 if measure == RATE else 1)))
    problem = "gives no death rate per person-year" if measure == RATE else "is not from 0% to 100%"
    scale = 100 if measure == SURVIVAL else shapes.likely_scale(first_ages, values)
    if series.column.unit or scale == 1:
        table.refuse(name, outside, problem)
    else:
        remedy = "percent=true" if scale == 100 else setting(f"units.{measure}", f"per {scale}")
        unit = "in percent" if scale == 100 else f"per {scale:,}"
        table.refuse(name, outside, f"{problem}. If the file is {unit}, set {remedy}")
    return values


def _check_dying_out(series: Series, values: Array) -> None:
    """Counts that fall, and stop while many are left, are no sure sign of a life table."""
    known = values[np.isfinite(values)]
    if len(known) and known.min() > known.max() / 100:
        raise InputError(
            f"{series.block.table.sheet.place} does not say what its figures are. They fall with "
            "age, but do not die out. Set holds=survivors or holds=population."
        )


def _mark_of_a_radix(text: str) -> str | None:
    return {",000": "point", ".000": "comma"}.get(text[-4:])


def _probabilities(
    rows: pd.DataFrame, file: str, notes: list[str], options: Options
) -> pd.DataFrame:
    """Columns table, sex, year, span, age, is_open, death_probability and fault."""
    rows = rows.sort_values([*_LIFE, "measure", "first"], kind="stable").reset_index(drop=True)
    measure, place = rows["measure"], [*_LIFE, "first", "last"]
    lives = rows.groupby([*_LIFE, "measure"], sort=False)
    step = lives["first"].shift(-1) - rows["first"]
    width = (rows["last"] - rows["first"] + 1).where(rows["last"] < ages.OPEN, 1)
    if (usual := step[step > 0].median()) >= 5 and step.count() > 3:  # groups by their first age
        width = step.where(step > 0, width.where(width > 1, 1)).clip(upper=usual)
    values = rows["value"].mask(measure == SURVIVAL, 1 - rows["value"])
    if (measure == DEATHS).any():
        exposure = rows[measure == EXPOSURE].drop_duplicates(place)[[*place, "value"]]
        lived = rows[place].merge(exposure, how="left", on=place)["value"]
        values = values.mask(measure == DEATHS, values / lived.where(lived > 0))
        if (values[measure == DEATHS] > 10).any():
            raise InputError(f"In {file}, deaths and exposure give no death rate per person-year.")
    is_rate = measure.isin([RATE, DEATHS])
    values = values.mask(is_rate, -np.expm1(-values.clip(0, 10)))
    if (survivors := measure == SURVIVORS).any():
        staying = lives["value"].shift(-1) / rows["value"].where(rows["value"] > 0)
        staying = staying.where(step == width)
        for _, row in rows[survivors & (staying > 1)].iterrows():
            raise InputError(f"In {file}, the survivors rise after age {row['first']}.")
        values = values.mask(survivors, 1 - staying.clip(0, 1) ** (1 / width))
    rates = rows.assign(death_probability=values, is_open=rows["last"] == ages.OPEN, width=width)
    rates = _one_measure(rates[(measure != EXPOSURE) & ~(survivors & values.isna())])
    notes += dict.fromkeys(_CONVERSIONS[x] for x in rates["measure"].unique() if x in _CONVERSIONS)
    if options.holds == "group_probability" or _is_abridged(rates):
        rates = _per_year(rates, notes)
    rates = _single_ages(rates, file, notes)
    known = rates.groupby(_LIFE)["death_probability"].transform("count") > 0
    return rates[known][[*_LIFE, "span", "age", "is_open", "death_probability", "fault"]]


def _one_measure(rates: pd.DataFrame) -> pd.DataFrame:
    """Beside another measure, a rate serves only for the open last age."""
    is_rate = rates["measure"] == RATE
    if is_rate.all() or not is_rate.any():
        return rates
    lives = [rates[name] for name in _LIFE]
    beside = ~is_rate.groupby(lives).transform("all")
    serves = is_rate & rates["is_open"] & rates["death_probability"].notna()
    replaced = rates["is_open"] & serves.groupby(lives).transform("any")
    return rates[~beside | serves | (~is_rate & ~replaced)]


def _is_abridged(rates: pd.DataFrame) -> bool:
    """Demographers' tables go by 0, 1, 5, 10 and so on, and all die in their last group."""
    is_of_groups = sorted(rates["first"].unique())[:3] == [0, 1, 5]
    ends_in_one = (rates["death_probability"][rates["first"] == rates["first"].max()] == 1).all()
    return bool(
        is_of_groups and ends_in_one and rates["measure"].isin([PROBABILITY, SURVIVAL]).all()
    )


def _per_year(rates: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    notes.append("A probability is taken to be of dying in any of its group's years.")
    chances = rates["death_probability"]
    return rates.assign(
        death_probability=1 - (1 - chances) ** (1 / rates["width"]),
        measure=RATE,
        is_open=rates["is_open"] | (chances == 1),
    )


def _single_ages(rates: pd.DataFrame, file: str, notes: list[str]) -> pd.DataFrame:
    groups = rates["width"] > 1
    if not groups.any():
        return rates.assign(age=rates["first"])
    if rates["measure"][groups].isin([PROBABILITY, MORTALITY, SURVIVAL]).any():
        raise InputError(
            f"{file} has age groups. Mortality needs single ages, or else what a group's figure "
            "is. For one year set holds=death_rate, and for all its years holds=group_probability."
        )
    notes.append("All ages of a group get the same probability, which is a little coarse.")
    spread = rates.loc[rates.index.repeat(rates["width"].astype(int))]
    spread = spread.assign(age=spread["first"] + spread.groupby(level=0).cumcount())
    if spread[spread["fault"] == ""].duplicated([*_LIFE, "age"]).any():
        raise InputError(f"{file} has age groups that overlap.")
    return spread.reset_index(drop=True)


def _doubts(series: Series) -> list[str]:
    block, found = series.block, []
    heading = " ".join([*block.titles, block.table.columns[series.age_column].header]).lower()
    if "31 december" in heading:
        found.append(
            "Ages are those on 31 December, about half a year above exact ages. They are "
            "taken as they are."
        )
    if series.measure == MORTALITY and "rate" in f"{heading} {series.column.header}".lower():
        found.append(
            "The rates are taken for probabilities. For central rates, set holds=death_rate."
        )
    if series.measure == RATE and series.source == "title":
        found.append("The title speaks of rates. For probabilities, set holds=death_probability.")
    if series.measure == SURVIVORS and series.source == "shape":
        found.append("Only their shape says so. For a population, set holds=population.")
    unsaid = not block.by_birth_year and block.table.options.by_birth_year is None
    if unsaid and series.period and any(word in heading for word in ("cohort", "generati")):
        found.append("The years are taken for calendar years. If not, set by_birth_year=true.")
    return found
