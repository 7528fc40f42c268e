"""What the long commands share: their workers, and a folder to resume from and to save in."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pensionabm as pa
from pensionabm.base.errors import InputError, heard

from . import display

if TYPE_CHECKING:
    from pensionabm.models import Experiment
    from pensionabm.models.common.report import Report
    from pensionabm.models.presenting.findings import Findings


@dataclass(frozen=True)
class Job:
    title: str
    workers: int | None
    scheduler: str | None
    out: Path | None
    export: list[str]
    overwrite: bool

    @contextmanager
    def running(self, settings: Mapping[str, Any]) -> Iterator[None]:
        """`settings` are all that the results depend on."""
        from pensionabm.models.storage import folders, locking, resuming, saving

        saving.check_exports(self.export)
        if self.export and self.out is None:
            raise InputError("--export needs --out, for the folder to write to.")
        with ExitStack() as stack:
            if self.out is not None:  # first, so that a refusal waits for no cluster
                with heard() as doubts:
                    stack.enter_context(locking.locked(self.out))
                display.notes(doubts)
            stack.enter_context(pa.parallel(self.workers, scheduler=self.scheduler))
            if self.out is not None:
                folders.check_folder(self.out, self.title, self.overwrite)
                asked = {"command": self.title, **settings}
                self._tell(*stack.enter_context(resuming.resuming(self.out, asked, self.overwrite)))
            try:
                yield
            except KeyboardInterrupt:
                hint = " The same command goes on from here." * (self.out is not None)
                print(f"\nInterrupted.{hint}", file=sys.stderr)
                raise SystemExit(130) from None

    def _tell(self, sound: int, dropped: int) -> None:
        if sound:
            print(f"Going on from {sound} finished pieces in {self.out}", file=sys.stderr)
        if dropped:
            print(
                f"Computing {dropped} of the pieces in {self.out} again: damaged, from other work "
                "or from an older release.",
                file=sys.stderr,
            )

    def described(
        self, experiment: "Experiment", inputs: Mapping[str, tuple[Path, str]]
    ) -> dict[str, Any]:
        return experiment.described(self.out or Path(), inputs)

    def findings(self, report: "Report", description: Mapping[str, Any]) -> "Findings":
        from pensionabm.models.presenting.findings import Findings

        return Findings.of_report(report, {"title": self.title, **description}, self.out or Path())

    def save(self, found: "Findings") -> None:
        from pensionabm.models.storage import saving

        if self.out is not None:
            report = saving.save(found, self.export, self.overwrite)
            print(f"Saved in {self.out}\nReport: {report}", file=sys.stderr)
