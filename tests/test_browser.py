"""The page in headless Chromium, beside what scripts give."""

import json
import os
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import urlparse

import pytest
from browser import Visitor, expect, launch, serving
from playwright.sync_api import sync_playwright

import pensionabm as pa
from pensionabm import policies
from pensionabm.models import MODELS, load
from pensionabm.plots.style import euros
from pensionabm.runs.app.offer import FIRST_MODEL, OPENINGS

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]


@pytest.fixture(scope="module")
def site():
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
        with serving(os.environ | stub) as address:
            yield browser, address, fetched
        cdn.shutdown()


@pytest.fixture
def arrive(site):
    browser, address, fetched = site
    pages, errors, hosts = [], [], set()

    def new_visitor():
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        pages.append(page)
        page.set_default_timeout(60_000)
        page.on("console", lambda line: line.type == "error" and errors.append(line.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("request", lambda request: hosts.add(urlparse(request.url).hostname))
        page.on("websocket", lambda socket: hosts.add(urlparse(socket.url).hostname))
        page.goto(address)
        expect(page.locator(".picture")).to_be_visible()
        return Visitor(page)

    yield new_visitor
    for page in pages:
        page.close()
    assert errors == []
    assert hosts - {None} == {"127.0.0.1"}
    assert fetched == []


def scripted(scheme, scenario, year):
    model = pa.PensionModel(scheme, scenarios=200, keep=["premiums", "pensions"])
    model.run_until(year)
    paths = pa.Result.of(model).paths
    return {name: euros(paths(name)[scenario][year]) for name in ("premiums", "pensions")}


def test_each_model_steps_takes_a_rule_and_resets_with_the_numbers_of_a_script(arrive):
    visitor = arrive()
    visitor.open("Rules")
    for model in sorted(MODELS, key=lambda name: name != FIRST_MODEL):
        scheme = load(model).scheme(**OPENINGS.get(model, {}))
        watch = pa.Watch(scheme)
        year, scenario = watch.year, watch.scenario
        visitor.choose("Model", model)
        visitor.sees(year=year, **scripted(scheme, scenario, year))
        visitor.press("Step")
        visitor.sees(year=year + 1, **scripted(scheme, scenario, year + 1))

        kind, name, field, rule = ("premium", "FixedPremium", "rate", policies.FixedPremium)
        if model == "hartog":  # its one member has retired
            kind, name, rule = "payout", "Annuity", policies.Annuity
        changed = scheme.replace(**{kind: rule(rate=0.123)})
        assert scripted(changed, scenario, year + 1) != scripted(scheme, scenario, year + 1)
        visitor.choose("Kind of rule", kind)
        visitor.choose("Rule", name)
        visitor.enter(field, "0.123")
        visitor.press("From the start")
        visitor.sees(year=year + 1, **scripted(changed, scenario, year + 1))
        visitor.press("Reset")
        visitor.sees(year=year, **scripted(changed, scenario, year))


def test_a_crash_plays_on_and_its_download_repeats_on_the_command_line(arrive, command):
    visitor, other = arrive(), arrive()
    visitor.choose("Model", "palmnet")
    visitor.choose("Scenario to follow", "bad")
    visitor.press("Crash in 2014")
    expect(visitor.look_at("Crash or reform")).to_be_visible()
    visitor.press("▶")
    visitor.page.wait_for_function("document.querySelector('.year').innerText > 2016")
    visitor.press("❚❚")
    expect(visitor.page.get_by_role("button", name="Step")).to_be_enabled()
    visitor.press("Run to 2100")
    visitor.sees(year=2100)
    for button, file in (("TOML", "screen.toml"), ("Tables", "tables.zip")):
        with visitor.page.expect_download() as download:
            visitor.press(button)
        download.value.save_as(file)

    summary = json.loads(command("run screen.toml --json")[1])["summary"]
    visitor.sees(
        funding_ratio=f"{summary['view_funding_ratio']:.1%}",
        pensions=euros(summary["view_pensions"]),
    )
    assert zipfile.ZipFile("tables.zip").namelist() == ["fans.csv", "flows.csv", "held.csv"]
    assert other.page.locator(".year").inner_text() != "2100"

    step = visitor.page.get_by_role("button", name="Step")
    step.click(force=True)  # now at the latest, Mesa sees that the run has ended
    expect(step).to_be_disabled()
    visitor.choose("Model", "werker")
    visitor.sees(year=2020)
    visitor.press("Step")
    visitor.sees(year=2021)


def test_a_bad_value_gives_a_message_and_the_page_goes_on(arrive):
    visitor = arrive()
    visitor.choose("Model", "werker")
    visitor.sees(year=2020)
    visitor.open("Parameters")
    visitor.enter("rate", "5")
    expect(visitor.page.locator(".problem")).to_contain_text("write 5% as 0.05")
    visitor.press("Step")
    visitor.sees(year=2021)
