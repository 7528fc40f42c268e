"""One visitor's settings and models. Nothing here knows the browser."""

import io
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import pandas as pd

import pensionabm as pa
from pensionabm.analysis import ValueShift
from pensionabm.base.errors import InputError
from pensionabm.experiment.watching import Follow
from pensionabm.models import Experiment
from pensionabm.models.storage.spreadsheets import csv_bytes

from . import offer

T = TypeVar("T")


class Visit:
    """A change of settings runs the scheme again, on the same draws and up to the same year."""

    experiment: Experiment
    watch: pa.Watch

    def __init__(self, model: str = offer.FIRST_MODEL) -> None:
        self.follow: Follow = "median"
        self._kept: dict[str, tuple[object, Any]] = {}
        self.choose_model(model)

    def choose_model(self, model: str) -> None:
        self._adopt(offer.opening(model), year=None)
        self.keep_as_baseline()

    def keep_as_baseline(self) -> None:
        self._baseline = self.experiment

    def reset(self) -> None:
        """Back to the opening year, without crashes and reforms. Settings stay."""
        self._adopt(replace(self.experiment, reforms=(), shocks=()), year=None)

    def step(self) -> None:
        if self.watch.running:
            self._run_until(self.watch.year + 1)

    def run_to_end(self) -> None:
        self._run_until(self.watch.scheme.last_year)

    def set_parameter(self, name: str, value: Any) -> None:
        self._change(parameters={**self.experiment.parameters, name: value})

    def set_sample(self, name: str, text: str) -> None:
        """`name` is "scenarios" or "seed"."""
        if not text.strip().isdecimal() or len(text) > 18:
            raise InputError(f"{name} must be a whole number, not '{text}'.")
        self._change(**{name: int(text)})

    def set_follow(self, follow: Follow) -> None:
        self.watch = self._watch(self.experiment, self.watch.year, follow)
        self.follow = follow

    def set_rule(self, kind: str, rule: Mapping[str, Any] | str | None) -> None:
        """From the start. None brings back the model's own."""
        rules = {**self.experiment.rules, kind: rule}
        self._change(rules={name: each for name, each in rules.items() if each is not None})

    def reform(self, kind: str, rule: Mapping[str, Any] | str) -> None:
        self._happen("reforms", {kind: rule})

    def crash(self, fall: float) -> None:
        self._happen("shocks", {"size": -fall})

    @property
    def baseline(self) -> Experiment:
        """The kept policy, in today's markets."""
        now = self.experiment
        return replace(self._baseline, scenarios=now.scenarios, seed=now.seed, shocks=now.shocks)

    def beside(self, name: str, other: Experiment) -> pa.Watch:
        """Another experiment, kept in step with the one on screen."""
        year = self.watch.year

        def start() -> pa.Watch:
            return self._watch(other, year, self.follow, scenario=self.watch.scenario)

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
        view = {"year": self.watch.year, "follow": self.follow}
        return replace(self.baseline if baseline else self.experiment, view=view).to_toml()

    def tables(self) -> bytes:
        """CSV files in a zip archive."""
        tables = self.watch.tables()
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

    def _adopt(self, experiment: Experiment, year: int | None) -> None:
        """If this fails, all stays as it was."""
        self.watch = self._watch(experiment, year, self.follow)
        self.experiment = experiment

    def _run_until(self, year: int) -> None:
        before = self.watch.year
        try:
            self.watch.run_until(year)
        except Exception:
            self._adopt(self.experiment, before)  # the models stopped in the middle of a year
            raise

    @staticmethod
    def _watch(
        experiment: Experiment, year: int | None, follow: Follow, scenario: int | None = None
    ) -> pa.Watch:
        scheme = offer.checked_scheme(experiment)
        return pa.Watch(
            scheme,
            scenarios=experiment.scenarios or offer.SCENARIOS,
            seed=experiment.seed,
            follow=follow if scenario is None else scenario,
            year=year and min(max(year, scheme.first_year), scheme.last_year),
        )

    def _once(self, name: str, key: object, work: Callable[[], T]) -> T:
        if name not in self._kept or self._kept[name][0] != key:
            self._kept[name] = (key, work())
        kept: T = self._kept[name][1]
        return kept
