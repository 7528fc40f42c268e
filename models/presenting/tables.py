"""The title, columns and units of each model's tables, as the report shows them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from pensionabm.reporting import gains
from pensionabm.reporting.document import Table
from pensionabm.reporting.frames import Column, spaced, table_of

from .findings import SIDES, Findings

# A report is handed on, so it holds no rows of single people.
_NO_NAMES = (
    "The report names no members, but a row by birth year or group may be of one person. Check the "
    "counts before you pass it on. "
)
_PERSONAL = "members"
# What a view saves is the pictures' raw material.
_OF_A_VIEW = ("fans", "flows", "held")
_SHOWN_ELSEWHERE = ("replication", "sweep")
_YEARS = 21


@dataclass(frozen=True)
class _Layout:
    """With `abreast`, the values of the index's first level stand side by side."""

    title: str
    columns: Mapping[str, Column]
    caption: str = ""
    most_rows: int = 250
    abreast: bool = False


def _shares(**labels: str) -> dict[str, Column]:
    return {name: Column(label, "percent") for name, label in labels.items()}


def _gains(**labels: str) -> dict[str, Column]:
    return {name: Column(label, "percent", signed=True) for name, label in labels.items()}


def _euros(**labels: str) -> dict[str, Column]:
    return {name: Column(label, "euros") for name, label in labels.items()}


_COUNT = {"members": Column("Members", "count")}
_NET_BENEFIT = (
    _gains(shift="Transition effect")
    | _euros(net_benefit="Net benefit", baseline="Under the FTK", reform="After conversion")
    | _COUNT
)
_PER_MEMBER = "Net benefit is the market value of pensions less future premiums, per member."
_WELFARE_AND_VALUE = _gains(gain="Welfare gain", shift="Shift in market value")

_LAYOUTS: dict[str, dict[str, _Layout]] = {
    "hartog": {
        "account": _Layout(
            "The account by age",
            _euros(pay="Pay", premium="Premium", pension="Pension", capital="Capital"),
            most_rows=_YEARS,
        )
    },
    "werker": {
        "cohorts": _Layout(
            "Gains and losses by age at the reform",
            _gains(share_of_career="Of a career's pension", value_per_euro="Of a year's base")
            | {"value_effect": Column("In market value", "euros", signed=True)},
        )
    },
    "loois-boeijen": {
        "cohorts": _Layout("By cohort", _WELFARE_AND_VALUE, "Against saving alone.", most_rows=50),
        "interim": _Layout("A later entrant, by the state that they find", _WELFARE_AND_VALUE),
    },
    "palmnet": {
        "years": _Layout(
            "The fund by year",
            _shares(
                funding_ratio="Funding ratio",
                funding_ratio_p95="The same, worst 5%",
                premium="Premium",
                premium_p95="The same, worst 5%",
                cut="Missed indexation",
                cut_p95="The same, worst 5%",
            ),
            "Premiums are shares of wages.",
            most_rows=_YEARS,
        )
    },
    "members": {
        "groups": _Layout(
            "By group",
            _shares(
                moneys_worth="Money's worth",
                replacement_rate_p5="Replacement rate, bad case",
                replacement_rate_p50="Replacement rate, median",
            )
            | _euros(net="Pensions less premiums")
            | _COUNT,
            "Euros are market values per member. In the bad case, 5% are lower.",
        ),
        "collapse": _Layout(
            "Taking part, by year",
            _shares(
                probability="Chance of collapse by then", participation="Mean share taking part"
            ),
            most_rows=_YEARS,
        ),
    },
    "wtp": {
        "groups": _Layout("Net benefit by group", _NET_BENEFIT, _PER_MEMBER),
        "conversion": _Layout(
            "How the assets are divided at conversion",
            _euros(euros="Amount") | _shares(of_provisions="Share of the provisions"),
            "The assets go to capital, the reserve, compensation and own funds. Rows with 'wanted' "
            "are what was asked before any limit, and 'claimed' is compensation before it is "
            "scaled to its budget.",
        ),
        "market_values": _Layout(
            "Where the opening assets go",
            _euros(euros="Market value"),
            "The uses should add up to the opening assets. The gap is what noise or a shock "
            "leaves, and the uncorrected gap is that before the noise is reduced. With few "
            "scenarios, the errors of values far ahead tend to be too small.",
            abreast=True,
        ),
        "net_benefit": _Layout("Net benefit by status and birth year", _NET_BENEFIT, _PER_MEMBER),
        "causes": _Layout(
            "The transition effect by cause",
            _gains(
                total="Total",
                end_of_accrual="End of accrual",
                conversion="Conversion",
                spreading="Spreading",
                compensation="Compensation",
                missed_indexation="Missed indexation",
                reserve="Reserve",
            ),
            "One thing is changed at a time, from left to right. The causes add up to the total.",
            most_rows=40,
        ),
        "conversion_by_age": _Layout(
            "From provision to capital, by birth year",
            _gains(uplift="Uplift")
            | _euros(provision="Provision", capital="Capital", compensation="Compensation"),
            "The uplift is how far the capital is above the provision, before compensation.",
            most_rows=_YEARS,
        ),
        "real_pensions": _Layout(
            "Real pensions by birth year",
            _euros(p5="Bad case", p50="Median", p95="Good case"),
            "A year's pension at the first year's prices. The bad and the good case are "
            "percentiles 5 and 95.",
            most_rows=30,
            abreast=True,
        ),
        "cuts": _Layout(
            "Cuts by year",
            _shares(probability="Chance", size="Mean size", probability_so_far="Any so far"),
            most_rows=_YEARS,
            abreast=True,
        ),
    },
}
_OF_A_REPLAY = {"funding_ratio": "Funding ratio", "premium": "Premium", "cut": "Missed indexation"}


def tables_in(found: Findings) -> Iterator[Table]:
    """Declared tables in their order, and then any others with plain numbers."""
    if found.command == "compare":
        if (shifts := found.tables.get("cohorts")) is not None:
            title = "What the reform adds, by birth year"
            yield table_of(gains.touched(shifts), title, gains.SHIFT_COLUMNS, gains.SHIFT_MEANING)
        for side in SIDES:
            for table in tables_in(found.side(side)):
                yield replace(table, title=f"{side.capitalize()}: {table.title}", folded=True)
        return
    if found.command != "run":
        return
    layouts = _LAYOUTS.get(found.model, {})
    for name in dict.fromkeys([*layouts, *found.tables]):
        if name not in found.tables or name in (_PERSONAL, *_OF_A_VIEW):
            continue
        frame = found.tables[name]
        if found.model == "palmnet" and name in _OF_A_REPLAY:
            yield _over_paths(frame, _OF_A_REPLAY[name])
        else:
            yield _laid_out(frame, layouts.get(name, _Layout(spaced(name), {})))


def left_out(found: Findings) -> list[str]:
    """A sentence on the tables that the report does not show."""
    names = [name for name in found.tables if name not in _SHOWN_ELSEWHERE]
    if found.command != "reproduce":
        names = [name for name in names if name.rpartition("-")[2] in (_PERSONAL, *_OF_A_VIEW)]
    private = _NO_NAMES * any(name.endswith(_PERSONAL) for name in names)
    sentence = f"{private}These tables are only in the saved result: {', '.join(names)}."
    return [sentence] * bool(names)


def _laid_out(frame: pd.DataFrame, layout: _Layout) -> Table:
    columns = layout.columns
    if layout.abreast:
        sides = {str(side): frame.xs(side) for side in frame.index.unique(0)}
        frame = pd.concat([x.add_prefix(f"{side} ") for side, x in sides.items()], axis=1)
        columns = {
            f"{side} {name}": replace(each, label=f"{each.label}, {side.replace('ftk', 'FTK')}")
            for name, each in columns.items()
            for side in sides
        }
    if frame.index.name == "part":
        frame = frame.rename(index=spaced)
    return table_of(frame, layout.title, columns, layout.caption, layout.most_rows)


def _over_paths(paths: pd.DataFrame, title: str) -> Table:
    spread = paths.dropna(how="all").agg(["min", "mean", "max"], axis=1)
    columns = _shares(min="Lowest", mean="Mean", max="Highest")
    return table_of(spread, f"{title}, over the replayed paths", columns, most_rows=_YEARS)
