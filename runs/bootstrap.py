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
_WINDOWS = os.name == "nt"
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
        return subprocess.call([_program("pensionabm"), "reproduce", *rest])
    return subprocess.call(
        [_program("python"), "-m", "pytest", "-n", "auto", "--dist", "loadgroup", *rest], cwd=ROOT
    )


def _program(name: str) -> Path:
    return ENVIRONMENT / "Scripts" / f"{name}.exe" if _WINDOWS else ENVIRONMENT / "bin" / name


def _install(extras: str) -> None:
    stamp = ENVIRONMENT / f"installed{extras}"
    if stamp.exists() and stamp.read_bytes() == _fingerprint() and (ROOT / "build").exists():
        return
    print(f"Setting up {ENVIRONMENT}. This can take a minute or two.", file=sys.stderr, flush=True)
    if not (_WINDOWS and Path(sys.prefix).resolve() == ENVIRONMENT):  # its python.exe is in use
        venv.create(ENVIRONMENT, with_pip=True, symlinks=not _WINDOWS)
    # The strict mode links each file, which is the only editable form that mypy can follow.
    editable = ["--editable", f".{extras}", "--config-settings", "editable_mode=strict"]
    pip = [str(_program("python")), "-m", "pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "install", *editable], cwd=ROOT, stdout=sys.stderr, check=True)
    stamp.write_bytes(_fingerprint())


def _fingerprint() -> bytes:
    """Changes when the install is outdated: other settings, other files or another place."""
    # Windows gets hard links, which stay with the old file when git or an editor replaces it.
    files = sorted(
        f"{path} {path.stat().st_mtime_ns}" if _WINDOWS else str(path)
        for folder in ("abm", "models", "runs")
        for path in (ROOT / folder).rglob("*")
        if path.suffix in (".py", ".csv", ".css", ".html", ".toml")
    )
    return hashlib.sha256((ROOT / "setup.cfg").read_bytes() + repr(files).encode()).digest()


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
