"""The amounts of a model with one scenario, which plain code may treat as numbers."""

from typing import Any, TypeVar, cast

import numpy as np

T = TypeVar("T")


class Single(np.ndarray[Any, Any]):
    """An array of one value that also goes where Python wants a number."""

    def __float__(self) -> float:
        return float(self.item())

    def __int__(self) -> int:
        return int(self.item())

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(self.item())

    def __round__(self, digits: int | None = None) -> Any:
        return round(self.item(), digits)

    def __format__(self, form: str) -> str:
        return format(self.item(), form) if self.size == 1 else super().__format__(form)


def as_single(value: T) -> T:
    given: Any = value
    if type(given) is np.ndarray and given.shape == (1,):
        given = given.view(Single)
    return cast(T, given)
