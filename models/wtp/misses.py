"""Why a figure of the plans may miss, by the start of its id. The docs have the experiments."""

_RISK = (
    "All risky assets count as equity here. With two thirds of that risk, the chance and size of "
    "cuts and the best cases come near the plans'."
)
_HORIZON = (
    "Pensioners are followed for ten years, with all risky assets as equity. Five years, or less "
    "risk, gives about the plans' spread."
)
CAUSES = {
    "tata.net_benefit": (
        "The rate of the damped premium is not printed, so the surplus for workers is uncertain. "
        "Without that surplus, the mean miss is under two points."
    ),
    "tata.urm": _RISK,
    "tata.urm_p5.": "The workers' and the deferred's worst cases are too low. No cause is known.",
    "tata.cut": _RISK,
    "capgemini.net_benefit": (
        "Our FTK cuts pensions as the law requires, and never makes that up. With ftk_cuts=false, "
        "the mean miss is under one point."
    ),
    "capgemini.urm": (
        "The new pension includes the partner's pension that is traded for it. With "
        "trade_partner=false, the medians are near the plan's."
    ),
    **{
        f"{fund}.urm_{level}.retired": _HORIZON
        for fund in ("tata", "capgemini")
        for level in ("p5", "p50", "p95")
    },
}
