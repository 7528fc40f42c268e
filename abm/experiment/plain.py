"""Data in a file that can hold no code: a line of JSON, and then the arrays in numpy's format.

Unlike a pickle it names no function to call. Reading imports nothing, and makes only numbers, text,
containers, numpy and pandas objects, and pensionabm's own classes of data. Those get their
attributes back, without a call to their constructors.
"""

import dataclasses
import datetime
import json
import sys
from collections.abc import Callable, Iterable
from decimal import Decimal
from enum import Enum
from functools import cache
from pathlib import Path
from types import MemberDescriptorType
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
from numpy.lib.format import read_array, write_array
from pydantic import BaseModel


class NotPlain(ValueError):
    """A value that cannot be stored as data, or a file that holds something else."""


def dump(value: object, file: BinaryIO) -> None:
    writer = _Writer()
    try:
        tree = writer.node(value)
        line = json.dumps([len(writer.arrays), tree], separators=(",", ":"))
    except Exception as error:  # whatever users have put in it, their run goes on
        raise NotPlain(str(error)) from error
    file.write(line.encode() + b"\n")
    for array in writer.arrays:
        write_array(file, array, allow_pickle=False)


def load(file: BinaryIO) -> Any:
    try:
        count, tree = json.loads(file.readline())
        return _Reader([read_array(file, allow_pickle=False) for _ in range(count)]).value(tree)
    except Exception as error:  # numpy and pandas have many ways to turn down nonsense
        raise NotPlain(str(error)) from error


_IN_JSON = frozenset({type(None), bool, int, float, str})
_CONTAINERS = (list, tuple, set, frozenset)
# These can import a user's rule or write files, so no file may make one.
_NOT_DATA = tuple(
    f"pensionabm.{part}"
    for part in ("experiment.journal", "models.storage", "models.studies.experiment", "runs")
)
_CONSTANTS = {"NA": pd.NA, "NaT": pd.NaT}
_MASKED = (pd.arrays.IntegerArray, pd.arrays.FloatingArray, pd.arrays.BooleanArray)


@dataclasses.dataclass(frozen=True)
class _Form:
    """How a kind of value is taken apart into simpler ones, and is made from those again."""

    fits: Callable[[Any], bool]
    parts: Callable[[Any], Iterable[Any]]
    make: Callable[..., Any]


def _exactly(*kinds: type) -> Callable[[Any], bool]:
    """A subclass may hold more than its parts show."""
    return lambda value: type(value) in kinds


def _container(kind: type) -> _Form:
    return _Form(_exactly(kind), iter, lambda *items: kind(items))


def _moment(kind: Any) -> _Form:
    """Without a time zone, of which the text would keep only the offset."""
    return _Form(
        lambda value: type(value) is kind and getattr(value, "tzinfo", None) is None,
        lambda value: [value.isoformat()],
        kind.fromisoformat,
    )


def _cells(column: Any) -> Any:
    """Those of a series or an index."""
    return column.to_numpy() if isinstance(column.dtype, np.dtype) else column.array


def _objects(shape: tuple[int, ...], cells: list[Any]) -> Any:
    return np.fromiter(cells, dtype=object, count=len(cells)).reshape(shape)


def _text_parts(text: Any) -> Iterable[Any]:
    cells = text.to_numpy(dtype=object, na_value=None).tolist()
    return cells, text.dtype.storage, text.dtype.na_value is pd.NA


def _text(cells: list[str | None], storage: Any, with_na: bool) -> Any:
    kind = pd.StringDtype(storage) if with_na else pd.StringDtype(storage, np.nan)
    return pd.array(cells, dtype=kind)


def _masked(values: Any, missing: Any) -> Any:
    cells = pd.array(values)
    cells[missing] = pd.NA
    return cells


def _series(cells: Any, index: Any, name: Any, attrs: dict[Any, Any]) -> Any:
    series = pd.Series(cells, index, dtype=cells.dtype, name=name)
    series.attrs = attrs
    return series


def _frame_parts(frame: pd.DataFrame) -> Iterable[Any]:
    return frame.index, frame.columns, frame.attrs, *(_cells(each) for _, each in frame.items())


def _frame(index: Any, columns: Any, attrs: dict[Any, Any], *cells: Any) -> pd.DataFrame:
    by_place = {place: pd.Series(each, dtype=each.dtype) for place, each in enumerate(cells)}
    frame = pd.DataFrame(by_place, index=pd.RangeIndex(len(index)))
    frame.index, frame.columns, frame.attrs = index, columns, attrs
    return frame


_FORMS = {
    **{kind.__name__: _container(kind) for kind in _CONTAINERS},
    **{kind.__name__: _moment(kind) for kind in (datetime.date, datetime.time, datetime.datetime)},
    **{
        name: _Form(_exactly(type(each)), lambda _: (), lambda each=each: each)
        for name, each in _CONSTANTS.items()
    },
    "dict": _Form(
        _exactly(dict),
        lambda pairs: (list(pairs), list(pairs.values())),
        lambda keys, values: dict(zip(keys, values, strict=True)),
    ),
    "range": _Form(_exactly(range), lambda span: (span.start, span.stop, span.step), range),
    "bytes": _Form(_exactly(bytes), lambda content: [content.hex()], bytes.fromhex),
    "decimal": _Form(_exactly(Decimal), lambda number: [str(number)], Decimal),
    "path": _Form(_exactly(type(Path())), lambda path: [str(path)], Path),
    "number": _Form(
        lambda value: isinstance(value, np.generic),
        lambda one: [np.array(one)],
        lambda one: one[()],
    ),
    "objects": _Form(
        lambda value: type(value) is np.ndarray and value.dtype == object,
        lambda array: (array.shape, array.ravel().tolist()),
        _objects,
    ),
    "timestamp": _Form(
        lambda value: type(value) is pd.Timestamp and value.tz is None,
        lambda moment: [moment.to_datetime64()],
        pd.Timestamp,
    ),
    "interval": _Form(
        _exactly(pd.Interval), lambda span: (span.left, span.right, span.closed), pd.Interval
    ),
    "intervals": _Form(
        _exactly(pd.arrays.IntervalArray),
        lambda spans: (spans.left, spans.right, spans.closed),
        pd.arrays.IntervalArray.from_arrays,
    ),
    "categories": _Form(
        _exactly(pd.Categorical),
        lambda cells: (cells.codes, cells.categories, cells.ordered),
        pd.Categorical.from_codes,
    ),
    "text": _Form(
        lambda value: (
            isinstance(value, pd.api.extensions.ExtensionArray)
            and isinstance(value.dtype, pd.StringDtype)
        ),
        _text_parts,
        _text,
    ),
    "masked": _Form(
        _exactly(*_MASKED),
        lambda cells: (cells.to_numpy(cells.dtype.numpy_dtype, na_value=0), cells.isna()),
        _masked,
    ),
    "range index": _Form(
        _exactly(pd.RangeIndex),
        lambda index: (range(index.start, index.stop, index.step), index.name),
        lambda span, name: pd.RangeIndex.from_range(span, name),
    ),
    "levels": _Form(
        _exactly(pd.MultiIndex),
        lambda index: (list(index.levels), list(index.codes), list(index.names)),
        lambda levels, codes, names: pd.MultiIndex(levels, codes, names=names),
    ),
    "index": _Form(
        lambda value: isinstance(value, pd.Index) and getattr(value, "freq", None) is None,
        lambda index: (_cells(index), index.name),
        lambda cells, name: pd.Index(cells, dtype=cells.dtype, name=name, tupleize_cols=False),
    ),
    "series": _Form(
        _exactly(pd.Series),
        lambda series: (_cells(series), series.index, series.name, series.attrs),
        _series,
    ),
    "frame": _Form(_exactly(pd.DataFrame), _frame_parts, _frame),
}


class _Writer:
    """A node is a value that JSON has, or a list of a form's name and the nodes of its parts."""

    def __init__(self) -> None:
        self.arrays: list[Any] = []
        # What is held twice is stored once. The value is kept, so that its id is not used again.
        self._made: dict[int, tuple[int, object]] = {}

    def node(self, value: Any) -> Any:
        if type(value) in _IN_JSON:
            return value
        if id(value) in self._made:
            return ["again", self._made[id(value)][0]]
        node = self._new(value)
        self._made[id(value)] = len(self._made), value
        return node

    def _new(self, value: Any) -> list[Any]:
        kind = type(value)
        if kind is np.ndarray and not value.dtype.hasobject:
            self.arrays.append(value)
            return ["array", len(self.arrays) - 1]
        for name, form in _FORMS.items():
            if form.fits(value):
                return [name, *map(self.node, form.parts(value))]
        if _class_named(kind.__module__, kind.__qualname__) is not kind:
            raise NotPlain(f"{kind.__qualname__} has been defined anew.")
        return ["object", kind.__module__, kind.__qualname__, self.node(_state(value))]


class _Reader:
    def __init__(self, arrays: list[Any]) -> None:
        self._arrays = arrays
        self._made: list[Any] = []

    def value(self, node: Any) -> Any:
        if type(node) in _IN_JSON:
            return node
        name, *rest = node
        if name == "again":
            return self._made[rest[0]]
        parts = list(map(self.value, rest))
        if name == "array":
            value = self._arrays[parts[0]]
        elif name == "object":
            value = _restored(_class_named(*parts[:2]), parts[2])
        else:
            value = _FORMS[name].make(*parts)
        self._made.append(value)
        return value


def _class_named(module: str, name: str) -> type:
    """Among what is imported already, and past any `__getattr__` that would import more."""
    found: Any = sys.modules.get(module)
    for part in name.split("."):
        found = getattr(found, "__dict__", {}).get(part)
    if not (isinstance(found, type) and _holds_data(found)):
        raise NotPlain(f"{module}.{name} is no class of plain data.")
    return found


@cache
def _holds_data(kind: type) -> bool:
    """One of ours or a user's subclass of it, if its attributes are all that there is to it."""
    ours = [each for each in kind.__mro__ if each.__module__.startswith("pensionabm.")]
    if not ours or hasattr(kind, "__del__"):
        return False
    if any(each.__module__.startswith(_NOT_DATA) for each in ours):
        return False
    if issubclass(kind, (Enum, BaseModel)):
        return True
    if issubclass(kind, tuple):
        return not kind.__dictoffset__
    plain = kind.__new__ is object.__new__ and kind.__reduce__ is object.__reduce__
    # A frozen dataclass with slots is given a `__setstate__` that only sets its fields.
    restores = getattr(getattr(kind, "__setstate__", None), "__module__", "dataclasses")
    records = ours[0].__module__.startswith("pensionabm.recording.")
    return plain and restores == "dataclasses" and (records or dataclasses.is_dataclass(ours[0]))


def _state(value: Any) -> Any:
    if isinstance(value, Enum):
        return value.name
    if isinstance(value, BaseModel):
        return BaseModel.__getstate__(value)
    if isinstance(value, tuple):
        return tuple(value)
    state: Any = object.__getstate__(value)
    loose, slots = state if isinstance(state, tuple) else (state, None)
    return {**(loose or {}), **(slots or {})}


def _restored(kind: Any, state: Any) -> Any:
    if issubclass(kind, Enum):
        return kind.__members__[state]
    if issubclass(kind, tuple):
        return tuple.__new__(kind, state)
    value = object.__new__(kind)
    if isinstance(value, BaseModel):
        BaseModel.__setstate__(value, state)
        return value
    for name, part in state.items():
        if isinstance(getattr(kind, name, None), MemberDescriptorType):
            object.__setattr__(value, name, part)
        else:
            vars(value)[name] = part
    return value
