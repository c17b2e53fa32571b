"""Averaging: each feature becomes its mean over the last few windows.

Short windows then tell nearly as much as one long one, though a device keeps and measures only one
at a time.
"""

import numpy as np

from harembed.arrays import Int16s, Ints
from harembed.features import fixed


class Average:
    """Takes the features of windows in their order, in as many calls as suit the caller."""

    def __init__(self, windows: int | None) -> None:
        self._windows = windows
        self._recent: Int16s | None = None

    def __call__(self, features: Int16s, earlier: Ints) -> Int16s:
        """`earlier` says how many windows came before each in its unbroken run."""
        if not self._windows:
            return features
        rows = features if self._recent is None else np.vstack([self._recent, features])
        self._recent = rows[1 - self._windows :]
        totals = np.cumsum(np.pad(rows, ((1, 0), (0, 0))), axis=0, dtype=np.int64)
        stops = len(rows) - len(features) + 1 + np.arange(len(features))
        counts = np.minimum(earlier + 1, self._windows)
        sums = totals[stops] - totals[stops - counts]
        return fixed.divide(sums, counts[:, None]).astype(np.int16)
