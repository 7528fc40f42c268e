"""People who are followed by name."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, Literal, Self, get_args

import numpy as np
import pandas as pd

from ..base.amounts import Integers, read_only
from ..base.errors import InputError, nearest, unknown_name, warn
from ..base.parameters import BOUNDS, REQUIRED, Declared, bounds_of, parameter
from ..base.state import Shared
from .streams import Keys, person_keys

Status = Literal["active", "deferred", "disabled", "retired"]


class Member(Declared):
    """How one person differs from the scheme's standard career. Traits are columns of `Members`."""

    id: str = parameter(REQUIRED, "", "A name that no other member has")
    birth_year: int = parameter(REQUIRED, "year", "Year of birth", ge=0, le=9999)
    sex: str = parameter("", "", "A label. Under a life table by sex, male or female picks one")
    group: str = parameter("", "", "Education, sector or the like; a label too")
    count: float = parameter(1.0, "people", "How many people this member stands for", gt=0)

    relative_pay: float = parameter(1.0, "ratio", "Starting pay over the standard one", gt=0)
    salary: float | None = parameter(
        None, "euros a year", "Full-time pay when first in the run, in place of relative_pay", ge=0
    )
    extra_growth: float = parameter(
        0.0, "fraction a year", "Pay rise on top of the standard career", gt=-0.5, le=0.5
    )
    pay_volatility: float = parameter(
        0.0, "fraction a year", "Standard deviation of lasting shocks to log pay", ge=0, le=1
    )
    part_time: float = parameter(1.0, "fraction", "Share of full time at entry", ge=0, le=1)
    entry_age: int | None = parameter(None, "years", "By default the career's", ge=0, le=100)
    retirement_age: int | None = parameter(None, "years", "By default the scheme's", ge=1, le=120)
    job_risk: float = parameter(
        1.0, "ratio", "Multiplies the chances of unemployment and disability", ge=0, le=20
    )

    longevity: float = parameter(
        0.0, "years", "Dies as if this much younger than the life table says", ge=-30, le=30
    )
    partner: bool = parameter(False, "", "Whether there is a partner")
    partner_birth_year: int | None = parameter(
        None, "year", "The partner's; by default the member's own", ge=0, le=9999
    )
    partner_sex: str = parameter("", "", "The partner's; without one, the mixed life table holds")
    risk_aversion: float = parameter(5.0, "", "Relative risk aversion, for welfare", ge=0, le=30)
    time_preference: float = parameter(
        0.02,
        "fraction a year",
        "Impatience: the rate at which welfare is discounted",
        ge=-0.1,
        le=1,
    )
    tolerance: float = parameter(
        1.0, "ratio", "Multiplies the deficit accepted under voluntary participation", ge=0
    )

    status: Status = parameter("active", "", "At the start of the run")
    accrued_pension: float = parameter(0.0, "euros a year", "Rights at the start of the run", ge=0)
    capital: float = parameter(0.0, "euros", "Personal capital at the start of the run", ge=0)


# What a run adds to the table.
FACTS = ("years_worked", "years_out", "last_worked_at", "retired_at", "died_at", "average_pay")
_LABELS = ("id", "sex", "partner_sex", "group", "status")
_WHOLE = ("birth_year", "partner_birth_year", "entry_age", "retirement_age")
_COMPARE = {"gt": np.greater, "ge": np.greater_equal, "lt": np.less, "le": np.less_equal}


class Members(Shared):
    """A frozen table with a row per member and a column per trait of `Member`.

    Missing columns get their defaults. Other columns are kept, to group results by.
    """

    def __init__(
        self, members: pd.DataFrame | Iterable[Member] = (), notes: tuple[str, ...] = ()
    ) -> None:
        self._table = _checked(members if isinstance(members, pd.DataFrame) else _frame(members))
        self.notes = (*notes, *_unheeded(self._table))  # on how a file was read
        self._columns: dict[str, Any] = {}

    def __len__(self) -> int:
        return len(self._table)

    def __repr__(self) -> str:
        return f"<{len(self):,} members>"

    @property
    def table(self) -> pd.DataFrame:
        """A copy, by id."""
        return self._table.copy()

    @property
    def ids(self) -> pd.Index:
        return self._table.index

    def column(self, name: str) -> Any:
        if name not in self._table:
            raise InputError(unknown_name("trait", name, self._table.columns))
        if name not in self._columns:
            self._columns[name] = read_only(self._table[name].to_numpy())
        return self._columns[name]

    def replace(self, **columns: Any) -> Self:
        """The same members with some traits set, to one value or to one each."""
        for name in columns:
            self.column(name)
        return type(self)(self._table.assign(**columns))

    def position(self, member: str) -> int:
        if (member := str(member)) not in self.ids:
            raise InputError(unknown_name("member", member, self.ids[:1000]))
        return int(np.asarray(self.ids.get_loc(member)))

    def check_fit(self, years: range, entry_age: int, last_age: int) -> None:
        """Refuse members whom a run over these years and ages cannot follow."""
        trait = self.column
        age = years[0] - trait("birth_year")
        partner_age = np.where(trait("partner"), years[0] - trait("partner_birth_year"), np.nan)
        brings = (trait("capital") > 0) | (trait("accrued_pension") > 0)
        has_past, young = brings | (trait("status") != "active"), age <= entry_age
        too_old = f"is past the life table's last age in {years[0]}"
        problems = {
            too_old: age > last_age,
            f"has a partner who {too_old}": partner_age > last_age,
            "has a partner who is not yet born when the member comes into the run": (
                partner_age < np.minimum(age - entry_age, 1)
            ),
            "never works during the run": age + len(years) <= entry_age,
            f"enters before the career's entry_age of {entry_age}": (
                young & (trait("entry_age") < entry_age)
            ),
            f"retires before the entry_age of {entry_age}": trait("retirement_age") <= entry_age,
            f"has a past, but is not over the entry_age of {entry_age}": has_past & young,
        }
        for problem, faulty in problems.items():
            if faulty.any():
                first = int(faulty.argmax())
                born = trait("birth_year")[first]
                raise InputError(f"Member '{self.ids[first]}', born in {born}, {problem}.")

    @cached_property
    def by_birth_year(self) -> dict[int, Integers]:
        """Each birth year's positions in the table."""
        born = self.column("birth_year")
        order = np.argsort(born, kind="stable")
        years, starts = np.unique(born[order], return_index=True)
        return dict(zip(years.tolist(), np.split(order, starts[1:]), strict=False))

    @cached_property
    def by_birth_year_and_id(self) -> Integers:
        """Positions, in an order that does not depend on that of the table."""
        return np.lexsort((self.ids.to_numpy(dtype=str), self.column("birth_year")))

    @cached_property
    def keys(self) -> Keys:
        return person_keys(self.ids)


def _unheeded(table: pd.DataFrame) -> list[str]:
    described = table["partner_birth_year"].notna() | (table["partner_sex"] != "")
    if not (count := int((described & ~table["partner"]).sum())):
        return []
    note = (
        f"{count:,} members have a partner's birth year or sex, but partner is false. "
        "They count as single."
    )
    warn(note)
    return [note]


def _frame(members: Iterable[Member]) -> pd.DataFrame:
    rows = []
    for member in members if isinstance(members, Iterable) else [None]:
        if not isinstance(member, Member):
            raise InputError(
                f"members must be a list of Member or a DataFrame, not {members!r:.60}."
            )
        rows.append(member.model_dump())
    return pd.DataFrame(rows, columns=list(Member.model_fields))


def _checked(given: pd.DataFrame) -> pd.DataFrame:
    table = given.reset_index(drop="id" in given or given.index.name != "id")
    for name in table.columns.difference(list(Member.model_fields)):
        # A misspelt trait would silently get its default.
        if (meant := nearest(str(name), Member.model_fields, 0.92)) and meant not in table:
            raise InputError(
                f"The members have a column '{name}'. Did you mean '{meant}'? If not, rename it."
            )
        if name in FACTS:
            raise InputError(f"A run makes a column '{name}' of its own. Rename the members' one.")
    for name, field in Member.model_fields.items():
        if name not in table and field.is_required():
            raise InputError(f"The members need a column '{name}'.")
        if name not in table:
            table[name] = np.nan if field.default is None else field.default
        optional = field.default is None or name in ("sex", "partner_sex", "group")
        _refuse(table, name, table[name].isna() & (not optional), "is missing")
        table[name] = _labels(table, name) if name in _LABELS else _numbers(table, name)
    _refuse(table, "id", table["id"].duplicated(), "is not the only one. Give each their own id")
    _refuse(
        table, "status", ~table["status"].isin(get_args(Status)), f"is not in {get_args(Status)}"
    )
    early = table["retirement_age"] <= table["entry_age"]
    _refuse(table, "retirement_age", early, "is not after entry_age")
    return table.astype({"birth_year": np.int64, "partner": bool}).set_index("id")


def _labels(table: pd.DataFrame, name: str) -> "pd.Series[Any]":
    return table[name].astype(object).fillna("").astype(str)


def _numbers(table: pd.DataFrame, name: str) -> "pd.Series[float]":
    values = pd.to_numeric(table[name], errors="coerce").astype(float)
    known = table[name].notna()
    _refuse(table, name, known & ~np.isfinite(values), "is no number")
    for key, limit in bounds_of(Member.model_fields[name]).items():
        outside = known & ~_COMPARE[key](values, limit)
        _refuse(table, name, outside, f"is not allowed: it should be {BOUNDS[key]} {limit:g}")
    if name in _WHOLE:
        _refuse(table, name, known & (values % 1 != 0), "is no whole number")
    if name == "partner":
        _refuse(table, name, ~values.isin([0, 1]), "must be true or false")
    return values


def _refuse(table: pd.DataFrame, name: str, faulty: "pd.Series[bool]", problem: str) -> None:
    if faulty.any():
        first, others = int(faulty.argmax()), int(faulty.sum()) - 1
        more = f" The same goes for {others:,} more." if others else ""
        member, value = table["id"].iloc[first], table[name].iloc[first]
        raise InputError(f"Member '{member}': {name} = {value} {problem}.{more}")
