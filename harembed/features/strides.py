"""The strides that the latest motion may have, each with the features by which to judge it.

There are two signals, both band-passed, and neither depends on how the sensor is turned: the vector
of acceleration, which repeats at every stride, and its size, which mostly repeats at every step.
At every hop, the latest block of each is compared with itself at every lag. That likeness does not
depend on the motion's size, so one jolt cannot drown a walk. It is kept as it is, and as a quick
and a slow average. Their peaks are the candidates.

har_strides.h and Strides.java compute the same bits. **Never change them**: `steps` rests on them.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from harembed.arrays import Bools, Int16s, Ints
from harembed.features import fixed

RATE_HZ, HOP = 25, 16
CANDIDATES = 5
DELAY = 8
"""A block ends so many samples before its hop. A device spreads the work over those."""
STRIDE_UNITS = 16
"""In a sample."""

_FIRST_LAG, _LAGS, _SHORTEST_STRIDE = 2, 56, 11
_KEPT = 80
_LARGEST = 4095
_STILL_ENERGY = 1200
_NEWEST, _QUICK, _SLOW = range(3)
# Where a candidate's features read the likeness: in which average, and at how many twelfths of it.
_PROBES = [(_NEWEST, 6), (_NEWEST, 12), (_QUICK, 3), (_QUICK, 6), (_QUICK, 12)]
_PROBES += [(_SLOW, 3), (_SLOW, 4), (_SLOW, 6), (_SLOW, 9), (_SLOW, 12)]
FEATURES = 2 * len(_PROBES) + 8


class Candidates(NamedTuple):
    """A row for each hop, the likeliest first."""

    strides: Ints
    """In STRIDE_UNITS; 0 for none."""
    features: Ints
    """Each from -128 to 127."""


class StrideFinder:
    """Call it with counts at RATE_HZ. A later call goes on from there."""

    def __init__(self) -> None:
        self._gravity: list[int] | None = None
        self._unsmoothed = np.zeros((2, 4), np.int64)
        self._signals = np.zeros((_KEPT - HOP, 4), np.int64)
        self._likeness = np.zeros((3, 2, _LAGS), np.int64)
        self._levels = np.zeros(5, np.int64)

    def __call__(self, samples: Int16s) -> Candidates:
        signals = self._signals
        if len(samples):
            signals = np.concatenate([signals, self._band_passed(samples)])
        ends = np.arange(_KEPT, len(signals) + 1, HOP)
        self._signals = signals[len(ends) * HOP :]
        places = ends[:, None] - DELAY - 1 - np.arange(0, HOP, 2)
        energies = _by_signal((signals[places] ** 2).sum(axis=1))
        moves = energies[:, 0] >= _STILL_ENERGY
        newest = _likeness(signals, places[moves], energies[moves])
        likeness, levels = self._averaged(moves, newest, (fixed.log2(energies) >> 5) - 128)
        strides = np.zeros((len(ends), CANDIDATES), np.int64)
        features = np.zeros((len(ends), CANDIDATES, FEATURES), np.int64)
        strides[moves] = _peaks(likeness)
        features[moves] = _features(strides[moves], likeness, levels)
        return Candidates(strides, features)

    def _band_passed(self, samples: Int16s) -> Ints:
        """x, y, z and the size, at 1024 counts per g, from about 1 to 5 Hz."""
        axes = samples[:, :3].astype(np.int64)
        raw = np.column_stack([axes, fixed.sqrt((axes**2).sum(axis=1))])
        gravity = np.array(
            [
                list(accumulate(values, lambda held, new: held + new - (held >> 2), initial=start))
                for values, start in zip(
                    raw.T.tolist(), self._gravity or (4 * raw[0]).tolist(), strict=True
                )
            ]
        ).T
        motion = np.concatenate([self._unsmoothed, raw - (gravity[:-1] >> 2)])
        motion = np.clip(motion, -2 * _LARGEST, 2 * _LARGEST)
        self._gravity, self._unsmoothed = gravity[-1].tolist(), motion[-2:]
        return np.asarray((motion[2:] + 2 * motion[1:-1] + motion[:-2]) >> 3)

    def _averaged(self, moves: Bools, newest: Ints, loudness: Ints) -> tuple[Ints, Ints]:
        """For the hops that move; a still one forgets all. The levels are the loudness of each
        signal, its slow average, and how unevenly the vector keeps to that."""
        all_likeness = np.empty((len(newest), 3, 2, _LAGS), np.int64)
        all_levels = np.empty((len(newest), 5), np.int64)
        likeness, levels, row = self._likeness, self._levels, 0
        for hop, is_moving in enumerate(moves.tolist()):
            if not is_moving:
                likeness[:], levels[:] = 0, 0
                continue
            likeness[_NEWEST] = newest[row]
            likeness[_QUICK] += (newest[row] - likeness[_QUICK] + 1) >> 1
            likeness[_SLOW] += (newest[row] - likeness[_SLOW] + 2) >> 2
            levels[:2] = loudness[hop]
            levels[2:4] += (levels[:2] - levels[2:4] + 2) >> 2
            levels[4] += (min(4 * abs(levels[0] - levels[2]), 127) - levels[4] + 2) >> 2
            all_likeness[row], all_levels[row] = likeness, levels
            row += 1
        return all_likeness, all_levels


def _by_signal(sums: Ints) -> Ints:
    return np.column_stack([sums[:, :3].sum(axis=1), sums[:, 3]])


def _likeness(signals: Ints, places: Ints, energies: Ints) -> Ints:
    """Twice the sum of products over the sum of squares, in 128ths."""
    block = signals[places]
    likeness = np.empty((len(places), 2, _LAGS), np.int64)
    for index in range(_LAGS):
        earlier = signals.take(places - _FIRST_LAG - index, axis=0)
        products = _by_signal(np.einsum("hsa,hsa->ha", block, earlier))
        squares = energies + _by_signal(np.einsum("hsa,hsa->ha", earlier, earlier))
        likeness[:, :, index] = _quotient(products, (squares >> 8) + 4)
    return likeness


def _peaks(likeness: Ints) -> Ints:
    """The highest. A rhythm repeats at each multiple of its stride, so short ones are favoured."""
    curve = likeness[:, _QUICK:].sum(axis=(1, 2))
    lags = np.arange(_SHORTEST_STRIDE, _FIRST_LAG + _LAGS - 1)
    before, peak, after = (curve[:, lags - _FIRST_LAG + side] for side in (-1, 0, 1))
    is_peak = (peak > before) & (peak >= after) & (peak > 0)
    # The top of the parabola through the three.
    shift = _quotient(
        STRIDE_UNITS // 2 * (after - before), np.maximum(2 * peak - before - after, 1)
    )
    order = np.argsort(np.where(is_peak, 2 * lags - peak, 2**15), axis=1, kind="stable")
    strides = np.where(is_peak, STRIDE_UNITS * lags + shift, 0)
    return np.take_along_axis(strides, order[:, :CANDIDATES], axis=1)


def _features(strides: Ints, likeness: Ints, levels: Ints) -> Ints:
    strides = np.maximum(strides, STRIDE_UNITS * _SHORTEST_STRIDE - STRIDE_UNITS // 2)
    columns = []
    for average, twelfths in _PROBES:
        index, part = np.divmod(strides * twelfths // 12 - STRIDE_UNITS * _FIRST_LAG, STRIDE_UNITS)
        for signal in range(2):
            curve = likeness[:, average, signal]
            low, high = (np.take_along_axis(curve, index + side, axis=1) for side in (0, 1))
            columns.append(low + (((high - low) * part) >> 4))
    columns.append((fixed.log2(strides) >> 2) - 552)
    shared = np.column_stack([likeness[:, _SLOW, :, 0], levels])
    return np.dstack([*columns, np.repeat(shared[:, None], CANDIDATES, axis=1)])


def _quotient(numerator: Ints, denominator: Ints) -> Ints:
    """Towards zero, as in C."""
    return np.asarray(np.sign(numerator) * (np.abs(numerator) // denominator))
