"""When those who expect a short life take a lump sum or leave, what does it cost those who stay?

Nothing is random and nobody has a partner, so only lifespans move money. The fund shares its
result on deaths among all capital. It writes short_lives.png.
"""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.models import members
from pensionabm.plots import draw_bars, label, legend_below, panels

SHARES = (0.1, 0.25, 0.5)  # of the members who act, from the shortest expected life up


def leaving_at(age: int) -> dict[str, Any]:
    class Leaves(pa.Participant):
        def step(self) -> None:
            if self.trait("acts") and self.age >= age:
                self.leave()

    return {"participant": Leaves}


class Takes:
    """A choice rule for those with the trait `acts`."""

    def __init__(self, **form: Any) -> None:
        self.form = policies.PensionForm(**form)

    def chooses(self, members: policies.Deciders) -> Any:
        return members.trait("acts")

    def pension_form(self, members: policies.Deciders) -> policies.PensionForm:
        return self.form


ACTIONS = {
    "Lump sum of 10%": {"pension_choice": Takes(lump_sum=0.1)},
    "High-low for 10 years": {"pension_choice": Takes(low=0.75, high_years=10)},
    "Leave at 45": leaving_at(45),
    "Never join": leaving_at(0),
}


def costs(share: float, count: int = 2000) -> "pd.Series[float]":
    """By action: what the others lose, as a share of the value of their pensions."""
    fund = members.scheme(members=count, birth_years=10, contract="personal", partner_share=0)
    longevity = fund.members.table["longevity"]
    fund = fund.replace(
        members=fund.members.table.assign(acts=longevity < longevity.quantile(share)).reset_index(),
        population=None,
        lives=world.Lives(deaths="expected"),
        market=world.FixedReturn(rate=fund.valuation.discount_rate),
        reserve=policies.Reserve(cap=0),
    )
    effects = {
        name: pa.compare(fund, fund.replace(**parts), scenarios=1).members.net_benefit("acts")
        for name, parts in ACTIONS.items()
    }
    return pd.Series({name: -float(each["shift"].loc[False]) for name, each in effects.items()})


def plot(table: pd.DataFrame) -> Figure:
    """`table` has a row for each share that acts."""
    figure, (axes,) = panels()
    draw_bars(axes, {str(name): table[name] for name in table})
    label(axes, "What the others lose", "The shortest-lived who act", "Of their pensions' value")
    legend_below(figure, axes)
    return figure


if __name__ == "__main__":
    found = pd.DataFrame({f"{share:.0%}": costs(share) for share in SHARES}).T
    print((100 * found).round(2).to_string())
    plot(found).savefig("short_lives.png")
