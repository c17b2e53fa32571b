"""Predictions a batch of windows at a time, in memory that does not grow with the data."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import BinaryIO

from harembed.evaluation.predictions import Predictions
from harembed.models.assumed_rest import listed_rows
from harembed.models.model import Model
from harembed.models.origins import Locator
from harembed.pipeline.stage import Role
from harembed.recordings.recording import Dataset


def predict_batches(model: Model, dataset: Dataset, events: bool = False) -> Iterator[Predictions]:
    """With `events`, only the windows at which the steady activity changes."""
    framing, streams = model.framing, model.streams(dataset)
    stages = model.stages(last=Role.TRACK if events else Role.DECIDE, compiled=True)
    locator = Locator(streams, framing)
    for batch in listed_rows(stages, framing, streams):
        # Without a change in time that was left out, the later ones would make no sense.
        rows = batch if events and not framing.gives_events else locator.kept(batch)
        rows = rows.changes() if events or framing.gives_events else rows
        predictions = Predictions.of(model, rows.decisions, locator.origins(rows))
        if framing.gives_events:
            durations_s = locator.durations_s(rows)
            yield replace(predictions, durations_s=durations_s, assumed_rest=rows.assumed_rest)
        else:
            yield predictions


def write_batches(predictions: Iterable[Predictions], stream: BinaryIO) -> None:
    for index, batch in enumerate(predictions):
        frame = batch.to_frame(guarded=True)
        stream.write(frame.write_csv(include_header=index == 0, float_precision=3).encode())
