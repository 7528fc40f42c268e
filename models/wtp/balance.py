"""Where the assets go: at conversion, and in market value over the whole run."""

from functools import partial

import numpy as np
import pandas as pd

import pensionabm as pa
from pensionabm.analysis.grouping import share
from pensionabm.analysis.tally import Tally
from pensionabm.base.amounts import Amount

_PARTS = ("assets", "provisions", "capital", "reserve", "compensation", "own_funds")
_WANTED = (
    *("reserve_wanted", "compensation_wanted", "missed_indexation", "missed_indexation_wanted"),
    *("compensation_claimed", "legal_limit", "beyond_the_limit"),
)
_BY_COHORT = ("provisions", "capitals", "compensation")


def _converted(part: str, model: pa.PensionModel) -> Amount:
    return 0.0 if model.fund.converted is None else getattr(model.fund.converted, part)


def _of_cohort(part: str, cohort: pa.Cohort) -> Amount | None:
    if (done := cohort.model.fund.converted) is None or not cohort.named:
        return None
    rows = (done.birth_years == cohort.birth_year) & done.named
    return np.asarray(getattr(done, f"cohort_{part}")[rows].sum(axis=0))


CONVERSION_RECORDS = (
    *(pa.Record(f"converted {x}", "year", partial(_converted, x)) for x in _PARTS + _WANTED),
    *(pa.Record(f"cohort's {x}", "cohort", partial(_of_cohort, x)) for x in _BY_COHORT),
)
VALUE_RECORDS = (
    *("premiums_value", "pensions_value", "held_value", "costs", "discount"),
    *("assets", "capital", "buffer"),
)


def conversion(result: pa.Result) -> pd.DataFrame:
    """Mean euros, and their share of the provisions."""
    rows = [result.mean(f"converted {part}").iloc[-1] for part in _PARTS + _WANTED]
    table = pd.DataFrame(rows, pd.Index(_PARTS + _WANTED, name="part"))
    table = table.set_axis(["euros", "euros_se"], axis=1)
    return table.assign(of_provisions=table["euros"] / table["euros"]["provisions"])


def conversion_by_age(result: pa.Result, year: int) -> pd.DataFrame:
    """Members' euros. `uplift` is capital over provision, less one, before compensation."""
    names = [f"cohort's {part}" for part in _BY_COHORT]
    index = result.record(names[0]).index.rename("birth_year")
    table = Tally.of(index, [result.values(name) for name in names], [result]).frame(
        uplift=lambda provision, capital, compensation: share(capital, provision) - 1,
        provision=lambda provision, capital, compensation: provision,
        capital=lambda provision, capital, compensation: capital,
        compensation=lambda provision, capital, compensation: compensation,
    )
    table.insert(0, "age", year - index)
    return table[table["provision"] > 0]


def market_values(valued: pa.Result) -> pd.DataFrame:
    """Of a risk-neutral run. The four uses add up to the opening assets, but for the `gap`.

    Control variates could hide a market that misprices, so the gap is given without them too.
    """
    held = sum(valued.values(name) for name in ("assets", "capital", "buffer"))
    assert isinstance(held, np.ndarray)
    discount = np.vstack([np.ones(valued.scenarios), valued.values("discount")[1:]])
    own = valued.values("held_value")  # capital and rights count for those who hold them
    net = valued.values("pensions_value") + own - valued.values("premiums_value")
    present = valued.record("pensions_value").index <= max(valued.scheme.members.by_birth_year)
    uses = {
        "members": net[present].sum(axis=0),
        "later_entrants": net[~present].sum(axis=0),
        "costs": (valued.values("costs") * discount[:-1]).sum(axis=0),
        "left_at_the_end": held[-1] * discount[-1] - own.sum(axis=0),
    }
    rows = {"opening_assets": held[0], **uses, "gap": sum(uses.values()) - held[0]}
    tally = Tally.of_values(pd.Index(rows, name="part"), [list(rows.values())], valued)
    plain = Tally.of(pd.Index(["uncorrected_gap"], name="part"), [[rows["gap"]]], [valued])
    return pd.concat([each.frame(euros=lambda euros: euros) for each in (tally, plain)])
