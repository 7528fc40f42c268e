"""Driving the page as a visitor does."""

import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

expect.set_options(timeout=60_000)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def launch(playwright):
    """The system's Chromium, or else the one that `playwright install chromium` fetched."""
    path = shutil.which("chromium") or shutil.which(playwright.chromium.executable_path)
    if path is None:
        pytest.skip("no Chromium was found")
    return playwright.chromium.launch(executable_path=path, args=QUIET)


@contextmanager
def serving(environment, openings):
    """`openings` take the place of some models' own."""
    port = free_port()
    code = (
        f"from pensionabm.runs.app import offer; offer.OPENINGS.update({openings});"
        "from pensionabm.runs.cli import main; main()"
    )
    command = [sys.executable, "-c", code, "serve", "--port", str(port)]
    with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as server:
        try:
            while server.poll() is None:
                with socket.socket() as probe:
                    if not probe.connect_ex(("127.0.0.1", port)):
                        break
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


class Visitor:
    def __init__(self, page):
        self.page = page

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).last.click()

    def open(self, section):
        self.page.locator(".fold").get_by_role("button", name=section, exact=True).click()

    def choose(self, label, option):
        named = self.page.get_by_text(label, exact=True)
        self.page.locator(".v-select", has=named).locator(".v-input__slot").click()
        self.page.locator(".menuable__content__active").get_by_text(option, exact=True).click()

    def enter(self, name, text):
        field = self.page.locator(f".field-{name} input").last
        field.fill(text)
        field.press("Enter")

    def upload(self, path):
        self.page.locator("input[type=file]").set_input_files(path)

    def download(self, button, file):
        with self.page.expect_download() as download:
            self.press(button)
        download.value.save_as(file)

    def look_at(self, tab):
        self.page.get_by_role("tab", name=tab).click()
        return self.page.locator(f".picture[alt^='{tab}']")

    def sees(self, **texts):
        for name, text in texts.items():
            expect(self.page.locator(f".{name}")).to_have_text(str(text))
