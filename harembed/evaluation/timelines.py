"""Streams labelled recordings through a model, tracker included, and keeps what it showed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from harembed.arrays import Int16s, Ints
from harembed.classifiers.decision import UNKNOWN
from harembed.evaluation.over_time import Course, Timeline
from harembed.evaluation.time_blocks import TimeBlocks
from harembed.framing.streams import Stream, recorded_streams
from harembed.models.model import Model
from harembed.pipeline.runner import all_rows, blocks_of
from harembed.pipeline.stage import Role
from harembed.progress import hushed
from harembed.recordings.recording import Dataset


def timelines(
    model: Model,
    dataset: Dataset,
    classes: Sequence[str],
    splice: bool,
    blocks: TimeBlocks | None = None,
) -> list[Timeline]:
    """One for each recording; or, to `splice` them, one for each subject. With `blocks`, that is
    of their time alone. A class that the model lacks is one that it should reject."""
    with hushed():
        by_recording = recorded_streams(dataset, model.axes, model.rate_hz, model.sensor_rate_hz)
    streams = [stream for found in by_recording for stream in found]
    if splice:
        streams = list(_spliced(streams, model, blocks))
    rows = all_rows(model.stages(last=Role.TRACK, compiled=True), blocks_of(streams))
    places = np.maximum(model.labels_among(classes), UNKNOWN)  # Quiet is no label here.
    if len(model.classes) == 1 < len(classes):
        places[UNKNOWN] = 1

    found = []
    for _, numbered in groupby(enumerate(streams), lambda pair: pair[1].recording):
        truths, shown_s, seconds = [], [], 0.0
        numbers, of_recording = zip(*numbered, strict=True)
        edges = np.searchsorted(rows.streams, [*numbers, numbers[-1] + 1])
        for stream, first, stop in zip(of_recording, edges, edges[1:], strict=False):
            truths.append(_truth(stream, classes, seconds))
            shown_s.append(
                seconds + stream.arrivals_s(rows.known_after[first:stop]) - stream.first_s
            )
            seconds += stream.inputs * stream.period_s
        truth = Course(*map(np.concatenate, zip(*truths, strict=True)))
        from_s, said = np.concatenate(shown_s), rows.take(slice(edges[0], edges[-1]))
        courses = Course(from_s, places[said.labels]), Course(from_s, places[said.activities])
        subject = of_recording[0].subject
        found.append(Timeline(subject, tuple(classes), seconds, truth, *courses, splice))
    return found


def _truth(stream: Stream, classes: Sequence[str], from_s: float) -> Course:
    changes_s = np.array([stream.first_s, *stream.changes_s]) - stream.first_s
    labels = [classes.index(label) if label in classes else UNKNOWN for label in stream.labels]
    return Course(from_s + changes_s, np.array(labels))


def _spliced(
    streams: Sequence[Stream], model: Model, blocks: TimeBlocks | None
) -> Iterator[Stream]:
    """Each subject's labelled time end to end, with the recordings in random order."""
    alike = defaultdict(list)
    for stream in streams:
        alike[stream.source, stream.subject, stream.ratio].append(stream)
    for number, group in enumerate(alike.values()):
        order = np.random.default_rng(number).permutation(len(group))
        runs = [run for place in order for run in _labelled_runs(group[place], model, blocks)]
        if runs:
            labels, counts = zip(*runs, strict=True)
            ends: Ints = np.cumsum([len(block) for block in counts])
            yield replace(
                group[0],
                name=str(number),
                labels=labels,
                changes_s=tuple(ends[:-1] * group[0].period_s),
                counts=counts,
                inputs=int(ends[-1]),
                first_s=0.0,
            )


def _labelled_runs(
    stream: Stream, model: Model, blocks: TimeBlocks | None
) -> Iterator[tuple[str, Int16s]]:
    counts = np.concatenate(list(stream.blocks()))
    half_window_s = model.framing.reach / model.rate_hz / 2
    edges_s = [stream.first_s, *stream.changes_s, np.inf]
    for label, first_s, stop_s in zip(stream.labels, edges_s, edges_s[1:], strict=False):
        if label and blocks:  # Their times are those of the middles of windows.
            held_s = blocks.times_s.get((label, stream.subject, stream.name), (np.inf, -np.inf))
            first_s = max(first_s, held_s[0] - half_window_s)
            stop_s = min(stop_s, held_s[1] + half_window_s)
        places = (np.array([first_s, stop_s]) - stream.first_s) / stream.period_s
        first, stop = np.rint(np.clip(places, 0, len(counts))).astype(int)
        if label and first < stop:
            yield label, counts[first:stop]
