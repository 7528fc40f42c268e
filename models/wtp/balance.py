"""Where the assets go: at conversion, and in market value over the whole run."""

from functools import partial

import numpy as np
import pandas as pd

import pensionabm as pa
from pensionabm.analysis.tally import Tally
from pensionabm.base.amounts import Amount

_PARTS = ("assets", "provisions", "capital", "reserve", "compensation", "own_funds")
_WANTED = ("reserve_wanted", "compensation_wanted")


def _converted(part: str, model: pa.PensionModel) -> Amount:
    return 0.0 if model.fund.converted is None else getattr(model.fund.converted, part)


CONVERSION_RECORDS = tuple(
    pa.Record(f"converted {part}", "year", partial(_converted, part)) for part in _PARTS + _WANTED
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
