"""Starts each window at the same phase of the movement, after Anikeyev, Penkin, Strijov, "Local
approximation models for human physical activity classification"."""

from typing import Literal

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from harembed.arrays import Floats, Int16s, Ints

PhaseRule = Literal["maximum", "period"]

_COMPONENTS = 2
_PERIOD_RESOLUTION = 16
_SPANS_AT_ONCE = 256


def at_maximum(spans: Int16s, search: int) -> Ints:
    """In each span, the first sample of largest acceleration among the first `search`."""
    return np.asarray((spans[:, :search, :3].astype(np.int64) ** 2).sum(axis=2).argmax(axis=1))


def at_period(spans: Int16s, search: int) -> Ints:
    """In each span, the crest of the periodic part of the magnitude, within its first period."""
    starts = []
    for first in range(0, len(spans), _SPANS_AT_ONCE):
        some = spans[first : first + _SPANS_AT_ONCE, :, :3].astype(np.float64)
        periodic, periods = periodic_part(np.linalg.norm(some, axis=2), search)
        inside = np.arange(search) < periods[:, None]
        starts.append(np.where(inside, periodic[:, :search], -np.inf).argmax(axis=1))
    return np.concatenate(starts)


def periodic_part(series: Floats, lags: int) -> tuple[Floats, Floats]:
    """Each row rebuilt from the two principal components of its trajectory matrix; and its
    period."""
    centred = series - series.mean(axis=1, keepdims=True)
    trajectory = sliding_window_view(centred, lags, axis=1)
    vectors = np.linalg.eigh(trajectory.transpose(0, 2, 1) @ trajectory)[1][:, :, -_COMPONENTS:]
    # Averaging the antidiagonals of a product of two vectors is a convolution.
    sums = scipy.signal.fftconvolve(trajectory @ vectors, vectors, axes=1).sum(axis=2)
    periodic = sums / np.convolve(np.ones(trajectory.shape[1]), np.ones(lags))
    size = _PERIOD_RESOLUTION * series.shape[1]
    return periodic, size / (1 + np.abs(np.fft.rfft(periodic, size))[:, 1:].argmax(axis=1))
