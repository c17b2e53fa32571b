"""The lesson that `verify` gives a teachable export, by the script of replay.h and Replay.java.

It teaches two windows of each label in turn, among them two that are no class. Then it damages the
block, starts again, and at last dwells on the first class until its sums are halved.
"""

from collections.abc import Iterator
from itertools import dropwhile

import numpy as np

from harembed.arrays import Int16s
from harembed.classifiers.adaptation import shares_of
from harembed.classifiers.decision import QUIET
from harembed.models.model import Model
from harembed.pipeline.export_settings import ExportSettings
from harembed.pipeline.runner import Runner
from harembed.pipeline.stage import Role
from harembed.stages.lesson import LessonStage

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


def lesson_rows(model: Model, features: Int16s) -> Iterator[list[int]]:
    first, classes, model_hash = model.first_opinion(features), len(model.classes), model.digest()
    bits = model.classifier.fraction_bits()
    for at in range(len(first)):
        if at in (0, _DAMAGED_AT):
            stages = model.stages(Role.DECIDE, Role.DECIDE, export=ExportSettings(teachable=True))
            from_lesson = list(dropwhile(lambda stage: stage.name != LessonStage.name, stages))
            assert isinstance(from_lesson[0], LessonStage)
            runner, lesson = Runner(from_lesson), from_lesson[0].teaching
        window = first.take(slice(at, at + 1))
        said = runner.take(window)
        label = at // 2 % (classes + 2) - 1 if at < _DWELLS_FROM else 0 if at % 8 else classes - 1
        if learnt := 0 <= label < classes and first.labels[at] != QUIET:
            lesson.teach(label, window.features[0], shares_of(window.scores, bits)[0])
        checksum = np.frombuffer(lesson.block(model_hash)[-4:], "<i4")[0]
        verdict = *said.scores[0], said.labels[0], said.confidences[0]
        yield [at != _DAMAGED_AT, *verdict, learnt, checksum]
