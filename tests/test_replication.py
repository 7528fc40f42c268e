import pandas as pd
import pytest
from schemes import ROOT, shared_file

from pensionabm.models import PAPERS
from pensionabm.models.studies import replication


@pytest.mark.parametrize(
    ("model", "rows"),
    [pytest.param("loois-boeijen", 37, marks=pytest.mark.slow), ("werker", 50), ("hartog", 7)],
)
def test_every_published_figure_is_within_tolerance(model, rows):
    paper = replication.reproduce(model)
    assert len(paper.rows) == rows
    assert paper.rows["id"][~paper.rows["within"]].tolist() == []
    assert set(paper.rows["method"]) == {"simulation"}
    assert all(draw().axes[0].lines for draw in paper.report.figures.values())


@pytest.mark.slow
def test_palmnet_misses_only_what_it_explains():
    history = shared_file("data/markets_jst_seven_countries_1950_2020.csv")
    paper = replication.reproduce("palmnet", history=history)
    rows = paper.rows.set_index("id")
    counted = rows[~rows["input"] & ~rows.index.str.contains(".hist.")]
    assert len(counted) == 120
    assert counted["within"].sum() > 106
    assert rows["within"][rows.index.str.contains(".hist.")].sum() == 10
    assert counted["method"].value_counts().to_dict() == {
        "simulation": 103,
        "formula": 12,
        "opening": 5,
    }
    assert not rows["cause"].str.startswith("No known").any()
    assert rows.index[rows["computed"].isna()].tolist() == [
        "palmnet.input.coverage",
        "palmnet.hist.half_life",
    ]
    assert all(draw().axes[0].lines for draw in paper.report.figures.values())


@pytest.mark.slow
def test_palmnet_without_a_history_says_what_file_it_needs():
    rows = replication.reproduce("palmnet", scenarios=20).rows.set_index("id")
    row = rows.loc["palmnet.hist.max_premium"]
    assert pd.isna(row["computed"])
    assert not row["within"]
    assert "--set history=FILE" in row["cause"]
    assert "macrohistory" in row["cause"]


def test_no_computed_figure_depends_on_a_published_one(monkeypatch):
    usual, read = replication.reproduce("hartog").rows, replication.published_figures
    monkeypatch.setattr(
        replication, "published_figures", lambda model: read(model).assign(published=-1.0)
    )
    falsified = replication.reproduce("hartog").rows
    assert falsified["computed"].equals(usual["computed"])
    assert not falsified["within"].any()


@pytest.mark.parametrize("model", [*PAPERS, "wtp"])
def test_published_figures_and_tolerances_are_those_of_the_specification(model):
    ours = pd.read_csv(ROOT / f"models/published/{model}.csv")
    pd.testing.assert_frame_equal(
        ours, pd.read_csv(shared_file(f"published/{model}.csv"))[ours.columns]
    )
