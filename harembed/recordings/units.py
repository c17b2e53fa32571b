"""The sample format that Python, C and Java share."""

import numpy as np
from numpy.typing import ArrayLike

from harembed.arrays import Int16s
from harembed.errors import InputError

COUNTS_PER_G = 2048
COUNTS_PER_DPS = 16
FULL_SCALE = 32767
STANDARD_GRAVITY = 9.80665

_COUNTS_PER_UNIT = np.array([COUNTS_PER_G] * 3 + [COUNTS_PER_DPS] * 3, dtype=np.float64)


def to_counts(values: ArrayLike) -> Int16s:
    """Rows of g and °/s as saturated counts. Ties go to even, which is symmetric about zero."""
    rows = np.asarray(values)
    counts = np.empty(rows.shape, np.int16)
    for axis in range(rows.shape[-1]):  # One at a time stays in the processor's cache.
        scaled = np.rint(rows[..., axis] * _COUNTS_PER_UNIT[axis])
        counts[..., axis] = np.clip(scaled, -FULL_SCALE, FULL_SCALE)
    return counts


def as_counts(given: ArrayLike) -> Int16s:
    """A caller's counts, checked: nothing is rounded or wrapped in silence."""
    values = np.asarray(given)
    if values.dtype.kind not in "iu" or (values != values.astype(np.int16)).any():
        raise InputError(
            f"Received values of {values.dtype}; expected integer counts that fit int16. "
            "Convert from g and °/s with harembed.to_counts."
        )
    return values.astype(np.int16, copy=False)
