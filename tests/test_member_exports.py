"""Member exports as administrations write them."""

import pytest
from made_up import lines, save
from pytest import approx

import pensionabm as pa
from pensionabm import readers

pytestmark = pytest.mark.filterwarnings("ignore::pensionabm.base.errors.InputWarning")
HEAD = "Deelnemernummer;Geboortedatum;Salaris;Status;Opgebouwd pensioen"
ROWS = "1;3-4-1985;48000;actief;6000\n2;1-1-1970;;slaper;2400\n3;9-9-1950;;gepensioneerd;12000"
SHEETS = {
    "Actieven": [("nummer", "geboortejaar", "salaris", "aanspraak"), (1, 1985, 48000, 6000)],
    "Toelichting": ["Stand per 1 januari"],
    "Slapers": [("nummer", "geboortejaar", "aanspraak"), (2, 1970, 2400)],
    "Gepensioneerden": [("nummer", "geboortejaar", "uitkering per maand"), (3, 1950, 1000)],
}
# Each has the same three members, with a word that the notes must have.
EXPORTS = {
    "other Dutch names": (
        lines("Relatienr.;Geb. datum;Pensioengevend loon;Soort deelnemer;Ouderdomspensioen", ROWS),
        "",
    ),
    "English names and letters": (
        "Member No,DOB,Pensionable Salary,Member Status,Annual Pension\n"
        "1,1985-04-03,48000,A,6000\n2,1970-01-01,,D,2400\n3,1950-09-09,,P,12000",
        "D as deferred",
    ),
    "a status known by its words": (lines(HEAD.replace("Status", "Soort"), ROWS), "'Soort'"),
    "monthly pay and pensions in thousands": (
        "id;geboortejaar;Maandsalaris;status;Opgebouwd pensioen (x € 1.000)\n"
        "1;1985;4000;actief;6\n2;1970;;slaper;2,4\n3;1950;;gepensioneerd;12",
        "per month",
    ),
    "a year in the header, and a column of periods": (
        "id;geboortejaar;Salaris 2024;Salaris 2025;salary_period;status;Aanspraak per 1-1-2025\n"
        "1;1985;3900;4000;month;actief;6000\n2;1970;;;;slaper;2400\n3;1950;;;year;P;12000",
        "salary is taken from 'Salaris 2025'",
    ),
    "a date of death": (
        lines(f"{HEAD};Overlijdensdatum", [f"{row};1-1-2020" for row in ROWS.splitlines()]),
        "3 members have a date under overlijdensdatum",
    ),
    "cents in the title": (
        "Bedragen in eurocenten\nid;geboortejaar;salaris;status;opgebouwd pensioen\n"
        "1;1985;4800000;actief;600000\n2;1970;;slaper;240000\n3;1950;;gepensioneerd;1200000",
        "title: cents",
    ),
    "a title that is no unit": (lines("Maandelijkse export", HEAD, ROWS), "not applied"),
    "a qualifier that is not known": (lines(f"{HEAD} (netto)", ROWS), "'netto' is not understood"),
    "a total": (lines(HEAD, ROWS, "Totaal;;48000;;20400"), "Row 5 is a total"),
    "a total without a name": (lines(HEAD, ROWS, ";;48000;;20400"), "is a total"),
    "a total that is off": (lines(HEAD, ROWS, "Eindtotaal;;48000;;30400"), "rows missing"),
    "a sheet per status": (SHEETS, "Slapers (1 rows)"),
    "a partner's pension": (
        f"{HEAD};Partnerpensioen\n1;1985;48000;actief;6000;4200\n2;1970;;slaper;2400;1680\n"
        "3;1950;;weduwe;;12000\n4;1940;;overleden;9000;",
        "1 rows are left out",
    ),
    "two policies": (
        f"{HEAD};Polisnummer\n1;1985;;slaper;1000;a\n1;1985;48000;actief;5000;b\n"
        "2;1970;;slaper;2400;c\n3;1950;;gepensioneerd;12000;d",
        "added up",
    ),
    "a row per kind of pension": (
        f"{HEAD};Soort\n1;1985;48000;actief;6000;OP\n1;1985;48000;actief;4200;PP\n"
        "2;1970;;slaper;2400;OP\n3;1950;;gepensioneerd;12000;OP",
        "not added",
    ),
    "two dates": (
        lines(
            f"Peildatum;{HEAD}\n31-12-2024;1;1985;45000;actief;5000",
            [f"31-12-2025;{row}" for row in ROWS.splitlines()],
        ),
        "members of 31-12-2025",
    ),
    "no ids": (lines([row.partition(";")[2] for row in [HEAD, *ROWS.splitlines()]]), "no id"),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_an_export_gives_its_members(tmp_path, export):
    content, note = EXPORTS[export]
    members = readers.read_members(save(tmp_path, content))
    assert members.table[["birth_year", "salary", "status", "accrued_pension"]].values.tolist() == [
        [1985, 48000, "active", 6000],
        [1970, 0, "deferred", 2400],
        [1950, 0, "retired", 12000],
    ]
    assert note in " ".join(members.notes)


def test_a_closed_fund_of_model_points_is_weighted_by_its_counts(tmp_path):
    text = "geboortejaar;status;aantal;pensioen\n1970;slaper;30;2000\n1950;gepensioneerd;10;9000"
    found = readers.inspect_file(save(tmp_path, text)).summary
    assert (found["members"], found["people"], found["total_accrued_pension"]) == (2, 40, 150_000)
    assert found["mean_birth_year"] == 1965


def test_two_part_time_jobs_add_up(tmp_path):
    text = "id,birth_year,salary,part_time,accrued\n7,1980,40000,0.6,1\n7,1980,60000,0.2,2"
    member = readers.read_members(save(tmp_path, text)).table.loc["7"]
    assert member[["salary", "part_time", "accrued_pension"]].tolist() == approx([45_000, 0.8, 3])


def test_codes_for_sex_and_yes_or_no(tmp_path):
    text = "id;geboortejaar;salaris;Geslacht;Heeft partner\na;1980;30000;1;J\nb;1980;30000;2;N"
    found = readers.read_members(save(tmp_path, text)).table
    assert found[["sex", "partner"]].values.tolist() == [["male", True], ["female", False]]


def test_a_less_usual_name_stays_a_label_if_its_cells_say_so(tmp_path):
    text = "id,birth_year,salary,pensioen,partnerpensioen,polisnummer\na,1980,30000,basis,700,P1"
    found = readers.inspect_file(save(tmp_path, text))
    taken = [each["taken_for"] for each in found.columns]
    assert taken == ["id", "birth_year", "salary", "label", "label", "label"]


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ("4;1-1-2099;;slaper;900", "too young to have a pension, such as 4, born in 2099"),
        ("4;1-1-1890;;gepensioneerd;900", "over 110"),
        ("4;1-1-1940;50000;actief;900", "active, and over 70"),
        ("4;10293;50000;actief;900", "10293 is in 1928"),
        ("4;1-1-1980;5000000;actief;900", "salary of over"),
    ],
)
def test_what_is_hardly_human_is_noted(tmp_path, rows, note):
    assert note in " ".join(readers.inspect_file(save(tmp_path, lines(HEAD, ROWS, rows))).notes)


@pytest.mark.parametrize(
    ("row", "message"),
    [("2;1-1-1971;;slaper;10", "of somebody else"), ("2;1-1-1970;;slaper;2400", "in every column")],
)
def test_a_repeated_id_that_is_no_second_policy_is_refused(tmp_path, row, message):
    with pytest.raises(pa.InputError, match=f"row 5, column id: '2' .*{message}"):
        readers.read_members(save(tmp_path, lines(HEAD, ROWS, row)))


def test_a_partners_pension_to_come_is_said_to_be_unused(tmp_path):
    (path := tmp_path / "leden.csv").write_text(
        "nummer;geboortejaar;salaris;opgebouwd pensioen;partnerpensioen\n1;1980;40000;9000;6300\n"
    )
    found = pa.readers.read_members(path)
    assert found.table["accrued_pension"].tolist() == [9000]
    assert any("partnerpensioen is not used" in note for note in found.notes)
