"""What is the freedom to retire later worth, and how much of a buffer's gain is left beside it?

Each birth year has one standard member. It writes retiring_later.png.
"""

import pandas as pd
from matplotlib.figure import Figure
from scipy.optimize import brentq

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.models import members
from pensionabm.plots import draw_bars, label, legend_below, panels

RISK_AVERSIONS = (2, 3, 5)
PREMIUM, RETIREMENT_AGE, LATEST, OLDEST = 0.12, 68, 72, 2007


def fund(contract: str, birth_years: int, risk_aversion: float) -> pa.Scheme:
    born = range(OLDEST, OLDEST + birth_years)
    drawn = members.scheme(
        members=birth_years,
        birth_years=birth_years,
        contract=contract,
        premium=PREMIUM,
        retirement_age=RETIREMENT_AGE,
    )
    standard = [world.Member(id=str(n), birth_year=n, risk_aversion=risk_aversion) for n in born]
    return drawn.replace(population=None, members=standard)


def lived(scheme: pa.Scheme, leisure: float, scenarios: int) -> pa.Result:
    scheme = scheme.replace(lives=world.Lives(deaths="expected", leisure=leisure))
    return pa.run(scheme, scenarios=scenarios, keep=["member_consumption", "member_pension"])


def gain(before: pa.Result, after: pa.Result) -> "pd.Series[float]":
    found = pa.Comparison(before, after).members.lifetime_welfare("all")
    return found[["gain", "gain_se"]].iloc[0]


def leisure_worth_a_years_pay(risk_aversion: float, scenarios: int) -> float:
    """At this value a year more work for all gains nothing, so only its timing can gain."""
    usual = fund("personal", 1, risk_aversion)
    later = usual.replace(members=usual.members.replace(retirement_age=RETIREMENT_AGE + 1))

    def from_working_on(leisure: float) -> float:
        return gain(*(lived(each, leisure, scenarios) for each in (usual, later)))["gain"]

    return float(brentq(from_working_on, 0, 2, xtol=0.01))


def gains(risk_aversion: float, birth_years: int = 60, scenarios: int = 2000) -> pd.DataFrame:
    """In lifetime welfare, as a mean over the birth years."""
    leisure = leisure_worth_a_years_pay(risk_aversion, scenarios)
    schemes = [fund(contract, birth_years, risk_aversion) for contract in ("personal", "shared")]
    alone, shared = (lived(each, leisure, scenarios) for each in schemes)
    target = alone.members.replacement_rates("all", levels=[25])["p25"].item()
    choice = policies.RetireAtTarget(target=target, earliest=RETIREMENT_AGE, latest=LATEST)
    free, both = (
        lived(each.replace(retirement_choice=choice), leisure, scenarios) for each in schemes
    )
    print(f"Risk aversion {risk_aversion}: leisure {leisure:.2f}, target {target:.0%} of pay")
    found = {
        "Freedom to work on": gain(alone, free),
        "Buffer": gain(alone, shared),
        "Buffer, given that freedom": gain(free, both),
    }
    return pd.DataFrame(found).T


def plot(found: dict[int, pd.DataFrame]) -> Figure:
    figure, (axes,) = panels()
    table = pd.DataFrame({each: frame["gain"] for each, frame in found.items()}).T
    draw_bars(axes, {str(name): table[name] for name in table})
    label(axes, "Working on, or a buffer?", "Risk aversion", "Gain in lifetime consumption")
    axes.yaxis.set_major_formatter("{x:.2%}")
    legend_below(figure, axes)
    return figure


if __name__ == "__main__":
    by_aversion = {each: gains(each) for each in RISK_AVERSIONS}
    print("In hundredths of a percent")
    print((10_000 * pd.concat(by_aversion, axis=1)).round(2).to_string())
    plot(by_aversion).savefig("retiring_later.png")
