"""Time and memory with many members, from drawing them to their replacement rates."""

from functools import partial

import pensionabm as pa
from pensionabm.models import members

from .measuring import in_fresh_process

# Members, scenarios, contract and participation.
CASES = (
    (10_000, 2000, "uniform", "compulsory"),
    (100_000, 2000, "uniform", "compulsory"),
    (100_000, 2000, "shared", "compulsory"),
    (10_000, 1000, "uniform", "voluntary"),
    (10_000, 1000, "shared", "voluntary"),
    (1_000_000, 2000, "uniform", "compulsory"),
    (1_000_000, 2000, "shared", "compulsory"),
)


def follow(count: int, scenarios: int, contract: str, participation: str) -> None:
    scheme = members.scheme(members=count, contract=contract, participation=participation)
    with pa.parallel(1):
        result = pa.run(scheme, scenarios=scenarios, keep="member_pension")
    result.members.replacement_rates()
    result.members.replacement_rates("all")


def main() -> None:
    for case in CASES:
        seconds, gigabytes = in_fresh_process(partial(follow, *case))
        print(
            "{:>9,} x {:,}  {:8} {:11}".format(*case),
            f"{seconds:5.0f} s {gigabytes:5.2f} GB",
            flush=True,
        )


if __name__ == "__main__":
    main()
