"""What the tracker gains and costs, on held-out recordings joined end to end."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from harembed.arrays import Floats, Int16s, Ints
from harembed.classifiers.decision import UNKNOWN
from harembed.evaluation.crossval import Outcome
from harembed.framing.stretches import Stretch
from harembed.models.model import Model
from harembed.progress import hushed, track
from harembed.recordings.recording import Dataset, Part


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
    activities: Ints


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


def timelines(dataset: Dataset, outcomes: Sequence[Outcome]) -> list[Timeline]:
    """One for each subject of each fold, with the recordings in random order."""
    found = []
    for outcome in track(outcomes, "Joining recordings", len(outcomes)):
        model = outcome.model
        with hushed():
            stretches = list(model.stretches(outcome.held_out(dataset)))
        for subject in sorted({one.part.subject for one in stretches}):
            own = [one for one in stretches if one.part.subject == subject]
            order = np.random.default_rng(0).permutation(len(own))
            pieces = [(own[at].part, _held_out(own[at], outcome)) for at in order]
            if sum(len(samples) for _, samples in pieces) >= model.framing.span:
                found.append(_timeline(model, pieces, outcome.predictions.classes))
    return found


def steadiness(lines: Sequence[Timeline]) -> Steadiness:
    return Steadiness(
        true_changes=sum(int(np.count_nonzero(np.diff(line.truth))) for line in lines),
        windows=_changes([(line, line.labels) for line in lines]),
        events=_changes([(line, line.activities) for line in lines]),
    )


def _held_out(stretch: Stretch, outcome: Outcome) -> Int16s:
    samples, blocks = stretch.whole(), outcome.fold.blocks
    first, last = (blocks and blocks.of(stretch.part)) or (-np.inf, np.inf)
    half_s = outcome.model.framing.reach / outcome.model.rate_hz / 2
    times = stretch.start_s + np.arange(len(samples)) / stretch.rate_hz
    return samples[(times >= first - half_s) & (times < last + half_s)]


def _timeline(
    model: Model, pieces: Sequence[tuple[Part, Int16s]], classes: tuple[str, ...]
) -> Timeline:
    samples = [own for _, own in pieces]
    truth = np.repeat([classes.index(part.label) for part, _ in pieces], list(map(len, samples)))
    begins = np.flatnonzero(np.diff(truth, prepend=UNKNOWN))
    decisions = model.classify(model.framing.windows(np.concatenate(samples)))
    events = map(model.tracker().track, decisions.labels, decisions.confidences)
    activities = [event.activity for event in events]
    ends = model.framing.span - 1 + model.hop * np.arange(len(activities))
    places = np.maximum(model.labels_among(classes), UNKNOWN)  # Quiet is unknown here.
    return Timeline(
        pieces[0][0].subject,
        classes,
        ends / model.rate_hz,
        truth[ends],
        begins[np.searchsorted(begins, ends, side="right") - 1] / model.rate_hz,
        places[decisions.labels],
        places[activities],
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
