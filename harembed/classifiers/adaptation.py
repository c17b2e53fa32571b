"""Corrects a classifier's scores by a lesson."""

import math
from statistics import median_high

import numpy as np

from harembed.arrays import Bools, Int16s, Ints
from harembed.classifiers.decision import CERTAIN, odds, share
from harembed.classifiers.lesson import Lesson, Teaching
from harembed.features import fixed

MOST_SCORE_BITS = 26

_MOST_DEVIATION = 1023
# A window is familiar if its features deviate from the taught means by less, in the mean square.
_FAMILIAR = 224
# A class is always heard a little as itself: in one window, and an eighth of the others.
_OWN_SAY = 32
_LEAST_SUPPORT = 32
_LOWEST = -4095


def empty_lesson(weights: Ints, classes: int) -> Lesson:
    """A feature counts by how much the classifier's first layer, `weights`, makes of it."""
    sizes = [math.isqrt(int(total) << 16) for total in (weights * weights).sum(axis=0)]
    usual = median_high([size for size in sizes if size] or [1])
    return Lesson(
        scales=[min(256 * size // usual, 65535) for size in sizes],
        windows=[0] * classes,
        heard=[[0] * classes] * classes,
        sums=[[0] * len(sizes)] * classes,
    )


def shares_of(scores: Ints, bits: int) -> Ints:
    """From log2 odds with so many fractional bits; with none, from votes."""
    return share(odds(scores, bits) if bits else scores)


def adapt(lesson: Teaching, features: Int16s, scores: Ints, bits: int) -> tuple[Ints, Bools]:
    """New scores of the same kind, and whether each window is like what its class was taught as.

    A window that went to an untaught class stays there. Nothing says how the wearer does that
    activity, so any other rule could let a taught class swallow it."""
    taught = lesson.windows > 0
    corrected = taught[scores.argmax(axis=1)]
    if not corrected.any():
        return scores, corrected
    shares = shares_of(scores, bits)
    farness, support = np.zeros_like(shares), 16 * shares
    for label in np.flatnonzero(taught).tolist():
        farness[:, label] = fixed.log2(_distances(lesson, label, features))
        heard = lesson.heard[label] * taught
        heard[label] += CERTAIN + _OWN_SAY * lesson.windows[label]
        support[:, label] = 16 * (shares @ heard) // heard.max()
    farness[:, ~taught] = farness[:, taught].min(axis=1, keepdims=True)
    weights = fixed.log2(support + _LEAST_SUPPORT) - farness
    best = weights.argmax(axis=1)
    near = farness[np.arange(len(best)), best] < fixed.log2(features.shape[1] * _FAMILIAR**2)
    below = np.maximum(weights - weights.max(axis=1, keepdims=True), _LOWEST)
    new = below << (bits - 8) if bits else shares_of(weights, 8)
    return np.where(corrected[:, None], new, scores), corrected & taught[best] & near


def _distances(lesson: Teaching, label: int, features: Int16s) -> Ints:
    windows = lesson.windows[label]
    means = (lesson.sums[label] + windows // 2) // windows
    deviations = np.minimum((np.abs(features - means) * lesson.scales) >> 8, _MOST_DEVIATION)
    return np.asarray((deviations * deviations + 1).sum(axis=1))
