"""Publishers' layouts, filled with made-up figures, give those figures back."""

import gzip

import pytest
from made_up import AGES, alive, lines, m, people, q, rate, save
from pytest import approx

from pensionabm import readers

pytestmark = pytest.mark.filterwarnings("ignore::pensionabm.base.errors.InputWarning")
F, SEXES, YEARS = "female", ("male", "female"), (2019, 2020)
GERMAN = {"male": "männlich", "female": "weiblich", "both": "Insgesamt"}
DUTCH = {"male": "Mannen", "female": "Vrouwen", "both": "Totaal mannen en vrouwen"}
TENORS = (1, 2, 5, 10, 30)


def full(age, sex, year=2020):
    own = (age, sex, year)
    return m(*own), q(*own), alive(*own), alive(*own) * q(*own), 0.8 * (101 - age)


def eurostat_age(age):
    return "Y_LT1" if not age else "Y_GE100" if age == 100 else f"Y{age}"


def german_age(age):
    return "unter 1 Jahr" if not age else "100 Jahre und mehr" if age == 100 else f"{age}-Jährige"


def xtbml(*tables, kind="Annuitant Mortality"):
    parts = (
        f"<Table><MetaData><TableDescription>Plan 2020 - {name}</TableDescription>"
        "<AxisDef><AxisName>Age</AxisName></AxisDef></MetaData><Values><Axis>"
        + "".join(f'<Y t="{x}">{q(x, sex)}</Y>' for x in AGES)
        + "</Axis></Values></Table>"
        for name, sex in tables
    )
    about = f"<ContentClassification><ContentType>{kind}</ContentType></ContentClassification>"
    return f"<XTbML>{about}{''.join(parts)}</XTbML>"


# Each has the women's probabilities of 2020.
MORTALITY = {
    "ONS": {
        "Contents": ["National life tables"],
        **{
            f"{year - 1}-{year + 1}": [
                "National Life Tables, Nowhere",
                f"Period expectation of life, based on data for the years {year - 1}-{year + 1}",
                ("Males", *[None] * 6, "Females"),
                ("age", "mx", "qx", "lx", "dx", "ex", None, "age", "mx", "qx", "lx", "dx", "ex"),
                [(x, *full(x, "male", year), None, x, *full(x, F, year)) for x in AGES],
            ]
            for year in YEARS
        },
    },
    "ONS, older": lines(
        "Interim Life Tables",
        "",
        ("Age", "Males", *[""] * 5, "Females", *[""] * 4),
        ("x", "mx", "qx", "lx", "dx", "ex", "", "mx", "qx", "lx", "dx", "ex"),
        [(x, *full(x, "male"), "", *full(x, F)) for x in AGES],
    ),
    "ONS projections": {
        f"{sex}s period qx": [
            f"Period mortality rates (qx) per 100,000, {sex}s",
            ("age", *YEARS),
            [(x, *(1e5 * q(x, sex, year) for year in YEARS)) for x in AGES],
        ]
        for sex in SEXES
    },
    "SSA": lines(
        '"United States life table functions and actuarial functions at 2.3 percent interest"',
        "based on the historical mortality probabilities",
        "Females",
        ",,,,,,,o,,,,,..,..(12)",
        "Year,x,q(x),l(x),d(x),L(x),T(x),e(x),D(x),M(x),A(x),N(x),a(x),12a(x)",
        [
            (y, x, *full(x, F, y)[1:4], 9, 99, 80, 7, 6, 0.2, 5, 9.1, 99)
            for y in YEARS
            for x in AGES
        ],
    ),
    "SSA by year": lines(
        "Probabilities of death for females",
        ("Year", *AGES),
        [(year, *(q(x, F, year) for x in AGES)) for year in YEARS],
    ),
    "SSA web page": lines(
        ("Exact age", "Male", "", "", "Female", "", ""),
        ("", *("Death probability a", "Number of lives b", "Life expectancy") * 2),
        [(x, *(c for s in SEXES for c in (q(x, s), f"{alive(x, s):,.0f}", 70.5))) for x in AGES],
        sep="\t",
    ),
    "CDC": {
        "Table 3": [
            "Table 3. Life table for females: United States, 2020",
            (None, "Probability of dying between ages x and x + 1", "Number surviving to age x"),
            ("Age (years)", "qx", "lx"),
            [(f"{x}\N{EN DASH}{x + 1}", q(x, F), alive(x, F)) for x in range(100)],
            ("100 and over", 1, alive(100, F)),
            "SOURCE: National Center for Health Statistics.",
        ]
    },
    "StatLine": lines(
        '"Levensverwachting; geslacht, leeftijd"',
        ("", "", "", "Sterftekans", "Levenden (tafelbevolking)", "Levensverwachting"),
        ("Geslacht", "Leeftijd (op 31 december)", "Perioden", "", "aantal", "jaar"),
        [
            (DUTCH[s], f"{x} jaar", period, q(x, s, year), round(alive(x, s)), 9.5)
            for s in DUTCH
            for x in AGES
            for period, year in (("2020", 2020), ("2011 tot 2016", 2013))
        ],
        '"Bron: CBS"',
        sep=";",
        comma=True,
    ),
    "StatLine's open data": lines(
        ("ID", "Geslacht", "LeeftijdOp31December", "Perioden", "Sterftekans_1", "Levenden_2"),
        [
            (x, code, 10_000 + (100 * x or 10), "2020JJ00", q(x, s), round(alive(x, s)))
            for code, s in ((3000, "male"), (4000, F))
            for x in range(100)
        ],
        sep=";",
    ),
    "Destatis": lines(
        "GENESIS-Tabelle: 12621-0001",
        "Sterbetafel (Periodensterbetafel): Deutschland, Jahre,;;;;",
        "Geschlecht, Vollendetes Alter;;;;",
        ("", "männlich", "männlich", "weiblich", "weiblich"),
        ("", *("Sterbewahrscheinlichkeit [q(x)]", "Überlebende [l(x)]") * 2),
        "2019/21;;;;",
        [(f"{x} Jahre", *(c for s in SEXES for c in (q(x, s), round(alive(x, s))))) for x in AGES],
        "__________",
        "© Statistisches Bundesamt (Destatis), 2022",
        sep=";",
        comma=True,
    ).encode("cp1252"),
    "Eurostat": gzip.compress(
        lines(
            "freq,indic_de,sex,age,geo\\TIME_PERIOD\t2019 \t2020 ",
            [
                (f"A,{name},{s[0].upper()},{eurostat_age(x)},{geo}", ": ", f"{f(x, s, year)} p")
                for name, f in (("DEATHRATE", m), ("PROBDEATH", q), ("SURVIVORS", alive))
                for s in SEXES
                for x in sorted(AGES, key=str)
                for geo, year in (("BE", 2000), ("NL", 2020))
            ],
            sep="\t",
        ).encode()
    ),
    "Eurostat SDMX": lines(
        "DATAFLOW,LAST UPDATE,freq,indic_de,sex,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG",
        [
            (
                "ESTAT:X(1.0)",
                "01/02/24",
                "A",
                name,
                s[0].upper(),
                eurostat_age(x),
                "NL",
                2020,
                f(x, s),
                "",
            )
            for name, f in (("PROBDEATH", q), ("SURVIVORS", alive))
            for s in SEXES
            for x in AGES
        ],
    ),
    "HMD rates of a period": lines(
        "Nowhere, Death rates (period 1x5), \tLast modified: 01 Jan 2024;  Methods Protocol: v6",
        "",
        "  Year   Age   Female   Male   Total",
        [
            (f"{y - 2}-{y + 2}", x, m(x, F, y), m(x, "male", y), m(x, "both", y))
            for y in (2015, 2020)
            for x in AGES
        ],
        sep="   ",
    ),
    "UN": lines(
        "LocID,Location,Variant,Time,SexID,Sex,AgeGrp,AgeGrpStart,AgeGrpSpan,mx,qx,lx,dx,ex",
        [
            (528, "Netherlands", "Medium", 2020, at, s.title(), x, x, 1, *full(x, s))
            for at, s in enumerate(SEXES, start=1)
            for x in AGES
        ],
    ),
    "GBM and GBV": lines(
        ("Leeftijd", "GBM 2018-2022", "GBV 2018-2022"),
        [(x, 100 * alive(x), 100 * alive(x, F)) for x in range(121)],
        sep=";",
        comma=True,
    ),
    "qx and qy": lines("x,qx,qy", [(x, q(x), q(x, F)) for x in AGES]),
    "smokers": lines(
        "ANB,smoker,qx", [(x, n, q(x, F) * (1 + n)) for x in AGES for n in (True, False)]
    ),
    "qxm and qxf": lines("age,qxm,qxf", [(x, q(x), q(x, F)) for x in AGES]),
    "living up to an age": lines(
        "age,survival probability", [(x, alive(x, F) / 1e5) for x in AGES]
    ),
    "deaths per 1,000": lines("age,Deaths per 1000", [(x, 1e3 * m(x, F)) for x in AGES]),
    "letters": lines("Age,M,F", [(x, q(x), q(x, F)) for x in AGES]).replace("\n", "\r"),
    "chances of living": lines("age,px_male,px_female", [(x, 1 - q(x), 1 - q(x, F)) for x in AGES]),
    "per mille": lines(
        "Alter;Männer (‰);Frauen (‰)", [(x, 1e3 * q(x), 1e3 * q(x, F)) for x in AGES], sep=";"
    ),
    "percent cells": {"q": [("age", "female qx (%)"), [(x, [q(x, F), "0.00%"]) for x in AGES]]},
    "with trends": lines(
        "Some table,,,,,,\n,,,,,,\n,Plan Male,,Plan Female,,Basic (unloaded),",
        "Age,qx1994,AAx,qy1994,AAy,Male,Female",
        [(x, q(x, year=2010), 0.02, q(x, F, 2010), 0.01, q(x), q(x, F)) for x in AGES],
    ),
    "a title over each half": lines(
        "Tafel Männer,,,,Tafel Frauen,,,\n,,,,,,,\n,,,,,,,",
        ("Alter", "Raucheranteil", "Sterblichkeit 2. Ordnung", "") * 2,
        ("", "", "Aggregat", "Raucher") * 2,
        [tuple(c for s in SEXES for c in (x, "20%", q(x, s), q(x, s, 2000))) for x in AGES],
    ),
    "R": lines('"2019" "2020"', [(f'"{x}"', q(x, F, 2019), q(x, F)) for x in AGES], sep=" "),
    "R's row numbers": lines('"","age","qx"', [(f'"{x + 1}"', x, q(x, F)) for x in AGES]),
    "pandas with two levels": lines(
        "table,1,1,2,2\nsex,M,F,M,F\nage,,,,",
        [(x, q(x), q(x, F), q(x, year=2000), q(x, F, 2000)) for x in AGES],
    ),
    "pandas, unnamed": lines(",1,1\nSex,M,F\n,,", [(x, q(x), q(x, F)) for x in AGES]),
    "no header": lines([(x, q(x, F)) for x in AGES]),
    "XTbML": xtbml(("Male", "male"), ("Female", F)),
}


@pytest.mark.parametrize("layout", MORTALITY)
def test_mortality(tmp_path, layout):
    found = readers.read_mortality(save(tmp_path, MORTALITY[layout])).probabilities(F, 2020)
    assert found.loc[:99].tolist() == approx([q(x, F) for x in range(100)], abs=1e-6)


def group(first, sex):
    return sum(people(x, sex) for x in range(first, min(first + 5, 101)))


# Each has everybody of 2020, as its last year.
POPULATIONS = {
    "Destatis": lines(
        "GENESIS-Tabelle: 12411-0006\nBevölkerung: Deutschland, Stichtag, Altersjahre,;;;;",
        "Bevölkerungsstand (Anzahl);;;;\n;;Geschlecht;Geschlecht;Geschlecht",
        ("", "", *GERMAN.values()),
        [
            (f"31.12.{y}", german_age(x), *(people(x, s, y) for s in GERMAN))
            for y in YEARS
            for x in AGES
        ],
        '__________\n"Bis 1989: Früheres Bundesgebiet\n\nAb 2011: Zensus 2011."',
        "© Statistisches Bundesamt (Destatis), 2021\nStand: 31.01.2021 / 19:18:51",
        sep=";",
    ),
    "no header": lines([(german_age(x), people(x, "both")) for x in AGES], sep=";"),
    "StatLine": lines(
        (
            "Geslacht",
            "Leeftijd",
            "Burgerlijke staat",
            "Perioden",
            "Bevolking op 1 januari (aantal)",
        ),
        [
            (DUTCH[s], f"{x} jaar", state, 2020, people(x, s) // part)
            for s in DUTCH
            for x in AGES
            for state, part in (("Gehuwd", 2), ("Totaal burgerlijke staat", 1))
        ],
        sep=";",
    ),
    "ONS": {
        f"MYE2 - {name}": [
            f"MYE2: {name} by single year of age, mid-2020",
            ("Code", "Name", "Geography", "All ages", *range(100), "100+"),
            ("K1", "UNITED KINGDOM", "Country", 1, *(people(x, s) for x in AGES)),
            ("E1", "ENGLAND", "Country", 1, *(people(x, s) // 2 for x in AGES)),
        ]
        for name, s in (("Persons", "both"), ("Females", F), ("Males", "male"))
    },
    "Destatis's flat file": lines(
        "time;1_variable_label;1_variable_attribute_label;2_variable_label;"
        "2_variable_attribute_label;value;value_unit;value_variable_label",
        [
            f"2020-12-31;Geschlecht;{GERMAN[s]};Altersjahre;{german_age(x)};"
            f"{people(x, s)};Anzahl;Bevölkerungsstand"
            for s in SEXES
            for x in AGES
        ],
    ),
    "US census": lines(
        "SEX,AGE,ESTIMATESBASE2019,POPESTIMATE2019,POPESTIMATE2020",
        [
            (code, x, 5, people(x, s, 2019), people(x, s))
            for code, s in enumerate(("both", *SEXES))
            for x in AGES
        ],
        (0, 999, 1, 1, sum(people(x, "both") for x in AGES)),
    ),
    "Eurostat": lines(
        "unit,age,sex,geo\\time\t2020 \t2019 ",
        [
            (f"NR,{eurostat_age(x)},{code},NL", f"{people(x, s)} e", 7)
            for x in AGES
            for code, s in zip("MFT", GERMAN, strict=True)
        ],
        sep="\t",
    ),
    "groups in thousands": lines(
        "Population (x 1000)\nAge group,Men,Women",
        [
            (f"{x}-<{x + 5}" if x < 100 else "100+", *(group(x, s) / 1000 for s in SEXES))
            for x in AGES[::5]
        ],
    ),
    "a unit in a footnote": lines(
        "Nowhere's 10 million, rounded to the nearest thousand\nage,population",
        [(x, people(x, "both") / 1000) for x in AGES],
        "Note: figures in thousands",
    ),
    "from and to": lines(
        "age_from,age_to,population",
        [(x, x + 4 if x < 100 else "", group(x, "both")) for x in AGES[::5]],
    ),
    "HMD": lines(
        "Nowhere, Population size (abridged)\n",
        "Year Age Female Male Total",
        [
            (y, x, *(people(x, s) for s in (F, "male", "both")))
            for y in ("2020-", "2020+")
            for x in AGES
        ],
        sep="  ",
    ),
}


@pytest.mark.parametrize("layout", POPULATIONS)
def test_population(tmp_path, layout):
    found = readers.inspect_file(save(tmp_path, POPULATIONS[layout])).summary
    assert found["population"] == approx(sum(people(x, "both") for x in AGES))
    assert found["aged_65_and_over"] == approx(sum(people(x, "both") for x in AGES[65:]))


def eiopa(shift):
    return [
        (),
        (None, "Main menu", "Austria", "Euro"),
        (None, None, "AT_31_12_2020_SWP_LLP_20", "EUR_31_12_2020_SWP_LLP_20"),
        [(None, name, 1, 1) for name in ("Coupon_freq", "LLP", "Convergence", "UFR", "alpha")],
        (None, "VA", None, None),
        [(None, t, 0.05, [rate(t) + shift, "0.000%"]) for t in range(1, 151)],
    ]


CURVES = {
    "EIOPA": {"Main_Menu": ["Menu"], "RFR_spot_no_VA": eiopa(0), "RFR_spot_with_VA": eiopa(0.002)},
    "EIOPA as text": lines("Country,Euro,Austria", [(t, rate(t), 0.05) for t in range(1, 151)]),
    "DNB": lines(
        "Nominale rentetermijnstructuur pensioenfondsen (zero coupon)",
        "Looptijd in jaren;31-12-2020;30-11-2020",
        [(t, f"{rate(t):.3%}".replace(".", ","), "1,000%") for t in TENORS],
        sep=";",
    ),
    "DNB's open data": lines(
        "Looptijd,Periode,waarde",
        [
            (f"{t} jaar", day, x)
            for t in TENORS
            for day, x in (("2020-12-31", 100 * rate(t)), ("2020-11-30", 1))
        ],
    ),
    "ECB": lines(
        "KEY,FREQ,DATA_TYPE_FM,TIME_PERIOD,OBS_VALUE",
        [(f"YC.B.SR_{t}Y", "B", f"SR_{t}Y", "2020-12-31", 100 * rate(t)) for t in TENORS],
    ),
    "a row per day": lines(
        ("Date", "6 Mo", *(f"{t} Yr" for t in TENORS)),
        ("12/31/2020", "", *(100 * rate(t) for t in TENORS)),
        ("12/01/2020", 1.5, *[1.5] * 5),
    ),
    "Bank of England": {
        "4. spot curve": [
            (None, "UK nominal spot curve"),
            ("Maturity",),
            ("years:", 0.5, *TENORS),
            ("30 Nov 2020", 1, *[1.5] * 5),
            ("31 Dec 2020", 1, *(100 * rate(t) for t in TENORS)),
        ]
    },
    "several names": lines(
        "Term,Rate,Name",
        [(t, x, name) for t in TENORS for name, x in (("GBP", 0.04), ("EUR", rate(t)))],
    ),
    "from zero": lines(",year,zero_spot", [(t, t, rate(t) * bool(t)) for t in range(31)]),
    "months": lines("Maturity (months),Spot rate (bp)", [(12 * t, 1e4 * rate(t)) for t in TENORS]),
    "discount factors": lines(
        "tenor,discount factor", [(f"{t}Y", (1 + rate(t)) ** -t) for t in TENORS]
    ),
    "a column of units": lines("maturity,rate,unit", [(t, 100 * rate(t), "%") for t in TENORS]),
    "a row of units": lines("maturity,zero_rate\nyears,%", [(t, 100 * rate(t)) for t in TENORS]),
    "percent cells": {"c": [("maturity", "rate (%)"), [(t, [rate(t), "0.0%"]) for t in TENORS]]},
    "twice a year": lines(
        "maturity,zero rate (semi-annual)", [(t, 2 * (1 + rate(t)) ** 0.5 - 2) for t in TENORS]
    ),
}


@pytest.mark.parametrize("layout", CURVES)
def test_zero_curve(tmp_path, layout):
    path = save(tmp_path, CURVES[layout])
    assert readers.read_zero_curve(path)[list(TENORS)].tolist() == approx(list(map(rate, TENORS)))
    assert readers.inspect_file(path).summary["zero_rate_10"] == approx(rate(10))
