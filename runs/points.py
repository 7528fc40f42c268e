"""The points of a sweep, from the text of `--vary`."""

import math
import re
from collections.abc import Collection, Sequence
from itertools import product
from pathlib import Path
from typing import Any, get_args

import pensionabm as pa
from pensionabm.base.errors import InputError
from pensionabm.experiment.sweeping import Point, check_count
from pensionabm.models import Experiment, load
from pensionabm.models.studies.sweeping import is_for_a_file

from .settings import NUMBER, number_or_text, parse_settings


def chosen_points(
    experiment: Experiment, vary: Sequence[str], samples: int | None, fixed: Collection[str]
) -> list[Point]:
    """Every combination of the lists, at each of the points sampled from the spans."""
    lists, spans = {}, {}
    for name, text in parse_settings(vary, "--vary").items():
        if name in fixed:
            raise InputError(f"{name} is both set and varied. Keep one.")
        if ends := re.fullmatch(f"{NUMBER}:{NUMBER}", text):
            spans[name] = _span(experiment, name, float(ends[1]), float(ends[2]))
        else:
            lists[name] = _values(experiment, name, text)
    if bool(spans) != (samples is not None):
        raise InputError("--samples N and --vary NAME=LOW:HIGH go together. Give both or neither.")
    check_count(math.prod(map(len, lists.values())) * (samples or 1))
    sampled = [{}] if samples is None else pa.sample(samples, seed=experiment.seed, **spans)
    return [one | other for one, other in product(pa.grid(**lists), sampled)]


def _span(experiment: Experiment, name: str, low: float, high: float) -> Sequence[float]:
    field = load(experiment.model).Parameters.model_fields.get(name)
    if field and int in (field.annotation, *get_args(field.annotation)):
        if low % 1 or high % 1 or not -1e15 < low < high < 1e15:
            raise InputError(f"{name} needs two whole numbers, the lower one first.")
        return range(int(low), int(high) + 1)
    return (low, high)


def _values(experiment: Experiment, name: str, text: str) -> list[Any]:
    texts = [part.strip() for part in text.split(",")]
    # Decimal commas, as in 0,01,0,02, show as a repeat or as a leading zero.
    if not all(texts) or len(set(texts)) < len(texts) or any(re.match(r"0\d", t) for t in texts):
        raise InputError(
            f"--vary {name}={text} has an empty, repeated or split value. Write a decimal point "
            "and no thousands separator, like rate=0.01,0.02."
        )
    if "." in name and not is_for_a_file(experiment, name):
        return [number_or_text(each) for each in texts]
    declared = load(experiment.model).Parameters
    field = declared.model_fields.get(name)
    if field and Path in get_args(field.annotation):  # files are sought from the working directory
        return [str(Path(each).absolute()) if Path(each).is_file() else each for each in texts]
    return texts
