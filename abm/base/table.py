"""The state of many agents in columns, so that one operation serves them all."""

import math
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from .amounts import Amount, Array, Integers, Mask
from .state import Stateful

# A slice where rows lie together, as reading those takes no copy.
Rows: TypeAlias = slice | Integers
ALL = slice(None)
CACHED = 16_000  # numbers


class _Column:
    """Makes its array on first use, so that a run does not carry the columns it never needs."""

    def __init__(self, default: float, shape: tuple[int, ...], by_scenario: bool) -> None:
        self.default, self.shape, self.by_scenario = default, shape, by_scenario

    def __set_name__(self, owner: type["Table"], name: str) -> None:
        self.name = name
        if self.by_scenario:
            owner.by_scenario = (*vars(owner).get("by_scenario", ()), name)

    def __get__(self, table: "Table | None", owner: type) -> Any:
        if table is None:
            return self
        return table.place(self.name, np.full((table.size, *self.shape), self.default))


def column(default: float, *shape: int) -> Any:
    """Declare a column that is the same in all scenarios. It has the type of its `default`."""
    return _Column(default, shape, False)


def amounts(default: float = 0.0) -> Any:
    """Declare rows by scenarios. One column serves all scenarios until the table widens it."""
    return _Column(default, (1,), True)


class Table(Stateful):
    """Columns are changed in place. Each is a window on a larger room, so that a row can join at
    the end or leave at the front without a copy."""

    def __init__(self) -> None:
        self.size = self._start = self._spare = 0
        self._rooms: dict[str, Array] = {}
        self._windows: dict[tuple[int, int], dict[str, Array]] = {}

    def __getstate__(self) -> dict[str, Any]:
        """A copy of a window is no window, so the copy makes its own rooms."""
        return vars(self) | {"_rooms": list(self._rooms), "_windows": {}, "_start": 0, "_spare": 0}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _rooms={name: state[name] for name in state["_rooms"]})

    def append(self) -> int:
        """A new row with the defaults. Returns its number."""
        if not self._spare:
            self._make_room()
        self.size += 1
        self._spare -= 1
        self._look()
        return self.size - 1

    def drop(self, rows: list[int]) -> None:
        """`rows` are in rising order. The others keep theirs."""
        count = len(rows)
        self.size -= count
        if rows[-1] == count - 1:
            self._start += count
        else:
            moving = np.setdiff1d(np.arange(rows[0], self.size + count), rows)
            for name in self._rooms:
                values = getattr(self, name)
                values[rows[0] : self.size] = values[moving]
                values[self.size :] = self._default(name)
            self._spare += count
        self._look()

    def move_last_to(self, row: int) -> None:
        for name in self._rooms:
            values = getattr(self, name)
            values[row:] = np.roll(values[row:], 1, axis=0)

    def wide_enough(self, name: str, values: Amount) -> Array:
        """The column of amounts `name`, widened if `values` differ by scenario."""
        table: Array = getattr(self, name)
        if table.shape[1] == 1 and isinstance(values, np.ndarray) and values.shape[-1] > 1:
            return self.place(name, np.broadcast_to(table, (self.size, values.shape[-1])))
        return table

    def place(self, name: str, values: Array) -> Array:
        """Give a column these values, in a room of its own."""
        shape = (self._start + self.size + self._spare, *values.shape[1:])
        room = self._rooms[name] = _on_a_cache_line(shape, values.dtype)
        room.fill(self._default(name))
        self._windows.clear()
        window = vars(self)[name] = room[self._start : self._start + self.size]
        window[:] = values
        return window

    def forget(self, *names: str) -> None:
        """These columns go back to their defaults."""
        self._windows.clear()
        for name in names:
            self._rooms.pop(name, None)
            vars(self).pop(name, None)

    def _look(self) -> None:
        """A steady population comes round to the same windows again and again."""
        key = (self._start, self.size)
        if (windows := self._windows.get(key)) is None:
            rows = slice(self._start, self._start + self.size)
            windows = self._windows[key] = {name: room[rows] for name, room in self._rooms.items()}
        self.__dict__.update(windows)

    def _make_room(self) -> None:
        """If enough rows have left at the front, the others move up."""
        start, self._start = self._start, 0
        if start <= self.size // 8:
            self._spare = max(self.size // 3, 16)
            for name in self._rooms:
                self.place(name, getattr(self, name))
            return
        self._spare = start
        for name, room in self._rooms.items():
            step = start if room.size > CACHED else max(self.size, 1)
            for first in range(0, self.size, step):  # a large overlap would take a second copy
                last = min(first + step, self.size)
                room[first:last] = room[first + start : last + start]
            room[self.size :] = self._default(name)

    def _default(self, name: str) -> float:
        return float(getattr(type(self), name).default)


def rows_where(mask: Mask) -> Rows | None:
    return as_rows(mask.nonzero()[0])


def as_rows(numbers: Integers) -> Rows | None:
    """`numbers` rise. None if there are none."""
    if not (count := len(numbers)):
        return None
    first, last = numbers.item(0), numbers.item(-1)
    return slice(first, last + 1) if last - first + 1 == count else numbers


def numbers_of(rows: Rows, size: int) -> Integers:
    return _counting(size)[rows] if isinstance(rows, slice) else rows


@lru_cache(maxsize=256)
def _counting(size: int) -> Integers:
    return np.arange(size)


def in_cache(table: Array) -> list[slice]:
    """Its rows in parts that stay in the processor's cache through several passes."""
    step = max(CACHED // table.shape[-1], 1)
    return [slice(first, first + step) for first in range(0, len(table), step)]


def add_to_rows(table: Array, rows: Integers, values: Array) -> None:
    """A row may be named more than once."""
    if table.shape[1] == 1:
        table[:, 0] += np.bincount(rows, values[:, 0], len(table))
    else:
        for place, row in enumerate(rows.tolist()):
            table[row] += values[place]


def stacked(values: list[Amount]) -> Array:
    """A row each: one column, or one per scenario if any value differs by scenario."""
    table = np.empty((len(values), max(map(np.size, values), default=1)))
    for row, each in enumerate(values):
        table[row] = each
    return table


def joined(tables: list[Array]) -> Array:
    """One below the other, where some may have one column for all scenarios."""
    if len(tables) == 1:
        return tables[0]
    width = max(each.shape[1] for each in tables)
    return np.concatenate([np.broadcast_to(each, (len(each), width)) for each in tables])


def _on_a_cache_line(shape: tuple[int, ...], kind: np.dtype[Any]) -> Array:
    """So that no vector of the compiled loop straddles two."""
    room = np.empty(math.prod(shape) * kind.itemsize + 64, np.uint8)
    return room[-room.ctypes.data % 64 :][: len(room) - 64].view(kind).reshape(shape)
