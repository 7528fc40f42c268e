"""Why a figure misses, as far as that could be found out. Shown only if it does miss."""

_DRAG = (
    "The paper's steady state balances only if its fund earns about 0.1 point a year less than it "
    "states. Compounding interest and indexation has that effect (--set compounding=true brings "
    "these within tolerance), but the paper prints their sum."
)
_KNIFE_EDGE = (
    "A knife edge: at this return the funding ratio drifts down only from just above the target, "
    "and the recovery here overshoots that. It holds with liabilities=cohort."
)
_WORST_CUTS = (
    "The worst cuts of the 2020s are smaller than the paper implies. The aggregate measures the "
    "cut on all rights; on pensions in payment (liabilities=cohort) these are within tolerance."
)
_OTHER_SERIES = (
    "The paper replays MSCI indices for the Netherlands, Europe, the US and Japan, and this run "
    "replays the file's series. A note says so if a region has a stand-in."
)
_REFUND = (
    "These hold with all seven countries in the file. The paper does not say how fast a surplus is "
    "refunded; here it goes at once."
)

CAUSES = {
    "input.coverage": "It cancels out once wages are scaled to the insured wage sum.",
    "base.nominal_steady": _DRAG,
    "base.steady_premium": _DRAG,
    "s2.mean_premium_2040": _DRAG,
    "base.peak_premium": (
        "This is the cap of 35% times the base's share of wages. The paper's figure needs a share "
        "of 57.7% in 2009, and the stand-ins for pay and work by age give 56.5%."
    ),
    "base.below_cost_year": (
        "The funding ratio is nearly flat around 125%, so a small difference in the growth of "
        "liabilities moves this date by years. With liabilities=cohort it is within tolerance."
    ),
    "v41.unanticipated_below_target": _KNIFE_EDGE,
    "v41.unanticipated_spikes": _KNIFE_EDGE,
    "v41.anticipated_premium": (
        "Not established. Compounding, rights by cohort and a liability duration of 13 or 19 all "
        "leave the gap open."
    ),
    "s1.price_indexed_p5": _WORST_CUTS,
    "s1.price_indexed_p2_5": _WORST_CUTS,
    "s2.smaller_worst_cuts": (
        "The two cuts lie within half a point of each other, so their order can turn on the seed. "
        "With recovery_lapses=false they are two points apart."
    ),
    "hist.": _OTHER_SERIES,
    "hist.max_cumulative_refund": _REFUND,
    "hist.no_premium_after_crash": _REFUND,
    "hist.half_life": "A regression on share prices over GDP in a footnote, and no model output.",
}
