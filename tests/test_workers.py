"""Any workers give the same results, also when one of them or the whole command is killed."""

import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from distributed import Client
from schemes import assert_same_records, savers

import pensionabm as pa
from pensionabm import policies
from pensionabm.analysis import Mean, Welfare
from pensionabm.experiment import workers
from pensionabm.experiment.running import BLOCK
from pensionabm.models import members

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("workers")]
SWEEP = "sweep hartog --vary rate=0.01,0.02,0.03,0.04 --json"


@dataclass(frozen=True)
class Half:
    """Defined in a module that no worker can import."""

    target: float

    def passed_on(self, capital):
        return 0.5 * (capital - self.target)


def everything():
    own = pa.Record("doubled", "year", lambda model: 2 * model.buffer.balance)
    result = pa.run(savers(sharing=Half(5500)), scenarios=BLOCK + 9, keep=["default", own])
    points = pa.grid(sharing=[Half(target) for target in range(5000, 5600, 100)])
    alone = savers(sharing=policies.NoSharing())
    measures = {"": Welfare(risk_aversion=3)}
    gains = pa.sweep(measures, alone, points, baseline=alone, scenarios=BLOCK + 9)[""]
    fund = members.scheme(members=20, birth_years=1)
    people = pa.run(fund, scenarios=2050, keep="member_pension").members.replacement_rates()
    return result, result.flows(), gains, people


@pytest.fixture(scope="module")
def serial():
    with pa.parallel(1):
        return everything()


def assert_same(found, expected):
    assert_same_records(found[0], expected[0])
    for ours, theirs in zip(found[1:], expected[1:], strict=True):
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A scheduler and two worker processes, started as the manual says."""
    folder = tmp_path_factory.mktemp("cluster")
    dask, file = [sys.executable, "-m", "dask"], ["--scheduler-file", "scheduler.json"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", *file]
    worker = ["worker", "--nthreads", "1", "--no-nanny", *local]
    processes = [
        subprocess.Popen([*dask, *line], cwd=folder, stderr=subprocess.DEVNULL)
        for line in (["scheduler", "--port", "0", *local], worker, worker)
    ]
    try:
        path = str(folder / "scheduler.json")
        with Client(scheduler_file=path, timeout=90, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            yield client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_two_local_workers_give_the_same_bits(serial):
    with pa.parallel(2):
        assert os.getpid() not in workers.spread(lambda _: os.getpid(), range(4))
        assert_same(everything(), serial)


def test_workers_are_used_unasked_only_when_that_pays(monkeypatch):
    monkeypatch.setattr(workers.loky, "cpu_count", lambda: 2)
    assert set(workers.spread(lambda _: os.getpid(), range(3))) == {os.getpid()}
    assert os.getpid() not in list(workers.spread(lambda _: os.getpid(), range(3), heavy=True))
    too_large = workers.spread(lambda _: os.getpid(), range(3), heavy=True, memory=1e15)
    assert set(too_large) == {os.getpid()}


def test_what_cannot_be_sent_runs_here_unless_workers_were_asked_for(monkeypatch):
    monkeypatch.setattr(workers.loky, "cpu_count", lambda: 2)
    lock = threading.Lock()
    assert list(workers.spread(lambda _: lock.locked(), range(2), heavy=True)) == [False, False]
    with pa.parallel(2), pytest.raises(pa.InputError, match="cannot be sent"):
        list(workers.spread(lambda _: lock.locked(), range(2)))


def test_a_rules_fault_in_a_worker_keeps_its_message():
    with pa.parallel(2), pytest.raises(pa.RuleError, match=r"Half\.passed_on returned NaN"):
        pa.estimate({"": Mean(of="payout")}, savers(sharing=Half(np.nan)), scenarios=2 * BLOCK)


def test_a_local_worker_that_dies_is_reported():
    with pa.parallel(2), pytest.raises(pa.InputError, match="worker process died"):
        list(workers.spread(lambda _: os._exit(1), range(2)))


def test_a_cluster_gives_the_same_bits(cluster, serial, command):
    client, _ = cluster
    with pa.parallel(scheduler=client):
        assert_same(everything(), serial)
    assert client.status == "running"
    assert command(f"{SWEEP} --scheduler {client.scheduler.address}")[:2] == command(SWEEP)[:2]


def test_a_cluster_goes_on_when_a_worker_is_killed(cluster, tmp_path):
    victim, marker = cluster[1][0], tmp_path / "killed"
    pid = victim.pid

    class Fatal(Half):
        def passed_on(self, capital):
            if os.getpid() == pid:
                marker.touch()
                os.kill(pid, signal.SIGKILL)
            return super().passed_on(capital)

    def means(rule):
        return pa.estimate({"": Mean(of="payout")}, savers(sharing=rule), scenarios=8 * BLOCK)[""]

    with pa.parallel(scheduler=cluster[0].scheduler.address):
        survived = means(Fatal(5500))
    assert marker.exists()
    assert victim.wait(10) == -signal.SIGKILL
    pd.testing.assert_frame_equal(survived, means(Half(5500)), check_exact=True)


GATED = """
import pathlib, time

class Gated:
    def __init__(self, rate):
        self.rate = rate

    def premium_rates(self, fund):
        pathlib.Path(f"ran-{self.rate}").touch()
        while self.rate == 0.3 and pathlib.Path("closed").exists():
            time.sleep(0.05)
        return self.rate
"""


@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])  # by name, as Windows has no SIGKILL
def test_a_stopped_command_resumes_but_not_with_other_settings(how, command, tmp_path):
    stop = signal.Signals[how]
    name = f"gated{int(stop)}"
    (tmp_path / f"{name}.py").write_text(GATED)
    (tmp_path / "closed").touch()
    line = (
        "sweep members --set members=5 --set birth_years=1 --set contract=personal --scenarios 5 "
        f"--vary premium.rule={name}:Gated --vary premium.rate=0.1,0.2,0.3 --json"
    )
    started = subprocess.Popen(
        [sys.executable, "-m", "pensionabm.runs", *line.split(), "--out", "out", "--workers", "1"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        stderr=subprocess.PIPE,
        text=True,
    )
    while not (tmp_path / "ran-0.3").exists():
        assert started.poll() is None, started.stderr.read()
        time.sleep(0.05)
    started.send_signal(stop)
    said = started.communicate(timeout=60)[1]
    assert "Traceback" not in said
    assert started.returncode == (130 if stop == signal.SIGINT else -stop)
    for path in [tmp_path / "closed", *tmp_path.glob("ran-*")]:
        path.unlink()

    for other in (f"{line} --seed 1", line.replace("0.1,", "0.15,")):
        status, _, said = command(f"{other} --out out")
        assert status == 2
        assert re.search("unfinished work that differs", said)
    status, resumed, said = command(f"{line} --out out")
    assert "Going on from 2 finished pieces" in said
    assert [path.name for path in tmp_path.glob("ran-*")] == ["ran-0.3"]
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "manifest.json",
        "report.html",
        "sweep.parquet",
        "sweep.png",
    ]
    assert json.loads(resumed) == json.loads(command(line)[1])


@pytest.mark.slow
def test_the_wtp_models_runs_give_the_same_side_by_side():
    line = [sys.executable, "-m", "pensionabm.runs", "run", "wtp", "--scenarios", "40", "--json"]
    line += ["--set", "members=30", "--workers"]
    one, two = (subprocess.run([*line, n], capture_output=True, check=True).stdout for n in "12")
    assert b"transition_effect" in one
    assert one == two
