"""PALMNET's parameters. The defaults are its base path."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import model_validator

from pensionabm.base.parameters import ILLUSTRATIVE, parameter, same_as
from pensionabm.policies import (
    AggregateLiability,
    IndexationLadder,
    PremiumLadder,
    RecoveryPlan,
    Refund,
)
from pensionabm.policies.thresholds import check_rising
from pensionabm.world import MeanRevertingMarket, ProjectedPopulation

from ..common.files import ReadsFiles
from .variants import VARIANTS

_PAPER = "van Rooij, Siegmann and Vlaar (2004)"
_READING = f"our reading of {_PAPER}"
_RATE = "fraction a year"
_Market = MeanRevertingMarket


def _paper(default: Any, unit: str, description: str, **bounds: Any) -> Any:
    return parameter(default, unit, description, _PAPER, **bounds)


def _growth(default: float, description: str, source: str = _PAPER) -> Any:
    return parameter(default, _RATE, description, source, ge=-0.1, le=0.2)


class Parameters(ReadsFiles):
    variant: Literal[tuple(VARIANTS)] = _paper(  # type: ignore[valid-type]
        "base", "", "One of the paper's experiments. It sets the defaults of the others"
    )

    # Markets.
    markets: Literal["expected", "random", "history"] = _paper(
        "expected", "", "Returns without shocks, drawn, or replayed from a history file"
    )
    history: Path | None = parameter(
        None, "file", "Returns of 1958-2003, such as the Macrohistory database", "your own"
    )
    long_rate: float = same_as(_Market, "long_run_rate", 0.0475, _PAPER)
    opening_rate: float = parameter(0.043, _RATE, "Long rate, end of 2002 and 2003", gt=0, le=0.25)
    rate_volatility: float = same_as(_Market, "rate_volatility", 0.15, _PAPER)
    equity_premium: float = same_as(_Market, "equity_premium", 0.03, _PAPER)
    equity_volatility: float = same_as(_Market, "equity_volatility", 0.18, _PAPER)
    correlation: float = same_as(_Market, "correlation", 0.0, _PAPER)
    equity_return_2003: float = _paper(0.2, "fraction", "Equity return in 2003", gt=-1, le=2)
    bond_duration: float = same_as(_Market, "bond_duration", 5, _PAPER)

    # Wages and prices.
    wage_growth: float = _growth(0.03, "Wage growth from 2006")
    wage_growth_2003: float = _growth(0.028, "Wage growth in 2003", ILLUSTRATIVE)
    wage_growth_2004: float = _growth(0.014, "Wage growth in 2004")
    wage_growth_2005: float = _growth(0.006, "Wage growth in 2005")
    inflation: float = _growth(0.0175, "Price inflation from 2004")
    inflation_2003: float = _growth(0.021, "Price inflation in 2003", ILLUSTRATIVE)

    # People.
    fertility: float = parameter(1.75, "children a woman", "Total fertility", ge=0.5, le=4)
    migration: float = same_as(ProjectedPopulation, "migration", 30_000, ILLUSTRATIVE)
    extra_longevity: float = parameter(
        0.0,
        "years",
        "The population's gain by 2050, beyond 3 for men and 1.5 for women",
        ge=-5,
        le=10,
    )
    entry_age: int = _paper(20, "years", "First working age", ge=15, le=40)
    retirement_age: int = _paper(65, "years", "Retirement age in 2002", ge=55, le=75)
    state_pension_cost: float = parameter(
        18.5e9, "euros", "State pension (AOW) in 2002: about equal to premiums", _READING, ge=0
    )

    # The fund at the end of 2002.
    assets: float = _paper(427e9, "euros", "Assets at the end of 2002", ge=1e9)
    funding_ratio: float = _paper(
        1.08, "fraction", "Funding ratio at the end of 2002, discounted at 4%", ge=0.2, le=3
    )
    pensions: float = _paper(14.6e9, "euros", "Pensions paid in 2002", ge=1e8)
    wage_sum: float = _paper(176e9, "euros", "Insured wages in 2002", ge=1e9)
    opening_premium: float = _paper(0.105, "fraction of wages", "Premium in 2002", ge=0, le=1)
    base_share: float = parameter(
        0.563, "fraction of wages", "Pension base in 2002", _READING, ge=0.1, le=1
    )
    costs: float = parameter(1e9, "euros", "Running costs in 2002", ge=0)

    # The contract.
    accrual: float = _paper(0.019, "fraction of the base", "Old-age accrual a year", gt=0, le=0.05)
    loading: float = _paper(
        1.5, "ratio", "On accrual, for survivor, disability and early pensions", ge=1, le=3
    )
    accrual_basis: Literal["career_average", "final_pay"] = _paper(
        "career_average", "", "The pay that pensions follow; final pay needs liabilities=cohort"
    )
    age_setback: int = _paper(2, "years", "On the life table that prices pensions", ge=-5, le=15)
    liabilities: Literal["aggregate", "cohort"] = _paper(
        "aggregate", "", "One total, as in the paper, or rights held by each cohort"
    )
    compounding: bool = same_as(AggregateLiability, "compounding", False, _PAPER)
    liability_duration: float = same_as(AggregateLiability, "duration", 16, _PAPER)
    discount_rate: float = _paper(0.0325, _RATE, "Fixed real discount rate", ge=-0.02, le=0.1)
    valuation: Literal["fixed", "fair_value"] = _paper(
        "fixed", "", "The rate behind the funding ratio that policy follows"
    )
    risk_margin: float = _growth(0.015, "Added to the real long rate under fair value")

    # Policy.
    equity_share: float = _paper(0.5, "fraction", "Share in equity from 2004", ge=0, le=1)
    least_equity_share: float | None = _paper(
        None, "fraction", "The share falls to this between the target and 100%", ge=0, le=1
    )
    premium_rule: Literal["step", "plan", "stacked"] = _paper(
        "step", "", "Below the target: a step a year, one recovery plan, or plans on top of plans"
    )
    target: float = same_as(PremiumLadder, "target", 1.18, _PAPER)
    upper_threshold: float = _paper(
        1.25, "fraction", "Above this, cuts are undone and premium is discounted", gt=0, le=10
    )
    holiday_threshold: float = same_as(PremiumLadder, "holiday", 1.4, _PAPER)
    refund_threshold: float = same_as(Refund, "above", 2.0, _PAPER)
    refund_share: float = same_as(Refund, "share", 1.0, _READING)
    no_indexation_below: float = same_as(IndexationLadder, "none_below", 0.85, _PAPER)
    full_indexation_above: float = same_as(IndexationLadder, "full_above", 1.05, _PAPER)
    premium_step: float = same_as(PremiumLadder, "step", 0.025, _PAPER)
    premium_cap: float = same_as(PremiumLadder, "cap", 0.35, _PAPER)
    recovery_years: int = same_as(RecoveryPlan, "years", 15, _PAPER)
    recovery_lapses: bool = same_as(RecoveryPlan, "lapses", True, _READING)

    # Events.
    new_retirement_age: int | None = _paper(None, "years", "A new retirement age", ge=55, le=75)
    new_retirement_age_year: int = _paper(2004, "year", "When it starts", ge=2003, le=2100)
    compensated: bool = _paper(True, "", "Whether existing rights keep their value at the new age")
    longevity_shock: int = _paper(0, "years", "A further, unforeseen age setback", ge=0, le=15)
    longevity_shock_year: int = _paper(2050, "year", "When it comes", ge=2003, le=2100)

    def __init__(self, /, **values: Any) -> None:
        super().__init__(**VARIANTS.get(str(values.get("variant")), {}) | values)
        self.model_fields_set.intersection_update(values)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_rising(self, "target", "upper_threshold", strictly=False)
        check_rising(self, "upper_threshold", "holiday_threshold")
        check_rising(self, "no_indexation_below", "full_indexation_above")
        check_rising(self, "opening_premium", "base_share", strictly=False)
        if self.least_equity_share is not None:
            check_rising(self, "least_equity_share", "equity_share", strictly=False)
            if self.target <= 1:
                raise ValueError("With a least_equity_share, target must be above 1.")
        if self.accrual_basis == "final_pay" and self.liabilities == "aggregate":
            raise ValueError("accrual_basis=final_pay needs liabilities=cohort.")
        return self

    def _unused(self) -> dict[str, list[str]]:
        shocks = ["rate_volatility", "equity_volatility", "correlation"]
        unused: dict[tuple[str, Any], list[str]] = {
            ("markets", "expected"): shocks,
            ("markets", "history"): [*shocks, "long_rate", "equity_premium"],
            ("liabilities", "cohort"): ["compounding"],
            ("valuation", "fixed"): ["risk_margin"],
            ("premium_rule", "step"): ["recovery_years", "recovery_lapses"],
            ("premium_rule", "plan"): ["premium_cap"],
            ("premium_rule", "stacked"): ["premium_cap"],
            ("new_retirement_age", None): ["new_retirement_age_year", "compensated"],
            ("longevity_shock", 0): ["longevity_shock_year"],
        }
        return {
            f"{setting}={str(value).lower()}": names
            for (setting, value), names in unused.items()
            if getattr(self, setting) == value
        }

    def caveats(self) -> list[str]:
        """Notes on settings whose results are easy to misread."""
        chosen, aggregate = self.model_fields_set, self.liabilities == "aggregate"
        notes = {
            "history is not read unless markets=history. Add --set variant=historical.": (
                self.history is not None and self.markets != "history"
            ),
            "extra_longevity changes the population, not the life table on which pensions are "
            "priced and paid. For the cost of longer lives, use longevity_shock or age_setback.": (
                "extra_longevity" in chosen
            ),
            "The aggregate refits its path of pensions to the accrual, also for those already "
            "retired. To study another accrual, use liabilities=cohort.": (
                aggregate and bool(chosen & {"accrual", "loading"})
            ),
        }
        return [note for note, applies in notes.items() if applies]
