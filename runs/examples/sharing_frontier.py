"""The search that Loois and Boeijen pose: which sharing rule gives the most welfare, within limits
on the shifts in market value and on the losses ad interim? It writes sharing_frontier.png.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import NDArray

import pensionabm as pa
from pensionabm.analysis import TotalWelfare, ValueShift
from pensionabm.models import loois_boeijen
from pensionabm.plots import COLOURS, label, legend_below, panels

LIMITS = {"value_shift": 0.02, "interim_loss": 0.04}
SPANS = {
    "share": (0.15, 1.0),
    "max_deficit": (0.0, 9000.0),
    "max_surplus": (5000.0, 50_000.0),
    "target": (85_000.0, 125_000.0),
}
PAPER: dict[str, dict[str, float]] = {
    "Symmetric 20%": {"share": 0.2, "max_deficit": np.inf, "max_surplus": np.inf},
    "Asymmetric 0/20": {"share": 1, "max_deficit": 0, "max_surplus": 20_000},
    "Asymmetric 3/20": {"share": 1, "max_deficit": 3000, "max_surplus": 20_000},
}
_RISK_AVERSION, _INTERIM_AFTER = 5, 50


@dataclass(frozen=True)
class LimitedShare:
    """A share of the gap with the target, within limits. The paper's contracts are cases of it."""

    share: float
    max_deficit: float
    max_surplus: float
    target: float = 100_000

    def passed_on(self, capital: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.clip(self.share * (capital - self.target), -self.max_deficit, self.max_surplus)


def assess(
    alone: pa.Scheme, rules: list[dict[str, Any]], scenarios: int, states: int, seed: int
) -> pd.DataFrame:
    """A row per rule: total `gain`, the largest `value_shift`, and the 1-in-200 `interim_loss`."""
    points = pa.grid(sharing=[LimitedShare(**rule) for rule in rules])
    welfare = {"": TotalWelfare(risk_aversion=_RISK_AVERSION, discount=0.02)}
    gains = pa.sweep(welfare, alone, points, baseline=alone, scenarios=scenarios, seed=seed)[""]

    neutral = alone.risk_neutral()
    value = {"": ValueShift()}
    shifts = pa.sweep(value, neutral, points, baseline=neutral, scenarios=scenarios, seed=seed)[""]
    shifts = shifts[shifts["complete"]].assign(value_shift=lambda rows: rows["shift"].abs())
    largest = shifts.sort_values("value_shift").groupby("point").last()

    year = alone.first_year + alone.retirement_age - alone.career.entry_age + _INTERIM_AFTER
    asked: dict[str, Any] = {"risk_aversion": _RISK_AVERSION, "states": states, "seed": seed}
    worst = pd.concat(
        pa.ad_interim(alone, alone.replace(**point), year=year, levels=[0.5], **asked)
        for point in points
    )
    return pd.DataFrame([vars(point["sharing"]) for point in points]).assign(
        gain=gains["gain"],
        gain_se=gains["gain_se"],
        value_shift=largest["value_shift"],
        value_shift_se=largest["shift_se"],
        interim_loss=-worst["gain"].to_numpy(),
        interim_loss_se=worst["gain_se"].to_numpy(),
    )


def allowed(found: pd.DataFrame) -> "pd.Series[bool]":
    """With a standard error to spare, as a search favours rules that were lucky."""
    within = [found[name] + found[f"{name}_se"] <= limit for name, limit in LIMITS.items()]
    return within[0] & within[1]


def best_of(found: pd.DataFrame) -> dict[str, Any]:
    if not allowed(found).any():
        raise pa.InputError("No rule that was tried meets the limits. Try more, or ease them.")
    best = found[allowed(found)].nlargest(1, "gain").iloc[0]
    return {name: float(best[name]) for name in SPANS}


def search(alone: pa.Scheme, points: int, scenarios: int, states: int) -> pd.DataFrame:
    """The whole space first, and then half as many points around the best."""
    found = assess(alone, pa.sample(points, seed=0, **SPANS), scenarios, states, seed=0)
    best = best_of(found)
    near = {
        name: (max(low, best[name] - (high - low) / 6), min(high, best[name] + (high - low) / 6))
        for name, (low, high) in SPANS.items()
    }
    closer = assess(alone, pa.sample(points // 2, seed=1, **near), scenarios, states, seed=0)
    return pd.concat([found, closer], ignore_index=True)


def plot(found: pd.DataFrame, checked: pd.DataFrame) -> Figure:
    figure, all_axes = panels(2)
    titles = ("Largest shift in a cohort's market value", "Loss ad interim, once in 200")
    for axes, (name, limit), title in zip(all_axes, LIMITS.items(), titles, strict=True):
        for rows, colour, text in (
            (found[~allowed(found)], "0.75", "Beyond a limit"),
            (found[allowed(found)], COLOURS[5], "Within both"),
        ):
            axes.scatter(rows[name], rows["gain"], s=14, color=colour, label=text)
        ranked = found.sort_values(name)
        axes.step(ranked[name], ranked["gain"].cummax(), "0.3", where="post", label="Frontier")
        axes.axvline(limit, color="0.3", linestyle=":", label="Limit")
        for (rule, row), colour, marker in zip(
            checked.iterrows(), COLOURS[1:], "s^D*", strict=False
        ):
            point, size = (row[name], row["gain"]), 170 if marker == "*" else 55
            axes.scatter(*point, s=size, c=colour, marker=marker, label=rule, zorder=3, ec="black")
        label(axes, "", title, "Total welfare gain")
        axes.xaxis.set_major_formatter("{x:.0%}")
    figure.suptitle("Welfare against its price", x=0.015, ha="left", fontweight="bold")
    figure.set_figwidth(12.5)
    legend_below(figure, *all_axes, note="The four named rules are measured on fresh draws.")
    return figure


if __name__ == "__main__":
    saving_alone = loois_boeijen.scheme(contract="none")
    tried = search(saving_alone, points=48, scenarios=8192, states=4096)
    named = PAPER | {"Winner": best_of(tried)}
    fresh = assess(saving_alone, list(named.values()), 65_536, states=16_384, seed=1)
    fresh.index = pd.Index(list(named))
    print(fresh.T.to_string(float_format="{:.4f}".format))
    plot(tried, fresh).savefig("sharing_frontier.png")
