"""Following one scenario among many."""

import numpy as np
import pytest
from pytest import approx
from schemes import fund, savers

import pensionabm as pa
from pensionabm import policies
from pensionabm.models import Experiment


@pytest.mark.parametrize(
    ("scheme", "outcome"),
    [(fund(), "funding_ratio"), (savers(), "capital")],
    ids=["rights", "capital"],
)
def test_scenarios_are_ranked_on_what_is_shown_in_the_year_asked_for(scheme, outcome):
    paths = pa.run(scheme, scenarios=41, seed=3).paths(outcome)
    for name, place in (("bad", 2), ("median", 20), ("good", 38)):
        watch = pa.Watch(scheme, scenarios=41, seed=3, follow=name, year=2006)
        assert watch.summary()[outcome] == approx(np.sort(paths.loc[2006])[place])
        assert watch.percentile == 2.5 * place
        assert watch.plot_by_age().get_suptitle().endswith(f"the {name} scenario")

    watch.run_until(2019)
    assert watch.percentile == 2.5 * (paths.loc[2019].rank()[watch.scenario] - 1) != 95
    assert watch.plot_by_age().get_suptitle().endswith("the good scenario of 2006")
    fan = watch.fans()[outcome]
    np.testing.assert_allclose(fan["followed"], paths[watch.scenario], rtol=1e-12)
    np.testing.assert_allclose(fan["p50"], paths.median(axis=1), rtol=1e-12)


def test_once_nothing_is_held_the_last_year_with_a_difference_counts():
    closed = savers(population=pa.world.Inflow(first_birth_year=1975, last_birth_year=1978))
    paths = pa.run(closed, scenarios=21).paths("pensions")
    last = paths[paths.any(axis=1)].iloc[-1]
    assert last.name < 2019
    assert (
        pa.Watch(closed, scenarios=21, follow="bad", year=2019).scenario == last.argsort().iloc[1]
    )


def test_where_nothing_is_random_nothing_has_a_rank():
    assert pa.Watch(savers(market=pa.world.FixedReturn(rate=0.02)), scenarios=3).percentile is None


def test_another_watch_is_followed_in_this_ones_markets():
    calm = savers()
    crashed = calm.replace(
        events=[pa.EquityShock(year=2005, size=-0.6)], life_cycle=policies.FixedMix(equity=1)
    )
    ours = pa.Watch(crashed, scenarios=41, follow="bad", year=2012)
    theirs = pa.Watch(calm, scenarios=41, follow="good", year=2012)
    alike = pa.Watch(calm, scenarios=41, follow=ours.scenario, year=2012)
    assert theirs.scenario != ours.scenario
    for year in (2012, 2013):
        for each in (ours, theirs, alike):
            each.run_until(year)
        drawn, wanted = (ours.plot_changes(each).axes[0].images[0] for each in (theirs, alike))
        np.testing.assert_array_equal(drawn.get_array(), wanted.get_array())
    lines = {line.get_label(): line for line in ours.plot_beside(theirs).axes[0].lines}
    np.testing.assert_allclose(
        lines["Baseline: the followed scenario"].get_ydata(),
        pa.run(calm, scenarios=41).paths("capital")[ours.scenario].loc[:2013],
    )


def test_a_watch_that_is_behind_shows_no_change_for_that():
    ours, behind = (pa.Watch(fund(), scenarios=9, follow=4, year=year) for year in (2012, 2008))
    assert not any(axes.images for axes in ours.plot_changes(behind).axes)


def test_a_view_follows_a_rank_or_a_number():
    assert Experiment("werker", view={"follow": 7})
    with pytest.raises(pa.InputError, match="'good' or the number of a scenario"):
        Experiment("werker", view={"follow": "worst"})
