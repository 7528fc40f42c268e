"""The answer of one run of each model, from its summary and tables alone."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

import pandas as pd

from pensionabm.reporting import gains
from pensionabm.reporting.numbers import NOISE, ROUNDING, Estimate, listed, written

from .figures import STATUSES, figure_of
from .findings import Findings

Sentences: TypeAlias = Iterator[str]
_OTHERS = {
    "later_entrants": "the value for later entrants",
    "left_at_the_end": "what is left to nobody when the run ends",
}
_SEXES = {"male": "men", "female": "women"}
_MANY_ROWS, _ENOUGH_MEMBERS = 75, 50


class _Texts(dict[str, str]):
    """Each summary figure as it is written, by name."""

    def __init__(self, found: Findings) -> None:
        super().__init__({x: figure_of(found.model, x).text(found.summary) for x in found.summary})


def _hartog(found: Findings) -> Sentences:
    text = _Texts(found)
    yield f"The premium that exactly pays for this pension is {text['premium']} of pay."
    if "replacement_bought" in text:
        gift = found.summary["replacement_received"] - found.summary["replacement_bought"]
        verdict = "gets more than they paid for" if gift > 0 else "pays for more than they get"
        yield (
            f"The premiums that were paid buy a pension of {text['replacement_bought']} of pay, "
            f"and the pension received is {text['replacement_received']}."
        )
        if abs(gift) > ROUNDING:
            yield f"So this member {verdict}."
    yield "Nothing is random in this model, so it has no bad cases."


def _werker(found: Findings) -> Sentences:
    text, cohorts = _Texts(found), found.tables["cohorts"]
    net = found.summary["net_value_effect"]
    yield (
        f"When uniform accrual ends, today's members together {'lose' if net >= 0 else 'gain'} "
        f"{written(abs(net), unit='euros')} in market value."
    )
    yield "Each age's gain or loss is a share of the pension from a whole career."
    yield from gains.extremes(
        cohorts[cohorts["base"] > 0], "share_of_career", lambda age: f"those aged {age}"
    )
    if (later := found.summary.get("later_value_effect")) is not None:
        verb = "lose" if later > 0 else "gain"
        yield f"Those who enter later {verb} {written(abs(later), unit='euros')} in all."
    release = found.summary["premium_release"]
    yield (
        f"For an entrant's pension to stay the same, the premium of {text['uniform_premium']} of "
        f"the base {'can fall' if release >= 0 else 'must rise'} by "
        f"{written(abs(release), unit='percent')} of itself."
    )


def _loois_boeijen(found: Findings) -> Sentences:
    summary = found.summary
    yield (
        "Against saving alone, this contract changes the welfare of all cohorts together by "
        f"{gains.change(Estimate.of(summary, 'welfare_total'))}, and that of the first cohort by "
        f"{gains.change(Estimate.of(summary, 'welfare_cohort_1'))}."
    )
    yield "In market value, what one cohort gains, others pay."
    yield from gains.extremes(found.tables["cohorts"], "shift", lambda number: f"cohort {number}")
    if "interim_welfare_p5" in summary:
        yield (
            "For a later entrant who finds the fund in a bad state (5% are worse), joining "
            f"changes welfare by {gains.change(Estimate.of(summary, 'interim_welfare_p5'))}."
        )


def _palmnet(found: Findings) -> Sentences:
    text = _Texts(found)
    if "highest_premium" in text:
        yield (
            "Over the replayed years, the premium less refunds averages "
            f"{text['long_run_premium']} of wages."
        )
        yield (
            f"At their worst, the premium reaches {text['highest_premium']} of wages and the "
            f"funding ratio falls to {text['lowest_funding_ratio']}."
        )
        yield f"The longest time below the target is {text['longest_shortfall']}."
        return
    yield (
        f"In the long run, the premium less refunds is {text['long_run_premium']} of wages and "
        f"the funding ratio is {text['long_run_funding_ratio']}."
    )
    years = found.tables["years"]
    if "premium_se" not in years:
        yield (
            f"The premium is highest in {years['premium'].idxmax()}, at "
            f"{written(years['premium'].max(), unit='percent')} of wages."
        )
        yield "Markets give their expected return here. For the bad cases, set markets=random."
        return
    yield (
        f"In a given year, the chance that assets do not cover indexed pensions is "
        f"{text['real_underfunding']}."
    )
    yield f"In the worst 2.5% of scenarios, workers pay {text['premium_p97_5']} of wages or more."
    yield (
        f"In the worst 2.5% for pensioners, pensions lag {text['cut_p97_5']} or more behind "
        "full indexation."
    )


def _mixed_fund(found: Findings) -> Sentences:
    text, groups = _Texts(found), found.tables["groups"]
    paying = groups[groups["moneys_worth"].notna()]
    if "moneys_worth" in text:
        yield f"In market value, members get back {text['moneys_worth']} of what they pay in."
    if len(paying) > 1:
        yield _best_and_worst(paying, "moneys_worth", "That share", signed=False)
    if "replacement_rate_p50" in text:
        yield (
            f"The median first pension is {text['replacement_rate_p50']} of average pay. In the "
            "worst 5% of careers and markets, which includes those who left early, "
            f"it is {text['replacement_rate_p5']} or less."
        )
    if "collapse_probability" in text:
        when = text.get("collapse_median_year")
        yield (
            f"The chance that more than half walk away is {text['collapse_probability']}."
            + f" If they do, it is typically by {when}." * bool(when)
        )


def _wtp(found: Findings) -> Sentences:
    text, tables = _Texts(found), found.tables
    contract = str(tables["cuts"].index[0][0])
    if "transition_effect" in text:
        yield from _transition(found, contract)
    else:
        yield (
            "The fund stays under the FTK. A member's pensions less future premiums are worth "
            f"{text['net_benefit']} on average."
        )
    if "real_pension_p50" in text:
        against = _bad_case_against_ftk(tables["real_pensions"], contract)
        yield " ".join(
            [
                f"The mean real pension is {text['real_pension_p50']} a year in the median "
                f"scenario, and {text['real_pension_p5']} or less in the worst 5%.",
                *(against if contract != "ftk" else ()),
            ]
        )
    if "real_pension_p50" in text and "cut_size" in text:
        yield gains.cuts(*(Estimate.of(found.summary, x) for x in ("cut_probability", "cut_size")))


def _transition(found: Findings, contract: str) -> Sentences:
    summary, tables = found.summary, found.tables
    statuses = [
        f"{gains.change(Estimate.of(summary, name))} for {people}"
        for status, people in STATUSES.items()
        if (name := f"transition_effect_{status}") in summary
    ]
    yield (
        f"Converting from the old contract (FTK) to the {contract} contract changes the value of "
        "members' pensions, net of their premiums. As a share of their old pensions' value, "
        f"the change is {gains.change(Estimate.of(summary, 'transition_effect'))}"
        + f": {listed(statuses)}" * (len(statuses) > 1)
        + "."
    )
    yield from _how_many(tables["net_benefit"])
    yield from gains.extremes(
        _pooled(tables["net_benefit"]),
        "shift",
        lambda key: f"{STATUSES.get(key[0], key[0])} born in {key[1]}",
    )
    if len(tables["groups"]) > 1:
        yield _best_and_worst(tables["groups"], "shift", "By group, the effect", signed=True)
    yield from _the_others(tables["market_values"], contract)


def _pooled(cohorts: pd.DataFrame) -> pd.DataFrame:
    """Five birth years together, where the largest of many small rows would mostly be chance.

    Neighbours err alike, as they meet the same markets. So their errors are averaged too.
    """
    if len(cohorts) <= _MANY_ROWS or cohorts["members"].median() >= _ENOUGH_MEMBERS:
        return cohorts
    rows = cohorts[cohorts["shift"].abs() > 0].reset_index()
    rows["pensions"] = rows["members"] * (rows["reform"] - rows["baseline"]) / rows["shift"]
    bands, pooled = (rows["birth_year"].max() - rows["birth_year"]) // 5, {}
    for (status, _), band in rows.groupby(["status", bands]):
        years = " to ".join(dict.fromkeys(band["birth_year"].agg(["min", "max"]).astype(str)))
        means = band[["shift", "shift_se"]].mul(band["pensions"], axis=0).sum(skipna=False)
        pooled[status, years] = {"members": band["members"].sum(), **means / band["pensions"].sum()}
    return pd.DataFrame(pooled).T if pooled else cohorts


def _the_others(values: pd.DataFrame, contract: str) -> Sentences:
    """The assets are the same under both contracts, so others make up what members gain."""
    changes = []
    for part, name in _OTHERS.items():
        new, old = (Estimate.of(values.xs(each).loc[part], "euros") for each in (contract, "ftk"))
        if (gap := new - old).is_clear and abs(gap.value) >= 1:
            verb = "rises" if gap.value > 0 else "falls"
            changes.append(f"{name} {verb} by {abs(gap).text('euros')}")
    if changes:
        yield f"Beyond today's members, {listed(changes)}."


def _how_many(cohorts: pd.DataFrame) -> Sentences:
    shares = cohorts["members"] / cohorts["members"].sum()
    winners, losers = (shares[gains.clear(cohorts, "shift", sign)].sum() for sign in (1, -1))
    if winners or losers:
        yield (
            f"Taken by birth year and status, {winners:.0%} of the members gain and {losers:.0%} "
            "lose."
            + " For the rest, any change is within the noise."
            * bool(winners + losers < 0.995)
        )


def _bad_case_against_ftk(pensions: pd.DataFrame, contract: str) -> Sentences:
    new, old = (pensions.xs(each) for each in (contract, "ftk"))
    gap = new["p5"] - old["p5"]
    margin = NOISE * (new["p5_se"] ** 2 + old["p5_se"] ** 2) ** 0.5 + ROUNDING * old["p5"]
    lower, higher = int((gap < -margin).sum()), int((gap > margin).sum())
    if lower or higher:
        yield (
            f"That bad case is worse than under the FTK for {lower} of the {len(gap)} birth "
            f"years, and better for {higher}."
            + " For the others, the difference is within the noise."
            * (lower + higher < len(gap))
        )
    elif margin.notna().all():
        yield "For each birth year, that bad case differs from the FTK's by less than the noise."


def _best_and_worst(groups: pd.DataFrame, column: str, subject: str, signed: bool) -> str:
    ranked = groups.sort_values(column, kind="stable")
    low, high = (Estimate.of(ranked.iloc[end], column) for end in (0, -1))
    lowest, highest = (each.text("percent", signed=signed) for each in (low, high))
    if (high - low).is_zero:
        return f"{subject} is the same for all groups."
    return (
        f"{subject} runs from {lowest} for {_group(ranked.index[0])} to {highest} for "
        f"{_group(ranked.index[-1])}."
        + " That difference is within the noise."
        * (not (high - low).is_clear)
    )


def _group(key: Any) -> str:
    group, sex = key
    people = _SEXES.get(sex, "members")
    if group in _SEXES.values() and people in (group, "members"):
        return str(group)
    return f"{people} in the group '{group}'" if isinstance(group, str) and group else people


ANSWERS: Mapping[str, Callable[[Findings], Sentences]] = {
    "hartog": _hartog,
    "werker": _werker,
    "loois-boeijen": _loois_boeijen,
    "palmnet": _palmnet,
    "members": _mixed_fund,
    "wtp": _wtp,
}
