"""What Windows does differently, as far as Linux can imitate it."""

import ast
import errno
import io
import os
import shutil
import sys
from pathlib import Path, PureWindowsPath

import pytest
from schemes import ROOT

import pensionabm as pa
from pensionabm.base import disk, limits
from pensionabm.experiment import packing
from pensionabm.models import Experiment, load_result, save_result
from pensionabm.models.storage import folders


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    monkeypatch.setattr("pensionabm.models.storage.saving._draw", lambda _, __, path: path.touch())
    monkeypatch.setattr(disk, "_PAUSES", (0, 0, 0))


@pytest.fixture(scope="module")
def outcomes():
    short = {"working_years": 2, "retired_years": 1, "anchor_year": 1}
    return [Experiment("hartog", short | {"rate": rate}).run() for rate in (0.01, 0.02)]


def hold_open(patch, path, times=1000, step="replace"):
    """That file cannot be replaced or removed, so many times."""
    usual, refusals = getattr(Path, step), iter(range(times))

    def refusing(self, *target, **options):
        if path in (self, *target) and path.exists() and next(refusals, None) is not None:
            error = PermissionError(errno.EACCES, "Access is denied", self, None, *target or [None])
            error.winerror = 5
            raise error
        return usual(self, *target, **options)

    patch.setattr(Path, step, refusing)


def assert_holds(folder, outcome):
    saved = load_result(folder)
    assert saved.summary == outcome.report.summary
    assert saved.tables["account"].equals(outcome.report.tables["account"])


def test_a_save_waits_for_a_virus_scanner(tmp_path, monkeypatch, outcomes):
    save_result(outcomes[0], tmp_path)
    hold_open(monkeypatch, tmp_path / "account.parquet", times=2)
    save_result(outcomes[1], tmp_path)
    assert_holds(tmp_path, outcomes[1])


def test_a_file_that_is_open_in_excel_is_named_and_nothing_is_lost(tmp_path, monkeypatch, outcomes):
    save_result(outcomes[0], tmp_path, export=["csv"])
    (tmp_path / "~$account.csv").touch()
    with monkeypatch.context() as patch:
        hold_open(patch, tmp_path / "account.csv")
        with pytest.raises(pa.InputError, match=r"Close account\.csv in any program"):
            save_result(outcomes[1], tmp_path, export=["csv"])
    assert_holds(tmp_path, outcomes[0])
    save_result(outcomes[1], tmp_path, export=["csv"])
    assert_holds(tmp_path, outcomes[1])


def test_a_copy_that_cannot_be_removed_fails_no_save(tmp_path, monkeypatch, outcomes):
    save_result(outcomes[0], tmp_path)
    with monkeypatch.context() as patch:
        hold_open(patch, tmp_path / ".pensionabm-previous" / folders.MANIFEST, step="unlink")
        save_result(outcomes[1], tmp_path, export=["csv"])
    assert_holds(tmp_path, outcomes[1])
    save_result(outcomes[0], tmp_path)
    assert not list(tmp_path.glob(".*"))


def test_a_failed_save_keeps_the_whole_copy_that_a_killed_one_left(tmp_path, monkeypatch, outcomes):
    save_result(outcomes[0], tmp_path)
    shutil.copytree(tmp_path, tmp_path / ".pensionabm-previous")
    (tmp_path / "account.parquet").write_text("of the save that was killed")
    hold_open(monkeypatch, tmp_path / "account.parquet")
    with pytest.raises(pa.InputError, match="Earlier results are as they were"):
        save_result(outcomes[1], tmp_path)
    assert_holds(tmp_path, outcomes[0])


def test_a_result_that_is_replaced_while_it_is_read_is_not_mixed(tmp_path, monkeypatch, outcomes):
    save_result(outcomes[0], tmp_path)
    usual, later = Path.read_bytes, [outcomes[1]]

    def overtaken(self):
        content = usual(self)
        if self.suffix == ".parquet" and later:
            save_result(later.pop(), tmp_path)
        return content

    monkeypatch.setattr(Path, "read_bytes", overtaken)
    assert_holds(tmp_path, outcomes[0])
    assert_holds(tmp_path, outcomes[1])


@pytest.mark.parametrize("code_page", ["cp1252", "cp437"])
def test_output_in_a_code_page_takes_any_letter(command, monkeypatch, code_page):
    stream = io.TextIOWrapper(io.BytesIO(), code_page, write_through=True)
    monkeypatch.setattr("pensionabm.runs.cli.MODELS", {"Şahin": "A user's label"})
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        assert command("list")[0] == 0
    assert b"\\u015eahin" in stream.buffer.getvalue()


def test_the_source_names_the_encoding_of_every_text_file():
    def leaves_it_open(call):
        name = getattr(call.func, "attr", getattr(call.func, "id", ""))
        words = [each.value for each in call.args if isinstance(each, ast.Constant)]
        is_file = name == "open" and (not call.args or any(isinstance(x, str) for x in words))
        as_text = is_file and not any("b" in str(word) for word in words)
        named = any(each.arg == "encoding" for each in call.keywords)
        return (as_text or name in ("read_text", "write_text")) and not named

    assert leaves_it_open(ast.parse("path.open('w')").body[0].value)
    texts = {
        path: path.read_text(encoding="utf-8")
        for folder in ("abm", "models", "runs")
        for path in (ROOT / folder).rglob("*.py")
    }
    assert not [
        f"{path}:{node.lineno}"
        for path, text in texts.items()
        if "open(" in text or "_text(" in text
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Call) and leaves_it_open(node)
    ]


def test_the_machines_memory_is_found_without_sysconf(monkeypatch):
    limits.machine_memory()  # psutil's own code for Linux needs sysconf as it loads
    monkeypatch.delattr(os, "sysconf", raising=False)
    limits.check_memory(1e6, "")
    with pytest.raises(pa.InputError, match="the machine has"):
        limits.check_memory(1e16, "")


def test_installed_modules_are_known_by_windows_paths(monkeypatch):
    monkeypatch.setattr(packing, "PurePath", PureWindowsPath)
    monkeypatch.setattr(packing, "_INSTALLED", [r"C:\Python311\Lib"])
    assert packing._is_installed(r"c:\python311\lib\random.py")
    assert not packing._is_installed(r"C:\Python311\Library\my_rules.py")
