"""Figures of merit."""

from dataclasses import KW_ONLY, InitVar, dataclass, field
from pathlib import Path

import numpy as np

from harembed.arrays import Floats, Ints
from harembed.classifiers.decision import QUIET, UNKNOWN
from harembed.classifiers.outputs import split_labels
from harembed.errors import InputError
from harembed.evaluation.over_time import OverTime
from harembed.evaluation.predictions import JudgedPredictions
from harembed.evaluation.suspects import Suspect, find_suspects
from harembed.evaluation.uncertainty import counts_by, interval, is_chance, macro_f1_of
from harembed.evaluation.verdicts import Events, Verdicts
from harembed.output import atomic_file


@dataclass(frozen=True)
class ClassScore:
    precision: float
    recall: float
    f1: float
    windows: int


@dataclass(frozen=True)
class SubjectScore:
    macro_f1: float
    accuracy: float
    windows: int


@dataclass(frozen=True)
class SourceScore:
    """Of one data set, over the classes that it has."""

    macro_f1: float
    mean_recall: float
    recall: dict[str, float]
    windows: int


@dataclass(frozen=True)
class Gain:
    """A recall, without a lesson and with one, on the same windows."""

    before: float
    after: float


@dataclass(frozen=True)
class AdaptationScores(Gain):
    """The mean over subjects of their mean recall, when each teaches so many seconds a class."""

    seconds: float
    per_class: dict[str, Gain]
    per_subject: dict[str, Gain]


@dataclass(frozen=True)
class Scores:
    """Means are over the classes that occur in the truth. `confusion[truth][predicted]` counts
    windows, in the order of `classes`. An unknown window is in no column, and counts as wrong; a
    quiet one is not scored. `voted` figures are of the tracker's vote over recent windows."""

    macro_f1: float
    accuracy: float
    mean_recall: float
    recording_macro_f1: float
    recording_confusion: list[list[int]]
    voted_macro_f1: float
    voted_mean_recall: float
    output_accuracy: list[float]
    """Of each of two outputs; empty for a model with one."""
    unknown_share: float
    quiet_share: float
    windows: int
    classes: list[str]
    confusion: list[list[int]]
    per_class: dict[str, ClassScore]
    per_subject: dict[str, SubjectScore]
    macro_f1_interval: list[float] | None = field(default=None, kw_only=True)
    """At 95%, over subjects; None for a single one."""
    at_chance: bool = field(default=False, kw_only=True)
    """Whether guessing could have given that macro F1."""
    over_time: OverTime | None = field(default=None, kw_only=True)
    """Of the steady activity, with each recording streamed whole. A gesture model has none."""
    per_source: dict[str, SourceScore] = field(default_factory=dict, kw_only=True)
    """Empty for a single data set."""
    stream_macro_f1: float | None = field(default=None, kw_only=True)
    """Of a gesture model's events against the marks: a miss, a double and a false alarm count."""
    false_alarms_per_hour: float | None = field(default=None, kw_only=True)
    """Of a gesture model, if the data has a background."""
    adaptation: AdaptationScores | None = field(default=None, kw_only=True)
    """With `adapt`."""
    advice: list[str] = field(default_factory=list, kw_only=True)
    """What would help most, as far as this data shows."""
    suspects: list[Suspect] = field(default_factory=list, kw_only=True)
    """Spans whose label is probably wrong, the likeliest first."""
    _: KW_ONLY
    predictions: InitVar[JudgedPredictions | None] = None
    """Every window that was scored. It is no field, so that `asdict` stays fit for JSON."""

    def __post_init__(self, predictions: JudgedPredictions | None) -> None:
        object.__setattr__(self, "predictions", predictions)

    def save_predictions(self, path: Path) -> None:
        with atomic_file(path) as stream:
            vars(self)["predictions"].to_frame(guarded=True).write_csv(stream)


def confusion(truth: Ints, labels: Ints, classes: int) -> Ints:
    """With one more column, for windows that got no label."""
    cells = truth * (classes + 1) + np.where(labels < 0, classes, labels)
    return np.bincount(cells, minlength=classes * (classes + 1)).reshape(classes, classes + 1)


def macro_f1(truth: Ints, labels: Ints, classes: int) -> float:
    counts = confusion(truth, labels, classes)
    return float(_rates(counts)[2][counts.any(axis=1)].mean())


def score(verdicts: Verdicts) -> Scores:
    predictions, events = verdicts.predictions, verdicts.events
    classes, heard = predictions.classes, predictions.labels != QUIET
    if not heard.any():
        raise InputError(
            "Every window is quiet, so there is nothing to score. Give recordings with motion."
        )
    truth, labels = predictions.truth.codes_in(classes)[heard], predictions.labels[heard]
    subjects, count = predictions.subjects.take(heard), len(classes)
    sources, counts = predictions.sources.take(heard), confusion(truth, labels, count)
    precision, recall, f1 = _rates(counts)
    present = np.flatnonzero(counts.any(axis=1))

    def of_subject(code: int) -> SubjectScore:
        pairs = truth[subjects.codes == code], labels[subjects.codes == code]
        return SubjectScore(
            macro_f1(*pairs, count), float(np.mean(pairs[0] == pairs[1])), len(pairs[0])
        )

    def of_source(code: int) -> SourceScore:
        cells = confusion(truth[sources.codes == code], labels[sources.codes == code], count)
        (_, recall, f1), has = _rates(cells), np.flatnonzero(cells.any(axis=1))
        recalls = {classes[at]: float(recall[at]) for at in has}
        return SourceScore(
            float(f1[has].mean()), float(recall[has].mean()), recalls, int(cells.sum())
        )

    def of_class(at: int) -> ClassScore:
        return ClassScore(
            float(precision[at]), float(recall[at]), float(f1[at]), int(counts[at].sum())
        )

    episodes = verdicts.episodes[:, 0], verdicts.episodes[:, 1]
    _, voted_recall, voted_f1 = _rates(confusion(truth, verdicts.voted[heard], count))
    by_subject = independent = counts_by(subjects.codes, truth, labels, count)
    if len(by_subject) == 1:
        independent = counts_by(predictions.recordings.codes[heard], truth, labels, count)
    return Scores(
        macro_f1=float(f1[present].mean()),
        macro_f1_interval=interval(by_subject, macro_f1_of),
        at_chance=is_chance(independent, macro_f1_of),
        accuracy=float(np.mean(truth == labels)),
        mean_recall=float(recall[present].mean()),
        recording_macro_f1=macro_f1(*episodes, count),
        recording_confusion=confusion(*episodes, count)[:, :-1].tolist(),
        voted_macro_f1=float(voted_f1[present].mean()),
        voted_mean_recall=float(voted_recall[present].mean()),
        quiet_share=float(np.mean(~heard)),
        output_accuracy=[
            float(np.mean(np.array(names)[truth] == np.array(names)[labels]))
            for names in (split_labels(classes) if verdicts.two_outputs else ())
        ],
        unknown_share=float(np.mean(labels == UNKNOWN)),
        windows=len(truth),
        classes=list(classes),
        confusion=counts[:, :-1].tolist(),
        per_class={classes[at]: of_class(at) for at in present.tolist()},
        per_source={name: of_source(at) for at, name in enumerate(sources.names) if name},
        per_subject={name: of_subject(at) for at, name in enumerate(subjects.names)},
        stream_macro_f1=_stream_f1(events.pairs, count) if events else None,
        false_alarms_per_hour=_false_alarms(events) if events else None,
        suspects=find_suspects(predictions, verdicts.windows_s),
        predictions=JudgedPredictions(**vars(predictions)),
    )


def _stream_f1(pairs: Ints, classes: int) -> float | None:
    counts = confusion(pairs[:, 0] % (classes + 1), pairs[:, 1], classes + 1)[
        :, np.r_[:classes, -1]
    ]
    hits, true, said = np.diag(counts)[:-1], counts.sum(axis=1)[:-1], counts.sum(axis=0)[:-1]
    return float(np.mean((2 * hits / np.maximum(true + said, 1))[true > 0])) if true.any() else None


def _false_alarms(events: Events) -> float | None:
    hours = events.background_s.sum() / 3600
    return float(events.alarms.sum() / hours) if hours else None


def _rates(counts: Ints) -> tuple[Floats, Floats, Floats]:
    """Precision, recall and F1 of each class; 0 where there is nothing to divide by."""
    right, true, said = np.diag(counts), counts.sum(axis=1), counts.sum(axis=0)[:-1]
    precision, recall = right / np.maximum(said, 1), right / np.maximum(true, 1)
    return precision, recall, 2 * right / np.maximum(true + said, 1)
