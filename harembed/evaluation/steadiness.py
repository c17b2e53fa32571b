"""What the tracker gains and costs, on held-out recordings joined end to end."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from harembed.arrays import Floats, Int16s, Ints
from harembed.classifiers.decision import UNKNOWN
from harembed.evaluation.crossval import Outcome
from harembed.framing.streams import Stream
from harembed.pipeline.runner import Block, all_rows
from harembed.pipeline.stage import Role
from harembed.progress import hushed
from harembed.recordings.recording import Dataset


@dataclass(frozen=True)
class Timeline:
    """One entry per window, at the time of its last sample. Labels index `classes`."""

    subject: str
    classes: tuple[str, ...]
    times_s: Floats
    truth: Ints
    changed_s: Floats
    """When the true activity of that moment began."""
    labels: Ints
    activities: Ints | None
    """None where the labels are events, which no tracker follows."""

    @property
    def strips(self) -> dict[str, Ints]:
        if self.activities is None:
            return {"Gestures made": self.truth, "Events": self.labels}
        return {"Truth": self.truth, "Each window": self.labels, "Steady activity": self.activities}


@dataclass(frozen=True)
class ChangeScores:
    """A change is false unless it is the first, within a true activity, to arrive at it. The delay
    is the median time from a true change to that one."""

    false_changes: int
    missed: int
    delay_s: float | None


@dataclass(frozen=True)
class Steadiness:
    true_changes: int
    windows: ChangeScores
    events: ChangeScores


def joined_timelines(outcome: Outcome, dataset: Dataset) -> Iterator[Timeline]:
    """One for each subject of the fold, with the recordings in random order."""
    with hushed():
        streams = outcome.model.streams(outcome.held_out(dataset))
    for subject in sorted({stream.subject for stream in streams}):
        of_subject = [stream for stream in streams if stream.subject == subject]
        order = np.random.default_rng(0).permutation(len(of_subject))
        pieces = [_held_out(of_subject[place], outcome) for place in order]
        samples, truth = map(np.concatenate, zip(*pieces, strict=True))
        if len(samples) >= outcome.model.framing.span:
            yield _timeline(outcome, subject, samples, truth)


def steadiness(lines: Sequence[Timeline]) -> Steadiness | None:
    steady = [(line, line.activities) for line in lines if line.activities is not None]
    if len(steady) < len(lines):
        return None
    return Steadiness(
        true_changes=sum(int(np.count_nonzero(np.diff(line.truth))) for line in lines),
        windows=_changes([(line, line.labels) for line in lines]),
        events=_changes(steady),
    )


def _held_out(stream: Stream, outcome: Outcome) -> tuple[Int16s, Ints]:
    """The labelled samples that the fold holds out, and their classes."""
    classes, blocks = outcome.predictions.classes, outcome.fold.blocks
    times_s = stream.start_s + np.arange(stream.length) / stream.rate_hz
    places = stream.labels_at(times_s)
    known = [classes.index(label) if label in classes else UNKNOWN for label in stream.labels]
    truth = np.array(known)[places]
    kept = truth != UNKNOWN
    if blocks:
        episodes = ((label, stream.subject, stream.name) for label in stream.labels)
        edges_s = np.array([blocks.times_s.get(episode, (np.inf, -np.inf)) for episode in episodes])
        half_s = outcome.model.framing.reach / outcome.model.rate_hz / 2
        kept &= (times_s >= edges_s[places, 0] - half_s) & (times_s < edges_s[places, 1] + half_s)
    return stream.samples[kept], truth[kept]


def _timeline(outcome: Outcome, subject: str, samples: Int16s, truth: Ints) -> Timeline:
    model, classes = outcome.model, outcome.predictions.classes
    rows = all_rows(model.stages(last=Role.TRACK), [Block(samples)])
    ends, begins = rows.known_after - 1, np.flatnonzero(np.diff(truth, prepend=UNKNOWN))
    places = np.maximum(model.labels_among(classes), UNKNOWN)  # Quiet is unknown here.
    return Timeline(
        subject,
        classes,
        ends / model.rate_hz,
        truth[ends],
        begins[np.searchsorted(begins, ends, side="right") - 1] / model.rate_hz,
        places[rows.labels],
        places[rows.activities],
    )


def _changes(series: Sequence[tuple[Timeline, Ints]]) -> ChangeScores:
    false = missed = 0
    delays = []
    for line, labels in series:
        changes = np.diff(labels, prepend=UNKNOWN) != 0
        false += int(changes.sum())
        starts = np.flatnonzero(np.diff(line.truth, prepend=UNKNOWN))
        for start, stop in pairwise([*starts, len(labels)]):
            arrivals = start + np.flatnonzero(labels[start:stop] == line.truth[start])
            missed += not arrivals.size
            if arrivals.size:
                false -= bool(changes[arrivals[0]])
                delays.append(line.times_s[arrivals[0]] - line.changed_s[start])
    return ChangeScores(false, missed, float(np.median(delays)) if delays else None)
