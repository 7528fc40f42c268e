"""What flows from flat careers and short lives to steep careers and long lives?

Nothing is random and nobody has gaps or a partner, so only the accrual rule and the two traits
move money. It writes who_subsidises_whom.png.
"""

import numpy as np
import pandas as pd

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.models import members
from pensionabm.plots import draw_bars, label, panels

CONTRACTS = ("uniform", "degressive")
RATES = (0.015, 0.035)  # real; wages grow by 0.5%


def net_gains(contract: str, rate: float, count: int) -> "pd.Series[float]":
    """By type: pensions less premiums over premiums, against the mean of all members."""
    scheme = members.scheme(members=count, contract=contract, rate=rate, partner_share=0).replace(
        market=world.FixedReturn(rate=np.expm1(rate)),
        lives=world.Lives(deaths="expected"),
        premium=policies.UniformPremium(),
        indexation=policies.FullIndexation(),
        refund=None,
    )
    found = pa.run(scheme, scenarios=1).members
    career = pd.qcut(found.lives["extra_growth"], 3, ["Flat", "Usual", "Steep"]).astype(str)
    life = pd.qcut(found.lives["longevity"], 3, ["short", "usual", "long"]).astype(str)
    worth = found.moneys_worth(career + " career,\n" + life + " life")["moneys_worth"]
    corners = [f"{a} career,\n{b} life" for b in ("short", "long") for a in ("Flat", "Steep")]
    return worth[corners] - float(found.moneys_worth("all")["moneys_worth"].iloc[0])


def study(count: int = 20_000) -> pd.DataFrame:
    return pd.DataFrame(
        {(rate, each): net_gains(each, rate, count) for rate in RATES for each in CONTRACTS}
    )


if __name__ == "__main__":
    gains = study()
    print((100 * gains).round(1).rename(index=lambda name: name.replace("\n", " ")))
    figure, all_axes = panels(len(RATES))
    for axes, rate in zip(all_axes, RATES, strict=True):
        draw_bars(axes, {f"{each.capitalize()} accrual": gains[rate, each] for each in CONTRACTS})
        label(axes, f"At a real rate of {rate:.1%}", "", "Net gain over premiums, against the mean")
    figure.savefig("who_subsidises_whom.png")
