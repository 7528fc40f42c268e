"""What an error or a note tells the user to set gives the right value."""

import math
import re
from itertools import pairwise

import pytest
from made_up import AGES, alive, lines, m, people, q, save
from pytest import approx

import pensionabm as pa
from pensionabm import readers

MEMBERS = "id;birth_year;salary"
CURVE = "maturity,zero_rate\n1,{}\n10,{}"


def left(chance):
    return sum(math.prod(1 - chance(x) for x in range(65, age + 1)) for age in AGES[65:]) + 0.5


def by_age(header, *columns, ages=AGES):
    return lines(header, [(x, *(each(x) for each in columns)) for x in ages])


def female(age):
    return q(age, "female")


def of_a_group(age):
    return 1 - alive(age + 5) / alive(age)


def first_of_group(age):
    return 1 - (1 - of_a_group(age - age % 5)) ** 0.2


MEN, WOMEN = ("life_expectancy_65", left(q)), ("life_expectancy_65", left(female))
GROUPS = range(60, 105, 5)
PAY, RATE = ("total_salary", 96_000), ("zero_rate_10", 0.025)
YEARS = {
    year: [("id", "birth_year", "salary"), (1, 1980, pay)] for year, pay in (("a", 96e3), ("b", 1))
}

# A file, the settings that its message must give, and a figure. A setting "A as B" follows
# advice A, which leaves a blank, with B.
ERRORS = [
    (f"{MEMBERS}\n1;1980;96.000", "decimal=comma", PAY),
    (f"{MEMBERS}\n1;1980;96.000", "decimal=point", ("total_salary", 96)),
    (f"{MEMBERS};Salaris\n1;1980;1;96000", "columns.salary=Salaris", PAY),
    (f"{MEMBERS} (%)\n1;1980;96000", "units.salary=none", PAY),
    (f"{MEMBERS} (p/m)\n;;per week\n1;1980;8000", "units.salary=per month", PAY),
    (f"{MEMBERS};fte\n1;1980;1;80", "percent=true", ("mean_part_time", 0.8)),
    (f"{MEMBERS};fte\n1;1980;1;32", "units.part_time=per 40", ("mean_part_time", 0.8)),
    (f"{MEMBERS};fte (%)\n1;1980;1;0,8", "units.part_time=none", ("mean_part_time", 0.8)),
    (f"{MEMBERS};status\n1;1980;1;10", "codes.status.10=active", ("active", 1)),
    (f"{MEMBERS};sex\n1;1980;1;7", "codes.sex.7=male", ("women", 0)),
    (f"{MEMBERS};status\n1;1980;1;D\n2;1980;1;S", "codes.status.D=active", ("active", 1)),
    ("id;leeftijd;salaris\n1;46;1", "year=2026", ("mean_birth_year", 1980)),
    (
        "id;birth_year;status;accrued;Verdienste\n1;1980;actief;0;96000",
        "columns.salary=HEADER as columns.salary=Verdienste",
        PAY,
    ),
    (YEARS, "sheet=a", PAY),
    (by_age("age,qx", lambda x: 100 * q(x)), "percent=true", MEN),
    (by_age("age,qx", lambda x: 1000 * q(x)), "units.death_probability=per 1000", MEN),
    (by_age("age,mx", lambda x: 1e5 * m(x)), "units.death_rate=per 100000", MEN),
    (by_age("age,male", alive, ages=range(102)), "holds=survivors", MEN),
    (
        by_age("age,male", alive, ages=range(102)),
        "holds=population",
        ("aged_65_and_over", sum(map(alive, range(65, 102)))),
    ),
    (by_age("age,trend", q), "columns.death_probability=trend", MEN),
    (
        by_age("Lapses\nage,male", lambda x: 0.1),
        "holds=death_probability",
        ("life_expectancy_65", left(lambda x: 0.1)),
    ),
    (
        by_age("age,qx", lambda x: 0.1, ages=GROUPS),
        "holds=death_rate",
        ("life_expectancy_65", left(lambda x: 1 - math.exp(-0.1))),
    ),
    (
        by_age("age,qx", of_a_group, ages=GROUPS),
        "holds=group_probability",
        ("life_expectancy_65", left(lambda x: first_of_group(x) if x < 100 else of_a_group(x))),
    ),
    ("maturity,Today\n1,0.98\n10,0.7811984", "columns.discount_factor=Today", RATE),
    ("maturity,Today\n1,0.98\n10,0.8", "percent=true", ("zero_rate_10", 0.008)),
    (
        by_age("Deaths\nage,male", people),
        "holds=population",
        ("population", sum(map(people, AGES))),
    ),
    (CURVE.format(2.1, 2.5), "percent=true", RATE),
    (CURVE.format(210, 250), "units.zero_rate=bp", RATE),
    ("maturity,zero_rate\n365,0.02\n3650,0.025", "units.maturity=days", RATE),
    ("year,eq_tr\n2000,-12\n2001,22", "percent=true", ("mean_equity_return", 0.05)),
    (
        "Looptijdje,Tarief\n1,0.02\n10,0.025",
        "columns.MEANING=HEADER as columns.maturity=Looptijdje & columns.zero_rate=B",
        RATE,
    ),
]
NOTES = [
    (f"{MEMBERS}\n1;1980;4000\n2;1980;4000", "units.salary=per month", PAY),
    (f"{MEMBERS}\n1;1980;48\n2;1980;48", "units.salary=thousands", PAY),
    (f"{MEMBERS}\n1;1980;4800000\n2;1980;4800000", "units.salary=cents", PAY),
    (f"{MEMBERS} (elke 30 dagen)\n1;1980;8000", "units.salary=UNIT as units.salary=monthly", PAY),
    (f"{MEMBERS};loon\n1;1980;1;96000", "columns.salary=loon", PAY),
    (
        f"{MEMBERS};Uren per week\n1;1980;1;32",
        "columns.part_time=uren_per_week & units.part_time=per 40",
        ("mean_part_time", 0.8),
    ),
    (
        f"{MEMBERS};accrued\n1;1980;1;9,5",
        "units.accrued_pension=thousands",
        ("total_accrued_pension", 9500),
    ),
    (
        f"{MEMBERS};sex\n1;1980;1;1\n2;1980;1;1\n3;1980;1;2",
        "codes.sex.1=female & codes.sex.2=male",
        ("women", 2),
    ),
    (by_age("age,male,female", female, q), "sex=female", MEN),
    (by_age("age,Plan A,Plan B", female, q), "table=B", MEN),
    (by_age("age,2019,2020", q, female), "year=2019", MEN),
    (by_age("Leeftijd/Geboortejaar,1950,1960", q, female), "year=1950", MEN),
    (f"Monthly export\n{MEMBERS}\n1;1980;8000", "units.salary=per month", PAY),
    (f"{MEMBERS};Frequentie\n1;1980;8000;maand", "units.salary=monthly", PAY),
    (by_age("age,mortality rate", m), "holds=death_rate", MEN),
    (by_age("Death rates\nage,male", q), "holds=death_probability", MEN),
    (by_age("age,qx (%)", q), "units.death_probability=none", MEN),
    (by_age("Cohorts\nage,1950,1960", female, q), "by_birth_year=true", ("birth_year", 1960)),
    (by_age("By year of birth\nage,1950,1960", female, q), "by_birth_year=false", ("year", 1960)),
    (
        by_age("age,population", lambda x: people(x) / 1000),
        "units.population=thousands",
        ("population", sum(map(people, AGES))),
    ),
    (CURVE.format(0.15, 0.2), "percent=true", ("zero_rate_10", 0.002)),
    ("maturity,rate (%)\n1,0.02\n10,0.025", "units.zero_rate=none", RATE),
    ("maturity,rate\n120,0.025\n360,0.03", "units.maturity=months", RATE),
    ("maturity,EUR,USD\n10,0.01,0.025", "table=USD", RATE),
    (
        {"a": [("maturity", "rate"), (10, 0.01)], "b": [("maturity", "rate"), (10, 0.025)]},
        "sheet=b",
        RATE,
    ),
]


def follow(path, message, advice, figure):
    named, _, filled = advice.partition(" as ")
    for each in named.split(" & "):
        assert re.search(rf"{re.escape(each)}\b", message)
    options = dict(each.split("=") for each in (filled or named).split(" & "))
    assert readers.inspect_file(path, **options).summary[figure[0]] == approx(figure[1], rel=1e-5)


@pytest.mark.parametrize(("content", "advice", "figure"), ERRORS, ids=[each[1] for each in ERRORS])
def test_following_an_error(tmp_path, content, advice, figure):
    with pytest.raises(pa.InputError) as refusal:
        readers.inspect_file(path := save(tmp_path, content))
    follow(path, str(refusal.value), advice, figure)


@pytest.mark.parametrize(("content", "advice", "figure"), NOTES, ids=[each[1] for each in NOTES])
def test_following_a_note(tmp_path, content, advice, figure):
    path = save(tmp_path, content)
    follow(path, " ".join(readers.inspect_file(path).notes), advice, figure)


@pytest.mark.parametrize(
    ("content", "asked", "advice", "instead"),
    [
        (by_age("age,qx", q), {"percent": True}, "Leave out percent", {}),
        (by_age("age,qx", q), {"sheet": "a"}, "Leave out the option sheet", {}),
        (by_age("age,qx", q), {"table": "a"}, "Leave out the option table", {}),
        (
            {"q": [("age", "qx"), [(x, q(x)) for x in AGES]]},
            {"sheet": "a"},
            "sheet=q",
            {"sheet": "q"},
        ),
        (by_age("age,qx,qx", female, q), {"sex": "male"}, "table=column C", {"table": "column C"}),
        (by_age("age,Ellas,Ellos", female, q), {"sex": "male"}, "table=Ellos", {"table": "Ellos"}),
        (by_age("Men\nage,qx", q), {"sex": "female"}, "only for male", {"sex": "male"}),
        (by_age("age,2019,2020", q, female), {"year": 1999}, "from 2019 to 2020", {"year": 2019}),
        (
            by_age("age,qx", q),
            {"units.death_probability": "cm"},
            "none",
            {"units.death_probability": "none"},
        ),
    ],
    ids=range(9),
)
def test_a_request_that_the_file_cannot_meet(tmp_path, content, asked, advice, instead):
    with pytest.raises(pa.InputError, match=advice):
        readers.inspect_file(path := save(tmp_path, content), **asked)
    assert readers.inspect_file(path, **instead).summary[MEN[0]] == approx(MEN[1])


def test_an_open_last_age_holds_for_the_rest_of_life(tmp_path):
    text = by_age("age,mx", m, ages=range(85)) + "85+,0.2"
    table = readers.read_mortality(save(tmp_path, text)).life_table()
    assert table.death_probabilities[85:110] == approx([1 - math.exp(-0.2)] * 25)


def test_an_abridged_table_keeps_its_survivors(tmp_path):
    firsts = [0, 1, *range(5, 105, 5)]
    rows = [(x, 1 - alive(end) / alive(x)) for x, end in pairwise(firsts)]
    table = readers.read_mortality(save(tmp_path, lines("age,qx", rows, (100, 1)))).life_table()
    assert table.survival(0)[80] == approx(alive(80) / alive(0))


def test_an_improvement_scale_is_no_life_table(tmp_path):
    kind = "<ContentType>Projection Scale</ContentType>"
    text = f"<XTbML><ContentClassification>{kind}</ContentClassification></XTbML>"
    for content in (text, by_age("Improvement scale\nage,male", lambda x: 0.01)):
        with pytest.raises(pa.InputError, match=r"Projection Scale|improvements"):
            readers.read_mortality(save(tmp_path, content))
