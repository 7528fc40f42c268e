"""Saved results: Parquet tables, figures, a report, and a manifest that can repeat the run."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import Any

import pandas as pd

from pensionabm.base.errors import InputError

from ..presenting.findings import Findings
from ..presenting.html import notebook_html, report_html
from ..studies.catalogue import load
from ..studies.experiment import KEPT, Experiment, Outcome, file_hash
from . import spreadsheets
from .folders import as_saved, whole_folder, write_folder, writing
from .locking import locked

FORMAT_VERSION = 1
REPORT = "report.html"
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

    def report_html(self) -> str:
        """The report, from what was saved. Nothing runs, and the input files need not be there."""
        return self._shown(report_html)

    def _repr_html_(self) -> str:
        return self._shown(notebook_html)

    def _shown(self, show: Callable[[Findings], str]) -> str:
        try:
            return show(self._findings())
        except (KeyError, TypeError, AttributeError) as error:
            raise InputError(
                f"The manifest in {self.folder} has been changed, or lacks a part: {error}."
            ) from error

    def _findings(self) -> Findings:
        notes, pictures = list(self.manifest["notes"]), {}
        for name in (name for name in self.manifest["files"] if name.endswith(".png")):
            if (png := as_saved(self.folder, name, self.manifest)) is None:
                notes.append(f"The picture {name} is left out, as it is missing or has changed.")
            else:
                pictures[name.removesuffix(".png")] = partial(bytes, png)
        return Findings(self.manifest, self.summary, self.tables, notes, pictures, self.folder)


def save_result(
    outcome: Outcome, folder: str | Path, *, export: Collection[str] = (), overwrite: bool = False
) -> None:
    """Tables, figures, the report and a manifest. `export` adds the tables as "csv" or "xlsx"."""
    title = {"title": f"run {outcome.experiment.model}"}
    description = title | outcome.described(Path(folder))
    check_exports(export)
    with locked(Path(folder)):
        save(Findings.of_report(outcome.report, description, Path(folder)), export, overwrite)


def save(found: Findings, export: Collection[str], overwrite: bool) -> Path:
    """In its `folder`, whose lock the caller holds. This gives the path of the report."""
    description = found.asked
    parts = [description, *description.get("experiments", ())]
    inputs = {each["path"].lower() for part in parts for each in part.get("inputs", {}).values()}

    def free(name: str) -> str:
        """An input in the same folder must never be replaced."""
        return free(f"result-{name}") if name.lower() in inputs else name

    tables = {name: free(f"{name}.parquet") for name in found.tables}
    writers: dict[str, Callable[[Path], object]] = {}
    for name, table in found.tables.items():
        writers[tables[name]] = partial(_write_table, table)
        if "csv" in export or name == "replication":
            writers[free(f"{name}.csv")] = partial(spreadsheets.write_csv, table)
    if "xlsx" in export:
        writers[free("tables.xlsx")] = partial(spreadsheets.write_xlsx, found.tables)
    for name in found.pictures:
        writers[f"{name}.png"] = partial(_draw, found, name)
    writers[free(REPORT)] = partial(_write_beside_pictures, found)
    results = {"summary": found.summary, "notes": found.notes, "tables": tables}
    manifest = {"format_version": FORMAT_VERSION, **description, **results}
    write_folder(found.folder, manifest, writers, overwrite)
    return found.folder / free(REPORT)


def write_report(saved: SavedResult, path: Path | None, overwrite: bool) -> Path:
    """By default beside the tables. Unasked, it replaces only the report as that was saved."""
    path, page = path or saved.folder / REPORT, _encoded(saved.report_html())
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path} is no name for a report. Give one like {REPORT}.")
    with writing(path.parent):
        if path.is_file() and not overwrite:
            known = (page, as_saved(saved.folder, REPORT, saved.manifest))
            if path.read_bytes() not in known:
                raise InputError(
                    f"{path} holds other or edited content. Choose another file with --out, or "
                    "add --overwrite."
                )
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(page)
    return path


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


def _write_table(table: pd.DataFrame, path: Path) -> None:
    """Parquet has no column of both numbers and text, as a sweep over counts and files gives."""
    kinds = {name: pd.api.types.infer_dtype(column) for name, column in table.items()}
    mixed = [name for name, kind in kinds.items() if kind == "mixed-integer"]
    (table.astype(dict.fromkeys(mixed, str)) if mixed else table).to_parquet(path)


def _draw(found: Findings, name: str, path: Path) -> None:
    path.write_bytes(found.pictures[name]())


def _write_beside_pictures(found: Findings, path: Path) -> None:
    drawn = {name: path.with_name(f"{name}.png").read_bytes for name in found.pictures}
    path.write_bytes(_encoded(report_html(replace(found, pictures=drawn))))


def _encoded(page: str) -> bytes:
    """A file's name need not be valid Unicode."""
    return page.encode("utf-8", errors="replace")
