"""Where a file has its curves: under a named column, side by side, or one to a row."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from . import maturities, numbers, units, words
from .by_age import ages
from .headers import Kind, find_tables, header_cells, header_rows, named_places, titles_in
from .options import Options
from .sheet import Sheet
from .table import Column, Table

RATE, FACTOR = "zero_rate", "discount_factor"
KIND = Kind(
    "zero curve",
    "maturity and zero_rate",
    lambda names: "maturity" in names and (RATE in names or FACTOR in names),
    {
        "maturity": ("maturity_years", "maturity_in_years", "looptijd", "looptijd_in_jaren"),
        RATE: ("rate", "rente"),
        FACTOR: (),
    },
    {
        "maturity": (
            *("maturities", "tenor", "term", "duration", "time_to_maturity", "years_to_maturity"),
            *("term_to_maturity", "term_years", "tenor_years", "looptijd_jaren", "looptijden"),
            *("termijn", "laufzeit", "restlaufzeit", "maturity_months", "maturity_in_months"),
            *("term_months", "looptijd_in_maanden", "looptijd_maanden", "data_type_fm"),
        ),
        RATE: (
            *(
                "spot_rate",
                "spot_rates",
                "zero_rates",
                "zero_spot",
                "zero_coupon_rate",
                "zero_coupon_yield",
            ),
            *("zero_yield", "spot_yield", "zero_coupon", "spot", "zero", "spotrente", "zerorente"),
            *("nulcouponrente", "zerocouponrente", "rts", "rentetermijnstructuur", "rentevoet"),
            *("risk_free_rate", "rfr", "discount_rate", "interest_rate", "zinssatz", "zins"),
            *("rates", "yield", "obs_value", "waarde", "value"),
        ),
        FACTOR: ("discount_factors", "disconteringsfactor", "discontofactor", "discount", "df"),
    },
)
# A column of years is one of maturities only beside a rate that is clearly a spot rate.
_BY_YEAR = replace(
    KIND,
    names={
        "maturity": ("year", "years", "jaar", "jaren", "t"),
        RATE: ("spot_rate", "spot", "zero_spot", "rts"),
        FACTOR: (),
    },
    other_names={},
)
_NO_ZERO_RATES = re.compile(
    r"\b(?:forwards?|fwd|par|swaps?|coupons?|vol|volatility|spreads?|prices?|cash ?flows?|kasstroom"
    r"|inflation|inflatie|premium|lapse|qx|shocks?)\b"
)
_MOST_MATURITIES = 2000
_EIOPA = frozenset({"coupon_freq", "llp", "ufr"})


def curve_tables(sheets: Sequence[Sheet], options: Options, *, surely: bool = False) -> list[Table]:
    """Columns of rates are taken for `zero_rate`. `surely` also takes years for maturities."""
    if not set(options.columns) <= set(KIND.names):
        return []
    tables = find_tables(KIND, sheets, options) or find_tables(_BY_YEAR, sheets, options)
    if not tables and set(options.columns) <= {"maturity"}:
        found = (_side_by_side(x, options) or _in_rows(x, options, surely) for x in sheets)
        tables = [table for table in found if table is not None]
    # Select mortality has a duration and a rate too.
    return [
        table
        for table in tables
        if options.columns
        or (RATE in table and not table.columns["maturity"].is_guess)
        or not any(len(x.header) > 1 and ages.is_header(x.header) for x in table.columns.values())
    ]


def _side_by_side(sheet: Sheet, options: Options) -> Table | None:
    for row in header_rows(sheet, options):
        cells = header_cells(sheet, row)
        if (named := named_places(cells, options)) is None:
            continue
        for at in named or range(min(len(cells), 4)):
            if (
                named
                or (any(cells[at + 1 :]) and _names_maturities(cells[at]))
                or _heads_countries(sheet, row, at)
            ):
                return _table(sheet, row, at, row + 1, options)
            if not cells[at] and any(cells[at + 1 :]) and _are_tenors(sheet, row + 1, at):
                return _table(sheet, row, at, row + 1, options)
            if cells[at].lower() == "coupon_freq":
                return _of_eiopa(sheet, row, at, options)
    return None


def _names_maturities(header: str) -> bool:
    return bool(header) and (KIND.meaning_of(header) or (0, ""))[1] == "maturity"


def _heads_countries(sheet: Sheet, row: int, column: int) -> bool:
    """EIOPA's rates, cut out of their workbook."""
    years = [sheet.cell(row + year, column) for year in (1, 2, 3)]
    return years == ["1", "2", "3"] and not {"Euro", "EUR"}.isdisjoint(sheet.filled(row).values())


def _are_tenors(sheet: Sheet, row: int, column: int) -> bool:
    texts = [sheet.cell(at, column) for at in range(row, row + 3)]
    return all(maturities.in_years(each) and not ages.of(each) for each in texts)


def _of_eiopa(sheet: Sheet, row: int, column: int, options: Options) -> Table | None:
    """Under the countries come a row of codes and the curves' parameters, and then the rates."""
    below = {sheet.cell(at, column).lower(): at for at in range(row, row + 12)}
    if "1" not in below or not below.keys() >= _EIOPA:
        return None
    named = [at for at in range(max(row - 2, 0), row) if sheet.cell(at, column + 1)]
    return _table(sheet, named[0], column, below["1"], options) if named else None


def _in_rows(sheet: Sheet, options: Options, surely: bool) -> Table | None:
    """Central banks give a row to each date, and a column to each maturity."""
    for row in [] if options.columns else header_rows(sheet, options):
        filled = {at: text for at, text in sheet.filled(row).items() if at}
        if len(filled) > _MOST_MATURITIES:
            continue
        corner = sheet.cell(row, 0)
        named = {at: years for at, text in filled.items() if (years := maturities.in_years(text))}
        is_bare = _names_maturities(corner) or corner.lower() in ("years:", "months:")
        if is_bare or (surely and not named):
            named = {
                at: float(x) for at, x in filled.items() if re.fullmatch(r"\d{1,3}(\.\d+)?", x)
            }
        rising = all(one < other for one, other in pairwise(named.values()))
        about = " ".join([corner, *titles_in(sheet, range(row))]).lower()
        # Ages are written like 10 years too.
        is_of_rates = not all(ages.of(filled[at]) for at in named) or (
            re.search(r"yield|spot|zero|rente|zins|curve", about)
            or corner.lower() in ("date", "datum")
        )
        if len(named) < 3 or not rising or not (is_of_rates or is_bare or surely):
            continue
        kept = [
            [x if at == 0 or at in named else "" for at, x in enumerate(each)]
            for each in sheet.cells[row:]
        ]
        turned = replace(sheet, cells=[*([] for _ in range(row)), *kept]).turn()
        return _table(turned, 0, row, 1, options, titles_in(sheet, range(row)))
    return None


def _table(
    sheet: Sheet, header: int, at: int, first: int, options: Options, titles: Sequence[str] = ()
) -> Table | None:
    headers = header_cells(sheet, header)
    columns, names = (
        [Column(at, "maturity", headers[at], (headers[at],), taken_for="maturity")],
        set(),
    )
    rows = range(first, len(sheet.cells))
    for place, text in enumerate(headers):
        has_figures = any(numbers.is_number(sheet.cell(row, place)) for row in rows[:20])
        if place == at or not (text or has_figures):
            continue
        name = (
            text
            if text and text not in {"maturity"} and text not in names
            else f"{text} {sheet.position(place)}".strip()
        )
        names.add(name)
        column = Column(place, name, text, (text,))
        if (
            place > at
            and has_figures
            and not _NO_ZERO_RATES.search(
                " ".join(words.in_text(text.lower().replace("zero coupon", "")))
            )
        ):
            column.taken_for = RATE
            column.remark = units.unknown(units.split(" ".join(re.findall(r"\(.*\)", text)))[1])
        columns.append(column)
    if not any(each.taken_for == RATE for each in columns):
        return None
    return Table(sheet, header, columns, options, rows, titles or titles_in(sheet, range(header)))
