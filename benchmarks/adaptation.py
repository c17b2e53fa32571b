"""What a lesson of 20 s a class gains, how it bears a poor one, and what it costs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

import harembed
from benchmarks import data
from benchmarks.markdown import print_table
from harembed.arrays import Floats
from harembed.device.profile.cross import CORES
from harembed.models.table import FeatureTable
from harembed.training.adapting import adapted, lesson_and_test
from harembed.training.prepare import prepare

_SECONDS = 20
_WRONG_SHARE = 0.1

Wearer = tuple[harembed.Model, FeatureTable, FeatureTable]
"""A model, a subject's lesson, and their other windows."""


def _wearers(model: harembed.Model, table: FeatureTable) -> Iterator[Wearer]:
    for code in range(len(table.subjects.names)):
        of_subject = table.take(table.subjects.codes == code)
        lesson, test = lesson_and_test(of_subject, _SECONDS)
        yield model, of_subject.take(lesson), of_subject.take(test)


def _cases() -> Iterator[tuple[str, list[Wearer]]]:
    usc_had = data.usc_had_as_five()
    for name in "phone-activity", "phone-activity-accel", "everyday", "everyday-small":
        table = harembed.feature_table(usc_had, of=name)
        yield f"`{name}` on USC-HAD", list(_wearers(harembed.load_model(name), table))
    wrist = harembed.load(data.FOLDER / "sets/selfback-wrist.csv.gz")
    experiment = prepare(wrist, {})
    outcomes = experiment.crossval(5)
    wearers = [
        wearer
        for outcome in outcomes
        for wearer in _wearers(outcome.model, experiment.tested(outcome))
    ]
    yield "Default model on selfBACK, wrist", wearers


def _recalls(model: harembed.Model, test: FeatureTable) -> Floats:
    truth = test.labels.codes_in(model.classes)
    right = model.decide(test.columns(model.features)).labels == truth
    with np.errstate(invalid="ignore"):
        count = len(model.classes)
        return np.bincount(truth, right, count) / np.bincount(truth, minlength=count)


def _mean_recall(recalls: Sequence[Floats]) -> float:
    return float(np.nanmean(recalls, axis=1).mean())


def _spoilt(lesson: FeatureTable, random: np.random.Generator) -> FeatureTable:
    codes, count = lesson.labels.codes.copy(), len(lesson.labels.names)
    wrong = random.choice(len(codes), round(_WRONG_SHARE * len(codes)), replace=False)
    codes[wrong] = (codes[wrong] + random.integers(1, count, len(wrong))) % count
    return replace(lesson, labels=replace(lesson.labels, codes=codes))


def _worst_loss(wearers: Sequence[Wearer], before: Sequence[Floats]) -> float:
    """Of any untaught class, for any two that are taught."""
    classes, losses = wearers[0][0].classes, []
    for pair in combinations(wearers[0][1].labels.names, 2):
        after = []
        for model, lesson, test in wearers:
            two = np.isin(lesson.labels.names, pair)[lesson.labels.codes]
            after.append(_recalls(adapted(model, lesson.take(two)), test))
        change = np.ma.masked_invalid(np.subtract(before, after)).mean(axis=0).filled(0)
        losses.append(change[~np.isin(classes, pair)].max())
    return float(max(losses))


def _gains() -> Iterator[tuple[object, ...]]:
    for title, wearers in _cases():
        random = np.random.default_rng(0)
        before = [_recalls(model, test) for model, _, test in wearers]
        after = [_recalls(adapted(model, lesson), test) for model, lesson, test in wearers]
        spoilt = [
            _recalls(adapted(model, _spoilt(lesson, random)), test)
            for model, lesson, test in wearers
        ]
        yield title, *map(_mean_recall, (before, after, spoilt)), _worst_loss(wearers, before)


def _costs() -> Iterator[tuple[object, ...]]:
    for name in "phone-activity", "everyday":
        for core in CORES:
            plain, full = (
                harembed.profile(name, mcu=core, teachable=teachable) for teachable in (False, True)
            )
            more = (
                getattr(full, figure) - getattr(plain, figure)
                for figure in ("flash_bytes", "ram_bytes", "instructions_per_window")
            )
            yield f"`{name}`", core, *more, full.lesson_bytes, full.mismatches


if __name__ == "__main__":
    print_table(("Case", "Before", "After", "A tenth wrong", "Two taught: worst loss"), _gains())
    added = "More flash", "More RAM", "More instructions"
    print_table(("Model", "Core", *added, "Lesson", "Mismatches"), _costs())
