"""The division of assets at conversion, as a list of steps."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ..base.amounts import Amount, Array, quotient
from ..base.parameters import REQUIRED, Declared, parameter
from .conversion_rule import StandardRule

Use = Literal["own_funds", "provisions", "reserve", "compensation", "missed_indexation", "rest"]
FILLING = ("reserve", "compensation")
_DUST = 1e-13  # of the assets


class ConversionStep(Declared):
    """Fills one use up to its `size`, from what the earlier steps have left."""

    to: Use = parameter(REQUIRED, "", "What it fills. Provisions and the rest become capital")
    size: float | None = parameter(
        None,
        "fraction",
        "What that use is to hold after this step; by default all that it has a claim to",
        ge=0,
        le=1,
    )
    of: Literal["provisions", "shared", "pensioners", "rest"] = parameter(
        "provisions",
        "",
        "What `size` is a share of: the provisions, the assets less own funds, the pensioners' "
        "part of those, or what is left, which then comes on top of what the use holds",
    )
    cap: float | None = parameter(
        None, "fraction of provisions", "Most that the use holds after this step", ge=0, le=1
    )
    beside: bool = parameter(False, "", "Whether it fills side by side with the step before")
    weight: float = parameter(1.0, "ratio", "Its pace among steps that fill side by side", gt=0)
    firm: bool = parameter(
        False,
        "",
        "Whether a reserve or compensation may pass the legal limit, as far as everybody keeps "
        "95% of the standard outcome",
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.to in ("own_funds", "reserve") and self.size is None:
            raise ValueError(f"A step to {self.to} needs a size.")
        if self.to == "own_funds" and self.of != "provisions":
            raise ValueError("Own funds are a share of the provisions. Leave out `of`.")
        if self.to == "rest" and (self.size is not None or self.cap is not None):
            raise ValueError("The rest is all that is left, so it takes no size or cap.")
        if self.size is None and self.of != "provisions":
            raise ValueError(f"A step with of={self.of} needs a size.")
        if self.firm and self.to not in FILLING:
            raise ValueError("Only a step to reserve or compensation can be firm.")
        return self


def in_a_lawful_order(steps: tuple[ConversionStep, ...]) -> tuple[ConversionStep, ...]:
    uses = [step.to for step in steps]
    if uses[-1:] != ["rest"] or uses.count("rest") > 1 or steps[-1].beside:
        raise ValueError('it should end with one step to "rest", which stands alone')
    if "own_funds" in uses[1:] or steps[uses[0] == "own_funds"].beside or steps[0].beside:
        raise ValueError("own funds are set aside first and alone, and no first step is `beside`")
    filled = False
    for group in reversed(_side_by_side(steps)):
        filled |= any(step.to in FILLING for step in group)
        if filled and any(step.to == "missed_indexation" for step in group):
            raise ValueError("missed_indexation should come after the reserve and compensation")
    return steps


def own_funds_in(steps: Sequence[ConversionStep]) -> float:
    """As a share of the provisions."""
    first = steps[0]
    sizes = [each for each in (first.size, first.cap) if each is not None]
    return min(sizes) if first.to == "own_funds" else 0.0


def _side_by_side(steps: Sequence[ConversionStep]) -> list[list[ConversionStep]]:
    groups: list[list[ConversionStep]] = []
    for step in steps:
        if step.beside:
            groups[-1].append(step)
        else:
            groups.append([step])
    return groups


class Division:
    """What each use has `got` and had `wanted`, in euros by scenario.

    A use gets its `claims` where a step has no size, and never more than its `most`.
    """

    def __init__(
        self,
        steps: Sequence[ConversionStep],
        rule: StandardRule,
        claims: Mapping[str, Amount],
        most: Mapping[str, Amount],
    ) -> None:
        self._rule, self._claims, self._most = rule, claims, most
        self._left = np.maximum(rule.shared, 0)
        self.got: dict[str, Array] = defaultdict(lambda: np.zeros(len(rule.shared)))
        self.wanted = self.got.copy()
        for group in _side_by_side(
            [each for each in steps if each.to not in ("own_funds", "rest")]
        ):
            self._fill(group)

    @property
    def filling(self) -> Array:
        return self.got["reserve"] + self.got["compensation"]

    def _target(self, step: ConversionStep) -> Array:
        rule, target = self._rule, self._claims.get(step.to, 0.0)
        if step.size is not None and step.of == "rest":
            target = self.got[step.to] + step.size * self._left
        elif step.size is not None:
            target = step.size * getattr(rule, step.of)
        cap = np.inf if step.cap is None else step.cap * rule.provisions
        return np.asarray(np.minimum(np.minimum(target, cap), self._most.get(step.to, np.inf)))

    def _fill(self, group: list[ConversionStep]) -> None:
        """All move at their own pace until one has to stop, and then the others go on."""
        targets = [self._target(step) for step in group]
        for step, target in zip(group, targets, strict=True):
            self.wanted[step.to] = np.maximum(self.wanted[step.to], target)
        dust = _DUST * np.abs(self._rule.assets)
        for _ in group:
            gaps = [self._gaps(*each) for each in zip(group, targets, strict=True)]
            paces: list[Array] = [
                step.weight * (np.minimum(*gap) > dust)
                for step, gap in zip(group, gaps, strict=True)
            ]
            pairs = list(zip(group, paces, strict=True))
            together: Array = np.sum(paces, axis=0)
            move = quotient(self._left, together)
            for (step, pace), (to_target, to_limit) in zip(pairs, gaps, strict=True):
                under_one_limit = FILLING if step.to in FILLING else (step.to,)
                for gap, uses in ((to_target, (step.to,)), (to_limit, under_one_limit)):
                    joint: Array = np.sum([x for other, x in pairs if other.to in uses], axis=0)
                    move = np.minimum(move, quotient(gap, joint * (pace > 0), otherwise=np.inf))
            for step, pace in pairs:
                self.got[step.to] = self.got[step.to] + pace * move
            self._left = np.maximum(self._left - together * move, 0)

    def _gaps(self, step: ConversionStep, target: Array) -> tuple[Array, Amount]:
        """Up to its target, and up to the legal limit."""
        rule, room = self._rule, np.full(len(target), np.inf)
        if rule.floors and step.to in FILLING:
            room = (rule.most_if_firm if step.firm else rule.most_filling) - self.filling
        elif rule.floors and step.to == "missed_indexation":
            room = rule.most_made_up(self.filling) - self.got[step.to]
        return target - self.got[step.to], room
