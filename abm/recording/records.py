"""What a run can record."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import Any, Literal, SupportsIndex, get_args

from ..agents import Cohort, Stage
from ..agents.figures import Figure
from ..base.amounts import Amount, as_amount, everywhere, ratio
from ..base.errors import InputError, unknown_name
from ..base.state import Shared
from .member_data import BENEFITS, CASH_FLOWS, CONSUMPTION, OUTCOMES, REAL_PENSION, VALUES

FLOWS = "flows"
# What can be kept beside records: the ledger's flows, and the notes on members.
BESIDE_RECORDS = (FLOWS, *OUTCOMES, VALUES, CASH_FLOWS, BENEFITS, CONSUMPTION)
_TAKEN = (*BESIDE_RECORDS, "year", "default")
Per = Literal["year", "year-end", "cohort", "cohort-year", "member-year"]


@dataclass(frozen=True)
class Record(Shared):
    """A figure to collect in every scenario.

    `per` says what `read` is given, and when:
    - "year": the model, after each year. "year-end": the same, and also before the first year.
    - "cohort-year": each cohort, after each year.
    - "cohort": each cohort, when it leaves or the run ends.
    - "member-year": each living participant, after each year.

    For a cohort or a participant, `read` may return None to record nothing. Where a birth year
    has both a population and members, figures in euros are added, and otherwise the population's
    is kept.
    """

    name: str
    per: Per
    read: Callable[[Any], Amount | None]
    unit: str = ""
    description: str = ""

    def __post_init__(self) -> None:
        if self.per not in get_args(Per):
            raise InputError(unknown_name("kind of record", self.per, get_args(Per)))

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        """A built-in record is the same object in a worker."""
        built_in = RECORDS.get(self.name) is self
        return (_built_in, (self.name,)) if built_in else super().__reduce_ex__(protocol)


def _built_in(name: str) -> Record:
    return RECORDS[name]


def _total(figure: Figure, model: Stage) -> Amount:
    return model.cohort_table.figures.total(figure, model.scenarios)


def _capital(model: Stage) -> Amount:
    return model.pots.capital().sum(axis=0) if model.pots.size else 0.0


def _premium_rate(model: Stage) -> Amount:
    return ratio(_total("premium", model), _total("base", model), otherwise=0.0)


def _premium_to_wages(model: Stage) -> Amount:
    net = _total("premium", model) - _total("refund", model)
    return ratio(net, _total("wages", model), otherwise=0.0)


def _nominal_funding_ratio(model: Stage) -> Amount:
    fund = model.fund
    if not fund.book_value.any():
        return 1.0
    return ratio(fund.balance, fund.book.value_at(model.market.interest_rate), otherwise=1.0)


def _cumulative_cut(model: Stage) -> Amount:
    return model.fund.book.cumulative_cut()


def _premiums_value(cohort: Cohort) -> Amount:
    return as_amount(cohort.model.ledger.books.premiums[cohort.row])


def _pensions_value(cohort: Cohort) -> Amount:
    return as_amount(cohort.model.ledger.books.pensions[cohort.row])


def _held_value(cohort: Cohort) -> Amount:
    model = cohort.model
    if cohort.finished:
        return 0.0
    return (cohort.balance + model.fund.book.value_of(cohort)) * model.ledger.discount


def _payout(cohort: Cohort) -> Amount | None:
    table, row = cohort.model.cohort_table, cohort.row
    price = as_amount(table.retirement_price[row])
    return _pensions_value(cohort) / price if table.finished[row] and everywhere(price) else None


def _estate(cohort: Cohort) -> Amount | None:
    return cohort.estate if cohort.finished else None


def _reserve_share(model: Stage) -> Amount:
    if not model.buffer.holds_money:
        return 0.0
    return ratio(model.buffer.balance, model.buffer.balance + _capital(model), 0.0)


def _pension_change(model: Stage) -> Amount:
    return ratio(*model.fund.running_pensions, otherwise=1.0) - 1


def _participation(model: Stage) -> Amount:
    roster = model.members.roster
    if roster.taking_part is None:
        return 1.0
    weights = roster.weights[0] * (roster.pay > 0) * roster.present
    rows = weights.nonzero()[0]
    return ratio(
        weights[rows] @ roster.taking_part[rows], float(weights[rows].sum()), otherwise=1.0
    )


_EUROS, _FRACTION = "euros", "fraction"
_ALL = (
    Record("capital", "year-end", _capital, _EUROS, "All personal capital"),
    Record("buffer", "year-end", attrgetter("buffer.balance"), _EUROS, "The collective buffer"),
    Record("reserve_share", "year-end", _reserve_share, _FRACTION, "The buffer, of it and capital"),
    Record("assets", "year-end", attrgetter("fund.balance"), _EUROS, "The fund's own assets"),
    Record("liabilities", "year-end", attrgetter("fund.liabilities"), _EUROS, "Value of rights"),
    Record(
        "funding_ratio",
        "year-end",
        attrgetter("fund.funding_ratio"),
        _FRACTION,
        "Assets over liabilities; 1 without liabilities",
    ),
    Record(
        "nominal_funding_ratio",
        "year-end",
        _nominal_funding_ratio,
        _FRACTION,
        "Assets over today's rights at the market's long rate",
    ),
    Record(
        "cumulative_cut",
        "year-end",
        _cumulative_cut,
        _FRACTION,
        "How far pensions fall short of fully indexed ones",
    ),
    Record("interest_rate", "year-end", attrgetter("market.interest_rate"), _FRACTION, "Long rate"),
    Record("participation", "year", _participation, _FRACTION, "Members at work who take part"),
    Record("wages", "year", partial(_total, "wages"), _EUROS, "Pay of all who work"),
    Record("base", "year", partial(_total, "base"), _EUROS, "Pension base of all who work"),
    Record("premiums", "year", partial(_total, "premium"), _EUROS, "Premiums paid"),
    Record("premium_rate", "year", _premium_rate, _FRACTION, "Premiums over the pension base"),
    Record("refunds", "year", partial(_total, "refund"), _EUROS, "Premiums paid back"),
    Record(
        "premium_to_wages",
        "year",
        _premium_to_wages,
        _FRACTION,
        "Premiums less refunds, over wages",
    ),
    Record(
        "cost_covering_rate",
        "year",
        attrgetter("fund.cost_covering_rate"),
        _FRACTION,
        "New rights and running costs, over the pension base",
    ),
    Record("indexation", "year", attrgetter("fund.indexation"), _FRACTION, "Granted on all rights"),
    Record(
        "catch_up",
        "year",
        attrgetter("fund.caught_up"),
        _FRACTION,
        "Rise of liabilities by undoing earlier cuts",
    ),
    Record(
        "equity_share", "year", attrgetter("fund.equity_share"), _FRACTION, "Of the fund's assets"
    ),
    Record("costs", "year", attrgetter("fund.costs"), _EUROS, "Running costs"),
    Record("pensions", "year", partial(_total, "pension"), _EUROS, "Pensions and lump sums paid"),
    Record(
        "pension_change",
        "year",
        _pension_change,
        _FRACTION,
        "Of all running pensions together",
    ),
    Record("price_level", "year", attrgetter("price_level"), "ratio", "Over the first year's"),
    Record("equity_return", "year", attrgetter("market.equity_return"), _FRACTION, "Simple return"),
    Record(
        "discount",
        "year-end",
        attrgetter("ledger.discount"),
        "ratio",
        "Present value of a euro; 0 before the valuation year",
    ),
    Record("premiums_value", "cohort", _premiums_value, _EUROS, "Present value of premiums"),
    Record("pensions_value", "cohort", _pensions_value, _EUROS, "Present value of pensions"),
    Record(
        "held_value",
        "cohort",
        _held_value,
        _EUROS,
        "Present value of the capital and rights still held when the run ends",
    ),
    Record(
        "payout",
        "cohort",
        _payout,
        "euros a head",
        "All that a standard member receives, valued at retirement; for cohorts paid in full",
    ),
    Record("estate", "cohort", _estate, _EUROS, "Capital left to the fund by the last to die"),
    Record("cohort_capital", "cohort-year", attrgetter("balance"), _EUROS, "Personal capital"),
    Record("cohort_rights", "cohort-year", attrgetter("rights"), _EUROS, "Yearly pension accrued"),
    Record("cohort_base", "cohort-year", attrgetter("base"), _EUROS, "Pension base"),
    Record("cohort_accrual", "cohort-year", attrgetter("accrual"), _EUROS, "New yearly pension"),
    Record("cohort_premium", "cohort-year", attrgetter("premium"), _EUROS, "Premium paid"),
    Record("cohort_pension", "cohort-year", attrgetter("pension"), _EUROS, "Pension drawn"),
)
RECORDS = {record.name: record for record in _ALL}
# Cohorts times years times scenarios is too much to keep unasked.
DEFAULT = (
    *(each.name for each in _ALL if each.per != "cohort-year"),
    *(name for name in (FLOWS, *OUTCOMES, VALUES) if name != REAL_PENSION),
)


def choose(keep: Iterable[str | Record] | None) -> list[str | Record]:
    """The records that `keep` names, followed by the names of what else it asks for."""
    wanted = [keep] if isinstance(keep, (str, Record)) else list(DEFAULT if keep is None else keep)
    if "default" in wanted:
        wanted = [*DEFAULT, *wanted]
    chosen: dict[str, Record] = {}
    for item in wanted:
        if isinstance(item, Record):
            if (
                RECORDS.get(item.name, chosen.get(item.name, item)) is not item
                or item.name in _TAKEN
            ):
                raise InputError(f"There already is a record '{item.name}'. Choose another name.")
            chosen[item.name] = item
        elif item in RECORDS:
            chosen[item] = RECORDS[item]
        elif item not in (*BESIDE_RECORDS, "default"):
            raise InputError(
                unknown_name("record", str(item), [*RECORDS, *BESIDE_RECORDS, "default"])
            )
    return [*chosen.values(), *(name for name in BESIDE_RECORDS if name in wanted)]
