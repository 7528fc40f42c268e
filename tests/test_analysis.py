import numpy as np
import pandas as pd
import pytest
from pytest import approx
from schemes import savers

import pensionabm as pa
from pensionabm import analysis, policies
from pensionabm.experiment.running import BLOCK


def one_bet():
    """A thousand euros in equity for one year: a lognormal payout."""
    return savers(
        last_year=2000,
        retirement_age=26,
        life_cycle=policies.FixedMix(equity=1),
        sharing=policies.NoSharing(),
    )


@pytest.mark.parametrize("risk_aversion", [0, 0.5, 1, 1 + 1e-9, 5])
def test_the_certainty_equivalent_of_a_lognormal_payout(risk_aversion):
    row = pa.run(one_bet(), scenarios=50_000).certainty_equivalent(risk_aversion).iloc[0]
    expected = 1000 * np.exp(0.06 - risk_aversion * 0.2**2 / 2)
    assert 0.5 < row["certainty_equivalent_se"] < 2
    assert row["certainty_equivalent"] == approx(expected, abs=4 * row["certainty_equivalent_se"])


def test_standard_errors_match_the_spread_over_seeds():
    alone = savers(last_year=2006, sharing=policies.NoSharing())
    rows = []
    for seed in range(80):
        effect = pa.compare(alone, savers(last_year=2006), scenarios=500, seed=seed, keep="payout")
        frames = (
            effect.total_welfare(5, discount=0.02),
            effect.reform.mean("payout"),
            effect.reform.percentiles("payout", [20]),
            effect.reform.probability("payout", below=5400),
        )
        rows.append(pd.concat([frame.iloc[-1] for frame in frames]))
    table = pd.DataFrame(rows)
    for name in ("gain", "mean", "p20", "probability"):
        assert table[f"{name}_se"].mean() == approx(table[name].std(), rel=0.3), name


def test_block_by_block_gives_what_kept_paths_give():
    alone, scenarios = savers(sharing=policies.NoSharing()), BLOCK + 300
    effect = pa.compare(alone, savers(), scenarios=scenarios)
    measures = {"welfare": analysis.Welfare(risk_aversion=3)}
    streamed = pa.estimate(measures, alone, savers(), scenarios=scenarios)
    pd.testing.assert_frame_equal(streamed["welfare"], effect.welfare(3), rtol=1e-8)

    histogram = analysis.Percentiles(of="payout", low=0, high=20_000)
    binned = pa.estimate({"fan": histogram}, savers(), scenarios=scenarios)["fan"]
    exact = np.percentile(effect.reform.values("payout"), [5, 50, 95], axis=1).T
    np.testing.assert_allclose(binned[["p5", "p50", "p95"]], exact, atol=histogram.bin_width)


def test_a_percentile_outside_the_histogram_is_refused():
    narrow = analysis.Percentiles(of="payout", low=0, high=5000)
    with pytest.raises(pa.InputError, match="Widen low and high"):
        pa.estimate({"fan": narrow}, savers(), scenarios=100)


def test_a_scheme_against_itself_changes_nothing():
    effect = pa.compare(savers(), savers(), scenarios=200)
    assert not effect.welfare(5)[["gain", "gain_se"]].to_numpy().any()
    assert not effect.market_value()["euros"].any()


@pytest.mark.parametrize("taken", [1, 1.5])
@pytest.mark.parametrize("risk_aversion", [0.5, 1, 5])
def test_welfare_of_a_payout_that_is_not_positive_says_so(taken, risk_aversion):
    class Greedy:
        def passed_on(self, capital):
            return np.where(np.arange(len(capital)) == 3, taken * capital, 0)

    effect = pa.compare(savers(), savers(sharing=Greedy()), scenarios=10)
    with pytest.raises(pa.InputError, match="needs a positive payout, but birth_year 1975"):
        effect.welfare(risk_aversion)


def test_cohorts_that_retired_before_the_run_have_no_payout_to_value():
    result = pa.run(savers(population=pa.world.Inflow()), scenarios=10)
    assert result.certainty_equivalent(5).index[0] == 2000 - 29


def test_a_record_of_ones_own_is_collected():
    count = pa.Record("cohorts", "year", lambda model: len(model.cohorts))
    result = pa.run(savers(), scenarios=2, keep=[count])
    assert result.values("cohorts")[:7, 0].tolist() == [1, 2, 3, 4, 5, 5, 5]
    streamed = pa.estimate({"mean": analysis.Mean(of="cohorts")}, savers(), records=[count])
    assert streamed["mean"]["mean"].tolist() == result.values("cohorts")[:, 0].tolist()
