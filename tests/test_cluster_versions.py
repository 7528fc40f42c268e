"""A Dask worker with another Python or pensionabm is refused, and opens no work."""

import platform
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from distributed import Client, LocalCluster
from schemes import ROOT

import pensionabm as pa
from pensionabm.experiment import versions
from pensionabm.experiment.workers import spread

pytestmark = pytest.mark.xdist_group("versions")
PYTHON, VERSION = platform.python_version(), pa.__version__
OURS = f"and this is Python {PYTHON} with pensionabm {VERSION}."
# What is run on the worker to make it differ, and how the refusal then names it.
CHANGES = {
    "python": ("platform.python_version = lambda: '3.99.1'", "Python 3.99.1 and pensionabm"),
    "release": ("pensionabm.__version__ = '0.0.7'", f"Python {PYTHON} and pensionabm 0.0.7,"),
    "source": ("versions.source_hash = lambda: 'edited'", "with other source code"),
    "none": ("sys.modules['pensionabm'] = None", "and no pensionabm"),
}
AS_INSTALLED = """
import platform, sys
if sys.modules.get("pensionabm", True) is None:
    sys.modules["pensionabm"] = sys.usual[0]
import pensionabm
from pensionabm.experiment import versions
if not hasattr(sys, "usual"):
    sys.usual = pensionabm, pensionabm.__version__, platform.python_version, versions.source_hash
_, pensionabm.__version__, platform.python_version, versions.source_hash = sys.usual
"""


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with LocalCluster(n_workers=0, **local) as cluster, Client(cluster, set_as_default=False) as it:
        line = [sys.executable, "-m", "dask", "worker", cluster.scheduler_address, "--no-nanny"]
        line += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        folder = tmp_path_factory.mktemp("worker")
        with subprocess.Popen(line, cwd=folder, stderr=subprocess.DEVNULL) as worker:
            try:
                it.wait_for_workers(1, timeout=90)
                yield it
            finally:
                worker.kill()


def change(client, code=""):
    client.run(exec, AS_INSTALLED + code, {})


@pytest.mark.parametrize("kind", CHANGES)
def test_a_mismatched_worker_is_refused_before_any_work(client, command, kind):
    code, named = CHANGES[kind]
    change(client, code)
    status, printed, said = command(f"run hartog --scheduler {client.scheduler.address}")
    assert (status, printed) == (2, "")
    assert named in said
    assert OURS in said


class Opened:
    """Leaves a mark where it is unpickled."""

    def __init__(self, mark):
        self.mark = mark

    def __reduce__(self):
        return Path.touch, (self.mark,)


@pytest.mark.parametrize("kind", CHANGES)
def test_a_worker_that_was_not_checked_opens_no_work(client, tmp_path, kind):
    """To the client, one that differs only after the check is like one that joins then."""
    code, named = CHANGES[kind]
    work = [Opened(tmp_path / "opened")]
    change(client)
    with pa.parallel(scheduler=client):
        change(client, code)
        with pytest.raises(pa.InputError, match=f"Worker tcp://127.0.0.1.*{named}.*{OURS}"):
            list(spread(repr, work))
        assert not (tmp_path / "opened").exists()
        change(client)
        assert list(spread(repr, work)) == ["None"]
        assert (tmp_path / "opened").exists()


def test_another_patch_release_of_python_is_taken(client):
    change(client, f"platform.python_version = lambda: '{PYTHON.rpartition('.')[0]}.99'")
    with pa.parallel(scheduler=client):
        assert list(spread(abs, [-1, -2])) == [1, 2]


def test_the_hash_of_the_source_sees_an_edit_but_not_windows_line_ends(tmp_path):
    shutil.copytree(ROOT / "abm", tmp_path / "abm", ignore=shutil.ignore_patterns("__pycache__"))
    model = tmp_path / "abm/model.py"

    def hash_with(content):
        model.write_bytes(content)
        return runpy.run_path(str(tmp_path / "abm/experiment/versions.py"))["source_hash"]()

    text = model.read_text(encoding="utf-8")
    assert hash_with(text.replace("\n", "\r\n").encode()) == versions.source_hash()
    assert hash_with(f"{text}# edited".encode()) != versions.source_hash()
