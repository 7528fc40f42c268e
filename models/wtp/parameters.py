"""The parameters of a Dutch fund in transition. Amounts are nominal, in euros of the first year."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from pensionabm import policies
from pensionabm.base.by_age import ByAge, SharesAtEachAge, SharesByAge
from pensionabm.base.parameters import ILLUSTRATIVE, REQUIRED, Declared, parameter, same_as
from pensionabm.events.conversion import Conversion, Steps
from pensionabm.policies import CoveredAccrual, FtkIndexation, LinearLifeCycle, Reserve
from pensionabm.world import CurveMarket, SteadyCareer
from pensionabm.world.markets import EQUITY_COSTS

from ..common.people import ENTRY_AGE, People
from .variants import VARIANTS, defaults_for

_TATA = "transition plan of Tata Steel IJmuiden, 2025"
_CAPGEMINI = "transition plan of Capgemini Nederland, 2025"
_PLANS = "transition plans of Tata Steel IJmuiden and Capgemini Nederland, 2025"
_STATUTE = "Besluit financieel toetsingskader pensioenfondsen"
_TAX = "Wet op de loonbelasting 1964, for 2026"
_CONVERSION = ["conversion_year", "conversion_spreading", "own_funds", "compensation"]
_CONVERSION += ["division", "compensation_by_age", "causes", "trade_partner"]
_COUNTED = ["men", "partnered", "mean_base", "pension_by_age"]
_ONE_LAYOUT = {"calibration", "scenario_set", "risk_neutral_set"}
_SPREADING = ["spreading", "spreading_bound"]
_RESERVE = ["opening_reserve", "reserve_cap", "premium_share", "yearly_draw", "reserve_invested_as"]
_BY_CONTRACT = {
    "solidarity": {"opening_reserve": 0.05, "reserve_cap": 0.07, "yearly_draw": 0.2},
    "flexible": {"opening_reserve": 0.015, "reserve_cap": 0.04, "yearly_draw": 0.3},
}
_OWN = "your own"


class Band(Declared):
    """The members of one status between two ages."""

    status: Literal["active", "deferred", "retired"] = parameter(REQUIRED, "", "At the start")
    from_age: int = parameter(REQUIRED, "years", "The youngest", gt=ENTRY_AGE, le=120)
    to_age: int = parameter(REQUIRED, "years", "The oldest", gt=ENTRY_AGE, le=120)
    count: float = parameter(REQUIRED, "people", "In all those ages together", gt=0)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.to_age < self.from_age:
            raise ValueError("to_age is below from_age.")
        return self


class Parameters(People):
    variant: Literal[tuple(VARIANTS)] = parameter(  # type: ignore[valid-type]
        "base",
        "",
        "A typical fund, or that of a published plan. It sets the others' defaults",
        _PLANS,
    )
    members: int | Path = same_as(People, "members", 1000, ILLUSTRATIVE)
    member_counts: tuple[Band, ...] | None = parameter(
        None,
        "",
        "In place of members: tables of status, from_age, to_age and count",
        _OWN,
        min_length=1,
    )
    men: float = parameter(0.5, "fraction", "Of the member_counts", gt=0, lt=1)
    partnered: float = parameter(
        0.7, "fraction", "Of the member_counts, with a partner", ge=0, le=1
    )
    mean_base: float | None = parameter(
        None, "euros a year", "Mean pension base of the active member_counts", _OWN, gt=0
    )
    pension_by_age: ByAge | None = parameter(
        None,
        "euros a year",
        "Pairs of age and the member_counts' accrued pension; by default a standard career's",
        _OWN,
    )
    provisions: float | None = parameter(
        None, "euros", "At the start. All accrued pensions are scaled to it", _OWN, gt=0
    )
    entrants: Literal["steady", "constant", "none"] = parameter(
        "steady", "", "As many each year, enough to keep the workforce constant, or a closed fund"
    )
    contract: Literal["solidarity", "flexible", "ftk"] = parameter(
        "solidarity", "", "The contract that the fund converts to; with ftk it does not convert"
    )
    funding_ratio: float = parameter(
        1.2, "fraction", "At the start: assets over rights on the zero curve", ge=0.3, le=3
    )
    years: int = parameter(80, "years", "Length of the run", ge=12, le=200)
    legal_check: bool = parameter(
        True, "", "Whether settings beyond a legal limit are refused, and the floors hold"
    )
    causes: bool = parameter(
        False, "", "Whether to split the transition effect by cause, which takes more runs"
    )

    premium: float = parameter(0.22, "fraction of the base", "Under every contract", ge=0, le=1)
    premium_cover: float | None = parameter(
        None,
        "fraction",
        "In place of premium: the saved premium, over the market value of the first year's accrual",
        _OWN,
        gt=0,
        le=4,
    )
    unsaved_premium: float = parameter(
        0.0,
        "fraction of the base",
        "The part of premium that buys risk cover and costs",
        ge=0,
        le=1,
    )
    real_wage_growth: float = parameter(
        0.0, "fraction a year", "Growth of wages beyond inflation", ge=-0.02, le=0.05
    )
    urm_pay: bool = parameter(
        False, "", "Whether pay follows prices alone for real pensions and cuts, as in the URM"
    )
    offset: float = same_as(SteadyCareer, "offset", 19_172, _TAX)
    ceiling: float = same_as(SteadyCareer, "ceiling", 137_800, _TAX)
    costs_per_member: float = parameter(
        100, "euros a year", "Running costs per member", ge=0, le=2000
    )
    pension_costs: float = parameter(
        0.0, "fraction", "Of a pension, that paying it costs. Provisions include it", ge=0, le=0.2
    )

    partner_share: float = parameter(
        0.0, "fraction", "Of a member's pension, that a surviving partner gets", ge=0, le=1
    )
    trade_partner: bool = parameter(
        False, "", "Whether those who retire under the new contract buy no partner's pension"
    )

    accrual: float = same_as(policies.UniformAccrual, "rate", 0.01875, ILLUSTRATIVE)
    equity_share: float = same_as(policies.FixedMix, "equity", 0.5, ILLUSTRATIVE)
    interest_hedge: float | None = parameter(
        None,
        "fraction",
        "Of the FTK provisions' interest risk; by default the fund holds the market's bonds",
        ge=0,
        le=1.5,
    )
    least_cover: float = same_as(CoveredAccrual, "least_cover", 0.0, ILLUSTRATIVE)
    surplus_to_workers: float = same_as(CoveredAccrual, "surplus_share", 0.0, ILLUSTRATIVE)
    damped_premium: bool = same_as(CoveredAccrual, "damped", False, ILLUSTRATIVE)
    indexation: Literal["prices", "wages", "by_status"] = parameter(
        "prices", "", "What the FTK aims for. By status is wages for workers, and prices for others"
    )
    backlog: SharesByAge | None = same_as(policies.Opening, "backlog", None, _OWN)
    catch_up: bool = parameter(True, "", "Whether the FTK makes up missed indexation and cuts")
    ftk_cuts: bool = same_as(FtkIndexation, "cuts", True, "Pensioenwet 134")
    cut_phasing: int = same_as(FtkIndexation, "phasing", 1, ILLUSTRATIVE)
    indexation_threshold: float = same_as(FtkIndexation, "threshold", 1.1, f"{_STATUTE} 15")
    required_ratio: float = same_as(FtkIndexation, "required", 1.15, ILLUSTRATIVE)
    minimum_ratio: float = same_as(FtkIndexation, "minimum", 1.043, ILLUSTRATIVE)

    conversion_year: int | None = parameter(None, "year", "By default the first year")
    conversion_spreading: int = same_as(Conversion, "spreading", 10, "Regeling Pensioenwet, 2a")
    own_funds: float = same_as(Conversion, "own_funds", 0.02, _PLANS)
    opening_reserve: float | None = parameter(
        None,
        "fraction",
        "Of what is shared out; by default up to 5% (solidarity) or 1.5% (flexible)",
        f"{_TATA}; illustrative for flexible",
        ge=0,
        le=0.5,
    )
    compensation: float | None = parameter(
        None,
        "fraction of provisions",
        "Most that is spent on the end of uniform accrual; by default up to 2.4%",
        _TATA,
        ge=0,
        le=0.5,
    )
    division: Steps | None = parameter(
        None, "", "Steps, in place of own_funds, opening_reserve and compensation", _OWN
    )
    compensation_by_age: SharesAtEachAge | None = same_as(
        Conversion, "compensation_by_age", None, _OWN
    )

    young_until: int = same_as(LinearLifeCycle, "from_age", 55, _TATA)
    old_from: int = same_as(LinearLifeCycle, "to_age", 65, _TATA)
    young_equity: float = same_as(LinearLifeCycle, "young_equity", 1.0, _TATA)
    old_equity: float = same_as(LinearLifeCycle, "old_equity", 0.5, _TATA)
    young_hedge: float = same_as(LinearLifeCycle, "young_hedge", 0.0, _TATA)
    old_hedge: float = same_as(LinearLifeCycle, "old_hedge", 1.0, _TATA)
    hedged_from: int | None = parameter(
        None, "years", "From here on the old hedge holds, if not from old_from", ge=0, le=120
    )

    pension: Literal["variable", "fixed"] = parameter(
        "variable", "", "What pensioners choose under the flexible contract"
    )
    spreading: int = parameter(
        3, "years", "Over which pensioners' results are spread", _PLANS, ge=1, le=30
    )
    spreading_bound: float = same_as(policies.RoofTiles, "bound", 0.25, ILLUSTRATIVE)
    projection_margin: float = same_as(policies.MarketAnnuity, "margin", 0.0, _TATA)
    fixed_decrease: float = same_as(policies.MarketAnnuity, "decrease", 0.0, ILLUSTRATIVE)

    reserve_cap: float | None = parameter(
        None,
        "fraction",
        "By default 7% of all capital (solidarity) or 4% of the pensioners' (flexible)",
        _PLANS,
        ge=0,
        le=0.9,
    )
    premium_share: float = same_as(Reserve, "premium_share", 0.0, _PLANS)
    excess_share: float = same_as(Reserve, "excess_share", 0.03, _TATA)
    capital_share: float = parameter(
        0.025, "fraction", "Of capital at retirement, for the reserve", _CAPGEMINI, ge=0, le=0.9
    )
    yearly_draw: float | None = parameter(
        None,
        "fraction",
        "Most of the reserve that tops up pensions; by default 20% (solidarity) or 30% (flexible)",
        _PLANS,
        ge=0,
        le=1,
    )
    reserve_invested_as: Literal["all", "pensioners"] = parameter(
        "all", "", "Whose return the reserve earns"
    )

    market: Literal["hull-white", "cp2022"] = parameter(
        "hull-white", "", "One interest factor, or DNB's model (which is not the statutory set)"
    )
    calibration: Path | None = parameter(
        None, "file", "A workbook with the parameters of cp2022; by default those of 2024Q1", "DNB"
    )
    equity_costs: float = parameter(
        EQUITY_COSTS,
        "fraction a year",
        "Off real-world equity returns in cp2022 or a scenario set; 0 for sets before 2023Q3",
        "DNB",
        ge=0,
        le=0.02,
    )
    equity_return: float = same_as(CurveMarket, "equity_return", 0.052, f"{_STATUTE} 23a")
    equity_deviation: float = same_as(CurveMarket, "equity_deviation", 0.2, f"{_STATUTE} 23a")
    inflation: float = same_as(CurveMarket, "inflation", 0.02, f"{_STATUTE} 23a")
    rate_volatility: float = same_as(CurveMarket, "rate_volatility", 0.0075, ILLUSTRATIVE)
    zero_curve: Path | None = parameter(
        None, "file", "Zero rates for the market to fit", "your own"
    )
    scenario_set: Path | None = parameter(
        None, "file", "A real-world CP2022 set, in place of the built-in market", "DNB"
    )
    risk_neutral_set: Path | None = parameter(
        None, "file", "The risk-neutral set that goes with it, for market values", "DNB"
    )
    control_variates: bool = parameter(
        True, "", "Whether market values are corrected for the luck of the sample"
    )

    def __init__(self, /, **values: Any) -> None:
        defaults = defaults_for(values)
        super().__init__(**defaults | values)
        self.model_fields_set.difference_update(defaults.keys() - values.keys())

    @field_validator("division", "member_counts", mode="before")
    @classmethod
    def _tables(cls, given: Any) -> Any:
        if isinstance(given, (str, list)) and any(isinstance(each, str) for each in given):
            raise ValueError("it should be a list of tables. Write those in an experiment file")
        return given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.zero_curve and self.scenario_set:
            raise ValueError("A scenario_set has its own curve. Leave out zero_curve.")
        for name in _ONE_LAYOUT.intersection(self.file_options or ()):
            raise ValueError(f"{name} has one layout, and takes no options. Leave them out.")
        if self.risk_neutral_set and not self.scenario_set:
            raise ValueError("risk_neutral_set needs the scenario_set of the same date.")
        if self.calibration and self.market != "cp2022":
            raise ValueError(
                f"calibration has no effect with market={self.market}. Set market=cp2022."
            )
        if self.young_until >= self.old_from:
            raise ValueError(f"young_until must be below old_from, which is {self.old_from}.")
        if self.hedged_from is not None and self.young_until >= self.hedged_from:
            raise ValueError(f"young_until must be below hedged_from, which is {self.hedged_from}.")
        if self.unsaved_premium > self.premium and self.premium_cover is None:
            raise ValueError(f"unsaved_premium is a part of premium, which is {self.premium:g}.")
        for band in self.member_counts or ():
            if band.status != "retired" and band.to_age >= self.retirement_age:
                raise ValueError(
                    f"member_counts has {band.status} members of {band.to_age}, but retirement_age "
                    f"is {self.retirement_age}. Count them as retired."
                )
        if self.ceiling <= self.offset:
            raise ValueError(f"ceiling must be above offset, which is {self.offset:,.0f} euros.")
        return self

    @property
    def fixed(self) -> bool:
        return self.contract == "flexible" and self.pension == "fixed"

    def setting(self, name: str) -> float:
        """One whose default depends on the contract."""
        own: float | None = getattr(self, name)
        return _BY_CONTRACT[self.contract][name] if own is None else own

    def _unused(self) -> dict[str, list[str]]:
        flexible = ["pension", "fixed_decrease", "capital_share"]
        solidarity = ["projection_margin", "excess_share"]
        by_contract = {
            "solidarity": flexible,
            "flexible": solidarity,
            "ftk": [
                *flexible,
                *solidarity,
                *_CONVERSION,
                *_RESERVE,
                *_SPREADING,
                "longevity_bearer",
            ],
        }
        hull_white = ["equity_return", "equity_deviation", "rate_volatility"]
        unused = (
            hull_white if self.market == "cp2022" else ["equity_costs"] * (not self.scenario_set)
        )
        drawn = {f"market={self.market}": unused}
        if self.risk_neutral_set:
            drawn = {"a scenario set": ["market", "calibration", *hull_white]}
        elif self.scenario_set and self.market == "hull-white":
            drawn = {"a scenario set": ["equity_return"]}
        return super()._unused() | {
            f"contract={self.contract}": by_contract[self.contract],
            "pension=fixed": [*_RESERVE, "capital_share", *_SPREADING] * self.fixed,
            **drawn,
            "member_counts": ["members"] * bool(self.member_counts),
            "members that are not member_counts": _COUNTED * (not self.member_counts),
            "partner_share=0": ["partnered", "trade_partner"] * (not self.partner_share),
            "premium_cover": ["premium", "unsaved_premium"] * bool(self.premium_cover),
            "neither least_cover nor surplus_to_workers": (
                ["damped_premium"] * (not self.least_cover and not self.surplus_to_workers)
            ),
            "ftk_cuts=false": ["cut_phasing", "minimum_ratio"] * (not self.ftk_cuts),
            "real_wage_growth=0": ["indexation"] * (not self.real_wage_growth),
            "a division. To use it, set division=none": (
                ["own_funds", "opening_reserve", "compensation"] * bool(self.division)
            ),
        }
