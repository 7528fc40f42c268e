"""The command that repeats a run, with any experiment files that it needs."""

import re
import shlex
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from pensionabm.reporting.document import Listing, Section

from ..studies.toml_files import toml_text
from .findings import SIDES, Findings, Run

_ONLY_IN_A_FILE = ("rules", "reforms", "shocks", "view")


def repeating(found: Findings) -> Section:
    files: dict[str, str] = {}
    lines = [" ".join(["pensionabm", *map(_quoted, each)]) for each in _commands(found, files)]
    listings = [Listing(f"Save this as {name}:", text) for name, text in files.items()]
    if lines:
        where = ", in a folder that has the input files" * bool(found.inputs)
        listings.append(Listing(f"With pensionabm {found.version}{where}:", "\n".join(lines)))
    return Section("Repeat this run", listings=listings)


def _commands(found: Findings, files: dict[str, str]) -> Iterator[list[str]]:
    """This adds to `files` what the commands need."""

    def named(run: Run, stem: str, without: Collection[str] = (), filed: bool = False) -> list[str]:
        settings = {x: each for x, each in _settings(found, run).items() if x not in without}
        if not filed and _fits_a_line(run, settings):
            return [run["model"], *_options("--set", settings)]
        parts = {name: run.get(name) for name in _ONLY_IN_A_FILE}
        files[f"{stem}.toml"] = toml_text({"model": run["model"], "parameters": settings, **parts})
        return [f"{stem}.toml"]

    runs = found.runs
    if found.command == "reproduce" and "parameters" in found.asked:
        given = {x: each for own in found.asked["parameters"].values() for x, each in own.items()}
        yield ["reproduce", *found.models, *_options("--set", given), *_draws(found.asked)]
    elif found.command == "compare":
        old, new = (_settings(found, run) for run in runs)
        if old.keys() <= new.keys() and _fits_a_line(runs[0], old) and _fits_a_line(runs[1], new):
            changes = {name: x for name, x in new.items() if name not in old or old[name] != x}
            both = [found.model, *named(runs[0], ""), *_options("--reform", changes)]
        else:
            both = [named(run, side, filed=True)[0] for side, run in zip(SIDES, runs, strict=True)]
        yield ["compare", *both, *_draws(max(runs, key=lambda run: run["scenarios"] or 0))]
    elif "vary" in found.asked:
        vary = [word for each in found.asked["vary"] for word in ("--vary", each)]
        samples = ["--samples", str(found.asked["samples"])] * bool(found.asked["samples"])
        base = named(runs[0], "experiment", without=found.varied)
        yield ["sweep", *base, *vary, *samples, *_draws(runs[0])]
    else:  # one run, or a sweep of a release that saved only its points
        for number, run in enumerate(runs, 1):
            stem = "experiment" if len(runs) == 1 else f"point-{number}"
            yield ["run", *named(run, stem), *_draws(run)]


def _settings(found: Findings, run: Run) -> dict[str, Any]:
    """Those that were set, with a file's options by their dotted names."""
    settings = {name: run["parameters"][name] for name in run["set"]}
    for name in settings.keys() & run["inputs"].keys():
        settings[name] = found.path_of(run["inputs"][name]["path"])
    options = settings.pop("file_options", None) or {}
    return settings | dict(_dotted(options))


def _dotted(options: Mapping[str, Any], start: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in options.items():
        if isinstance(value, Mapping):
            yield from _dotted(value, f"{start}{name}.")
        else:
            yield f"{start}{name}", value


def _fits_a_line(run: Run, settings: Mapping[str, Any]) -> bool:
    def is_simple(value: Any) -> bool:
        if isinstance(value, (list, tuple)):
            return bool(value) and all(isinstance(each, (int, float)) for each in value)
        return not isinstance(value, Mapping) and value != ""

    return not any(map(run.get, _ONLY_IN_A_FILE)) and all(map(is_simple, settings.values()))


def _options(option: str, settings: Mapping[str, Any]) -> list[str]:
    return [word for name, x in settings.items() for word in (option, f"{name}={_typed(x)}")]


def _typed(value: Any) -> str:
    if isinstance(value, (list, tuple)):
        return ",".join(map(_typed, value))
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # With three decimals, an amount of euros would be taken for Dutch thousands.
        return text + "0" * bool(value > 10 and re.fullmatch(r"\d+\.\d{3}", text))
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def _draws(run: Run) -> list[str]:
    scenarios, seed = run["scenarios"], run["seed"]
    return ["--scenarios", str(scenarios)] * bool(scenarios) + ["--seed", str(seed)] * bool(seed)


def _quoted(word: str) -> str:
    """Double quotes where they are safe, as Windows' shell takes no others."""
    if shlex.quote(word) != word and re.fullmatch(r"[\w @+=:,./()'-]+", word):
        return f'"{word}"'
    return shlex.quote(word)
