"""What is hardly possible for the members of a pension fund."""

from datetime import date

import pandas as pd

from ..noting import Doubt
from ..options import setting

_YOUNGEST, _OLDEST, _LAST_AT_WORK, _FIRST_RETIRED = 14, 110, 70, 50
_USUAL_PAY = (8000, 400_000)  # for the median
_MOST = {"salary": 3e6, "accrued_pension": 1e6, "capital": 3e7}


def doubts_on(people: pd.DataFrame, has_status: bool) -> list[str]:
    """`people` is by id, with all traits."""
    age, status = date.today().year - people["birth_year"], people["status"]
    has_past = (people["accrued_pension"] > 0) | (people["capital"] > 0) | (status != "active")
    at_work = (status == "active") & (age > _LAST_AT_WORK) & (age <= _OLDEST)
    odd = {
        "are too young to have a pension": (age < _YOUNGEST) & has_past,
        "are not yet born": (age < 0) & ~has_past,
        f"are over {_OLDEST} today": age > _OLDEST,
        f"are active, and over {_LAST_AT_WORK} today": at_work,
        f"are retired, and under {_FIRST_RETIRED} today": (status == "retired")
        & age.between(_YOUNGEST, _FIRST_RETIRED - 1),
    }
    found = [
        f"{faulty.sum():,} members {what}, such as {people.index[faulty][0]}, born in "
        f"{people['birth_year'][faulty].iloc[0]}."
        for what, faulty in odd.items()
        if faulty.any()
    ]
    if not has_status and (age > _LAST_AT_WORK - 3).any():
        found.append(
            "There is no status, so all are active, whatever their age. If a column has it, "
            "set columns.status=HEADER."
        )
    return found + [Doubt(each) for each in _on_amounts(people)]


def _on_amounts(people: pd.DataFrame) -> list[str]:
    found = []
    pay = people["salary"][people["salary"] > 0].median()
    if len(people) > 1 and (pay < _USUAL_PAY[0] or pay > _USUAL_PAY[1]):
        unit = "thousands" if pay < 500 else "per month" if pay < _USUAL_PAY[0] else "cents"
        found.append(
            f"The median salary is {pay:,.0f} euros a year. If the file's unit is '{unit}', "
            f"set {setting('units.salary', unit)}."
        )
    paid = people["accrued_pension"][(people["status"] == "retired")]
    pensions = people["accrued_pension"][people["accrued_pension"] > 0]
    if len(pensions) and (pensions.max() < 100 or pensions.median() > 150_000):
        unit = "thousands" if pensions.max() < 100 else "cents"
        found.append(
            f"The median pension is {pensions.median():,.0f} euros a year. If the file's unit is "
            f"'{unit}', set units.accrued_pension={unit}."
        )
    elif (paid > 0).sum() >= 20 and paid.max() < 5000:
        found.append(
            f"No pension in payment is over {paid.max():,.0f} euros a year. If they are monthly, "
            f"set {setting('units.accrued_pension', 'per month')}."
        )
    for name, most in _MOST.items():
        if (high := people[name][people[name] > most]).any():
            found.append(
                f"{len(high):,} members have a {name} of over {most:,.0f} euros, such as "
                f"{high.index[0]} with {high.iloc[0]:,.0f}."
            )
    return found
