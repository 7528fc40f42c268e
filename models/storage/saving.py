"""Saved results: Parquet tables, figures, and a manifest that is enough to repeat the run."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import Any

import pandas as pd

from pensionabm import __version__
from pensionabm.base.errors import InputError

from ..common.report import Report
from ..studies.catalogue import load
from ..studies.experiment import KEPT, Experiment, Outcome, file_hash
from . import spreadsheets
from .folders import whole_folder, write_folder
from .locking import locked

FORMAT_VERSION = 1
EXPORTS = ("csv", "xlsx")


@dataclass(frozen=True, eq=False)
class SavedResult:
    """A result as it was saved."""

    folder: Path
    manifest: dict[str, Any]
    summary: dict[str, float]
    tables: dict[str, pd.DataFrame]

    def experiment(self) -> Experiment:
        """The experiment that repeats the run. Its input files must be as they were."""
        saved = self.manifest
        if "model" not in saved:
            raise InputError(
                f"{self.folder} is no single run. Repeat it with `pensionabm {saved['title']}`, "
                "and the settings in its manifest."
            )
        for each in saved["inputs"].values():
            path = self.folder / each["path"]
            if not path.is_file() or file_hash(path) != each["sha256"]:
                raise InputError(
                    f"The input {path} is missing or has changed since this was saved."
                )
        folder = (self.folder / saved["folder"]).resolve()
        declared = load(saved["model"]).Parameters
        parameters = {name: saved["parameters"][name] for name in saved["set"]}
        for name in saved["inputs"].keys() & parameters.keys():
            parameters[name] = str((self.folder / saved["inputs"][name]["path"]).resolve())
        # A default that has changed since must not change the run.
        today = declared(**parameters).model_dump(mode="json")
        changed = {
            name: value for name, value in saved["parameters"].items() if today[name] != value
        }
        settings = {name: saved[name] for name in KEPT if name in saved}
        return Experiment(saved["model"], changed | parameters, **settings, folder=folder)


def save_result(
    outcome: Outcome, folder: str | Path, *, export: Collection[str] = (), overwrite: bool = False
) -> None:
    """`export` adds the tables as "csv" or "xlsx"."""
    title = {"title": f"run {outcome.experiment.model}"}
    description = title | outcome.described(Path(folder))
    check_exports(export)
    with locked(Path(folder)):
        save_report(outcome.report, description, Path(folder), export, overwrite)


def save_report(
    report: Report,
    description: Mapping[str, Any],
    folder: Path,
    export: Collection[str],
    overwrite: bool,
) -> None:
    """The caller has checked `export`, and holds the folder's lock."""
    parts = [description, *description.get("experiments", ())]
    inputs = {each["path"].lower() for part in parts for each in part.get("inputs", {}).values()}

    def free(name: str) -> str:
        """An input in the same folder must never be replaced."""
        return free(f"result-{name}") if name.lower() in inputs else name

    tables = {name: free(f"{name}.parquet") for name in report.tables}
    writers: dict[str, Callable[[Path], object]] = {}
    for name, table in report.tables.items():
        writers[tables[name]] = table.to_parquet
        if "csv" in export or name == "replication":
            writers[free(f"{name}.csv")] = partial(spreadsheets.write_csv, table)
    if "xlsx" in export:
        writers[free("tables.xlsx")] = partial(spreadsheets.write_xlsx, report.tables)
    for name in report.figures:
        writers[f"{name}.png"] = partial(_draw, report, name)
    versions = {"format_version": FORMAT_VERSION, "pensionabm_version": __version__}
    results = {"summary": report.summary, "notes": report.notes, "tables": tables}
    write_folder(folder, {**versions, **description, **results}, writers, overwrite)


def load_result(folder: str | Path) -> SavedResult:
    """Read a saved result, from its folder or its manifest. This runs no code of the result's."""
    folder = Path(folder).parent if Path(folder).is_file() else Path(folder)
    manifest, contents = whole_folder(folder)
    if manifest.get("format_version") != FORMAT_VERSION:
        raise InputError(
            f"{folder} has format version {manifest.get('format_version')}, and this pensionabm "
            f"reads version {FORMAT_VERSION}. Upgrade pensionabm."
        )
    files = manifest["tables"].items()
    tables = {name: pd.read_parquet(BytesIO(contents[file])) for name, file in files}
    return SavedResult(folder, manifest, manifest["summary"], tables)


def check_exports(export: Collection[str]) -> None:
    for kind in set(export).difference(EXPORTS):
        raise InputError(f"Cannot export to '{kind}'. Give a list with csv, xlsx or both.")


def _draw(report: Report, name: str, path: Path) -> None:
    report.figures[name]().savefig(path)
