"""Standard errors from leaving out one batch of scenarios at a time.

That serves any smooth function of means, and takes the pairing of two runs into account.
"""

import numpy as np

from ..base.amounts import Array


def samples(sums: Array, batch_sizes: Array) -> Array:
    """From sums by batch to means: first over all batches, then leaving out each in turn."""
    used = batch_sizes > 0
    sums, sizes = sums[..., used], batch_sizes[used]
    total = sums.sum(axis=-1, keepdims=True)
    if len(sizes) == 1:
        return np.asarray(total / sizes)
    return np.concatenate([total / sizes.sum(), _all_but_one(sums) / _all_but_one(sizes)], axis=-1)


def estimates(random: bool, **sampled: Array) -> dict[str, Array]:
    """Columns of values and their jackknife errors, from figures worked out on `samples`.

    The error is NaN for a single random scenario, which says nothing about the spread.
    """
    columns = {}
    for name, values in sampled.items():
        whole, others = values[..., 0], values[..., 1:]
        error = np.full_like(whole, np.nan if random else 0.0)
        if random and others.shape[-1]:
            error = np.sqrt((others.shape[-1] - 1) * (others - whole[..., None]).var(axis=-1))
        columns[name], columns[f"{name}_se"] = whole, error
    return columns


def _all_but_one(sums: Array) -> Array:
    # The total minus one group would lose all digits where that group dwarfs the rest.
    others = np.zeros_like(sums)
    others[..., 1:] += np.cumsum(sums, axis=-1)[..., :-1]
    others[..., :-1] += np.cumsum(sums[..., ::-1], axis=-1)[..., -2::-1]
    return others
