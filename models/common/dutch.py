"""Drawn members who follow published Dutch figures.

The figures are those of Statistics Netherlands (CBS, CC BY 4.0), by table number, unless another
source is named. `docs/dutch-members.md` sets a draw beside them. Arrays go by sex, then education.
"""

from functools import cache

import numpy as np

from pensionabm import world
from pensionabm.base.amounts import Array
from pensionabm.world.generator import Distribution
from pensionabm.world.streams import personal_uniform

from . import netherlands

_SEXES, _GROUPS = ("male", "female"), ("low", "middle", "high")

# Shares of those in work, 2022 (82647NED, 82922ENG).
_SEX_SHARES, _GROUP_SHARES = np.array([0.53, 0.47]), np.array([0.19, 0.39, 0.42])
_SHARES = np.outer(_SEX_SHARES, _GROUP_SHARES)

# Yearly pay per job with bonuses in 2024 (81464ENG), over the part-time factor of 2022 (81464ned).
# fmt: off
PAY = (
    (22, 34_900.0), (27, 47_000.0), (32, 57_300.0), (37, 64_300.0), (42, 68_300.0), (47, 70_600.0),
    (52, 71_600.0), (57, 70_300.0), (62, 67_700.0),
)
# fmt: on
# Hourly pay in 2019 (Van den Berg and Van der Linden, CBS). The middle group's is illustrative.
_PAY_RATIOS = np.outer([1, 0.86], [1, np.sqrt(2), 2])
_PAY_SPREAD = 0.2  # illustrative

# 2022 (82647NED). The length of a full week is illustrative.
_WEEKLY_HOURS = np.array([[31.6, 36.2, 38.4], [20.9, 26.0, 31.8]])
_FULL_TIMERS = np.array([[0.59, 0.70, 0.79], [0.16, 0.23, 0.44]])
_FULL_WEEK = 40

_UNEMPLOYMENT = np.array([5.9, 3.4, 2.7])  # percent, 2022 (82922ENG)

# At 65, 2019-2022 (84842NED). Lacking the last, it continues the women's steps at birth.
_YEARS_LEFT = ((17.5, 19.0, 20.5), (20.5, 21.9, 21.9 + 1.4 * 1.7 / 3.1))

_MARRIED, _MARRIED_AT = 0.69, 67  # at 65-69, 2020 (CBS)
_MAN_IS_OLDER = 3  # years, as the funds bpfBOUW and SBZ assume

LIVES = {
    "disability": 0.005,  # 2012 and 2013 (UWV)
    "change_of_hours": 0.0,  # new hours are alike for both sexes, which would wear the gap away
}

_WITHOUT_A_SOURCE = ("extra_growth", "pay_volatility", "risk_aversion", "tolerance")
TRAITS: dict[str, Distribution] = {
    "sex": world.Shares(dict(zip(_SEXES, _SEX_SHARES.tolist(), strict=True))),
    "group": world.Shares(dict(zip(_GROUPS, _GROUP_SHARES.tolist(), strict=True))),
    "relative_pay": world.Bell(float(np.exp(-(_PAY_SPREAD**2) / 2)), _PAY_SPREAD, log=True),
    **{name: world.TRAITS[name] for name in _WITHOUT_A_SOURCE},
}


def completed(members: world.Members, entry_age: int, seed: int) -> world.Members:
    """Members drawn from `TRAITS`, with all that follows from their sex and education."""
    sex = (members.column("sex") == "female").astype(int)
    group = np.array([_GROUPS.index(each) for each in members.column("group")])

    def with_chance(trait: str, chances: Array) -> Array:
        return np.asarray(personal_uniform(seed, members.keys, "dutch trait", trait) < chances)

    hours = _WEEKLY_HOURS / _FULL_WEEK
    part_time = (hours - _FULL_TIMERS) / (1 - _FULL_TIMERS)
    # PAY is a mean over hours worked, in which those who work more weigh more.
    pay = _PAY_RATIOS / np.average(_PAY_RATIOS, weights=_SHARES * hours)
    setbacks = _setbacks()
    longevity = setbacks - (setbacks @ _GROUP_SHARES)[:, None]

    # A partner is there from the start, so allow for those who die before the age of the count.
    partner_sexes, gaps = np.array(_SEXES[::-1]), np.array([_MAN_IS_OLDER, -_MAN_IS_OLDER])
    surviving = [
        life_table().of_sex(each).survival(entry_age - gap)[_MARRIED_AT - entry_age]
        for each, gap in zip(partner_sexes.tolist(), gaps.tolist(), strict=True)
    ]
    partner = with_chance("partner", _MARRIED / np.array(surviving)[sex])

    return members.replace(
        relative_pay=members.column("relative_pay") * pay[sex, group],
        part_time=np.where(
            with_chance("full time", _FULL_TIMERS[sex, group]), 1, part_time[sex, group]
        ),
        job_risk=(_UNEMPLOYMENT / (_UNEMPLOYMENT @ _GROUP_SHARES))[group],
        longevity=longevity[sex, group],
        partner=partner,
        partner_sex=np.where(partner, partner_sexes[sex], ""),
        partner_birth_year=np.where(partner, members.column("birth_year") + gaps[sex], np.nan),
    )


@cache
def life_table() -> world.LifeTable:
    """Each sex is set back by the mean of its groups, so that prices suit the members."""
    means = _setbacks() @ _GROUP_SHARES
    return by_sex(*map(_set_back, _old_tables(), means))


def by_sex(male: world.LifeTable, female: world.LifeTable) -> world.LifeTable:
    return world.LifeTable.by_sex(male, female, male_share=float(_SEX_SHARES[0]))


@cache
def _setbacks() -> Array:
    """The years by which mortality of 1995-2000 must be set back to give `_YEARS_LEFT`."""
    years, found = range(11), []
    for table, wanted in zip(_old_tables(), _YEARS_LEFT, strict=True):
        left = [_set_back(table, each).survival(65).sum() - 0.5 for each in years]
        found.append(np.interp(wanted, left, years))
    return np.array(found)


def _old_tables() -> list[world.LifeTable]:
    return [
        *map(netherlands.life_table, (netherlands.LOG_DEATHS_MEN, netherlands.LOG_DEATHS_WOMEN))
    ]


def _set_back(table: world.LifeTable, years: float) -> world.LifeTable:
    """Unlike `LifeTable.set_back`, by years that need not be whole."""
    deaths = table.deaths_at(np.arange(table.last_age, dtype=float) - years)
    return world.LifeTable(death_probabilities=(*deaths, 1))
