"""The sizes that a window may have, and checks of a caller's arrays."""

import numpy as np
from numpy.typing import ArrayLike

from harembed.arrays import Int16s
from harembed.errors import InputError
from harembed.recordings.units import as_counts

MIN_WINDOW = 16
MAX_WINDOW = 2048


def as_samples(given: ArrayLike, gyro: bool) -> Int16s:
    samples = np.asarray(given)
    if samples.ndim != 2 or samples.shape[1] not in ((6,) if gyro else (3, 6)):
        raise InputError(
            f"Received samples of shape {samples.shape}; expected (samples, "
            f"{'6' if gyro else '3 or 6'})."
        )
    return as_counts(samples)


def as_windows(given: ArrayLike, window: int | None = None, gyro: bool = False) -> Int16s:
    """A caller's windows, checked: nothing is rounded or wrapped in silence."""
    windows = np.asarray(given)
    lengths = range(MIN_WINDOW, MAX_WINDOW + 1) if window is None else [window]
    axes = (6,) if gyro else (3, 6)
    if windows.ndim != 3 or windows.shape[1] not in lengths or windows.shape[2] not in axes:
        samples = window or f"{MIN_WINDOW} to {MAX_WINDOW}"
        raise InputError(
            f"Received windows of shape {windows.shape}; expected (windows, {samples}, "
            f"{' or '.join(map(str, axes))})."
        )
    return as_counts(windows)
