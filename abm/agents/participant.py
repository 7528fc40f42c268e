"""One person."""

from functools import cached_property
from random import Random
from typing import TYPE_CHECKING, Any, TypeVar

import mesa
import numpy as np

from ..base.amounts import Array, Integers
from ..base.errors import InputError, warn
from ..world.streams import personal_generator
from .base import PensionAgent
from .people.own_figures import OwnFigures
from .people.plans import LIMITS, fault_in
from .people.roster import Job

if TYPE_CHECKING:
    from .cohort import Cohort

T = TypeVar("T", covariant=True)


class _Reading(cached_property[T]):
    """Worked out on each read. Unlike a property, it lets a subclass keep its own attribute."""

    def __get__(self, instance: Any, owner: Any = None) -> Any:
        return self if instance is None else self.func(instance)


class Participant(PensionAgent):
    """Lives one life. Its life's events call its methods.

    Its state is its row of the roster, and what its payments become in each scenario follows from
    the cohort's tables. A subclass may override what an event does, and if it defines `step`,
    that is called each year before pay. Such code may read anything, and act on it.
    """

    def __init__(self, cohort: "Cohort", row: int) -> None:
        super().__init__(cohort.model, cohort.model.members.agent_id(row))
        self.cohort = cohort
        # Two underscores, so that a user's subclass is free to choose its own names.
        self.__roster, self.__number = cohort.model.members.roster, row
        self.__draws: dict[str, tuple[int, Any]] = {}

    # Who it is.

    @property
    def id(self) -> str:
        return str(self.model.scheme.members.ids[int(self.__roster.positions[self.__row])])

    def trait(self, name: str) -> Any:
        """A value from the table of members, as it was at the start."""
        return self.model.scheme.members.column(name)[self.__roster.positions[self.__row]]

    @property
    def age(self) -> int:
        return self.model.year - self.cohort.birth_year

    @property
    def status(self) -> str:
        """waiting, active, unemployed, deferred, disabled, retired or dead."""
        if self.cohort.birth_year not in self.__roster.real:
            return self.__status(self.__row)
        status: str = self.__by_scenario([*map(self.__status, self.__rows)])
        return status

    @property
    def part_time(self) -> float:
        return float(self.__roster.part_time[self.__row])

    @property
    def pay(self) -> float:
        """In the latest year."""
        roster, rows = self.__roster, self.__rows
        pay: float = self.__by_scenario(roster.pay[rows] * (roster.alive[0, rows] > 0))
        return pay

    @_Reading
    def years_to_live(self) -> float:
        """Expected, by its own sex and `longevity`."""
        return float(self.__figures.years_to_live().item())

    @_Reading
    def years_priced(self) -> float:
        """The years to live on which its pension is priced."""
        return float(self.__figures.years_priced().item())

    @_Reading
    def engagement(self) -> float:
        """A draw between 0 and 1 that it keeps for life."""
        return float(self.__figures.engagement().item())

    @_Reading
    def colleagues(self) -> mesa.agent.AgentSet:
        """Its neighbours in the network, as far as they are in the run."""
        model, roster = self.model, self.__roster
        there = [
            each
            for each in model.colleagues.of(self.__number)
            if roster.present[roster.firsts[each]]
        ]
        return mesa.agent.AgentSet(map(model.members.numbered, there), random=self.random)

    @property
    def random(self) -> Random:
        """Its own draws of this year: the same in every scenario, whoever else is there."""
        draws: Random = self.__own_draws("random")
        return draws

    @property
    def rng(self) -> np.random.Generator:
        """The same for numpy."""
        draws: np.random.Generator = self.__own_draws("rng")
        return draws

    # What differs by scenario.

    @property
    def capital(self) -> Array:
        """By scenario, if alive, with any savings of its own. It pays a partner's pension too."""
        return self.__read(self.__figures.capital())

    @property
    def rights(self) -> Array:
        """Yearly pension by scenario, if alive."""
        return self.__read(self.__figures.rights())

    @_Reading
    def pension(self) -> Array:
        """By scenario: what capital and rights would pay each year, from now on."""
        return self.__read(self.__figures.pension())

    @_Reading
    def replacement_rate(self) -> Array:
        """That pension over its average pay so far."""
        return self.__read(self.__figures.replacement_rate())

    @_Reading
    def taking_part(self) -> Any:
        """False where it has walked away, under voluntary participation."""
        marks = self.__roster.taking_part
        return marks is None or self.model.lookout.read(marks[self.__row].copy(), self.__number)

    # What it can do, or suffer.

    def join(self) -> None:
        self.__move("join")

    def lose_job(self) -> None:
        self.__move("lose_job")

    def return_to_work(self) -> None:
        self.__move("return_to_work")

    def leave(self) -> None:
        self.__move("leave")

    def become_disabled(self) -> None:
        self.__move("become_disabled")

    def change_hours(self, part_time: float) -> None:
        part_time = self.__one_number("change_hours", part_time)
        if not 0 <= part_time <= 1:
            problem = f"part_time = {part_time!r} is not allowed: write 80% as 0.8."
            raise InputError(self.__about("change_hours", problem))
        self.__act("change_hours", part_time=part_time)
        self.__roster.change_hours(self.__rows, np.full(len(self.__rows), part_time))

    def change_pay(self, factor: float) -> None:
        """A lasting rise or fall."""
        factor = self.__one_number("change_pay", factor)
        if not 0 <= factor < np.inf:
            problem = f"The factor on pay must be zero or more, not {factor!r}."
            raise InputError(self.__about("change_pay", problem))
        self.__act("change_pay", factor=factor)
        self.__roster.relative_pay[self.__rows] *= factor

    def retire(self, age: int | None = None) -> None:
        """Now, or at a later age."""
        planned = self.age if age is None else self.__one_number("retire", age)
        limits = LIMITS["retirement_age"]
        if not limits.least <= planned <= limits.most:
            warn(self.__about("retire", f"An age of {planned:g} is unlikely to be meant."))
        if planned > self.age and self.__roster.retired[self.__rows].all():
            warn(
                f"{type(self).__name__}.retire sets a later age for a member who has retired, "
                "which has no effect. Decide before the planned age, or check `status` first."
            )
        self.__act("retire", age=planned)
        self.__plan(retirement_age=planned)

    def set_equity_share(self, share: float | None) -> None:
        """Of its capital, from 0 to 1, until it is changed. None follows the life cycle again."""
        plan = {} if share is None else self.__allowed("set_equity_share", equity_share=share)
        self.__act("set_equity_share", share=plan.get("equity_share"))
        self.__plan(equity_share=plan.get("equity_share", np.nan))

    def save_extra(self, share: float) -> None:
        """Save this share of pay beside the scheme, from this year until it is changed."""
        plan = self.__allowed("save_extra", extra_saving=share)
        self.__act("save_extra", share=plan["extra_saving"])
        self.__plan(**plan)

    def choose_pension(
        self,
        *,
        fixed: bool = False,
        lump_sum: float = 0.0,
        low: float = 1.0,
        high_years: int = 5,
        trade_partner: bool = False,
    ) -> None:
        """Its form, as in `PensionForm`. The last choice before retirement holds."""
        form = self.__allowed(
            "choose_pension",
            fixed=fixed,
            lump_sum=lump_sum,
            low=low,
            high_years=high_years,
            trade_partner=trade_partner,
        )
        if self.__roster.retired[self.__rows].all():
            problem = "The form of a pension is chosen before it starts. Check `status` first."
            raise InputError(self.__about("choose_pension", problem))
        self.__act("choose_pension", **form)
        self.__plan(**form)

    def die(self) -> None:
        self.__act("die")
        self.__roster.die(self.__rows)

    def lose_partner(self) -> None:
        self.__act("lose_partner")
        self.__roster.lose_partner(self.__rows)

    @property
    def __row(self) -> int:
        row: int = self.__roster.firsts.item(self.__number)
        return row

    @property
    def __rows(self) -> Integers:
        if self.cohort.birth_year in self.__roster.real:
            return self.__roster.rows_of(np.array([self.__number]))
        return np.array([self.__row])

    @property
    def __figures(self) -> OwnFigures:
        return OwnFigures(self.model, self.cohort.birth_year, np.array([self.__number]))

    def __status(self, row: int) -> str:
        roster = self.__roster
        if not roster.alive[0, row]:
            return "dead"
        return "retired" if self.age >= roster.retired_at[row] else _JOBS[roster.job.item(row)]

    def __by_scenario(self, by_row: Any) -> Any:
        """A plain value, unless a choice rule has made it differ."""
        values = np.asarray(by_row)
        real = self.__roster.real_rows(self.cohort.birth_year, self.__rows)
        if real is None or (values == values[0]).all():
            return values.item(0)
        return self.model.lookout.read(values[real.argmax(axis=0)], self.__number)

    def __read(self, table: Array) -> Array:
        values = np.full(self.model.scenarios, table[0])
        return self.model.lookout.read(values, self.__number)

    def __own_draws(self, use: str) -> Any:
        year = self.model.year
        if self.__draws.get(use, (None,))[0] != year:
            rng = personal_generator(
                self.__roster.seed, self.__roster.keys.item(self.__row), year, use
            )
            self.__draws[use] = year, Random(rng.bytes(16)) if use == "random" else rng
        return self.__draws[use][1]

    def __move(self, step: str) -> None:
        self.__act(step)
        self.__roster.move(step, self.__rows)

    def __act(self, action: str, **arguments: Any) -> None:
        self.model.lookout.act(action, self.__number)
        if not self.model.stepping:
            self.model.note_by_hand(self.id, action, arguments)

    def __plan(self, **plans: float) -> None:
        for name, value in plans.items():
            self.model.members.plans.insist(name, self.__number, self.cohort.birth_year, value)

    def __allowed(self, action: str, **choices: Any) -> dict[str, float]:
        numbers = {name: self.__one_number(action, value) for name, value in choices.items()}
        if fault := fault_in({name: np.array([[value]]) for name, value in numbers.items()}):
            raise InputError(self.__about(action, fault[1]))
        return numbers

    def __one_number(self, action: str, value: Any) -> float:
        if type(value) is float or type(value) is int:
            return value
        if (array := np.asarray(value)).dtype.kind not in "fiub" or array.size != 1:
            given = "an array" if array.size > 1 else repr(value)
            problem = f"It takes one number, not {given}. For one in each scenario, use pa.run."
            raise InputError(self.__about(action, problem))
        return float(array.item())

    def __about(self, action: str, problem: str) -> str:
        source = f"{type(self).__name__}.{action}"
        return f"{source}, for member '{self.id}' in {self.model.year}: {problem}"


_JOBS = [job.name.lower() for job in Job]
