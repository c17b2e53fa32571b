"""Anti-aliased resampling by timestamp, for samples that are not evenly spaced."""

import math
from functools import lru_cache

import numpy as np

from harembed.arrays import Floats, Ints

_LOBES = 8
_KAISER_BETA = 6.0
_PHASES = 256
# Downsampling puts the cut-off this far up to the new Nyquist frequency, so that little of the
# filter's transition band folds back.
_PASSBAND = 0.85
# Rates this close count as equal: nothing of note can alias between them.
_SAME_RATE = 0.98
_RATE_ROWS = 64
_STEPS_AN_OCTAVE = 8
_NEAR_OCTAVES = 0.2
_LEAST_RATIO = 1e-4


def resample(times: Floats, values: Floats, rate_hz: float, one_cutoff: bool = False) -> Floats:
    """The values of a gap-free stretch at `times[0] + k / rate_hz`.

    Timestamps place each new sample between two old ones, and a windowed sinc over the old
    samples gives its value. Samples that are already on the new grid come back unchanged. The
    cut-off follows the rate of the old samples; with `one_cutoff`, it is set by their mean rate.
    """
    duration = float(times[-1] - times[0])
    if duration <= 0:
        return values[:1]
    # The allowance keeps the last sample when timestamps were rounded in print.
    grid = np.arange(math.floor(duration * rate_hz + 0.05) + 1) / rate_hz
    if len(grid) == len(times) and np.abs(times - times[0] - grid).max() * rate_hz < 0.05:
        return values
    stamps, first, repeats = np.unique(times - times[0], return_index=True, return_counts=True)
    position = np.interp(grid, stamps, first + (repeats - 1) / 2)
    before, phase = np.divmod(np.rint(position * _PHASES).astype(np.int64), _PHASES)

    ratios = np.full(len(grid), mean := rate_hz * duration / (len(times) - 1))
    if not one_cutoff:
        local = _local_ratios(times, before, rate_hz)
        ratios = np.where(np.abs(np.log2(local / min(mean, 1))) < _NEAR_OCTAVES, ratios, local)
    cutoffs = np.where(ratios > _SAME_RATE, 1.0, ratios * _PASSBAND)
    resampled = np.zeros((len(grid), values.shape[1]))
    for cutoff in np.unique(cutoffs).tolist():
        alike, taps = np.flatnonzero(cutoffs == cutoff), _filter_bank(cutoff)
        rows, phases = before[alike] + 1 - len(taps) // 2, phase[alike]
        sums = np.zeros((len(alike), values.shape[1]))
        for offset, tap in enumerate(taps):
            sums += tap[phases, None] * values.take(rows + offset, axis=0, mode="clip")
        resampled[alike] = sums
    return resampled


def _local_ratios(times: Floats, rows: Ints, rate_hz: float) -> Floats:
    """The new rate over the old one round each of these rows, in steps to share filters."""
    width = min(_RATE_ROWS, len(times) - 1)
    first = np.clip(rows - width // 2, 0, len(times) - 1 - width)
    ratios = np.clip(rate_hz * (times[first + width] - times[first]) / width, _LEAST_RATIO, 1)
    return np.asarray(2 ** (np.rint(np.log2(ratios) * _STEPS_AN_OCTAVE) / _STEPS_AN_OCTAVE))


@lru_cache(maxsize=16)
def _filter_bank(cutoff: float) -> Floats:
    """Weights by tap and phase, for a cut-off given as a share of the old Nyquist frequency."""
    reach = math.ceil(_LOBES / cutoff)
    distance = np.arange(1 - reach, reach + 1)[:, None] - np.arange(_PHASES) / _PHASES
    taper = np.i0(_KAISER_BETA * np.sqrt(1 - (distance / reach) ** 2))
    weights = np.sinc(cutoff * distance) * taper
    return np.asarray(weights / weights.sum(axis=0))
