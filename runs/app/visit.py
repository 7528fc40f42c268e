"""One visitor's settings and models. Nothing here knows the browser."""

import io
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import pandas as pd

import pensionabm as pa
from pensionabm.analysis import ValueShift
from pensionabm.base.errors import InputError, heard
from pensionabm.experiment.watching import Follow
from pensionabm.models import MODELS, Experiment, load
from pensionabm.models.common.settings import Settings
from pensionabm.models.presenting.findings import Findings
from pensionabm.models.presenting.html import report_html
from pensionabm.models.storage.spreadsheets import csv_bytes
from pensionabm.readers.inspection import Inspection

from . import offer, uploads
from .answers import findings_of
from .uploads import Folder, Upload

T = TypeVar("T")


@dataclass(frozen=True)
class Arrival:
    """An upload that is not in use yet: how it was read, or why it cannot be."""

    upload: Upload
    found: Inspection | None = None
    refusal: str = ""


class Visit:
    """A change of settings runs the scheme again, in the same scenario and up to the same year."""

    experiment: Experiment
    watch: pa.Watch
    notes: tuple[str, ...]

    def __init__(self, model: str = offer.FIRST_MODEL) -> None:
        self.follow: Follow = "median"
        self.folder = Folder({})
        self._kept: dict[str, tuple[object, Any]] = {}
        self.choose_model(model)

    def close(self) -> None:
        self.folder.close()

    def choose_model(self, model: str) -> None:
        self._adopt(offer.opening(model), year=None, follow=self.follow, folder=Folder({}))
        self.keep_as_baseline()
        self.discard_file()

    def keep_as_baseline(self) -> None:
        self._baseline = self.experiment

    def reset(self) -> None:
        """Back to the opening year, without crashes and reforms. Settings stay."""
        self._adopt(replace(self.experiment, reforms=(), shocks=()), None, self.follow)

    def step(self) -> None:
        if self.watch.running:
            self._run_until(self.watch.year + 1)

    def run_to_end(self) -> None:
        self._run_until(self.watch.scheme.last_year)

    def set_parameter(self, name: str, value: Any) -> None:
        """None brings back the value that the model opened with."""
        if name == "file_options" or "." in name or isinstance(value, Mapping):
            raise InputError(f"The page takes no file name or other text for {name}.")
        given = {**self.experiment.parameters, name: value}
        if value is None:
            given[name] = offer.opening(self.experiment.model).parameters.get(name)
        given = {key: each for key, each in given.items() if each is not None}
        if name == "variant" or value is None:
            given = offer.with_own_members(self.experiment.model, given)
        self._change(parameters=given)

    def set_sample(self, name: str, text: str) -> None:
        """`name` is "scenarios" or "seed"."""
        if not text.strip().isdecimal() or len(text) > 18:
            raise InputError(f"{name} must be a whole number, not '{text}'.")
        sample: dict[str, Any] = {name: int(text)}
        self._adopt(replace(self.experiment, **sample), self.watch.year, self.follow)

    def set_follow(self, follow: Follow) -> None:
        """By its rank in the year on screen."""
        self._adopt(self.experiment, self.watch.year, follow)
        self.follow = follow

    def set_rule(self, kind: str, rule: Mapping[str, Any] | str | None) -> None:
        """From the start. None brings back the model's own."""
        rules = {**self.experiment.rules, kind: rule}
        self._change(rules={name: each for name, each in rules.items() if each is not None})

    def reform(self, kind: str, rule: Mapping[str, Any] | str) -> None:
        self._happen("reforms", {kind: rule})

    def crash(self, fall: float) -> None:
        self._happen("shocks", {"size": -fall})

    def receive(self, name: str, content: bytes) -> None:
        self._inspect(Upload.received(name, content))

    def read_as(self, how: str) -> None:
        if self.arrival is not None:
            self._inspect(replace(self.arrival.upload, how=how))

    def use_file(self) -> None:
        if self.arrival is not None and self.arrival.found is not None:
            name = uploads.PARAMETERS[self.arrival.found.kind]
            self._use({**self.folder.uploads, name: self.arrival.upload})
            self.discard_file()

    def discard_file(self) -> None:
        self.arrival: Arrival | None = None

    def remove_file(self, name: str) -> None:
        self._use({key: each for key, each in self.folder.uploads.items() if key != name})

    def findings(self) -> Findings:
        """The model's own result, over the whole run."""
        return self._once("findings", self.experiment, lambda: findings_of(self.experiment))

    def report(self) -> str:
        return self.folder.hidden_in(report_html(self.findings()))

    @property
    def baseline(self) -> Experiment:
        """The kept policy, in today's markets and for today's members."""
        now = self.experiment
        people = {name: each for name, each in now.parameters.items() if name == "members"}
        return replace(
            self._baseline,
            parameters={**self._baseline.parameters, **people},
            scenarios=now.scenarios,
            seed=now.seed,
            shocks=now.shocks,
        )

    @property
    def ranks_as_asked(self) -> bool:
        """A step or a change of settings keeps the scenario, but not its rank."""
        return self._ranked == (self.experiment, self.watch.year)

    def beside(self, name: str, other: Experiment) -> pa.Watch:
        """Another experiment, kept in step with the one on screen."""
        year = self.watch.year

        def start() -> pa.Watch:
            return self._watch(other, year, self.watch.scenario, self.folder)

        watch = self._once(name, (other, self.watch), start)
        watch.run_until(min(year, watch.scheme.last_year))
        return watch

    def who_gains(self) -> pd.DataFrame:
        """Market values over the whole run, against the baseline."""
        both, now = (self.baseline, self.experiment), self.experiment

        def value() -> pd.DataFrame:
            schemes = [each.scheme().risk_neutral() for each in both]
            sample: dict[str, Any] = {"scenarios": now.scenarios, "seed": now.seed}
            return pa.estimate({"shift": ValueShift()}, *schemes, **sample)["shift"]

        return self._once("who gains", both, value)

    def of_members(self, name: str, work: Callable[[pa.Result], T]) -> T:
        """Worked out once, on a run to the end."""
        now = self.experiment
        sample: dict[str, Any] = {"scenarios": now.scenarios, "seed": now.seed}
        whole = self._once(
            "whole", now, lambda: pa.run(self.watch.scheme, **sample, keep="member_pension")
        )
        kind = name.partition(" ")[0]
        return self._once(kind, (name, now), lambda: work(whole))

    def toml(self, baseline: bool = False) -> str:
        view = {"year": self.watch.year, "follow": self.watch.scenario}
        return replace(self.baseline if baseline else self.experiment, view=view).to_toml()

    def tables(self) -> bytes:
        """CSV files in a zip archive."""
        tables = self.watch.tables()
        tables |= {f"answer-{name}": each for name, each in self.findings().tables.items()}
        if self.baseline != self.experiment:
            tables["who_gains"] = self.who_gains()
        if self.watch.scheme.members:
            tables["members"] = self.of_members("lives", lambda whole: whole.members.lives)
        archive = io.BytesIO()
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as files:
            for name, table in tables.items():
                files.writestr(f"{name}.csv", csv_bytes(table))
        return archive.getvalue()

    def _happen(self, kind: str, what: Mapping[str, Any]) -> None:
        if not self.watch.running:
            raise InputError("The run has ended. Press Reset first.")
        year = self.watch.year + 1
        events: dict[str, Any] = {kind: (*getattr(self.experiment, kind), {"year": year, **what})}
        self._adopt(replace(self.experiment, **events), year)

    def _change(self, **changes: Any) -> None:
        self._adopt(replace(self.experiment, **changes), self.watch.year)

    def _inspect(self, upload: Upload) -> None:
        try:
            found = upload.inspected()
            if (name := uploads.PARAMETERS[found.kind]) not in offer.file_parameters(
                self.experiment.model
            ):
                models = " or ".join(each for each in MODELS if name in offer.file_parameters(each))
                raise InputError(
                    f"It is {uploads.KINDS[name]}. For that, choose the model {models}."
                )
            self.arrival = Arrival(upload, found)
        except InputError as error:
            self.arrival = Arrival(upload, refusal=str(error))

    def _use(self, files: Mapping[str, Upload]) -> None:
        """Each set of files gets a new folder, so nothing worked out on earlier ones is kept."""
        folder, opening = Folder(files), offer.opening(self.experiment.model).parameters
        earlier = {*self.folder.uploads, "file_options"}

        def with_files(experiment: Experiment) -> Experiment:
            given = {key: each for key, each in experiment.parameters.items() if key not in earlier}
            given |= {key: each for key, each in opening.items() if key in earlier}
            given |= {key: each.name for key, each in files.items()}
            options = {key: each.options for key, each in files.items() if each.options}
            given |= {"file_options": options} if options else {}
            return replace(experiment, parameters=given, folder=folder.path)

        try:
            self._adopt(with_files(self.experiment), self.watch.year, self.follow, folder)
        except InputError as error:
            raise InputError(folder.hidden_in(str(error))) from None
        finally:
            if self.folder is not folder:
                folder.close()
        self._baseline = with_files(self._baseline)

    def _adopt(
        self,
        experiment: Experiment,
        year: int | None,
        follow: Follow | None = None,
        folder: Folder | None = None,
    ) -> None:
        """Without `follow`, the scenario stays the same. If this fails, all stays as it was."""
        folder = folder or self.folder
        with heard() as said:
            self.watch = self._watch(experiment, year, follow or self.watch.scenario, folder)
        given = load(experiment.model).Parameters(**experiment.parameters)
        said += given.without_effect() if isinstance(given, Settings) else []
        self.experiment, self.notes = experiment, tuple(map(folder.hidden_in, said))
        if follow is not None:
            self._ranked = (experiment, self.watch.year)
        if folder is not self.folder:
            self.folder.close()
            self.folder = folder
            self._kept.clear()

    def _run_until(self, year: int) -> None:
        before = self.watch.year
        try:
            self.watch.run_until(year)
        except Exception:
            self._adopt(self.experiment, before)  # the models stopped in the middle of a year
            raise

    @staticmethod
    def _watch(
        experiment: Experiment, year: int | None, follow: Follow | int, folder: Folder
    ) -> pa.Watch:
        scheme = offer.checked_scheme(experiment, folder.files)
        return pa.Watch(
            scheme,
            scenarios=experiment.scenarios or offer.SCENARIOS,
            seed=experiment.seed,
            follow=follow,
            year=year and min(max(year, scheme.first_year), scheme.last_year),
        )

    def _once(self, name: str, key: object, work: Callable[[], T]) -> T:
        if name not in self._kept or self._kept[name][0] != key:
            self._kept[name] = (key, work())
        kept: T = self._kept[name][1]
        return kept
