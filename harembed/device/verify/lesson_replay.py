"""The lesson that `verify` gives a teachable export, by the script of replay.h and Replay.java.

It teaches two windows of each label in turn, among them two that are no class. Then it damages the
block, starts again, and at last dwells on the first class until its sums are halved.
"""

from collections.abc import Iterator

import numpy as np

from harembed.classifiers.decision import QUIET, Decisions
from harembed.models.model import Model
from harembed.stages.adaptation import shares_of
from harembed.stages.lesson import Teaching

LESSON_WINDOWS = 360
"""Enough for the whole script."""

_DAMAGED_AT = 27
_DWELLS_FROM = 48


def lesson_names(model: Model) -> list[str]:
    return [
        "whether the stored lesson was accepted",
        *(f"the taught score of {name!r}" for name in model.classes),
        "the taught label",
        "the taught confidence",
        "whether the window was learnt",
        "the lesson's checksum",
    ]


def lesson_rows(model: Model, first: Decisions) -> Iterator[list[int]]:
    """`first` is the model's first opinion of each window."""
    start, classes, model_hash = model.lesson_so_far(), len(model.classes), model.digest()
    shares = shares_of(first.scores, model.classifier.fraction_bits())
    assert first.features is not None
    lesson = Teaching.of(start)
    for at, features in enumerate(first.features):
        lesson = Teaching.of(start) if at == _DAMAGED_AT else lesson
        own = Decisions(*(column[at : at + 1] for column in (*first[:4], first.features)))
        said = model.conclude(own, lesson)
        label = at // 2 % (classes + 2) - 1 if at < _DWELLS_FROM else 0 if at % 8 else classes - 1
        if learnt := 0 <= label < classes and first.labels[at] != QUIET:
            lesson.teach(label, features, shares[at])
        checksum = np.frombuffer(lesson.block(model_hash)[-4:], "<i4")[0]
        verdict = *said.scores[0], said.labels[0], said.confidences[0]
        yield [at != _DAMAGED_AT, *verdict, learnt, checksum]
