"""From one score per class to a label and a confidence. Ties go to the lowest label."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from harembed.arrays import Floats, Int16s, Ints
from harembed.features import fixed
from harembed_codegen.names import answer_name

CERTAIN = 255
UNKNOWN = -1
QUIET = -2
NO_CLASS_NAMES = ("quiet", "unknown")


def label_names(classes: Sequence[str]) -> tuple[str, ...]:
    """A label gives its name by indexing these, whether it is a class or not."""
    return *classes, *(answer_name(answer, classes) for answer in NO_CLASS_NAMES)


class Decisions(NamedTuple):
    """One row per window. `shares` is each class's probability, 0 to 255."""

    scores: Ints
    shares: Ints
    labels: Ints
    confidences: Ints
    features: Int16s | None = None
    """A model's, as the device has them: 0 where it had no need of one."""

    @classmethod
    def of(cls, scores: Ints, shares: Ints) -> "Decisions":
        labels = scores.argmax(axis=1)
        return cls(scores, shares, labels, shares[np.arange(len(labels)), labels])


def confidences(probabilities: Floats) -> list[int]:
    return [int(value) for value in np.clip(np.rint(CERTAIN * probabilities), 1, CERTAIN)]


def share(parts: Ints) -> Ints:
    return fixed.divide(CERTAIN * parts, parts.sum(axis=1, keepdims=True))


def odds(scores: Ints, shift: int) -> Ints:
    """2^((score - highest) / 2^shift) in Q15, by a parabola."""
    below = (scores.max(axis=1, keepdims=True) - scores) >> (shift - 8)
    part = below & 255
    return np.asarray((32768 - ((part * (22016 - 22 * part)) >> 8)) >> np.minimum(below >> 8, 16))


def decide_votes(votes: Ints) -> Decisions:
    return Decisions.of(votes, share(votes))


def decide_odds(scores: Ints, shift: int) -> Decisions:
    """Scores are log2 odds with `shift` fractional bits; the shares are their softmax."""
    return Decisions.of(scores, share(odds(scores, shift)))


def decide_leaves(labels: Ints, confidences: Ints, classes: int) -> Decisions:
    scores = np.eye(classes, dtype=np.int64)[labels] * confidences[:, None]
    return Decisions.of(scores, scores)
