"""The label, unit and meaning of each summary figure."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from pensionabm.recording.records import RECORDS
from pensionabm.reporting.numbers import Estimate, Unit


@dataclass(frozen=True)
class SummaryFigure:
    """A `signed` figure is a gain or a loss, so it shows its plus."""

    name: str
    label: str
    unit: Unit
    meaning: str
    signed: bool = False

    def text(self, summary: Mapping[str, float]) -> str:
        """Its value in a summary, such as `+3.4% ± 0.5`, or a dash if it has none there."""
        if self.name not in summary:
            return "-"
        return Estimate.of(summary, self.name).text(self.unit, signed=self.signed)


def _share(name: str, label: str, meaning: str) -> SummaryFigure:
    return SummaryFigure(name, label, "percent", meaning)


def _gain(name: str, label: str, meaning: str) -> SummaryFigure:
    return SummaryFigure(name, label, "percent", meaning, signed=True)


def _euros(name: str, label: str, meaning: str) -> SummaryFigure:
    return SummaryFigure(name, label, "euros", meaning)


STATUSES = {
    "active": "active members",
    "deferred": "deferred members",
    "retired": "pensioners",
    "disabled": "disabled members",
    "unemployed": "unemployed members",
    "waiting": "future members",
}
_LEVELS = {"p5": "bad case", "p50": "median", "p95": "good case"}
_BELOW = {"p5": "5% are lower", "p50": "Half are lower", "p95": "5% are higher"}
_MEMBERS = SummaryFigure(
    "members",
    "Members simulated",
    "count",
    "Each counts for more people who are alike, or for less than one: drawn members count for "
    "their chance of having reached their age",
)

_HARTOG = (
    _share("premium", "Fair premium", "The share of pay that exactly pays for the pension"),
    _share(
        "replacement_bought",
        "Pension that the premiums buy",
        "What premiums_paid would have bought, as a share of the anchor year's pay",
    ),
    _share("replacement_received", "Pension received", "As a share of the anchor year's pay"),
)
_WERKER = (
    _share("uniform_premium", "Uniform premium", "As a share of the pension base"),
    _share(
        "premium_release",
        "Premium release",
        "How far the premium could fall while an entrant's pension stays the same (premievrijval)",
    ),
    _gain(
        "worst_generation",
        "Worst change in pension",
        "For the age that fares worst, as a share of a career's accrual",
    ),
    _euros(
        "net_value_effect",
        "Net loss of today's members",
        "The market value that they lose, less the gains of the youngest",
    ),
    _euros("losers_value_effect", "Loss of those who lose", "Summed over the ages that lose"),
    _euros(
        "transition_burden",
        "Transition burden",
        "The net loss, plus the release on today's members' future premiums (transitielast)",
    ),
    _euros(
        "later_value_effect",
        "Loss of later entrants",
        "Of all who enter after the reform. A negative loss is a gain",
    ),
)
_SURE = "The change in the sure capital that is as good as the uncertain one"
_VALUE = "The change in market value against saving alone, as a share of the cohort's capital"
_LOOIS_BOEIJEN = (
    _gain("welfare_total", "Welfare gain, all cohorts", f"{_SURE}. Later cohorts count for less"),
    _gain("welfare_cohort_1", "Welfare gain, first cohort", _SURE),
    _gain("value_cohort_1", "Value shift, first cohort", _VALUE),
    _gain("value_cohort_50", "Value shift, cohort 50", _VALUE),
    *(
        _gain(
            f"interim_{measure}_p{level.replace('.', '_')}",
            f"Entrant's {label}, percentile {level}",
            f"For a later entrant. {level}% of the states that they can find are worse",
        )
        for measure, label in (("welfare", "welfare gain"), ("value", "value shift"))
        for level in ("0.5", "5", "50")
    ),
)
_LONG_RUN = "The long run is 2050-2100, or 2100 without shocks, or all years of a replay"
_PALMNET = (
    _share(
        "long_run_premium", "Long-run premium", f"Less refunds, as a share of wages. {_LONG_RUN}"
    ),
    _share(
        "real_underfunding",
        "Chance of real underfunding",
        "That assets are less than indexed liabilities, in a year of the long run",
    ),
    _share(
        "nominal_underfunding",
        "Chance of nominal underfunding",
        "That assets are under 105% of nominal liabilities, in a year of the long run",
    ),
    _share(
        "premium_volatility",
        "Premium volatility",
        "The standard deviation of the premium over ten years, as a share of wages",
    ),
    _share("long_run_funding_ratio", "Long-run funding ratio", "Assets over indexed liabilities"),
    _share("below_target", "Chance of being below target", "In a year of the long run"),
    _share(
        "long_shortfall",
        "Chance of a long shortfall",
        "Of being below target at more than 15 year-ends in a row",
    ),
    _share(
        "premium_p97_5", "Premium, bad case", "As a share of wages. 2.5% of scenarios are higher"
    ),
    _share(
        "cut_p97_5",
        "Missed indexation, bad case",
        "How far pensions lag behind full indexation. 2.5% of scenarios are worse",
    ),
    _share("liabilities_to_wages", "Liabilities in 2100", "As a share of a year's wages"),
    _share("cost_covering_premium", "Cost-covering premium in 2100", "As a share of wages"),
    _share("state_pension_cost", "State pension in 2100", "The cost of AOW, as a share of wages"),
    _share("highest_premium", "Highest premium", "In any replayed path, as a share of wages"),
    _share("lowest_funding_ratio", "Lowest funding ratio", "In any replayed path"),
    SummaryFigure(
        "longest_shortfall", "Longest shortfall", "years", "Year-ends in a row below the target"
    ),
    _share("largest_refunds", "Largest refunds", "Summed over one path, as shares of yearly wages"),
)
_MIXED_FUND = (
    _MEMBERS,
    *(
        _share(
            f"replacement_rate_{level}",
            f"Replacement rate, {case}",
            f"The first pension as a share of average pay. {_BELOW[level]}, over scenarios and "
            "members, deferred ones too",
        )
        for level, case in _LEVELS.items()
    ),
    _share(
        "moneys_worth",
        "Money's worth",
        "The market value of pensions, over that of premiums and opening rights",
    ),
    _share(
        "redistribution_within_cohorts",
        "Redistribution within birth years",
        "Of all value that moves between members, the part that stays within a birth year",
    ),
    _share("collapse_probability", "Chance of collapse", "That under half still take part"),
    SummaryFigure(
        "collapse_median_year", "Year of collapse", "year", "Half of the collapses come by then"
    ),
)
_RESERVE = "As a share of all capital including the reserve, over all year-ends and scenarios"
_LEFT = "The value of what is nobody's when the run ends, as a share of the opening assets"
_WTP = (
    _MEMBERS,
    _euros(
        "net_benefit",
        "Net benefit per member",
        "The market value of a member's pensions, less future premiums (netto profijt)",
    ),
    _gain(
        "transition_effect",
        "Transition effect",
        "The change in net benefit against the FTK, as a share of the value of FTK pensions",
    ),
    *(
        _gain(
            f"transition_effect_{status}",
            f"Effect on {people}",
            f"The transition effect of {people}",
        )
        for status, people in STATUSES.items()
    ),
    *(
        _euros(
            f"real_pension_{level}",
            f"Real pension, {case}",
            "The members' mean yearly pension at retirement, or for pensioners in ten years, at "
            f"the first year's prices. {_BELOW[level].replace(' are', ' of the scenarios are')}",
        )
        for level, case in _LEVELS.items()
    ),
    _share(
        "cut_probability",
        "Yearly chance of a cut",
        "That running pensions fall in euros. A fixed decrease counts too",
    ),
    _share("cut_size", "Mean size of a cut", "The fall of running pensions, when they fall"),
    _share("reserve_share_max", "Reserve at its highest", _RESERVE),
    _share("reserve_share_min", "Reserve at its lowest", _RESERVE),
    _share("conversion_reserve", "Reserve at conversion", "As a share of the provisions"),
    _share("conversion_compensation", "Compensation at conversion", "As a share of the provisions"),
    _share(
        "premium_cover",
        "Premium cover",
        "The premium that is saved, over the market value of the first year's FTK accrual",
    ),
    _share("left_to_nobody", "Left to nobody", _LEFT),
    _share("left_to_nobody_ftk", "Left to nobody under the FTK", _LEFT),
)
_SHIFT = "In market value, as a share of its pensions, among birth years that are paid in full"
_OF_A_COMPARISON = tuple(
    figure
    for end in ("lowest", "highest")
    for figure in (
        _gain(f"{end}_shift", f"{end.capitalize()} shift of a birth year", _SHIFT),
        SummaryFigure(
            f"{end}_shift_birth_year", "That birth year", "year", f"With the {end} shift"
        ),
    )
)

# By model, and under "compare" those that a comparison adds.
FIGURES: dict[str, dict[str, SummaryFigure]] = {
    owner: {figure.name: figure for figure in figures}
    for owner, figures in {
        "hartog": _HARTOG,
        "werker": _WERKER,
        "loois-boeijen": _LOOIS_BOEIJEN,
        "palmnet": _PALMNET,
        "members": _MIXED_FUND,
        "wtp": _WTP,
        "compare": _OF_A_COMPARISON,
    }.items()
}
# The figures that the answer of a comparison or a sweep names: the main one, and the bad cases.
_HEADLINES = {
    "hartog": ("premium", "replacement_bought"),
    "werker": ("worst_generation", "transition_burden"),
    "loois-boeijen": ("welfare_total", "value_cohort_1", "interim_welfare_p5"),
    "palmnet": ("long_run_premium", "real_underfunding", "cut_p97_5", "lowest_funding_ratio"),
    "members": ("replacement_rate_p50", "replacement_rate_p5", "collapse_probability"),
    "wtp": ("transition_effect", "real_pension_p5", "cut_probability"),
}


def figure_of(model: str, name: str) -> SummaryFigure:
    """A figure that is not declared shows as a plain number, under its own name."""
    if declared := FIGURES.get(model, {}).get(name):
        return declared
    plain = SummaryFigure(name, name.replace("_", " ").capitalize(), "number", "")
    if (viewed := re.fullmatch("view_(.+)", name)) and (record := RECORDS.get(viewed[1])):
        return replace(
            plain,
            label=f"{viewed[1].replace('_', ' ').capitalize()} in view",
            unit="euros" if record.unit.startswith("euros") else "percent",
            meaning=f"{record.description}, in the year and scenario of the pictures",
        )
    return plain


def figures_in(model: str, *summaries: Iterable[str]) -> list[SummaryFigure]:
    """Those that any of the summaries has, in their order. Standard errors are no figures."""
    names = dict.fromkeys(name for summary in summaries for name in summary)
    return [figure_of(model, name) for name in names if not name.endswith("_se")]


def headlines(model: str, *summaries: Iterable[str]) -> list[SummaryFigure]:
    figures = figures_in(model, *summaries)
    return [each for each in figures if each.name in _HEADLINES.get(model, ())] or figures[:1]


def model_of(summary: Iterable[str]) -> str:
    """For a bare `Report`: the model that declares the most of its figures, if any does."""
    known = {model: len(figures.keys() & set(summary)) for model, figures in FIGURES.items()}
    best = max(known, key=known.__getitem__)
    return best if known[best] else ""
