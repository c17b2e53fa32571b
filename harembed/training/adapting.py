"""Adapts a model to its wearer, and scores what that gains."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from harembed.arrays import Bools, Ints
from harembed.classifiers.adaptation import shares_of
from harembed.classifiers.decision import CERTAIN, QUIET
from harembed.classifiers.lesson import MOST_WINDOWS, Teaching
from harembed.errors import InputError, listing
from harembed.evaluation.scores import AdaptationScores, Gain
from harembed.models.model import Model
from harembed.models.table import FeatureTable
from harembed.pipeline.framing import Framing
from harembed.progress import log

_ADVISED_SECONDS, _FEWEST_SECONDS = 20, 10
_NOTABLE_SHARE = 0.3
_SLACK_S = 1e-3


def adapted(model: Model, table: FeatureTable) -> Model:
    """Every label of the table is a class of the model."""
    lesson = Teaching.of(model.lesson_so_far())
    first = model.first_opinion(table.columns(model.features))
    bits = model.classifier.fraction_bits()
    labels = table.labels.codes_in(model.classes)
    for label in np.unique(labels).tolist():
        rows = np.flatnonzero((labels == label) & (first.labels != QUIET))
        # Of more than a lesson holds, an even choice that does not depend on their order.
        rows, count = rows[np.lexsort(first.features[rows].T)], min(len(rows), MOST_WINDOWS)
        for row in rows[(2 * np.arange(count) + 1) * len(rows) // max(2 * count, 1)]:
            lesson.teach(label, first.features[row], shares_of(first.scores[[row]], bits)[0])
    return model.with_lesson(lesson.lesson())


def review_lesson(model: Model, table: FeatureTable, asked: Iterable[str]) -> None:
    """Warns of what will keep a lesson from working. `asked` are the labels of the recordings."""
    lesson, classes = Teaching.of(model.lesson_so_far()), np.array(model.classes)
    if len(table.subjects.names) > 1:
        log.warning(
            f"A lesson is for one wearer, and these recordings are of {len(table.subjects.names)} "
            "subjects. It will suit their average."
        )
    taught = lesson.windows > 0
    seconds = taught * (model.window + (lesson.windows - 1) * model.hop) / model.rate_hz
    if short := [name for name in asked if seconds[model.classes.index(name)] < _FEWEST_SECONDS]:
        log.warning(
            f"There is little or nothing to learn {listing(short)} from. Record about "
            f"{_ADVISED_SECONDS} s of each activity, in motion and without a break."
        )
    mistaken = lesson.heard > _NOTABLE_SHARE * CERTAIN * lesson.windows[:, None]
    for label, other in np.argwhere(mistaken & ~taught):
        log.warning(
            f"The model often took {str(classes[label])!r} for {str(classes[other])!r}, which was "
            "not taught. Teach that too, so that it can tell the two apart."
        )


def check_seconds(seconds: float, framing: Framing) -> None:
    if not 0 < seconds < np.inf:
        raise InputError(f"--adapt is {seconds:g}. Give seconds, such as {_ADVISED_SECONDS}.")
    if seconds * framing.rate_hz < framing.span:
        raise InputError(
            f"{seconds:g} s are less than a window, which is {framing.span / framing.rate_hz:g} s. "
            f"Give --adapt more, such as {_ADVISED_SECONDS}."
        )


def score_adaptation(
    held_out: Iterable[tuple[Model, FeatureTable]], seconds: float
) -> AdaptationScores:
    """Each subject of each table teaches its model, and is scored on the rest of their windows."""
    recalls: dict[str, dict[str, tuple[float, ...]]] = defaultdict(dict)
    for model, every_window in held_out:
        table = every_window.of_one_activity()
        for code, subject in enumerate(table.subjects.names):
            known = np.isin(table.labels.names, model.classes)[table.labels.codes]
            if (rows := known & (table.subjects.codes == code)).any():
                recalls[subject].update(_recalls(model, table.take(rows), seconds))
    scored = {subject: by_class for subject, by_class in recalls.items() if by_class}
    if not scored:
        raise InputError("Nothing is left to score after the lessons. Record for longer.")
    per_subject = {subject: _mean(by_class.values()) for subject, by_class in scored.items()}
    per_class = {
        name: _mean(by_class[name] for by_class in scored.values() if name in by_class)
        for name in sorted({name for by_class in scored.values() for name in by_class})
    }
    whole = _mean((gain.before, gain.after) for gain in per_subject.values())
    return AdaptationScores(whole.before, whole.after, seconds, per_class, per_subject)


def lesson_and_test(table: FeatureTable, seconds: float) -> tuple[Bools, Bools]:
    """Of one subject's windows: those of the first seconds of each class, but at most half; and
    those of its other recordings, or else of later time."""
    lesson, test = np.zeros((2, len(table)), dtype=bool)
    window_s, reach_s = np.divide([table.framing.span, table.framing.reach], table.framing.rate_hz)
    for label in range(len(table.labels.names)):
        rows = np.flatnonzero(table.labels.codes == label)
        recordings, starts_s = table.recordings.codes[rows], table.starts_s[rows]
        steps = np.diff(starts_s)
        overlaps = (np.diff(recordings) == 0) & (steps > 0) & (steps < window_s)
        elapsed = np.cumsum([window_s, *np.where(overlaps, steps, window_s)])
        count = max(min(int(np.sum(elapsed <= seconds + _SLACK_S)), len(rows) // 2), 1)
        lesson[rows[:count]] = True
        others = ~np.isin(recordings, recordings[:count])
        apart = np.abs(starts_s[:, None] - starts_s[:count]) >= reach_s - _SLACK_S
        later = (apart | (recordings[:, None] != recordings[:count])).all(axis=1)
        test[rows] = others if others.any() else later
    return lesson, test


def _recalls(
    model: Model, table: FeatureTable, seconds: float
) -> Iterator[tuple[str, tuple[float, ...]]]:
    lesson, test = lesson_and_test(table, seconds)
    features = table.columns(model.features)[test]
    said = [
        either.decide(features).labels for either in (model, adapted(model, table.take(lesson)))
    ]
    truth: Ints = table.labels.codes_in(model.classes)[test]
    for label in np.unique(truth[said[0] != QUIET]).tolist():
        rows = (truth == label) & (said[0] != QUIET)
        yield model.classes[label], tuple(float(np.mean(labels[rows] == label)) for labels in said)


def _mean(pairs: Iterable[tuple[float, ...]]) -> Gain:
    return Gain(*np.mean(list(pairs), axis=0).tolist())
