"""The report that `--out` writes: what it says, how it repeats, and how Chromium shows it."""

import hashlib
import html
import json
import re
import shlex
import shutil
import sys
from base64 import b64decode
from contextlib import chdir

import pandas as pd
import pytest
from browser import launch
from playwright.sync_api import sync_playwright
from schemes import ROOT

from pensionabm import InputError
from pensionabm.models import Experiment, Outcome, hartog, load_result
from pensionabm.runs.cli import main

BY_HAND = "--set rate=0 --set wage_growth=0 --set working_years=2 --set retired_years=1"
MARKUP = "<img src=x onerror=alert(1)>"
MEMBERS = f"""id,birth_year,salary,group
jansen,1962,50000,{MARKUP}
de vries,1963,40000,{{{{ 7 * 191 }}}}
"""
SHARING = "loois-boeijen --set cohorts=2 --set working_years=3 --set target=3500 --scenarios 8"


def run_in(folder, arguments):
    with chdir(folder), pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "argv", ["pensionabm", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
    assert stop.value.code == 0


def words_of(page):
    return html.unescape(re.sub(r"<[^>]*>", "", page))


@pytest.fixture
def _no_pictures(monkeypatch):
    monkeypatch.setattr("pensionabm.models.storage.saving._draw", lambda _, __, path: path.touch())


@pytest.mark.usefixtures("_no_pictures")
@pytest.mark.parametrize(
    "line",
    [
        f"run hartog {BY_HAND} --set premiums_paid=0.1,0.25",
        "run members --set 'members=in put/m.csv' --set members.units.salary=monthly "
        "--set deaths=expected --scenarios 2 --seed 4",
        f"run {SHARING} --set sharing.rule=SymmetricSharing --set sharing.target=3000 "
        "--set sharing.share=0.5",
        f"compare hartog hartog {BY_HAND} --reform replacement=0.5",
        "compare own.toml hartog --set working_years=2 --set retired_years=1",
        f"sweep hartog {BY_HAND} --vary replacement=0.2:0.9 --samples 2 --seed 3",
        "sweep members --vary 'members=2,in put/m.csv' --set birth_years=1 --scenarios 2",
    ],
)
def test_the_command_in_the_report_repeats_the_run(tmp_path, line):
    (tmp_path / "in put").mkdir()
    (tmp_path / "in put/m.csv").write_text("id,birth_year,salary\n1,1960,4000")
    (tmp_path / "own.toml").write_text('model = "hartog"\n[parameters]\nreplacement = 0.3')
    run_in(tmp_path, [*shlex.split(line), "--out", "first"])
    (tmp_path / "own.toml").unlink()
    page = (tmp_path / "first/report.html").read_text(encoding="utf-8")
    *files, (_, again) = re.findall(r"<p>([^<]*)</p>\s*<pre>(.*?)</pre>", page, re.DOTALL)
    for title, text in files:
        (tmp_path / title.split()[-1].rstrip(":")).write_text(html.unescape(text))
    run_in(tmp_path, [*shlex.split(html.unescape(again))[1:], "--out", "second"])
    first, second = (load_result(tmp_path / name) for name in ("first", "second"))
    assert first.summary == second.summary
    assert all(table.equals(second.tables[name]) for name, table in first.tables.items())


def test_a_result_in_format_version_1_gets_a_report_without_running(command, monkeypatch, tmp_path):
    monkeypatch.delattr(hartog, "run")
    shutil.copytree(ROOT / "tests/saved/version-1", tmp_path / "old")
    status, printed, _ = command("report old")
    assert (status, printed.replace("\\", "/")) == (0, "Report: old/report.html\n")
    text = words_of((tmp_path / "old/report.html").read_text(encoding="utf-8"))
    assert "pays for this pension is 35.0% of pay" in text
    assert "€10,500" in text
    assert "The picture account.png is left out" in text
    assert "pensionabm run hartog --set anchor_year=2 --set rate=0 --set retired_years=1" in text


@pytest.mark.usefixtures("_no_pictures")
def test_a_report_is_made_again_but_replaces_no_other_file_unasked(command, tmp_path):
    assert "report.html" in command(f"run hartog {BY_HAND} --out out")[2]
    report = tmp_path / "out/report.html"
    saved = report.read_bytes()
    assert command("report out/manifest.json --out new/copy.html")[0] == 0
    assert (tmp_path / "new/copy.html").read_bytes() == saved
    report.write_text("edited")
    assert "--overwrite" in command("report out")[2]
    assert "no name for a report" in command("report out --out out/manifest.json --overwrite")[2]
    assert "no saved result" in command("report new")[2]
    assert report.read_text() == "edited"
    assert command("report out --overwrite")[0] == 0
    assert report.read_bytes() == saved

    manifest = json.loads((tmp_path / "out/manifest.json").read_text())
    (tmp_path / "out/manifest.json").write_text(json.dumps(manifest | {"summary": {}}))
    with pytest.raises(InputError, match="lacks a part: 'premium'"):
        load_result(tmp_path / "out").report_html()


def test_a_notebook_gets_the_same_report_without_a_head():
    report = hartog.run(rate=0, wage_growth=0, working_years=2, retired_years=1)
    saved = load_result(ROOT / "tests/saved/version-1")
    outcome = Outcome(Experiment("hartog"), report, {}, {})
    for shown in (each._repr_html_() for each in (report, saved, outcome)):
        assert "pays for this pension is 35.0% of pay" in words_of(shown)
        assert "<head>" not in shown


COMMANDS = {
    "run": "run members --set members=m&m.csv --set deaths=expected --scenarios 4",
    "compare": f"compare hartog hartog {BY_HAND} --reform replacement=0.5",
    "sweep": f"sweep {SHARING} --set contract=symmetric --vary share=0.1,0.3",
    "reproduce": "reproduce hartog --set replacement=0.35",
}


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.mark.slow
@pytest.mark.xdist_group("report")
@pytest.mark.parametrize("name", COMMANDS)
def test_chromium_shows_each_commands_report_from_one_file(browser, tmp_path, capsys, name):
    (tmp_path / "m&m.csv").write_text(MEMBERS)
    run_in(tmp_path, [*COMMANDS[name].split(), "--out", "out"])
    printed = capsys.readouterr().out
    saved = load_result(tmp_path / "out")
    alone = (tmp_path / "out/report.html").rename(tmp_path / "alone.html")
    page, errors, requests = browser.new_page(viewport={"width": 360, "height": 700}), [], []
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", errors.append)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(alone.as_uri())

    sentences = page.locator("#answer li").all_inner_texts()
    if name == "reproduce":
        rows = saved.tables["replication"]
        assert (
            sentences[:1] == printed.splitlines()[-1:] == ["1 of 7 figures are within tolerance."]
        )
        assert page.locator("#figures mark").count() == (~rows["within"]).sum() == 6
        assert printed.count(" MISS ") == 6
        assert len(pd.read_csv(saved.folder / "replication.csv")) == 7
        assert "hartog.a20_p15_r30.premium: 5.712 against the published 11.42" in sentences[1]
        saved.tables["replication"] = rows.drop(columns="method")  # as the first release saved it
        assert sentences[0] in saved.report_html()
    else:
        assert printed.startswith("\n".join(sentences) + "\n\n")
    assert page.locator("#notes li").all_inner_texts() == saved.manifest["notes"]
    shown = page.evaluate("[...document.images].filter(x => x.naturalWidth).map(x => x.src)")
    pictures = {b64decode(source.partition(",")[2]) for source in shown}
    assert pictures == {path.read_bytes() for path in saved.folder.glob("*.png")} != set()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360

    page.emulate_media(media="print")
    page.set_viewport_size({"width": 690, "height": 1000})  # A4, less the margins
    assert page.evaluate("[...document.querySelectorAll('td')].every(x => x.checkVisibility())")
    assert page.evaluate("document.documentElement.scrollWidth") <= 690
    if name == "run":
        text = page.locator("main").inner_text()
        assert MARKUP in text
        assert "{{ 7 * 191 }}" in text
        assert "jansen" not in text
        assert hashlib.sha256((tmp_path / "m&m.csv").read_bytes()).hexdigest() in text
        assert (
            page.locator("tr:has(code:text-is('equity_share')) mark").inner_text() == "illustrative"
        )
    assert errors == []
    assert [url for url in requests if not url.startswith("data:")] == [alone.as_uri()]
