"""One run at a time in a folder, and no piece is used that is not this work's own."""

import errno
import json
import pickle
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

import pensionabm as pa
from pensionabm.base.errors import heard, warn
from pensionabm.experiment.journal import Journal, kept_in
from pensionabm.experiment.workers import spread
from pensionabm.models import Experiment, load_result, save_result
from pensionabm.models.storage import locking
from pensionabm.models.storage.folders import LOCK, UNFINISHED

RATES = [0.01, 0.02, 0.03]
SHORT = {"working_years": 2, "retired_years": 1, "anchor_year": 1}
SWEEP = "sweep hartog --vary rate=0.01,0.02,0.03 --workers 1 --json" + "".join(
    f" --set {name}={value}" for name, value in SHORT.items()
)
OTHER = SWEEP.replace("0.01,0.02", "0.04,0.05")
PIECES = Path("out", UNFINISHED)
HELD_AT_THE_LAST_POINT = """
import sys
from pensionabm.models.storage import saving
from pensionabm.models.studies import sweeping
from pensionabm.runs.cli import main

def run(self, usual=sweeping.Experiment.run):
    if float(self.parameters["rate"]) == 0.03:
        print("held", flush=True)
        sys.stdin.readline()
    return usual(self)

sweeping.Experiment.run = run
saving._draw = lambda _, name, path: path.touch()
main()
"""


@pytest.fixture(autouse=True)
def _blank_figures(monkeypatch):
    monkeypatch.setattr("pensionabm.models.storage.saving._draw", lambda _, __, path: path.touch())


@cache
def outcome_at(rate, run=Experiment.run):
    return run(Experiment("hartog", SHORT | {"rate": rate}))


@pytest.fixture(scope="module")
def premiums():
    return [outcome_at(rate).report.summary["premium"] for rate in RATES]


@pytest.fixture
def sweep(command, monkeypatch, premiums):
    """Gives the rates that it computed, and what it said. It can stop before the last."""

    def call(line=SWEEP, out="out", stop=False):
        computed = []

        def run(self):
            computed.append(float(self.parameters["rate"]))
            if stop and computed[-1] == 0.03:
                raise KeyboardInterrupt
            return outcome_at(computed[-1])

        monkeypatch.setattr(Experiment, "run", run)
        status, printed, said = command(f"{line} --out {out}")
        assert status == (130 if stop else 0), said
        if not stop:
            assert [each["summary"]["premium"] for each in json.loads(printed)] == premiums
            assert load_result(out).tables["sweep"]["premium"].tolist() == premiums
            assert not [path for path in Path(out).iterdir() if path.name.startswith(".")]
        return computed, said

    return call


@pytest.fixture
def held_run(command):
    line = [sys.executable, "-c", HELD_AT_THE_LAST_POINT, *SWEEP.split(), "--out", "out"]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline().strip() == b"held"
            yield process
        finally:
            process.kill()


def test_a_second_run_is_refused_and_the_first_is_unharmed(held_run, command, premiums):
    for line in (SWEEP, OTHER, f"{OTHER} --overwrite", "run hartog --overwrite"):
        status, printed, said = command(f"{line} --out out")
        assert (status, printed) == (2, "")
        assert "Another run is using out." in said
    with pytest.raises(pa.InputError, match="Another run"):
        save_result(outcome_at(0.01), Path("out").absolute(), overwrite=True)
    assert len(list(PIECES.glob("*.piece"))) == 2

    printed = held_run.communicate(b"\n")[0]
    assert [each["summary"]["premium"] for each in json.loads(printed)] == premiums
    assert load_result("out").tables["sweep"]["premium"].tolist() == premiums
    assert command(f"{OTHER} --out out")[0] == 0


def test_a_killed_runs_lock_blocks_nobody(held_run, sweep):
    held_run.kill()
    held_run.wait()
    assert Path("out", LOCK).exists()
    assert sweep()[0] == [0.03]


def test_a_drive_without_locks_gets_a_note(sweep, monkeypatch):
    def acquire(self):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(locking.FileLock, "acquire", acquire)
    assert "Note: The drive of out has no locks" in sweep()[1]


class Trap:
    def __reduce__(self):
        return Path.touch, (Path("trapped"),)


def change_a_digit(piece, sweep):
    before = piece.read_bytes()
    piece.write_bytes(before[:32] + before[32:].replace(b"0.02", b"0.07"))


def copy_from_other_work(piece, sweep):
    sweep(OTHER, "other", stop=True)
    shutil.copy(Path("other", UNFINISHED, piece.name), piece)


DAMAGE = {
    "a digit": change_a_digit,
    "cut short": lambda piece, _: piece.write_bytes(piece.read_bytes()[:-9]),
    "empty": lambda piece, _: piece.write_bytes(b""),
    "its neighbour": lambda piece, _: shutil.copy(piece.with_name("0-0.piece"), piece),
    "other work": copy_from_other_work,
    "a pickle": lambda piece, _: piece.write_bytes(pickle.dumps(Trap())),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_piece_is_computed_again(sweep, damage):
    sweep(stop=True)
    DAMAGE[damage](PIECES / "0-1.piece", sweep)
    computed, said = sweep()
    assert computed == [0.02, 0.03]
    assert "Going on from 1 finished" in said
    assert "Computing 1 of the pieces" in said
    assert not Path("trapped").exists()


@pytest.mark.parametrize("text", ["", "[1]", '{"piece_format": 2}'])
def test_sound_pieces_outlive_their_damaged_settings(sweep, text):
    sweep(stop=True)
    (PIECES / "settings.json").write_text(text)
    assert sweep()[0] == [0.03]


def test_other_work_is_dropped_only_on_request(sweep, command):
    sweep(OTHER, stop=True)
    status, _, said = command(f"{SWEEP} --out out")
    assert (status, "differs in settings" in said) == (2, True)
    assert sweep(f"{SWEEP} --overwrite")[0] == RATES


def test_the_first_releases_pickles_are_computed_again_unopened(sweep, command):
    sweep(stop=True)
    then = json.loads((PIECES / "settings.json").read_text()) | {"software": ["older"]}
    del then["piece_format"], then["settings"][0]["view"]  # as if that has been added since
    (PIECES / "settings.json").write_text(json.dumps(then))
    for piece in PIECES.glob("*.piece"):
        piece.write_bytes(pickle.dumps(Trap()))
    assert "differs in settings" in command(f"{OTHER} --out out")[2]
    assert sweep()[0] == RATES
    assert not Path("trapped").exists()


def test_none_and_warnings_are_kept_and_code_is_computed_again(tmp_path):
    computed, outcomes = [], [None, len, 3]

    def work(place):
        computed.append(place)
        warn(f"Doubt {place}")
        return outcomes[place]

    for _ in range(2):
        with pa.parallel(1), kept_in(Journal(tmp_path, "")), heard() as said:
            assert list(spread(work, range(3))) == outcomes
        assert said == ["Doubt 0", "Doubt 1", "Doubt 2"]
    assert computed == [0, 1, 2, 1]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["0-0.piece", "0-2.piece"]


def test_a_piece_of_another_job_is_not_used(tmp_path):
    for function, expected in ((abs, [2]), (str, ["-2"])):
        with kept_in(Journal(tmp_path, "")):
            assert list(spread(function, [-2])) == expected


FORKED_AFTER_ONE_WORKER = """
from pathlib import Path
from pensionabm.experiment.journal import Journal, kept_in
from pensionabm.experiment.workers import parallel, side_by_side, spread

def job(number):
    return next(spread(abs, [number]))

for workers in (1, 2):
    with parallel(workers), kept_in(Journal(Path(), "")):
        print(side_by_side(job, [1, 2]), job(3))
"""


def test_runs_side_by_side_resume_with_other_workers(tmp_path):
    """In a process of its own, as one with threads is never forked."""
    line = [sys.executable, "-c", FORKED_AFTER_ONE_WORKER]
    printed = subprocess.check_output(line, cwd=tmp_path, text=True)
    assert printed.splitlines() == ["[1, 2] 3"] * 2
