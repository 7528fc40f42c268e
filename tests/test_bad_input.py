"""Bad input is refused by name."""

import re

import numpy as np
import pytest
from schemes import fund, savers

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.models import hartog, loois_boeijen, werker

ANNA = world.Member(id="anna", birth_year=1975)


def hours(year, member="anna"):
    event = pa.life.ChangeHours(year=year, member=member, part_time=0.5)
    return pa.run(savers(members=[ANNA], events=[event]), scenarios=1)


class InPercent:
    def equity_share(self, saver):
        return 100 - saver.age


REFUSALS = {
    "Did you mean 'retirement_age'?": lambda: pa.Scheme(retirment_age=3),
    "Did you mean 'anna'?": lambda: hours(2002, "ana"),
    "comes into the run in 2000": lambda: hours(1999),
    "has retired by then": lambda: hours(2005),
    "no member lives to draw a pension": lambda: pa.run(savers(), scenarios=1).mean(
        "member_pension"
    ),
    "InPercent.equity_share returned as much as 75": lambda: pa.run(savers(life_cycle=InPercent())),
    "rates = 11.3 is not allowed": lambda: policies.PremiumSeries(first_year=1, rates=[11.3]),
    "from 1 to 200, not -3": lambda: world.LifeTable.lasting_until(-3),
    "same last_year": lambda: pa.compare(savers(), savers(last_year=2030)),
    "'odd' read NaN": lambda: pa.run(savers(), keep=pa.Record("odd", "year", lambda _: np.nan)),
    "Did you mean 'wage_growth'?": lambda: hartog.run(wage_grwoth=0.01),
    "Did you mean 'max_deficit'?": lambda: loois_boeijen.scheme(max_defecit=1),
    "Did you mean 'sharing'?": lambda: savers(shareing=None),
    "Did you mean 'payout'?": lambda: pa.run(savers(), keep="payouts"),
    "Did you mean 'accrual'?": lambda: savers(events=[pa.Reform(2005, acrual=None)]),
    "rate = 5.1 is not allowed": lambda: hartog.run(rate=5.1),
    "rate = nan is not allowed": lambda: werker.run(rate=float("nan")),
    "working_years = 2.5 is not allowed": lambda: werker.run(working_years=2.5),
    "working_years = True is not allowed": lambda: werker.run(working_years=True),
    "write a decimal point": lambda: werker.run(rate="0,02"),
    "Write 20000, or 20.0000": lambda: loois_boeijen.scheme(max_surplus="20.000"),
    "'symmetric' or 'asymmetric'": lambda: loois_boeijen.scheme(contract="fair"),
    "equity_mean (0.01) is below rate": lambda: loois_boeijen.scheme(equity_mean=0.01),
    "share = 1.2 is not allowed": lambda: policies.SymmetricSharing(target=1, share=1.2),
    "needs a value for target": lambda: policies.SymmetricSharing(share=0.2),
    "sharing must have `passed_on`": lambda: savers(sharing=policies.LumpSum()),
    "Pass an object: NoSharing()": lambda: savers(sharing=policies.NoSharing),
    "Reform in 2050 would never happen": lambda: savers(events=[pa.Reform(2050)]),
    "a reform cannot change it": lambda: savers(events=[pa.Reform(2005, last_year=2030)]),
    "Nobody reaches retirement_age 60": lambda: savers(retirement_age=60),
    "never works during the run": lambda: savers(members=[world.Member(id="a", birth_year=2075)]),
    "scenarios must be a whole number": lambda: pa.run(savers(), scenarios=0),
    "seed must be a whole number": lambda: pa.run(savers(), seed=-1),
    "did not keep 'cohort_base'": lambda: pa.run(savers(), scenarios=1).paths("cohort_base"),
    "the scheme has none": lambda: pa.run(savers(premium=policies.FairPremium()), scenarios=1),
    "same valuation_year": lambda: pa.compare(savers(), savers(valuation_year=2005)),
    "must end with a probability of 1": lambda: world.LifeTable(death_probabilities=(0.1, 0.2)),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_the_message_names_the_cause(message):
    with pytest.raises(pa.InputError, match=re.escape(message)):
        REFUSALS[message]()


METHODS = [
    (savers, "sharing", "passed_on"),
    (savers, "life_cycle", "equity_share"),
    (savers, "premium", "premium_rates"),
    (savers, "payout", "at_retirement"),
    (savers, "buffer", "for_savers"),
    (savers, "buffer", "for_retirees"),
    (hartog.scheme, "payout", "yearly"),
    (fund, "accrual", "accrual_rates"),
    (fund, "investment", "equity_share"),
    (fund, "valuation", "liabilities"),
]
FAULTS = {
    "None": None,
    "NaN": np.array([0.1] * 6 + [np.nan]),
    "an infinite value": float("inf"),
    "shape (3,)": np.zeros(3),
    "shape (7, 1)": np.zeros((7, 1)),
    "'half'": "half",
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(("make", "part", "method"), METHODS)
def test_a_faulty_answer_is_refused_with_the_rules_name(make, part, method, fault):
    def answer(self, *arguments):
        return FAULTS[fault]

    answer.__name__ = method
    scheme = make()
    sound = getattr(scheme, part)
    faulty = type("Mine", (type(sound),), {method: answer, "__module__": __name__})(**dict(sound))
    with pytest.raises(pa.RuleError, match=re.escape(f"Mine.{method} returned {fault}")):
        pa.run(scheme.replace(**{part: faulty}), scenarios=7)


def test_an_if_on_scenarios_and_unnamed_arguments_get_their_remedy():
    class Iffy:
        def passed_on(self, capital):
            return 1 if capital > 5000 else 0

    with pytest.raises(pa.RuleError, match=r"Iffy\.passed_on .* np\.where"):
        pa.run(savers(sharing=Iffy()), scenarios=2)
    with pytest.raises(pa.InputError, match=r"IndexationLadder\(none_below=\.\.\., full_above"):
        policies.IndexationLadder(1.0, 1.2)
