"""Predictions a batch of windows at a time, in memory that does not grow with the data."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import BinaryIO

import numpy as np

from harembed.classifiers.decision import UNKNOWN
from harembed.evaluation.gestures import predicted
from harembed.evaluation.predictions import Predictions
from harembed.models.model import Model
from harembed.models.table import FeatureTable, joined, table_batches
from harembed.recordings.recording import Dataset
from harembed.stages.tracker import Tracker

# Classifying and writing have a fixed cost for each call, as large as that of a batch's rows.
_BATCHES_AT_ONCE = 8


def predict_batches(model: Model, dataset: Dataset, events: bool = False) -> Iterator[Predictions]:
    """With `events`, only the windows at which the steady activity changes. A gesture model
    gives only events in any case."""
    if model.gestures:
        yield from (predicted(model, stream) for stream in model.streams(dataset))
        return
    model.check_gravity(dataset)
    trackers: dict[tuple[str, str], Tracker] = defaultdict(model.tracker)
    batches = table_batches(dataset, model.framing, model.parsed_features, "threads")
    while some := list(islice(batches, _BATCHES_AT_ONCE)):
        table = joined(some)
        predictions = Predictions.of(model, table)
        yield _changes(table, predictions, trackers) if events else predictions


def write_batches(predictions: Iterable[Predictions], stream: BinaryIO) -> None:
    for index, batch in enumerate(predictions):
        frame = batch.to_frame(guarded=True)
        stream.write(frame.write_csv(include_header=index == 0, float_precision=3).encode())


def _changes(
    table: FeatureTable, every: Predictions, trackers: dict[tuple[str, str], Tracker]
) -> Predictions:
    """The windows at which the activity changes, labelled with the new one. Each recording has a
    tracker."""
    owners = zip(every.subjects.series(), every.recordings.series(), strict=True)
    decided = zip(owners, every.labels.tolist(), every.confidences.tolist(), strict=True)
    tracked = [trackers[owner].track(label, sure) for owner, label, sure in decided]
    rows = np.flatnonzero([event.changed for event in tracked])
    labels, changed = np.array([tracked[row].activity for row in rows], int), table.take(rows)
    confidences = np.where(labels == UNKNOWN, 0, every.shares[rows, labels])
    origins = (
        changed.labels,
        changed.subjects,
        changed.recordings,
        changed.starts_s,
        changed.sources,
    )
    return Predictions(every.classes, labels, confidences, every.shares[rows], *origins)
