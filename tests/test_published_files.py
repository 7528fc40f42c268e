"""Files as their publishers issue them give those publishers' own figures."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from schemes import shared_file

import pensionabm as pa
from pensionabm import readers

AG2022 = "excerpts/AG2022DefinitiefGevalideerd.first-4-sheets.xlsx"
STATLINE = (
    "Levensverwachting__geslacht__leeftijd__per_jaar_en_periode_van_vijf_jaren__07122020_120956.csv"
)


@pytest.mark.parametrize(
    ("name", "sex", "year", "at_65"),
    [
        ("AG2024DefinitiefGevalideerd_male.csv", "male", 2025, 19.11),
        ("AG2024DefinitiefGevalideerd_female.csv", None, 2025, 21.49),
        (AG2022, "male", 2023, 18.93),
        (AG2022, "female", 2023, 21.56),
        ("excerpts/NLD.mltper_1x1.1995-2019.txt", None, 2019, 18.84),
        ("excerpts/NLD.fltper_1x1.1995-2019.txt", "female", None, 21.24),
        ("soa-xtbml-t647.xml", None, None, 14.26),
    ],
)
def test_published_tables_give_their_publishers_life_expectancy(name, sex, year, at_65):
    found = readers.inspect_file(shared_file(f"data/as-published/{name}"), sex=sex, year=year)
    assert found.summary["life_expectancy_65"] == approx(at_65, abs=0.005)


def test_the_cohort_tables_and_projection_give_their_publishers_figures():
    path = shared_file("data/as-published/NLD.mltcoh_1x1.txt")
    printed = float(re.search(r"\n\s+1900\s+65\s.*\s(\S+)\s*\n", path.read_text())[1])
    found = readers.inspect_file(path, year=1900).summary
    assert (found["birth_year"], found["life_expectancy_65"]) == (1900, approx(printed, abs=0.01))
    projection = readers.read_mortality(
        shared_file("data/as-published/AG2024DefinitiefGevalideerd_male.csv")
    )
    assert projection.life_table(birth_year=1960).survival(65).sum() - 0.5 == approx(
        20.55, abs=0.005
    )


def test_the_statline_sample_is_read_but_for_the_year_with_a_mistyped_age():
    path = shared_file(f"data/as-published/{STATLINE}")
    chances = pd.read_csv(path, sep=";").query("Perioden == 2019")["Vrouwen"].to_numpy()[65:]
    expected = math.fsum(np.cumprod(1 - chances)) + 0.5
    assert readers.inspect_file(path, sex="V").summary["life_expectancy_65"] == approx(expected)
    with pytest.raises(pa.InputError, match="row 236, column age: '25' comes twice"):
        readers.inspect_file(path, year=2011)


@pytest.mark.parametrize(
    "name",
    [
        "Consumentenprijzen__prijsindex_2015_100_07012021_123946.csv",
        "Gezonde_levensverwachting__vanaf_1981_29012025_112744.csv",
        "cp2022-p-scenarioset-20k-2024q1-essentials.xlsx",
    ],
)
def test_a_published_file_of_another_kind_is_refused(name):
    with pytest.raises(pa.InputError, match="is no mortality file"):
        readers.read_mortality(shared_file(f"data/as-published/{name}"))
