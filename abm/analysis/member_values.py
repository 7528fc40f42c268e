"""What members pay and get, in present values and as a rate of return."""

import numpy as np
import pandas as pd

from ..base.amounts import Array
from ..recording.history import History
from .grouping import By, Grouping, share
from .jackknife import estimates, samples

_UNCHANGED = 1e-9  # of what a member gets


def moneys_worth(history: History, by: By) -> pd.DataFrame:
    grouping = Grouping(history.member_data.lives, by)
    paid, received = map(grouping.means, _present_values(history))
    figures = {"premiums": paid, "pensions": received, "net": received - paid}
    return grouping.frame(estimates(history.random, **figures, moneys_worth=share(received, paid)))


def value_shifts(baseline: History, reform: History, by: By) -> pd.DataFrame:
    grouping = Grouping(baseline.member_data.lives, by)
    change, benefit = _change(baseline, reform), _present_values(baseline)[1]
    margin = _UNCHANGED * np.abs(benefit)
    euros = grouping.means(change)
    figures = {
        "euros": euros,
        "shift": share(euros, grouping.means(benefit), otherwise=0.0),
        "winners": grouping.means(1.0 * (change > margin)),
        "losers": grouping.means(1.0 * (change < -margin)),
    }
    return grouping.frame(estimates(baseline.random or reform.random, **figures))


def net_benefit(history: History, by: By) -> pd.DataFrame:
    grouping = Grouping(history.member_data.lives, by)
    net = grouping.means(_net_benefits(history))
    return grouping.frame(estimates(history.random, net_benefit=net))


def transition_effects(
    baseline: History, reform: History, by: By, relative_to: History | None = None
) -> pd.DataFrame:
    grouping = Grouping(baseline.member_data.lives, by)
    pensions = _present_values(baseline if relative_to is None else relative_to)[1]
    old, new = (grouping.means(_net_benefits(each)) for each in (baseline, reform))
    shift = share(new - old, grouping.means(pensions), otherwise=0.0)
    random = baseline.random or reform.random
    return grouping.frame(estimates(random, baseline=old, reform=new, shift=shift))


def _net_benefits(history: History) -> Array:
    """Gains over the safe return are worth nothing, so leaving them out removes only noise."""
    data = history.member_data
    assert data.benefits is not None
    (paid, received), (opening, gains) = (
        _present_values(history),
        samples(data.benefits, data.batch_sizes),
    )
    return np.asarray(received - (paid - opening) - gains)


def redistribution(baseline: History, reform: History | None = None) -> pd.DataFrame:
    """Of the net benefits, or of what a reform adds to them.

    A cohort gains what it gets beyond its share of the total, by premiums paid. A member gains
    what they get beyond their share of the cohort's. The sum of the gains is the euros moved.
    """
    lives, (paid, received) = baseline.member_data.lives, _present_values(baseline)
    net = received - paid if reform is None else _change(baseline, reform)
    cohorts, people = Grouping(lives, "birth_year"), lives["count"].to_numpy()
    cohort_net, cohort_paid = (cohorts.means(each) * cohorts.sizes[:, None] for each in (net, paid))
    total_paid = cohort_paid.sum(axis=0)
    between = cohort_net - cohort_paid * share(cohort_net.sum(axis=0), total_paid, 0.0)
    within = net - paid * share(cohort_net, cohort_paid, 0.0)[cohorts.codes]
    euros = np.array([np.abs(between).sum(axis=0), people @ np.abs(within)]) / 2
    figures = estimates(
        baseline.random or bool(reform and reform.random),
        euros=euros,
        share=share(euros, euros.sum(axis=0), 0.0),
        of_premiums=share(euros, total_paid, 0.0),
    )
    return pd.DataFrame(figures, index=["between cohorts", "within cohorts"])


def internal_rates(history: History, by: By) -> pd.DataFrame:
    """The rate at which mean premiums buy mean pensions; a group's flows are added by age."""
    data = history.member_data
    assert data.cash_flows is not None
    grouping = Grouping(data.lives, by)
    flows = grouping.means(data.cash_flows)
    low, high = np.zeros(len(flows)), np.full(len(flows), 4.0)  # yearly growth factors
    for _ in range(50):
        middle = (low + high) / 2
        too_high = np.polyval(flows.T, middle) < 0  # the account would never run empty
        low, high = np.where(too_high, low, middle), np.where(too_high, middle, high)
    return grouping.frame({"internal_rate": np.where((flows < 0).any(axis=1), low - 1, np.nan)})


def _present_values(history: History) -> Array:
    """Paid and received, by member and sample."""
    data = history.member_data
    assert data.values is not None
    return samples(data.values, data.batch_sizes)


def _change(baseline: History, reform: History) -> Array:
    paid, received = _present_values(reform) - _present_values(baseline)
    return np.asarray(received - paid)
