"""Channels: one number per sample, from vectors of shape (3, windows, samples)."""

import numpy as np

from harembed.arrays import Ints
from harembed.features import fixed
from harembed.features.frame import UNIT_BITS, Frame


def magnitude(vectors: Ints) -> Ints:
    return fixed.sqrt(np.einsum("kwn,kwn->wn", vectors, vectors))


def along(vectors: Ints, frame: Frame) -> Ints:
    """The signed component along `up`."""
    return fixed.saturate(_height(vectors, frame))


def bounce(vectors: Ints, frame: Frame) -> Ints:
    """A sum of `along` that loses an eighth with each sample, halved: near the speed along `up`."""
    heights, level = along(vectors, frame), np.zeros(vectors.shape[1], dtype=np.int64)
    levels = np.empty_like(heights)
    for at in range(heights.shape[1]):
        levels[:, at] = level = level - (level >> 3) + heights[:, at]
    return fixed.saturate(levels >> 1)


def across(vectors: Ints, frame: Frame) -> Ints:
    """The magnitude of what is left without the component along `up`."""
    return magnitude(vectors - fixed.round_shift(_height(vectors, frame) * frame.up, UNIT_BITS))


def jerk(vectors: Ints) -> Ints:
    """The magnitude of the change from the sample before; the first sample repeats the second."""
    steps = magnitude(np.diff(vectors, axis=2))
    return np.hstack([steps[:, :1], steps])


def taxicab(vectors: Ints) -> Ints:
    """|x| + |y| + |z|, whose mean is the signal magnitude area."""
    return fixed.saturate(np.abs(vectors).sum(axis=0))


def jerk_filter(vectors: Ints, frame: Frame) -> Ints:
    """The jerk times 1 + angle / 180°, where the angle is that between successive dynamic vectors;
    negative where the magnitude fell. The first sample repeats the second."""
    squares = (vectors * vectors).sum(axis=0)
    size = magnitude(np.diff(vectors, axis=2))
    turned = _half_turns(np.clip(vectors - frame.mean, -32767, 32767))
    steps = np.minimum(size + ((size * turned + 8192) >> 14), 32767)
    steps = np.where(np.diff(squares, axis=1) < 0, -steps, steps)
    return np.hstack([steps[:, :1], steps])


def _half_turns(vectors: Ints) -> Ints:
    """The angle from each vector to the next, in Q14 of 180°; 0 if either is zero.

    Stretched to equal lengths, their difference and sum are the legs of half that angle.
    """
    lengths = magnitude(vectors)
    before, after = vectors[:, :, :-1] * lengths[:, 1:], vectors[:, :, 1:] * lengths[:, :-1]
    dropped = np.maximum(fixed.bit_length(lengths[:, 1:] * lengths[:, :-1]) - 13, 0)
    before, after = (np.sign(vector) * (np.abs(vector) >> dropped) for vector in (before, after))
    opposite, adjacent = magnitude(before - after), magnitude(before + after)
    tangent = fixed.fraction(np.minimum(opposite, adjacent), np.maximum(opposite, adjacent), 14)
    # The arctangent in quarter turns, by a parabola.
    angle = (tangent >> 1) + ((((tangent * (16384 - tangent)) >> 14) * 2847) >> 14)
    return np.where(opposite > adjacent, 16384 - angle, angle)


def axis(vectors: Ints, index: int) -> Ints:
    return np.asarray(vectors[index])


def _height(vectors: Ints, frame: Frame) -> Ints:
    # The sum is the same in every axis-aligned orientation, so any rounding keeps it so.
    return np.asarray(((vectors * frame.up).sum(axis=0) + (1 << (UNIT_BITS - 1))) >> UNIT_BITS)
