"""A model's labels for samples as they come, each as soon as its window is complete."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from harembed.arrays import Floats
from harembed.classifiers.decision import UNKNOWN
from harembed.device.serial.stream import Batch, SampleStream
from harembed.errors import InputError
from harembed.framing.rates import nominal_rate
from harembed.models.assumed_rest import AssumedRest
from harembed.models.model import Model
from harembed.models.stored import StoredModel
from harembed.pipeline.rows import Rows
from harembed.pipeline.runner import Block, Runner
from harembed.pipeline.stage import Role
from harembed.progress import log
from harembed.recordings.recording import Dataset, Recording
from harembed.recordings.units import to_counts

_NOTABLE_DRIFT = 0.05
_NOTABLE_GAPS = 3


class Answer(NamedTuple):
    """For one window. Labels are indices into the model's classes, and confidences 0 to 255."""

    recording: str
    start_s: float
    label: int
    confidence: int
    activity: int
    """The steady one."""
    activity_confidence: int
    changed: bool
    duration_s: float | None
    """Of an event."""
    assumed_rest: bool


class TimedRows(NamedTuple):
    rows: Rows
    recording: str
    starts_s: Floats


def label_stream(model: Model, stream: SampleStream, assume_rest: bool = False) -> Iterator[Answer]:
    for found in stream_rows(model, stream, assume_rest):
        yield from _answers(model, *found)


def stream_rows(
    model: StoredModel, stream: SampleStream, assume_rest: bool = False
) -> Iterator[TimedRows]:
    """The samples go to the feed as they are, as on a device: nothing is resampled by its time.
    With `assume_rest`, an event that only a rest would show comes when its samples end."""
    framing, sensor_hz = model.framing, _checked_rate(model, stream)
    stages, ratio = model.stages(last=Role.TRACK), framing.ratio(sensor_hz)
    runner, axes, ends, last = Runner(stages), model.axes, None, None
    gaps = recordings = unanswered_gaps = given = 0

    def answers(found: Iterable[Rows], latest: Batch) -> Iterator[TimedRows]:
        first_s = float(latest.times[-1]) - (given - 1 - ratio.start) * stream.period_s
        for rows in found:
            starts_s = first_s + rows.starts / ratio.outputs_an_input * stream.period_s
            yield TimedRows(rows, latest.recording[0], starts_s)

    for batch in chain(stream.opening, stream):
        if last and (batch.after_gap or batch.recording != last.recording):
            yield from answers(ends.finish() if ends else (), last)
            gaps, given = gaps + 1, 0
            recordings += batch.recording != last.recording
            unanswered_gaps += batch.recording == last.recording
            if unanswered_gaps == _NOTABLE_GAPS and not framing.gives_events:
                log.warning(
                    f"The samples keep pausing, and an answer takes "
                    f"{framing.span / model.rate_hz:.3g} s without a gap. Sample evenly, and "
                    "print no more than the port's speed can carry."
                )
        if assume_rest and framing.settles and not given:
            ends = AssumedRest(stages, framing, ratio)
        values = _mended(batch, last) if any(batch.lost) else batch.values
        block = Block(to_counts(values)[:, :axes], ratio, gaps, recordings)
        found = list(runner([block]))
        if ends:
            ends.add(block, found)
        last, given = batch, given + len(values)
        yield from answers(found, batch)
        unanswered_gaps = 0 if found else unanswered_gaps
        if abs(stream.farthest_hz / sensor_hz - 1) > _NOTABLE_DRIFT:
            log.warning(
                f"The samples have not kept to {sensor_hz:g} Hz, so the answers may be wrong. "
                "Sample evenly, and print no more than the port's speed can carry."
            )
    if last and ends:
        yield from answers(ends.finish(), last)


def _answers(model: Model, rows: Rows, recording: str, starts_s: Floats) -> Iterator[Answer]:
    are_events = model.framing.gives_events
    for row in range(len(rows)):
        activity = int(rows.activities[row])
        if rows.changed[row] or not are_events:
            yield Answer(
                recording,
                float(starts_s[row]),
                int(rows.labels[row]),
                int(rows.confidences[row]),
                activity,
                0 if activity == UNKNOWN else int(rows.shares[row, activity]),
                bool(rows.changed[row]),
                int(rows.lengths[row]) / model.rate_hz if are_events else None,
                bool(rows.assumed_rest[row]),
            )


def _checked_rate(model: StoredModel, stream: SampleStream) -> float:
    if model.needs_gyro and stream.axes < 6:
        raise InputError(
            "The model needs a gyroscope, and the stream has none. Print six axes, or train a "
            "model with --no-gyro."
        )
    sample = Recording("", np.zeros(1), np.zeros((1, 3)), has_gravity=stream.has_gravity)
    model.check_gravity(Dataset([sample]))
    sensor_hz = nominal_rate(stream.rate_hz, model.sensor_rate_hz, model.rate_hz)
    model.framing.check_sensor(sensor_hz)
    if sensor_hz != model.framing.fed_at(None):
        log.info(
            f"The sensor runs at {sensor_hz:g} Hz: for it, export with --sensor-rate {sensor_hz:g}."
        )
    return sensor_hz


def _mended(batch: Batch, last: Batch | None) -> Floats:
    """A sample that was garbled on the cable lies on the line between its neighbours."""
    places = np.cumsum(np.array(batch.lost) + 1)
    values = np.concatenate([last.values[-1:] if last else batch.values[:1], batch.values])
    wanted = np.arange(1, places[-1] + 1)
    return np.column_stack([np.interp(wanted, [0, *places], axis) for axis in values.T])
