"""A choice rule against the same behaviour in plain code, and how its time and memory grow."""

import time
from functools import partial

import numpy as np

import pensionabm as pa
from pensionabm import policies
from pensionabm.models import members

from .measuring import in_fresh_process

RULE = policies.RetireAtTarget(target=0.6, earliest=65, latest=71)
# Plain code takes as long for each scenario, so a sample of them tells its time.
_SAMPLE = 8
_SIZES = ((1000, 1000), (1000, 10_000), (10_000, 1000))


class RetiresAtTarget(pa.Participant):
    def step(self) -> None:
        if self.status != "retired":
            enough = self.age >= RULE.earliest and self.replacement_rate >= RULE.target
            self.retire(self.age if enough else RULE.latest)


def pensions(count: int, scenarios: int, plain: bool = False) -> tuple[pa.Result, float]:
    """With the processor's seconds that it took."""
    scheme = members.scheme(members=count, contract="personal")
    if plain:
        scheme = scheme.replace(participant=RetiresAtTarget)
    else:
        scheme = scheme.replace(retirement_choice=RULE)
    with pa.parallel(1):
        start = time.process_time()
        result = pa.run(scheme, scenarios=scenarios, keep="member_pension")
    return result, time.process_time() - start


def main() -> None:
    pensions(50, 1000)  # compiles
    (by_rule, quick), (plain, slow) = pensions(1000, 1000), pensions(1000, _SAMPLE, plain=True)
    expected = plain.paths("member_pension")
    found = by_rule.paths("member_pension").loc[expected.index, expected.columns]
    np.testing.assert_allclose(found, expected, rtol=1e-9)
    slow *= 1000 / _SAMPLE
    print(f"Rule {quick:.1f} s, plain code {slow:,.0f} s: {slow / quick:.0f} times as fast")
    for size in _SIZES:
        seconds, gigabytes = in_fresh_process(partial(pensions, *size))
        print("{:>6,} x {:>6,}".format(*size), f"{seconds:5.0f} s {gigabytes:5.2f} GB", flush=True)


if __name__ == "__main__":
    main()
