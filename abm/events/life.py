"""Events in one member's life. Users find them in `pensionabm.life`."""

from dataclasses import dataclass
from typing import Any, ClassVar

from ..agents import Participant, Stage
from ..base.errors import InputError
from ..base.parameters import REQUIRED, Declared, parameter
from ..base.state import Shared
from ..scheme import Scheme


class LifeEvent(Declared):
    """It has no effect on a member who has died by then."""

    personal: ClassVar[bool] = True
    leaves_rules_alone: ClassVar[bool] = True
    needs_work: ClassVar[bool] = True  # whether it is a mistake after retirement

    year: int = parameter(REQUIRED, "year", "Year of the event")
    member: str = parameter(REQUIRED, "", "The member's id")

    def happen(self, participant: Participant) -> None:
        raise InputError(f"{type(self).__name__} needs a `happen(participant)`.")

    def check(self, scheme: Scheme) -> None:
        born = scheme.members.column("birth_year")[scheme.members.position(self.member)]
        if self.year < born + scheme.career.entry_age:
            raise InputError(
                f"{type(self).__name__} in {self.year} is too early: member '{self.member}' "
                f"comes into the run in {born + scheme.career.entry_age}."
            )

    def apply(self, model: Stage) -> None:
        participant = model.participant(self.member)
        if self.needs_work and participant.status == "retired":
            raise InputError(
                f"{type(self).__name__} in {self.year} is too late: member '{self.member}' has "
                "retired by then."
            )
        if participant.status != "dead":
            self.happen(participant)


class Join(LifeEvent):
    """A member starts to work in the scheme, for the first time or after having left."""

    def happen(self, participant: Participant) -> None:
        participant.join()


class ChangeHours(LifeEvent):
    """Pay and pension base follow the new hours."""

    part_time: float = parameter(REQUIRED, "fraction", "New share of full time", ge=0, le=1)

    def happen(self, participant: Participant) -> None:
        participant.change_hours(self.part_time)


class LoseJob(LifeEvent):
    """Pay, premium and accrual stop."""

    def happen(self, participant: Participant) -> None:
        participant.lose_job()


class ReturnToWork(LifeEvent):
    """Work resumes, at the pay that the career has reached by then."""

    def happen(self, participant: Participant) -> None:
        participant.return_to_work()


class Leave(LifeEvent):
    """Rights and capital stay behind, and pay out from retirement (slaper)."""

    def happen(self, participant: Participant) -> None:
        participant.leave()


class BecomeDisabled(LifeEvent):
    """Pay stops, but accrual or saving goes on at the fund's cost (premievrije voortzetting)."""

    def happen(self, participant: Participant) -> None:
        participant.become_disabled()


class Retire(LifeEvent):
    """Retire now, or decide to do so at a later `age`. Rights are adjusted at equal value."""

    age: int | None = parameter(
        None, "years", "First age without work; by default now", ge=1, le=120
    )

    def happen(self, participant: Participant) -> None:
        if self.age is not None and self.age < participant.age:
            raise InputError(
                f"Member '{self.member}' is {participant.age} in {self.year}, and cannot retire "
                f"at {self.age} any more."
            )
        participant.retire(self.age)


class Die(LifeEvent):
    """A partner gets a share of the pension that was accrued or saved for, from now on."""

    needs_work: ClassVar[bool] = False

    def happen(self, participant: Participant) -> None:
        participant.die()


@dataclass(frozen=True)
class Deed(Shared):
    """What a script did for a member between two years, so that a run can do it again."""

    leaves_rules_alone: ClassVar[bool] = True

    year: int
    member: str
    action: str
    arguments: tuple[tuple[str, Any], ...]

    def apply(self, model: Stage) -> None:
        # Not a subclass's own method: the actions that it took were noted one by one.
        getattr(Participant, self.action)(model.participant(self.member), **dict(self.arguments))
