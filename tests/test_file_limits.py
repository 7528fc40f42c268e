"""Past a limit, or damaged, a file gives a clear error, quickly and in little memory."""

import gzip
import io
import json
import os
import random
import subprocess
import sys
import zipfile

import openpyxl
import pandas as pd
import pytest
import test_file_layouts as layouts
import test_member_exports as exports
from made_up import lines, save

import pensionabm as pa
from pensionabm import readers

# The cap on address space turns a reader that runs away into a failed test.
MEASURE = """
import json, resource, sys, time
import openpyxl, pyarrow.parquet
from pensionabm import InputError, readers
from pensionabm.models import Experiment
def used(name):
    return 1024 * int(open("/proc/self/status").read().partition(name)[2].split()[0])
resource.setrlimit(resource.RLIMIT_AS, (used("VmSize:") + 10**9,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
before, found = used("VmRSS:"), {}
for path in sys.argv[1:]:
    start = time.process_time()
    try:
        said = Experiment.read(path) if path.endswith("toml") else readers.inspect_file(path)
    except InputError as error:
        said = error
    found[path] = str(said), time.process_time() - start, used("VmHWM:") - before
print(json.dumps(found))
"""


def workbook(*cells):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in (("maturity", "rate"), (10, 0.025)):
        book.active.append(row)
    for cell in cells:
        book.active[cell] = "x"
    book.save(content)
    return content.getvalue()


def padded_workbook():
    content = io.BytesIO(workbook())
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings2.xml", b" " * 60_000_000)
    return content.getvalue()


def too_much():
    """By name, a file's content and the words that its reading or refusal must have."""
    scenarios = "scenario,year,equity_return"
    return {
        "corner.xlsx": (workbook("XFD1048576"), "'zero_rate_10': 0.025"),
        "far.xlsx": (workbook("ZZ300000"), "'zero_rate_10': 0.025"),
        "strays.xlsx": (workbook(*(f"FAA{row}" for row in range(1, 1300))), "stray cells"),
        "padded.xlsx": (padded_workbook(), "unpacks to over 200 times"),
        "packed.gz": (gzip.compress(b"0" * 60_000_000, 1), "unpacks to over 200 times"),
        "rows.csv": ("age,qx\n" + "1\n" * 5_000_001, "over 5,000,000 rows"),
        "columns.csv": ("age" + ",qx" * 500_000 + "\n1,0", "over 5,000 columns"),
        "ragged.csv": (lines(("age", *["qx"] * 4000), ["1,1"] * 30_000), "cells"),
        "tables.csv": ("age,qx\n1,0.1\n" * 5000, "over 1,000 tables"),
        "years.csv": (f"{scenarios}\n1,1,0\n1,3000000000,0", "over 2,000 years"),
        "sparse.csv": (lines(scenarios, [(n, n % 2000, 0) for n in range(30_000)]), "no return"),
        "deep.xml": ("<XTbML>" + "<a>" * 100_000, "over 50 levels"),
        "entities.xml": ('<!DOCTYPE a [<!ENTITY b "c">]><XTbML>&b;</XTbML>', "entities"),
        "deep.toml": ("a = " + "[" * 5000, "over 50 levels"),
        "dotted.toml": ("a" + ".a" * 100_000 + " = 1", "over 50 levels"),
        "long.toml": ("#" * 2_000_000, "over 1 MB"),
    }


@pytest.mark.skipif(sys.platform != "linux", reason="Memory is read from /proc.")
def test_past_a_limit_the_true_cause_comes_within_two_seconds_and_300_mb(tmp_path):
    files = too_much()
    for name, (content, _) in files.items():
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    command = [sys.executable, "-c", MEASURE, *files]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr
    for name, (said, seconds, memory) in json.loads(done.stdout).items():
        assert files[name][1] in said, name
        assert seconds < 2, name
        assert memory < 300e6, name


def test_too_many_points_are_refused_before_they_are_made(command):
    with pytest.raises(pa.InputError, match="not 1,000,000,000,000"):
        pa.grid(share=range(10**12))
    values = ",".join(map(str, range(1, 1001)))
    line = f"sweep members --vary members={values} --vary rate=0:0.02 --samples 100000"
    assert "not 100,000,000" in command(line)[2]


ODD_CELLS = (
    *("", "-", "0", "-1", "1", "999", "1e308", "1e-320", "nan", "inf", "9" * 30, "2000000000", "٣"),
    *("²", '"', "%", "5%", "age", "qx", "Total", "male", "Females", "2020", "2015-2019", "85+"),
    *("10Y", "31-02-2020", "(x 1000)", "per month", "id", "status", "sex", "year", "table", "\0"),
)
OPTIONS = (
    *({},) * 25,
    *({"sex": "female"}, {"year": 2020}, {"percent": True}, {"decimal": "comma"}, {"table": "1"}),
    *({"header_row": row} for row in (0, 1, 2, 400)),
    *({"holds": each} for each in ("survivors", "population", "death_rate", "group_probability")),
    *({f"columns.{name}": "B"} for name in ("age", "sex", "id", "maturity", "year", "survivors")),
)
READERS = (
    *(readers.inspect_file,) * 16,
    *(readers.read_members, readers.read_population, readers.read_zero_curve, readers.read_returns),
    lambda path, **options: readers.read_mortality(path, **options).life_table(birth_year=1960),
)


def samples(folder):
    members = [content for content, _ in exports.EXPORTS.values()]
    markets = [
        lines("scenario,year,equity_return", [(n % 2, n // 2, 0.05) for n in range(8)]),
        lines("year,country,eq_tr,ltrate,cpi", [(1990 + n, "NL", 0.05, 4, 100) for n in range(8)]),
    ]
    tables = (layouts.MORTALITY, layouts.POPULATIONS, layouts.CURVES)
    every = [*members, *markets * 3, *(each for table in tables for each in table.values())]
    pd.DataFrame({"age": [1, 2], "qx": 0.5}).to_parquet(folder / "table")
    packed = [workbook(), (folder / "table").read_bytes(), gzip.compress(b"age,qx\n1,0.5")]
    return [each for each in every if isinstance(each, str) and len(each) < 20_000] + packed


def damaged(content, draw):
    if isinstance(content, bytes):
        at = draw.randrange(len(content))
        return content[:at] + draw.randbytes(2) + content[at + 2 :] * draw.randint(0, 1)
    separator = max(",;\t ", key=content.count)
    rows = [line.split(separator) for line in content.splitlines()]
    for _ in range(draw.randint(1, 3)):
        at = draw.randrange(min(len(rows), draw.choice([2, 6, 999])))
        column, odd = draw.randrange(len(rows[at])), draw.choice(ODD_CELLS)
        match draw.randrange(7):
            case 0:
                rows = rows[: at + 1]
            case 1:
                rows.insert(draw.randrange(len(rows)), rows[at])
            case 2:
                rows = rows[:at] + rows[at + 1 :] or rows
            case 3:
                rows[at:] = [[*row[:column], odd, *row[column + 1 :]] for row in rows[at:]]
            case 4:
                rows = [row[:column] + row[column + 1 :] or [""] for row in rows]
            case _:
                rows[at] = [*rows[at][:column], odd, *rows[at][column + 1 :]]
    return "\n".join(map(separator.join, rows))


@pytest.mark.filterwarnings("ignore::pensionabm.base.errors.InputWarning")
def test_a_damaged_file_is_read_or_refused(tmp_path):
    sound, outcomes = samples(tmp_path), set()
    for seed in range(int(os.environ.get("FUZZ_FILES", "100"))):
        draw = random.Random(seed)
        path = save(tmp_path, damaged(draw.choice(sound), draw), f"seed-{seed}")
        try:
            found = draw.choice(READERS)(path, **draw.choice(OPTIONS))
        except pa.InputError:
            outcomes.add("refused")
        else:
            outcomes.add("read")
            json.dumps(getattr(found, "summary", {}), allow_nan=False)
        path.unlink()
    assert outcomes == {"read", "refused"}
