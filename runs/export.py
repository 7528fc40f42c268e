"""What `--out` writes: CSV tables and PNG figures, each named after its model."""

import json
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from pensionabm.errors import InputError
from pensionabm.models.replication import Replication
from pensionabm.models.report import Report


def prepare(folder: Path | None) -> None:
    """Find out before a long run whether its results can be kept."""
    if folder is not None:
        with _writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()


def write_run(folder: Path, model: str, outcome: Mapping[str, Any], report: Report) -> None:
    with _writing(folder):
        (folder / f"{model}-summary.json").write_text(json.dumps(outcome, indent=2) + "\n")
        _write_report(folder, model, report)


def write_replication(folder: Path, model: str, papers: Mapping[str, Replication]) -> None:
    """The table of all `papers` so far, and the tables and figures of `model`."""
    with _writing(folder):
        rows = pd.concat([paper.rows for paper in papers.values()])
        rows.to_csv(folder / "replication.csv", index=False)
        _write_report(folder, f"{model}-paper", papers[model].report)


def _write_report(folder: Path, prefix: str, report: Report) -> None:
    for name, table in report.tables.items():
        table.to_csv(folder / f"{prefix}-{name}.csv")
    for name, draw in report.figures.items():
        draw().savefig(folder / f"{prefix}-{name}.png")
    print(f"Wrote {folder / prefix}-*", file=sys.stderr)


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write to {error.filename or folder}: {error.strerror}. "
            "Give --out a folder that you may write to."
        ) from None
