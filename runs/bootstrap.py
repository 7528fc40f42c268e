"""Reproduce the papers or run the tests with nothing but Python 3.11 or later.

    python3 runs/bootstrap.py reproduce [arguments of `pensionabm reproduce`]
    python3 runs/bootstrap.py test [arguments of pytest]

The first call makes an environment in `.venv`. This file uses the standard library alone.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
_OLDEST_PYTHON = (3, 11)


def main(arguments: "list[str]") -> int:
    if sys.version_info < _OLDEST_PYTHON:
        print(f"pensionabm needs Python 3.11 or later, not {sys.version}.", file=sys.stderr)
        return 2
    task, *rest = arguments or [""]
    if task not in ("reproduce", "test"):
        print(__doc__, file=sys.stderr)
        return 0 if task in ("-h", "--help") else 2
    try:
        _install("[test]" if task == "test" else "")
    except subprocess.CalledProcessError:
        print(f"Could not set up {ENVIRONMENT}. The cause is printed above.", file=sys.stderr)
        return 1
    if task == "reproduce":
        return subprocess.call([PROGRAMS / "pensionabm", "reproduce", *rest])
    return subprocess.call(
        [PROGRAMS / "python", "-m", "pytest", "-n", "auto", "--dist", "loadgroup", *rest], cwd=ROOT
    )


def _install(extras: str) -> None:
    stamp = ENVIRONMENT / f"installed{extras}"
    if stamp.exists() and stamp.read_text() == _fingerprint() and (ROOT / "build").exists():
        return
    print(f"Setting up {ENVIRONMENT}. This can take a minute or two.", file=sys.stderr, flush=True)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    # The strict mode links each file, which is the only editable form that mypy can follow.
    editable = ["--editable", f".{extras}", "--config-settings", "editable_mode=strict"]
    pip = [str(PROGRAMS / "python"), "-m", "pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "install", *editable], cwd=ROOT, stdout=sys.stderr, check=True)
    stamp.write_text(_fingerprint())


def _fingerprint() -> str:
    """Changes when the install is outdated: other settings, other files or another place."""
    files = sorted(
        str(path)
        for folder in ("abm", "models", "runs")
        for path in (ROOT / folder).rglob("*")
        if path.suffix in (".py", ".csv", ".css", ".toml")
    )
    return hashlib.sha256((ROOT / "setup.cfg").read_bytes() + repr(files).encode()).hexdigest()


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
