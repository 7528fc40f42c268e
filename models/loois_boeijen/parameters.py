"""Loois and Boeijen's parameters. Everything is real."""

from typing import Literal

from pensionabm.analysis import TotalWelfare
from pensionabm.base.parameters import parameter, same_as
from pensionabm.policies import AsymmetricSharing, FixedMerton, SymmetricSharing
from pensionabm.world import LognormalMarket

from ..common.settings import Settings

_PAPER = "Loois and Boeijen (2016)"


class Parameters(Settings):
    contract: Literal["none", "symmetric", "asymmetric"] = parameter(
        "asymmetric", "", "What a retiring cohort passes on", _PAPER
    )
    share: float = same_as(SymmetricSharing, "share", 0.2, _PAPER)
    max_deficit: float = same_as(AsymmetricSharing, "max_deficit", 3000, _PAPER)
    max_surplus: float = same_as(AsymmetricSharing, "max_surplus", 20_000, _PAPER)
    target: float = same_as(SymmetricSharing, "target", 100_000, _PAPER)
    cohorts: int = parameter(200, "", "Number of cohorts reported", _PAPER, ge=1, le=1000)
    rate: float = same_as(LognormalMarket, "rate", 0.02, _PAPER)
    equity_mean: float = same_as(LognormalMarket, "equity_mean", 0.07, _PAPER)
    volatility: float = same_as(LognormalMarket, "volatility", 0.2, _PAPER)
    risk_aversion: float = same_as(FixedMerton, "risk_aversion", 5, _PAPER)
    premium: float = parameter(1180, "euros a year", "Premium of a cohort", _PAPER, gt=0, le=1e8)
    welfare_discount: float = same_as(TotalWelfare, "discount", 0.02, _PAPER)
    working_years: int = parameter(40, "years", "Length of a career", _PAPER, ge=2, le=70)
    life_cycle: Literal["fixed", "dynamic"] = parameter(
        "fixed", "", "Equity shares set in advance, or on each scenario's own capital", _PAPER
    )
    buffer: Literal["spread", "carry"] = parameter(
        "spread",
        "",
        "Transfers go to all savers (the paper's formulas) or to the next to retire (its prose)",
        _PAPER,
    )
    interim_after: int | None = parameter(
        None,
        "years",
        "Add the ad interim analysis, this long after cohort 1 retires; the paper takes 50",
        _PAPER,
        ge=0,
        le=500,
    )

    def _unused(self) -> dict[str, list[str]]:
        unused = {
            "none": ["buffer", "max_deficit", "max_surplus", "share", "target"],
            "symmetric": ["max_deficit", "max_surplus"],
            "asymmetric": ["share"],
        }
        return {f"contract={self.contract}": unused[self.contract]}
