"""One variant, run and reduced to figures by year."""

from dataclasses import dataclass
from operator import attrgetter

import pandas as pd

import pensionabm as pa
from pensionabm.analysis import funding

from ..common.report import Adapt, unchanged
from .history import YEARS
from .parameters import Parameters
from .schemes import LAST_YEAR, OPENING_YEAR, scheme_of

SCENARIOS = 10_000
LONG_RUN = (2050, LAST_YEAR)
_MEANS = (
    "wages",
    "base",
    "assets",
    "liabilities",
    "pensions",
    "nominal_funding_ratio",
    "premium_rate",
    "cost_covering_rate",
    "indexation",
    "catch_up",
    "equity_return",
)


def _pensioners(model: pa.PensionModel) -> float:
    census = model.census
    return float(census.head_counts[census.ages >= census.retired_from].sum())


def _working_age(model: pa.PensionModel) -> float:
    return float(model.census.head_counts.sum()) - _pensioners(model)


def _state_pension(model: pa.PensionModel) -> float:
    """In proportion to the state pension's cost over wages."""
    return _pensioners(model) * model.census.wage_level / float(model.census.wages.sum())


_OWN_RECORDS = (
    pa.Record("pensioners", "year-end", _pensioners),
    pa.Record("working_age", "year-end", _working_age),
    pa.Record("state_pension", "year-end", _state_pension),
    pa.Record("wage_level", "year-end", attrgetter("census.wage_level")),
)


@dataclass(frozen=True, eq=False)
class Outcome:
    """`years` has each year's means and risks. `long_run` averages the risks over 2050-2100."""

    given: Parameters
    years: pd.DataFrame
    long_run: "pd.Series[float]"


def simulate(given: Parameters, scenarios: int | None, seed: int, adapt: Adapt) -> pa.Result:
    asked = SCENARIOS if scenarios is None else scenarios
    count = {"expected": 1, "random": asked, "history": len(YEARS)}[given.markets]
    keep: list[str | pa.Record] = [*funding.RECORDS, *_MEANS, *_OWN_RECORDS]
    return pa.run(adapt(scheme_of(given)), scenarios=count, seed=seed, keep=keep)


def outcome(
    given: Parameters, scenarios: int | None = None, seed: int = 0, adapt: Adapt = unchanged
) -> Outcome:
    """Of expected or random markets. Without shocks, the long run is the year 2100."""
    result = simulate(given, scenarios, seed, adapt)
    names = [*_MEANS, *(record.name for record in _OWN_RECORDS)]
    years = pd.DataFrame({name: result.mean(name)["mean"] for name in names})
    years = years.join(funding.funding_risk(result, given.target))
    years.loc[OPENING_YEAR, "funding_ratio"] = result.values("funding_ratio")[0, 0]

    in_2002 = given.state_pension_cost / given.wage_sum
    years["state_pension"] *= in_2002 / years["state_pension"].iloc[0]
    years["cost_covering"] = years["cost_covering_rate"] * years["base"] / years["wages"]
    years["full_indexation"] = years["wage_level"].pct_change()
    prices = years.index.map(result.scheme.wages.price_level).to_numpy()
    as_good_as_prices = (1 - prices / years.pop("wage_level").to_numpy())[:, None]
    years["prices_better"] = (result.values("cumulative_cut") > as_good_as_prices).mean(axis=1)
    for column, record, low, high in (
        ("at_cap", "premium_rate", given.premium_cap - 1e-12, given.premium_cap + 1e-12),
        ("below_90", "funding_ratio", -float("inf"), 0.9),
    ):
        paths = result.paths(record)
        years[column] = ((low <= paths) & (paths < high)).mean(axis=1)

    steady = (LAST_YEAR, LAST_YEAR) if given.markets == "expected" else LONG_RUN
    return Outcome(given, years, funding.long_run(result, given.target, steady))
