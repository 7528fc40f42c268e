"""Pieces come back exactly as they were, and a file can bring no code."""

import datetime
import io
import json
import sys
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pydantic import BaseModel

from pensionabm.analysis import Mean
from pensionabm.analysis.tally import Tally
from pensionabm.experiment import plain
from pensionabm.experiment.running import collect
from pensionabm.models import Experiment, members, palmnet
from pensionabm.models.palmnet.outcome import outcome
from pensionabm.money.parties import Party, Purpose
from pensionabm.recording.member_data import BENEFITS, CASH_FLOWS, OUTCOMES, VALUES


def again(value):
    plain.dump(value, file := io.BytesIO())
    file.seek(0)
    return plain.load(file)


def assert_same(found, expected):
    assert type(found) is type(expected)
    if isinstance(expected, pd.DataFrame):
        exactly = {"check_exact": True, "check_index_type": True, "check_column_type": True}
        pd.testing.assert_frame_equal(found, expected, **exactly)
        assert found.attrs == expected.attrs
    elif isinstance(expected, pd.Series):
        pd.testing.assert_series_equal(found, expected, check_exact=True, check_index_type=True)
    elif isinstance(expected, pd.Index):
        pd.testing.assert_index_equal(found, expected, exact=True)
    elif isinstance(expected, np.ndarray):
        np.testing.assert_array_equal(found, expected, strict=True)
    elif isinstance(expected, dict):
        assert_same(list(found.items()), list(expected.items()))
    elif isinstance(expected, (list, tuple)):
        for pair in zip(found, expected, strict=True):
            assert_same(*pair)
    elif isinstance(expected, BaseModel):
        assert (found, found.model_fields_set) == (expected, expected.model_fields_set)
    elif hasattr(expected, "__dict__"):
        assert_same(vars(found), vars(expected))
    else:
        assert repr(found) == repr(expected)


def test_the_engines_pieces_come_back_the_same():
    keep = ["default", "cohort_rights", *OUTCOMES, VALUES, CASH_FLOWS, BENEFITS]
    history = collect(members.scheme(members=6, birth_years=1), 3, 0, keep)
    pieces = [history, Mean(of="assets").tally(history), outcome(palmnet.Parameters())]
    assert_same(again(pieces), pieces)


@dataclass(frozen=True, eq=False, slots=True)
class OwnTally(Tally):
    largest: float


def test_all_kinds_of_columns_indexes_and_values_come_back_the_same():
    frame = pd.DataFrame(
        {
            "float": [0.1, np.nan, -np.inf],
            "small": np.array([1, 2, 3], np.int8),
            "text": ["Ş", None, "=1"],
            "string": pd.array(["a", None, ""], "string"),
            "objects": pd.Series(["a", "b", "c"], dtype=object),
            "mixed": [1, (2, "b"), datetime.date(1960, 2, 29)],
            "count": pd.array([2**60 + 1, None, 3], "Int64"),
            "yes": pd.array([True, None, False], "boolean"),
            "band": pd.cut([1, 5, 9], [0, 3, 6]),
            "kind": pd.Categorical(["b", "a", "b"], ["b", "a", "unused"]),
            "born": pd.to_datetime(["1960-01-01", None, "1970-05-06"]),
        }
    )
    frame.attrs["unit"] = "euros"
    values = [
        *(frame, frame.iloc[:0], frame[[]], frame[["float", "float"]], frame.iloc[0]),
        *(frame.set_index(name) for name in frame),
        frame.set_index(["text", "band"]).T,
        {(1, None): {2.5}, Party("fund"): Purpose.COSTS, "": range(1, 9, 2)},
        (-0.0, float("nan"), 10**30, np.float32(0.1), np.True_, np.array(2.0), np.array(["a"])),
        (b"\0", Decimal("0.10"), Path("a/b"), pd.NA, pd.NaT, pd.Timestamp("2030-01-01")),
    ]
    assert_same(again(values), values)
    own = again(OwnTally(frame.index, np.ones(2), np.ones(1), True, 7.0))
    assert (type(own), own.largest, own.sums.tolist()) == (OwnTally, 7.0, [1, 1])


def test_an_array_keeps_its_layout_and_is_stored_once():
    """The last digits of a sum depend on the layout."""
    table = np.asfortranarray(np.ones((3, 4)))
    first, second = again([table, table])
    assert first is second
    assert (first.flags.f_contiguous, first.flags.c_contiguous) == (True, False)


@dataclass
class Foreign:
    amount: float


def test_what_is_more_than_data_is_not_stored():
    (circle := []).append(circle)
    in_a_zone = pd.Series(pd.to_datetime(["2030-01-01"], utc=True))
    masked = np.ma.masked_array([1], [True])
    for value in (len, Tally, Foreign(1), Experiment("hartog"), circle, in_a_zone, masked):
        with pytest.raises(plain.NotPlain):
            plain.dump(np.array([None, {"inside": value}]), io.BytesIO())


@pytest.mark.parametrize(
    "name",
    [
        "os:system",
        "subprocess:Popen",
        "beside:Rule",
        "pensionabm.runs.__main__:main",
        "pensionabm.models.storage.folders:shutil.rmtree",
        "pensionabm.models.studies.experiment:Experiment",
        "pensionabm.readers.scenario_sets:ScenarioSet",
        f"{__name__}:Foreign",
    ],
)
def test_a_file_can_name_only_our_classes_of_data(name, tmp_path, monkeypatch):
    (tmp_path / "beside.py").write_text("class Rule: pass")
    monkeypatch.syspath_prepend(tmp_path)
    line = json.dumps([0, ["object", *name.split(":"), ["dict", ["list"], ["list"]]]])
    with pytest.raises(plain.NotPlain, match="no class of plain data"):
        plain.load(io.BytesIO(line.encode()))
    assert "beside" not in sys.modules


def test_a_pickle_inside_an_array_is_not_opened():
    (file := io.BytesIO()).write(b'[1,["array",0]]\n')
    np.save(file, np.array([Foreign(1)]), allow_pickle=True)
    file.seek(0)
    with pytest.raises(plain.NotPlain, match="allow_pickle"):
        plain.load(file)
