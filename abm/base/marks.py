"""What a built-in method promises, so that the engine can save work."""

from collections.abc import Callable
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])


class Mark:
    """The mark is on the method, so one that overrides it promises nothing."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __call__(self, method: F) -> F:
        vars(method)[self._name] = True
        return method

    def is_on(self, method: Callable[..., Any]) -> bool:
        return hasattr(method, self._name)


for_all_pots = Mark("for_all_pots")  # it also answers for a table of pots, with a row for each
without_memory = Mark("without_memory")  # it pays one share of any capital, whatever went before
without_capital = Mark("without_capital")  # it pays the same, whatever the capital
without_view = Mark("without_view")  # it does not look at what it is shown
unchecked = Mark("unchecked")  # its answer is finite, and an array of which it keeps no hold
