"""A gesture model's events, and how they compare with the marks in the recordings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from harembed.classifiers.decision import UNKNOWN
from harembed.errors import InputError
from harembed.evaluation.predictions import Predictions
from harembed.evaluation.verdicts import Spotted, Verdicts
from harembed.framing.streams import Stream
from harembed.models.gesture_table import Cut, cut_table, detections
from harembed.models.model import Model
from harembed.models.table import FeatureTable
from harembed.recordings.recording import Dataset


@dataclass(frozen=True)
class Event:
    cut: Cut
    label: str
    confidence: int


def events(model: Model, cuts: Sequence[Cut]) -> list[Event]:
    """Of these detections, those that the model names."""
    if not cuts:
        return []
    said = model.classify(np.array([cut.window(model.window) for cut in cuts]))
    decided = zip(cuts, said.labels.tolist(), said.confidences.tolist(), strict=True)
    return [Event(cut, model.classes[label], sure) for cut, label, sure in decided if label >= 0]


def detection_table(model: Model, dataset: Dataset) -> FeatureTable:
    """A row for all that the detector finds, gesture or not."""
    cuts = [cut for one in model.streams(dataset) for cut in detections(one, model.framing)]
    if not cuts:
        raise InputError(
            "The model's detector finds nothing in these recordings. Rest before and after each "
            "gesture, and check the units with `harembed inspect`."
        )
    return cut_table(cuts, model.framing, model.parsed_features)


def predicted(model: Model, stream: Stream) -> Predictions:
    """A row for each event."""
    cuts = list(detections(stream, model.framing))
    some = cuts or [Cut(stream, stream.marks[0], 0, 1)]
    table = cut_table(some, model.framing, model.parsed_features)
    rows = np.flatnonzero(model.decide(table.values).labels[: len(cuts)] >= 0)
    durations_s = np.array([cut.length for cut in some])[rows] / stream.rate_hz
    return replace(Predictions.of(model, table.take(rows)), durations_s=durations_s)


def judge(
    model: Model, marked: Sequence[Cut], found: Sequence[Sequence[Cut]], classes: Sequence[str]
) -> Verdicts:
    """Each example has its marked cut, and the detections in its mark. `classes` are the data's, so
    they lack a background that was only made up."""
    table = cut_table(marked, model.framing, model.parsed_features)
    silent = model.background_name
    silence = classes.index(silent) if silent in classes else UNKNOWN
    predictions = _one_label_each(model, table, classes, silence)
    by_mark = defaultdict(list)
    for event in events(model, [cut for own in found for cut in own]):
        by_mark[id(event.cut.stream), event.cut.mark].append(event)
    said = [by_mark[id(cut.stream), cut.mark] for cut in marked]
    truth = table.labels.codes_in(classes)

    episodes = []
    for rows in _recordings(marked, silent):
        best = max((one for row in rows for one in said[row]), key=_confidence, default=None)
        label = next((truth[row] for row in rows if truth[row] != silence), silence)
        episodes.append((label, classes.index(best.label) if best else silence))
    pairs = [
        pair
        for label, own in zip(truth.tolist(), said, strict=True)
        for pair in _matched(label, [classes.index(one.label) for one in own], silence)
    ]
    quiet = np.flatnonzero(truth == silence).tolist()
    spotted = Spotted(
        pairs=np.array(pairs, dtype=np.int64).reshape(-1, 2),
        alarms=np.array([len(said[row]) for row in quiet], dtype=np.int64),
        background_s=np.array([_seconds(marked[row]) for row in quiet]),
    )
    return Verdicts(predictions, predictions.labels, np.array(episodes), False, spotted)


def _one_label_each(
    model: Model, table: FeatureTable, classes: Sequence[str], silence: int
) -> Predictions:
    """Where the data has no background, each example is given the likeliest gesture."""
    first = model.first_opinion(table.values)
    said = model.conclude(first, None)
    places = np.array([classes.index(one) if one in classes else UNKNOWN for one in model.classes])
    labels = np.where(said.labels < 0, silence, places[said.labels])
    if silence == UNKNOWN:
        likeliest = np.where(places < 0, -np.inf, first.scores).argmax(axis=1)
        labels = np.where(first.labels == model.background_label, places[likeliest], labels)
    shares = np.zeros((len(table), len(classes)), dtype=np.int16)
    shares[:, places[places >= 0]] = first.shares[:, places >= 0]
    origins = table.labels, table.subjects, table.recordings, table.starts_s, table.sources
    return Predictions(tuple(classes), labels, said.confidences, shares, *origins)


def _recordings(marked: Sequence[Cut], background: str | None) -> Iterator[list[int]]:
    """The examples of each recording. In one of several gestures, each mark stands for itself."""
    rows = defaultdict(list)
    for row, cut in enumerate(marked):
        several = sum(mark.label != background for mark in cut.stream.marks) > 1
        rows[cut.stream.source, cut.stream.subject, cut.stream.name, several and row + 1].append(
            row
        )
    return iter(rows.values())


def _matched(truth: int, said: list[int], silence: int) -> Iterator[tuple[int, int]]:
    """One right event is a hit, and none a miss. Every other event is a false one."""
    if truth != silence:
        yield truth, truth if truth in said else UNKNOWN
        if truth in said:
            said.remove(truth)
    yield from ((UNKNOWN, label) for label in said)


def _confidence(event: Event) -> int:
    return event.confidence


def _seconds(cut: Cut) -> float:
    return (cut.mark.stop - cut.mark.start) / cut.stream.rate_hz
