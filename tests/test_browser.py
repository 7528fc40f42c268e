"""The page in headless Chromium, beside what scripts give."""

import html
import json
import os
import re
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import urlparse

import pytest
from browser import Visitor, expect, launch, serving, wait_until
from playwright.sync_api import sync_playwright
from schemes import ROOT

import pensionabm as pa
from pensionabm import policies
from pensionabm.models import MODELS, Experiment
from pensionabm.models.presenting.answer import answer
from pensionabm.models.presenting.figures import figures_in
from pensionabm.plots.style import euros
from pensionabm.runs.app.offer import FIRST_MODEL, OPENINGS, opening

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]
SMALL = {"wtp": {"members": 40, "years": 15}, "members": {"members": 30, "birth_years": 3}}


@pytest.fixture(scope="module")
def server_files(tmp_path_factory):
    return tmp_path_factory.mktemp("server")


@pytest.fixture(scope="module")
def site(server_files):
    """A stub stands in for the CDN, to notice any asset that the server would fetch from it."""
    fetched = []

    class Cdn(BaseHTTPRequestHandler):
        def do_GET(self):
            fetched.append(self.path)
            self.send_error(404)

    with ThreadingHTTPServer(("127.0.0.1", 0), Cdn) as cdn, sync_playwright() as playwright:
        Thread(target=cdn.serve_forever, daemon=True).start()
        browser = launch(playwright)
        stub = {"SOLARA_ASSETS_CDN": f"http://127.0.0.1:{cdn.server_port}/"}
        with serving(os.environ | stub | {"TMPDIR": str(server_files)}, SMALL) as address:
            yield browser, address, fetched
        cdn.shutdown()


@pytest.fixture
def arrive(site, monkeypatch):
    for model, parameters in SMALL.items():
        monkeypatch.setitem(OPENINGS, model, parameters)
    browser, address, fetched = site
    pages, errors, hosts = [], [], set()

    def new_visitor(width=1366):
        page = browser.new_page(viewport={"width": width, "height": 768})
        pages.append(page)
        page.set_default_timeout(60_000)
        page.on("console", lambda line: line.type == "error" and errors.append(line.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("request", lambda request: hosts.add(urlparse(request.url).hostname))
        page.on("websocket", lambda socket: hosts.add(urlparse(socket.url).hostname))
        page.goto(address)
        expect(page.locator(".main")).to_be_visible()
        return Visitor(page)

    yield new_visitor
    for page in pages:
        page.close()
    assert errors == []
    assert hosts - {None} == {"127.0.0.1"}
    assert fetched == []


def scripted(scheme, scenario, year):
    model = pa.PensionModel(scheme, first_scenario=scenario, keep=["premiums", "pensions"])
    model.run_until(year)
    paths = pa.Result.of(model).paths
    return {name: euros(paths(name)[0][year]) for name in ("premiums", "pensions")}


def sees_the_answer(visitor, experiment):
    outcome = experiment.run()
    summary, page = outcome.report.summary, visitor.page
    expect(page.locator(".sentences > *")).to_have_text(answer(outcome))
    expect(page.locator(".tile .figure")).to_have_text(
        [each.text(summary) for each in figures_in(experiment.model, summary)]
    )
    expect(page.locator(".note")).to_contain_text(list(outcome.report.notes))
    expect(page.locator(".answer .picture").first).to_be_visible()
    return outcome


def test_each_model_opens_on_its_answer_and_steps_with_the_numbers_of_a_script(arrive):
    visitor = arrive()
    for model in sorted(MODELS, key=lambda name: name != FIRST_MODEL):
        if model != FIRST_MODEL:
            visitor.choose("Model", model)
            expect(visitor.page.locator(".field-model .help")).to_contain_text(MODELS[model])
            visitor.look_at("Answer")
        sees_the_answer(visitor, experiment := opening(model))
        flows, scheme = visitor.look_at("Flows"), experiment.scheme()
        watch = pa.Watch(scheme, scenarios=experiment.scenarios)
        visitor.sees(year=watch.year, **scripted(scheme, watch.scenario, watch.year))
        expect(flows).to_be_visible()
        visitor.press("Step")
        watch.step()
        visitor.sees(year=watch.year, **scripted(scheme, watch.scenario, watch.year))
        if watch.percentile is not None:
            expect(visitor.page.locator(".rank")).to_contain_text(
                f"percentile {watch.percentile:.0f} "
            )


def test_a_rule_and_a_crash_play_on_and_the_download_repeats_on_the_command_line(arrive, command):
    visitor = arrive()
    visitor.choose("Model", "palmnet")
    visitor.look_at("Flows")
    visitor.sees(year=2013)
    visitor.choose("Scenario to follow", "bad")
    scheme = opening("palmnet").scheme()
    scenario = pa.Watch(scheme, follow="bad").scenario
    visitor.sees(**scripted(scheme, scenario, 2013))
    visitor.open("Rules")
    visitor.choose("Kind of rule", "premium")
    visitor.choose("Rule", "FixedPremium")
    visitor.enter("rate", "12.3")
    visitor.press("From the start")
    changed = scheme.replace(premium=policies.FixedPremium(rate=0.123))
    assert scripted(changed, scenario, 2013) != scripted(scheme, scenario, 2013)
    visitor.sees(**scripted(changed, scenario, 2013))

    visitor.press("Crash in 2014")
    expect(visitor.look_at("Crash or reform")).to_be_visible()
    visitor.press("▶")
    visitor.page.wait_for_function("document.querySelector('.year').innerText > 2015")
    visitor.press("❚❚")
    step = visitor.page.get_by_role("button", name="Step")
    expect(step).to_be_enabled()
    visitor.press("Run to 2100")
    visitor.sees(year=2100)
    visitor.download("TOML", "screen.toml")
    summary = json.loads(command("run screen.toml --json")[1])["summary"]
    visitor.sees(
        funding_ratio=f"{summary['view_funding_ratio']:.1%}",
        pensions=euros(summary["view_pensions"]),
    )

    step.dispatch_event("click")  # now at the latest, Mesa sees that the run has ended
    expect(step).to_be_disabled()
    visitor.press("Reset")
    visitor.sees(year=2013)
    visitor.press("Step")
    visitor.sees(year=2014)


def test_an_upload_is_shown_then_run_then_deleted(arrive, server_files, tmp_path):
    visitor = arrive()
    page, file = visitor.page, ROOT / "runs/examples/members.csv"
    (large := tmp_path / "large.csv").write_bytes(bytes(10_000_001))
    visitor.upload(large)
    expect(page.locator(".files .refusal")).to_contain_text("over 10 MB")
    expect(page.locator(".files .v-chip")).to_have_count(0)
    visitor.upload(file)
    visitor.sees(**{"read-members": 12, "read-total_salary": "€420,500"})
    assert not list(server_files.rglob("*.csv"))
    visitor.press("Run with this file")
    outcome = sees_the_answer(
        visitor, Experiment("wtp", {"members": file, "years": 15}, scenarios=200)
    )
    assert [each.name for each in server_files.rglob("*.csv")] == ["members.csv"]

    visitor.download("Tables", tables := tmp_path / "tables.zip")
    assert {"flows.csv", "answer-net_benefit.csv"} < set(zipfile.ZipFile(tables).namelist())
    visitor.download("Report", saved := tmp_path / "report.html")
    report = saved.read_text(encoding="utf-8")
    assert answer(outcome)[0] in html.unescape(re.sub("</?b>", "", report))
    assert str(server_files) not in report

    other = arrive(width=390)
    expect(other.page.locator(".v-navigation-drawer--close")).to_be_attached()
    expect(other.page.locator(".field-members input")).to_have_value("40")
    assert other.page.evaluate("document.documentElement.scrollWidth") == 390
    page.goto("about:blank")
    wait_until(lambda: not list(server_files.rglob("*.csv")))


def test_a_bad_value_is_refused_beside_its_field_and_long_work_stops(arrive):
    visitor = arrive()
    page = visitor.page
    visitor.enter("premium", "220")
    refusal = page.locator(".field-premium .refusal")
    expect(refusal).to_contain_text("at most 100%. The figures still use 22%.")
    visitor.open("The run")
    years = page.locator(".field-years input")
    years.fill("200")
    page.get_by_role("tab", name="Flows").dispatch_event("click")  # a redraw, while typing
    expect(page.locator(".picture[alt^=Flows]")).to_be_visible()
    expect(years).to_have_value("200")
    years.press("Enter")
    expect(page.locator(".field-premium input")).to_have_value("22")
    visitor.look_at("Answer")
    expect(page.locator(".main:not(.stale) .answer:not(:has(.sentences))")).to_be_visible()
    page.wait_for_function(
        "document.querySelector('.busy [role=progressbar]')?.getAttribute('aria-valuenow') > 0"
    )
    page.get_by_role("button", name="Stop").dispatch_event("click")
    expect(page.locator(".hint")).to_contain_text("Stopped")
    expect(page.locator(".sentences, .picture, .busy")).to_have_count(0)
    expect(visitor.look_at("By age")).to_be_visible()
