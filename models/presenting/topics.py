"""The topic of each parameter, and the few settings that matter most in each model."""

from pensionabm.base.parameters import Declaration

from ..studies.catalogue import load

OTHER = "Other"
_LONGEVITY = (
    "mortality mortality_year age_setback longevity experience longevity_risk longevity_bearer"
)
_FILES = "file_options decimal percent"

# By model and topic, the names of the parameters. Topics show in this order.
_TOPICS = {
    "hartog": {
        "Career": "working_years retired_years wage_growth",
        "Pension": "replacement anchor_year premiums_paid",
        "Markets": "rate",
    },
    "werker": {
        "Contract": "accrual damping indexation",
        "Members": "pension_base working_years payout_years entrant_growth later_entrant_growth",
        "Interest and wages": "rate wage_growth career_growth",
    },
    "loois-boeijen": {
        "Risk sharing": "contract share max_deficit max_surplus target buffer",
        "Saving": "premium working_years life_cycle",
        "Markets": "rate equity_mean volatility",
        "Measuring welfare": "risk_aversion welfare_discount cohorts interim_after",
    },
    "palmnet": {
        "Experiment": "variant markets history",
        "The fund in 2002": "assets funding_ratio pensions wage_sum opening_premium base_share "
        "costs state_pension_cost",
        "Rights and their value": "accrual loading accrual_basis liabilities compounding "
        "liability_duration discount_rate valuation risk_margin",
        "Premium and recovery": "premium_rule target upper_threshold holiday_threshold "
        "refund_threshold refund_share premium_step premium_cap recovery_years recovery_lapses",
        "Indexation": "no_indexation_below full_indexation_above",
        "Investing": "equity_share least_equity_share bond_duration",
        "Markets": "long_rate opening_rate rate_volatility equity_premium equity_volatility "
        "correlation equity_return_2003",
        "Wages and prices": "wage_growth wage_growth_2003 wage_growth_2004 wage_growth_2005 "
        "inflation inflation_2003",
        "Population": "fertility migration entry_age",
        "Longevity": "extra_longevity age_setback longevity_shock longevity_shock_year",
        "Retirement age": "retirement_age new_retirement_age new_retirement_age_year compensated",
        "Reading files": _FILES,
    },
    "members": {
        "Contract": "contract accrual premium offset partner_share retirement_age",
        "The fund": "funding_ratio equity_share first_year",
        "Members": "members people birth_years",
        "Careers": "wage_growth unemployment leaving disability change_of_hours",
        "Taking part": "participation tolerance peer_pressure",
        "Longevity": f"{_LONGEVITY} deaths",
        "Markets": "rate equity_mean volatility",
        "Reading files": _FILES,
    },
    "wtp": {
        "The fund": "variant contract funding_ratio provisions costs_per_member pension_costs",
        "Members": "members retirement_age partner_share trade_partner entrants real_wage_growth",
        "Members as counts": "member_counts men partnered mean_base pension_by_age",
        "Premium": "premium premium_cover unsaved_premium offset ceiling",
        "The old contract (FTK)": "accrual least_cover damped_premium surplus_to_workers "
        "equity_share interest_hedge indexation indexation_threshold backlog catch_up "
        "required_ratio minimum_ratio ftk_cuts cut_phasing",
        "Conversion": "conversion_year conversion_spreading own_funds opening_reserve compensation "
        "compensation_by_age division",
        "Investing by age": "young_until old_from young_equity old_equity young_hedge old_hedge "
        "hedged_from",
        "Paying pensions": "pension spreading spreading_bound projection_margin fixed_decrease",
        "Reserve": "reserve_cap premium_share excess_share capital_share yearly_draw "
        "reserve_invested_as",
        "Longevity": _LONGEVITY,
        "Markets": "market calibration equity_costs equity_return equity_deviation inflation "
        "rate_volatility zero_curve scenario_set risk_neutral_set",
        "The run": "first_year years legal_check control_variates causes urm_pay",
        "Reading files": _FILES,
    },
}
# By model, the main settings and their labels.
_MAIN = {
    "hartog": {
        "working_years": "Years of work",
        "retired_years": "Years of pension",
        "replacement": "Pension as a share of pay",
        "rate": "Real return",
        "wage_growth": "Real growth of pay",
    },
    "werker": {
        "rate": "Interest rate",
        "accrual": "Accrual",
        "wage_growth": "Growth of pay",
        "damping": "Margin on the rate for premiums",
        "entrant_growth": "Growth in entrants",
    },
    "loois-boeijen": {
        "contract": "Contract",
        "share": "Share of the gap passed on",
        "max_deficit": "Largest deficit passed on",
        "max_surplus": "Largest surplus passed on",
        "risk_aversion": "Risk aversion",
    },
    "palmnet": {
        "variant": "Variant",
        "markets": "Markets",
        "funding_ratio": "Opening funding ratio",
        "equity_share": "Share in equity",
        "equity_premium": "Equity premium",
        "premium_rule": "Recovery rule",
    },
    "members": {
        "contract": "Contract",
        "members": "Members",
        "people": "Kind of people",
        "participation": "Participation",
        "equity_share": "Share in equity",
        "retirement_age": "Retirement age",
    },
    "wtp": {
        "variant": "Fund",
        "contract": "New contract",
        "funding_ratio": "Funding ratio",
        "premium": "Premium",
        "members": "Members",
        "longevity": "Longevity",
    },
}


def topic_of(model: str, name: str) -> str:
    topics = _TOPICS.get(model, {})
    return next((topic for topic, names in topics.items() if name in names.split()), OTHER)


def by_topic(model: str) -> dict[str, list[Declaration]]:
    """All of a model's parameters. Those without a topic come last."""
    found: dict[str, list[Declaration]] = {topic: [] for topic in [*_TOPICS.get(model, {}), OTHER]}
    for each in load(model).Parameters.declarations():
        found[topic_of(model, each.name)].append(each)
    return {topic: declared for topic, declared in found.items() if declared}


def main_settings(model: str) -> list[Declaration]:
    """The five or six that matter most."""
    declared = {each.name: each for each in load(model).Parameters.declarations()}
    return [declared[name] for name in _MAIN.get(model, list(declared)[:5]) if name in declared]


def label_of(model: str, name: str) -> str:
    return _MAIN.get(model, {}).get(name) or name.replace("_", " ").capitalize()


def in_a_sentence(model: str, name: str) -> str:
    """Such as `the funding ratio`. One without a label keeps its name."""
    label = _MAIN.get(model, {}).get(name)
    return f"the {label[0].lower()}{label[1:]}" if label else name
