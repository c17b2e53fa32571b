"""Labels that are probably wrong, found where a model that never saw them keeps disagreeing."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from harembed.arrays import Floats, Ints
from harembed.classifiers.decision import CERTAIN
from harembed.evaluation.predictions import Predictions

# Of a span's windows, this share more than is usual for its label must name one other class.
_LEAST_EXCESS = 0.6
_FEWEST_WINDOWS = 3
# A few windows at an edge are often wrong by chance, or still hold the activity before.
_FEWEST_AT_EDGE, _SHORTEST_EDGE_S = 4, 4.0
_LEAST_RIGHT, _MOST_CONFUSED = 0.8, 0.05


@dataclass(frozen=True)
class Suspect:
    """A span that has `label`, and is `likely` of another class."""

    recording: str
    subject: str
    start_s: float
    end_s: float
    label: str
    likely: str
    reason: str


class _Doubt(NamedTuple):
    rows: Ints
    likely: int
    reason: str


def find_suspects(predictions: Predictions, windows_s: Floats) -> list[Suspect]:
    """The likeliest first. Those of whole spans come before those of their edges.
    `windows_s` has the length of each row."""
    classes = predictions.classes
    truth = predictions.truth.codes_in(classes)
    spans = _spans(predictions, truth)
    votes = np.array([_votes(predictions.labels[rows], len(classes)) for rows in spans])
    labels = truth[[rows[0] for rows in spans]]
    counts = np.bincount(labels, minlength=len(classes))
    totals = [votes[labels == label].sum(axis=0) for label in range(len(classes))]
    wholes: list[_Doubt] = []
    edges: list[_Doubt] = []
    for at, rows in enumerate(spans):
        # Two classes that the model often confuses are no sign of a wrong label.
        usual = (totals[labels[at]] - votes[at]) / max(counts[labels[at]] - 1, 1)
        excess = votes[at] - usual
        excess[labels[at]] = 0
        likely = int(excess.argmax())
        if excess[likely] >= _LEAST_EXCESS and len(rows) >= _FEWEST_WINDOWS:
            reason = f"{votes[at, likely]:.0%} of its windows look like {classes[likely]!r}"
            wholes.append(_Doubt(rows, likely, reason))
        else:
            edges += _edges(predictions, rows, labels[at], usual)

    def margin(doubt: _Doubt) -> float:
        shares = predictions.shares[doubt.rows].mean(axis=0) / CERTAIN
        return float(shares[doubt.likely] - shares[truth[doubt.rows[0]]])

    wholes.sort(key=margin, reverse=True)
    edges.sort(key=lambda doubt: margin(doubt) * len(doubt.rows), reverse=True)
    return [_suspect(predictions, doubt, windows_s) for doubt in (*wholes, *edges)]


def _spans(predictions: Predictions, truth: Ints) -> list[Ints]:
    """The rows of each run of one label in one recording."""
    keys = predictions.recordings.codes, predictions.subjects.codes, predictions.sources.codes
    order = np.lexsort((predictions.starts_s, *keys))
    changed = np.any([np.diff(key[order]) != 0 for key in (*keys, truth)], axis=0)
    return np.split(order, np.flatnonzero(changed) + 1)


def _votes(labels: Ints, classes: int) -> Floats:
    return np.bincount(labels[labels >= 0], minlength=classes) / len(labels)


def _edges(predictions: Predictions, rows: Ints, label: int, usual: Floats) -> Iterator[_Doubt]:
    """Where a span that is otherwise right begins or ends with an unbroken run of another class."""
    for inward, reason in (rows, "had not begun"), (rows[::-1], "was over"):
        said = predictions.labels[inward]
        likely, length = int(said[0]), int(np.argmax(said != said[0]))
        if likely < 0 or likely == label or length < _FEWEST_AT_EDGE:
            continue
        edge = np.sort(inward[:length])
        is_long = np.ptp(predictions.starts_s[edge]) >= _SHORTEST_EDGE_S
        rest = _votes(said[length:], len(usual))
        if (
            is_long
            and rest[label] >= _LEAST_RIGHT
            and max(rest[likely], usual[likely]) < _MOST_CONFUSED
        ):
            yield _Doubt(edge, likely, f"it seems that the activity {reason}")


def _suspect(predictions: Predictions, doubt: _Doubt, windows_s: Floats) -> Suspect:
    first, starts_s = doubt.rows[0], predictions.starts_s[doubt.rows]
    recording, subject, label = (
        column.names[column.codes[first]]
        for column in (predictions.recordings, predictions.subjects, predictions.truth)
    )
    ends_s = starts_s + windows_s[doubt.rows]
    span_s = round(float(starts_s.min()), 3), round(float(ends_s.max()), 3)
    likely = predictions.classes[doubt.likely]
    return Suspect(recording, subject, *span_s, label, likely, doubt.reason)
