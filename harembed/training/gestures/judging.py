"""How a gesture model is judged: by its label for each example, and by the events that it lists."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from harembed.classifiers.decision import UNKNOWN
from harembed.evaluation.over_time import Course, Timeline
from harembed.evaluation.predictions import Predictions
from harembed.evaluation.verdicts import Events, Verdicts
from harembed.models.assumed_rest import listed_rows
from harembed.models.model import Model
from harembed.models.table import FeatureTable
from harembed.pipeline.rows import Rows
from harembed.pipeline.stage import Role
from harembed.progress import hushed
from harembed.stages.gestures import Gestures
from harembed.training.gestures.cuts import as_cut, example_table, rows_by_example, streams_of
from harembed.training.gestures.finding import Example

_TIMELINE_STEP_S = 0.2


class Event(NamedTuple):
    label: str
    confidence: int
    start: float
    stop: float


def events_in(examples: Sequence[Example], model: Model) -> list[list[Event]]:
    """For each example, the events in its mark, as `predict` lists them."""
    streams, stages = streams_of(examples), model.stages(last=Role.DECIDE, compiled=True)
    as_recorded = [replace(stream, rest=(0, 0)) for stream in streams]
    with hushed():
        rows = Rows.joined(list(listed_rows(stages, model.framing, as_recorded))).changes()
    shifts = np.array([stream.rest[0] * stream.ratio.outputs_an_input for stream in streams])
    rows = replace(rows, starts=rows.starts + shifts[rows.streams])
    columns = rows.labels, rows.confidences, rows.starts, rows.starts + rows.lengths
    events = [
        Event(model.classes[label], *others)
        for label, *others in zip(*(column.tolist() for column in columns), strict=True)
    ]
    return [[events[row] for row in found] for found in rows_by_example(examples, rows)]


def judge(examples: Sequence[Example], model: Model, classes: Sequence[str]) -> Verdicts:
    """`classes` are the data's, so they lack a background that was only made up."""
    framing, background = model.framing, model.background_name
    assert isinstance(framing, Gestures)
    cuts = [as_cut(example, framing.spotter) for example in examples]
    table = example_table(cuts, framing, model.parsed_features)
    silence = classes.index(background) if background in classes else UNKNOWN
    predictions = _one_label_each(model, table, classes, silence)
    said, truth = events_in(examples, model), table.labels.codes_in(classes)

    episodes = []
    for rows in _recordings(examples):
        events = (event for row in rows for event in said[row])
        best = max(events, key=lambda event: event.confidence, default=None)
        label = next((truth[row] for row in rows if truth[row] != silence), silence)
        episodes.append((label, classes.index(best.label) if best else silence))
    pairs = [
        pair
        for label, events in zip(truth.tolist(), said, strict=True)
        for pair in _matched(label, [classes.index(event.label) for event in events], silence)
    ]
    silent = np.flatnonzero(truth == silence).tolist()
    found = Events(
        pairs=np.array(pairs, dtype=np.int64).reshape(-1, 2),
        alarms=np.array([len(said[row]) for row in silent], dtype=np.int64),
        background_s=np.array([_marked_seconds(examples[row]) for row in silent]),
    )
    windows_s = np.full(len(predictions), model.window / model.rate_hz)
    return Verdicts(predictions, predictions.labels, np.array(episodes), False, windows_s, found)


def timeline(examples: Sequence[Example], model: Model, classes: tuple[str, ...]) -> Timeline:
    """Of one subject, with the recordings in random order."""
    names = sorted({example.stream.name for example in examples})
    places = dict(zip(names, np.random.default_rng(0).permutation(len(names)), strict=True))
    examples = sorted(examples, key=lambda example: places[example.stream.name])
    truths, labels = [], []
    for example, events in zip(examples, events_in(examples, model), strict=True):
        at = np.arange(example.mark.start, example.mark.stop, _TIMELINE_STEP_S * model.rate_hz)
        truths.append(np.full(len(at), UNKNOWN))
        labels.append(np.full(len(at), UNKNOWN))
        if example.label != model.background_name:
            truths[-1][(at >= example.start) & (at < example.stop)] = classes.index(example.label)
        for event in events:
            labels[-1][(at >= event.start) & (at < event.stop)] = classes.index(event.label)
    truth, subject = np.concatenate(truths), examples[0].stream.subject
    times_s = _TIMELINE_STEP_S * np.arange(len(truth))
    courses = Course(times_s, truth), Course(times_s, np.concatenate(labels))
    return Timeline(subject, classes, _TIMELINE_STEP_S * len(truth), *courses, activities=None)


def _one_label_each(
    model: Model, table: FeatureTable, classes: Sequence[str], silence: int
) -> Predictions:
    """Where the data has no background, each example is given the likeliest gesture."""
    first, said = model.first_opinion(table.values), model.decide(table.values)
    places = np.array(
        [classes.index(name) if name in classes else UNKNOWN for name in model.classes]
    )
    labels = np.where(said.labels < 0, silence, places[said.labels])
    if silence == UNKNOWN:
        likeliest = np.where(places < 0, -np.inf, first.scores).argmax(axis=1)
        labels = np.where(places[first.labels] < 0, places[likeliest], labels)
    shares = np.zeros((len(table), len(classes)), dtype=np.int16)
    shares[:, places[places >= 0]] = first.shares[:, places >= 0]
    return Predictions(tuple(classes), labels, said.confidences, shares, *table.origins)


def _recordings(examples: Sequence[Example]) -> Iterator[list[int]]:
    """The examples of each recording. In one of several gestures, each stands for itself."""
    rows = defaultdict(list)
    for row, example in enumerate(examples):
        rows[example.stream.recording, None if example.is_alone else row].append(row)
    return iter(rows.values())


def _matched(truth: int, said: list[int], silence: int) -> Iterator[tuple[int, int]]:
    """One right event is a hit, and none a miss. Every other event is a false one."""
    if truth != silence:
        yield truth, truth if truth in said else UNKNOWN
        if truth in said:
            said.remove(truth)
    yield from ((UNKNOWN, label) for label in said)


def _marked_seconds(example: Example) -> float:
    return (example.mark.stop - example.mark.start) / example.stream.rate_hz
