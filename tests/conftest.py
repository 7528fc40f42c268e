import os
import sys

import pytest
from hypothesis import settings

from pensionabm.runs.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=15)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="Count a skipped test as a failure.")
    parser.addoption("--slow", action="store_true", help="Run the slow tests too.")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--slow"):
        config.hook.pytest_deselected(items=[x for x in items if x.get_closest_marker("slow")])
        items[:] = [each for each in items if not each.get_closest_marker("slow")]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome = "failed"
        report.longrepr = f"Skipped under --no-skips: {report.longrepr[-1]}"
    return report


@pytest.fixture(autouse=True, scope="session")
def _one_core_each():
    """The tests already run side by side."""
    os.environ["LOKY_MAX_CPU_COUNT"] = "1"


@pytest.fixture(autouse=True, scope="session")
def _no_terminal():
    """Pytest gives its workers a width, at which the output's lines would wrap."""
    os.environ.pop("COLUMNS", None)


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    def call(line):
        monkeypatch.setattr(sys, "argv", ["pensionabm", *line.split()])
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code, *capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    return call
