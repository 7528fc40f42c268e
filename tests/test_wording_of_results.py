"""Numbers, sentences and the terminal, against cases worked out by hand."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from schemes import fund, savers

import pensionabm as pa
from pensionabm import policies
from pensionabm.models import MODELS, Experiment, load
from pensionabm.models.presenting import topics
from pensionabm.models.presenting.answer import answer
from pensionabm.models.presenting.figures import FIGURES, figure_of, model_of
from pensionabm.reporting import gains
from pensionabm.reporting.frames import Column, table_of
from pensionabm.reporting.numbers import written


@pytest.mark.parametrize(
    ("value", "error", "unit", "text"),
    [
        (0.033899, 0.00512, "percent", "+3.4% ± 0.5"),
        (-0.033899, 0.00096, "percent", "-3.4% ± 0.1"),
        (0.033899, 0.00094, "percent", "+3.39% ± 0.09"),
        (-0.0002, 0.005, "percent", "0.0% ± 0.5"),
        (0.060714, 0, "percent", "+6.07%"),
        (0.060714, np.nan, "percent", "+6.07%"),
        (0.99996, 0, "percent", "+100%"),
        (-3e-17, 1e-18, "percent", "0%"),
        (152_345, 2_900, "euros", "+€152,000 ± 3,000"),
        (-55.96e9, 0.31e9, "euros", "-€56.0 bn ± 0.3 bn"),
        (999_900, 0, "euros", "+€1.00 m"),
        (2041, 0, "year", "2041"),
        (12_345, 0, "count", "+12,345"),
        (np.nan, 0, "euros", "-"),
    ],
)
def test_a_number_ends_at_the_digit_of_its_error(value, error, unit, text):
    assert written(value, error, unit, signed=True) == text


@given(st.floats(-50, 50), st.floats(0.01, 5))
def test_what_is_written_reads_back_within_the_error(value, error):
    shown, margin = map(float, re.sub("[%,]", "", written(value, error, "percent")).split(" ± "))
    assert abs(shown / 100 - value) <= 0.53 * error
    assert margin / 100 == pytest.approx(error, rel=0.34)


def told(shifts, errors):
    table = pd.DataFrame({"shift": shifts, "shift_se": errors}, index=list("abc"))
    return gains.extremes(table, "shift", str.upper)


def test_only_what_is_clear_of_its_noise_is_called_a_gain_or_a_loss():
    assert told([0.05, 0.01, -0.03], [0.01, 0.001, 0.014]) == [
        "The largest gain is +5% ± 1, for A.",
        "The largest loss is -3% ± 1, for C.",
    ]
    assert told([0.05, 0.01, -0.03], [0.03, 0.001, 0.016]) == [
        "The largest gain that is clear of the noise is +1.0% ± 0.1, for B.",
        "No loss is clear: the largest, -3% ± 2 for C, is within the noise.",
    ]
    assert told([0.05, 0.01, 0], 0.0)[1] == "None of them has a loss."
    assert told([1e-15, 0, -1e-16], 0.0) == ["None of them gains or loses."]
    assert "One scenario" in told([0.05, 0.01, -0.03], np.nan)[0]


def test_a_long_table_is_thinned_and_says_so():
    frame = pd.DataFrame({"x": np.arange(10) / 100, "x_se": 0.002}, pd.RangeIndex(10, name="year"))
    table = table_of(frame, "", {"x": Column("X", "percent")}, most_rows=3)
    rows = [[cell.text for cell in row] for row in table.rows]
    assert rows == [[str(year), f"{year}.0% ± 0.2"] for year in (0, 4, 8, 9)]
    assert "One in 4 of the 10 rows" in table.caption


SMALL = {
    "hartog": {"premiums_paid": 0.1},
    "werker": {"working_years": 5, "payout_years": 3},
    "loois-boeijen": {"working_years": 3, "cohorts": 2, "interim_after": 1},
    "palmnet": {},
    "members": {"members": 8, "birth_years": 1, "participation": "voluntary"},
    "wtp": {"members": 12, "years": 12},
}


@pytest.fixture(scope="module")
def outcomes():
    return {name: Experiment(name, SMALL[name], scenarios=32).run() for name in MODELS}


@pytest.mark.parametrize("model", MODELS)
def test_every_figure_is_declared_and_every_parameter_has_a_topic(model, outcomes):
    summary = outcomes[model].report.summary
    assert {name.removesuffix("_se") for name in summary} <= FIGURES[model].keys()
    assert model_of(summary) == model
    grouped = topics.by_topic(model)
    assert topics.OTHER not in grouped
    names = sorted(each.name for declared in grouped.values() for each in declared)
    assert names == sorted(load(model).Parameters.model_fields)
    assert len(topics.main_settings(model)) in (5, 6)
    assert not re.search(r"\b(nan|inf)\b", " ".join(answer(outcomes[model])))


def test_what_is_not_declared_still_shows():
    figure = figure_of("wtp", "own_figure")
    assert (figure.label, figure.text({"own_figure": 0.12345})) == ("Own figure", "0.123")
    assert figure_of("wtp", "view_funding_ratio").text({"view_funding_ratio": 1.25}) == "125%"
    assert topics.topic_of("wtp", "own_setting") == topics.OTHER


def test_the_answer_of_a_conversion_names_the_cohorts_that_its_table_has(outcomes):
    table = outcomes["wtp"].report.tables["net_benefit"].copy()
    table[["shift", "shift_se", "members"]] = 0.001, 0.01, 1.0
    best, worst = table.xs("active", drop_level=False).index[0], table.index[-1]
    table.loc[best, ["shift", "shift_se"]] = 0.234, 0.02
    table.loc[worst, ["shift", "shift_se", "members"]] = -0.056, 0.003, 9.0
    outcome = outcomes["wtp"]
    report = replace(outcome.report, tables=outcome.report.tables | {"net_benefit": table})
    text = " ".join(answer(replace(outcome, report=report)))
    assert len(table) == 12
    assert "5% of the members gain and 45% lose" in text
    assert f"gain is +23% ± 2, for active members born in {best[1]} (1 member)" in text
    assert f"loss is -5.6% ± 0.3, for pensioners born in {worst[1]} (9 members)" in text


# Two years of work pay for one year of 70%.
BY_HAND = "--set rate=0 --set wage_growth=0 --set working_years=2 --set retired_years=1"


def test_run_leads_with_the_answer_and_gives_label_value_and_name(command):
    lines = command(f"run hartog {BY_HAND}")[1].splitlines()
    assert lines[0] == "The premium that exactly pays for this pension is 35.0% of pay."
    assert ["Fair", "premium", "35.0%", "premium"] in [line.split() for line in lines]


def test_compare_and_sweep_lead_with_what_changes(command):
    printed = command(f"compare hartog hartog {BY_HAND} --reform replacement=0.5")[1]
    assert printed.startswith("The reform changes the pension as a share of pay from 70% to 50%.")
    assert "Fair premium: from 35.0% to 25.0%.\n" in printed
    printed = command(f"sweep hartog {BY_HAND} --vary replacement=0.6,0.2,0.4")[1]
    assert "from 10.0% at replacement 20% to 30.0% at replacement 60%.\n" in printed


def test_a_difference_within_its_noise_is_called_that(command):
    line = "sweep loois-boeijen --set cohorts=2 --set working_years=3 --scenarios 20"
    line += " --set contract=symmetric --set target=3500 --vary share=0.2,0.201"
    low, high = (each["summary"] for each in json.loads(command(f"{line} --json")[1]))
    assert 0 < abs(low["welfare_total"] - high["welfare_total"]) < low["welfare_total_se"]
    assert command(line)[1].splitlines()[1].endswith("within the noise of the two figures.")


@pytest.mark.parametrize("columns", [30, 80])
def test_the_terminal_keeps_within_its_width_and_cuts_nothing_off(command, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    listed = command("list wtp")[1]
    assert re.search(r"^Conversion\n  conversion_year = none", listed, re.MULTILINE)
    assert all(f"\n  {name} =" in listed for name in load("wtp").Parameters.model_fields)
    swept = command(f"sweep hartog {BY_HAND} --set premiums_paid=0.1 --vary replacement=0.6,0.2")[1]
    assert all(each in swept for each in ("30.0%", "10.0%", "60.0%", "replacement_received"))
    assert max(map(len, (listed + swept).splitlines())) <= columns


def words_of(html):
    return re.sub(r"<[^>]*>", "", re.sub(r"<style>.*?</style>", "", html, flags=re.DOTALL))


def test_results_and_comparisons_show_themselves_in_a_notebook():
    result = pa.run(fund(), scenarios=50)
    median = np.median(result.paths("funding_ratio").loc[2019])
    shown = re.search(
        r"funding ratio in 2019 is ([\d.]+)% ± ([\d.]+)", words_of(result._repr_html_())
    )
    assert float(shown[1]) == pytest.approx(100 * median, abs=float(shown[2]))
    assert "Records: discount." in pa.run(fund(), scenarios=2, keep="discount")._repr_html_()

    alone = savers(sharing=policies.NoSharing())
    effect = pa.compare(alone, savers(), scenarios=400)
    shifts = effect.market_value().query("complete")["shift"]
    text = words_of(effect._repr_html_())
    assert re.search(rf"loss is [^,]*, for those born in {shifts.idxmin()}\.", text)
    assert "Who gains by birth year is left out" not in text


def test_a_fund_with_many_small_birth_years_is_told_in_bands_of_five():
    outcome = Experiment("wtp", {"members": 150, "years": 12}, scenarios=20).run()
    said = re.search(
        r"largest gain is \+(\S+)% ± \S+, for (\w+) members born in (\d+) to (\d+)",
        " ".join(answer(outcome)),
    )
    assert int(said[4]) - int(said[3]) <= 4
    people = outcome.report.tables["members"].query(f"status == '{said[2]}'")
    people = people[people["birth_year"].between(int(said[3]), int(said[4]))]
    gains = people["count"] * (people["reform"] - people["baseline"])
    expected = 100 * gains.sum() / (gains / people["shift"]).sum()
    assert said[1] == f"{expected:.{len(said[1].partition('.')[2])}f}"
