"""How far a score can be trusted: its interval, whether it beats guessing, and whether a gain is
more than noise.

Each function takes confusion counts as `[group][truth][label]`, with a last column for no label.
A group is what varies independently: a subject, or a fold. Windows do not, so they are no groups.
"""

from collections.abc import Callable

import numpy as np
import scipy

from harembed.arrays import Floats, Ints

Counts = Ints | Floats
Measure = Callable[[Counts], Floats]
"""A score for each table of counts in the last two axes."""

_CONFIDENCE = 0.95
# Of the way from guessing to perfect. Two or three groups can leave any score in doubt.
_CLEARLY_LEARNT = 1 / 3


def counts_by(groups: Ints, truth: Ints, labels: Ints, classes: int) -> Ints:
    """For each group that occurs. A negative label is no label."""
    names, places = np.unique(groups, return_inverse=True)
    shape = len(names), classes, classes + 1
    cells = np.ravel_multi_index((places, truth, np.where(labels < 0, classes, labels)), shape)
    return np.bincount(cells, minlength=np.prod(shape)).reshape(shape)


def macro_f1_of(counts: Counts) -> Floats:
    true, said = counts.sum(axis=-1), counts.sum(axis=-2)[..., :-1]
    return _mean_over_classes(counts, (true + said) / 2)


def mean_recall_of(counts: Counts) -> Floats:
    return _mean_over_classes(counts, counts.sum(axis=-1))


def interval(counts: Counts, measure: Measure) -> list[float] | None:
    """The 95% interval of the score of all groups together, or None for a single group."""
    if len(counts) < 2:
        return None
    score = float(measure(counts.sum(axis=0)))
    margin = _margin(_without_each(counts, measure), (1 + _CONFIDENCE) / 2)
    return [max(score - margin, 0.0), min(score + margin, 1.0)]


def guessing(counts: Counts) -> float:
    """The most macro F1, or mean recall, that labels can expect if they ignore the motion."""
    return 1 / int(np.count_nonzero(counts.sum(axis=(0, 2))))


def is_chance(counts: Counts, measure: Measure) -> bool:
    """Whether guessing could have scored as much. With one class there is nothing to guess."""
    guessed = guessing(counts)
    if guessed == 1:
        return False
    margin = _margin(_without_each(counts, measure), _CONFIDENCE) if len(counts) > 1 else 0.0
    lead = float(measure(counts.sum(axis=0))) - guessed
    return lead <= min(margin, _CLEARLY_LEARNT * (1 - guessed))


def is_gain(before: Counts, after: Counts, measure: Measure) -> bool:
    """Whether the score rose by more than the rise varies between the groups, which are paired."""
    if len(before) < 2:
        return False
    gains = _without_each(after, measure) - _without_each(before, measure)
    gain = measure(after.sum(axis=0)) - measure(before.sum(axis=0))
    return bool(gain > _margin(gains, _CONFIDENCE))


def _mean_over_classes(counts: Counts, wholes: Counts) -> Floats:
    """Of what was right as a share of `wholes`, over the classes that occur in the truth."""
    right, present = np.diagonal(counts, axis1=-2, axis2=-1), counts.any(axis=-1)
    shares = right / np.where(present, wholes, 1)
    return np.asarray(shares.sum(axis=-1) / np.maximum(present.sum(axis=-1), 1))


def _without_each(counts: Counts, measure: Measure) -> Floats:
    return measure(counts.sum(axis=0) - counts)


def _margin(without_each: Floats, quantile: float) -> float:
    """The jackknife's standard error, times Student's t. With few groups a bootstrap is too
    narrow."""
    freedom = len(without_each) - 1
    return float(scipy.special.stdtrit(freedom, quantile) * np.sqrt(freedom * without_each.var()))
