"""Recordings as a device meets them: whole, across their labels, and broken only by gaps."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from harembed.arrays import Floats, Int16s, Ints
from harembed.errors import InputError
from harembed.framing.counts import RecordedCounts
from harembed.framing.feed import MOST_UPSAMPLING, Feed, Ratio
from harembed.progress import log
from harembed.recordings.recording import Dataset, Whole
from harembed.recordings.store import Span

NOTABLE_UPSAMPLING = 1.25


@dataclass(frozen=True, eq=False)
class Stream:
    """A sensor's samples with no gap in time, and what is known of them."""

    name: str
    subject: str
    source: str
    has_gravity: bool
    labels: tuple[str | None, ...]
    """None is for time that was left out of the data, and "" for time with no label."""
    changes_s: tuple[float, ...]
    """When each label after the first begins."""
    counts: Iterable[Int16s]
    """In blocks. It can be read any number of times."""
    inputs: int
    """How many samples those hold."""
    first_s: float
    period_s: float
    ratio: Ratio
    """Of the feed that brings them to the model's rate."""
    rest: tuple[int, int] = (0, 0)
    """How many times the first sample is repeated before it, and the last after it."""

    @classmethod
    def of(
        cls, whole: Whole, span: Span, axes: int, model_hz: int, trained_hz: float | None
    ) -> "Stream":
        first, (labels, changes_s) = whole.parts[0], whole.labels_in(span)
        if span.seconds * model_hz > MOST_UPSAMPLING * span.rows:
            raise _too_slow(f"Recording {first.name!r}", (span.rows - 1) / span.seconds, model_hz)
        counts = RecordedCounts.of(whole.samples, span, axes, model_hz, trained_hz)
        return cls(
            name=first.name,
            subject=first.subject,
            source=first.source,
            has_gravity=first.has_gravity,
            labels=labels,
            changes_s=changes_s,
            counts=counts,
            inputs=len(counts),
            first_s=span.first_s,
            period_s=counts.period_s,
            ratio=Ratio.of(counts.rate_hz, model_hz),
        )

    @property
    def recording(self) -> tuple[str, str, str]:
        return self.source, self.subject, self.name

    @property
    def length(self) -> int:
        """In samples at the model's rate."""
        return self.ratio.outputs(self.inputs + sum(self.rest))

    @property
    def start_s(self) -> float:
        """The moment that the first of those stands for."""
        return self.first_s + (self.ratio.start - self.rest[0]) * self.period_s

    @property
    def rate_hz(self) -> float:
        """The model's rate, by the recording's clock."""
        return round(self.ratio.outputs_an_input / self.period_s, 9)

    def blocks(self) -> Iterator[Int16s]:
        """At the sensor's rate."""
        before, after = self.rest
        for number, block in enumerate(self.counts):
            if before and number == 0:
                yield np.repeat(block[:1], before, axis=0)
            yield block
        if after:
            yield np.repeat(block[-1:], after, axis=0)

    @cached_property
    def samples(self) -> Int16s:
        """All of them, at the model's rate."""
        return Feed(self.ratio)(np.concatenate(list(self.blocks())))

    def in_memory(self) -> "Stream":
        """So that it can go to another process."""
        return replace(self, counts=(np.concatenate(list(self.counts)),))

    def arrivals_s(self, known_after: Ints) -> Floats:
        """When a device has so many samples at the model's rate."""
        return self.first_s + (self.ratio.inputs(known_after) - 1 - self.rest[0]) * self.period_s

    def labels_at(self, times_s: ArrayLike) -> Ints:
        """As places in `labels`."""
        return np.asarray(np.searchsorted(self.changes_s, np.asarray(times_s), side="right"))


def recorded_streams(
    dataset: Dataset,
    axes: int,
    model_hz: int,
    trained_hz: float | None,
    wholes: Sequence[Whole] | None = None,
) -> list[list[Stream]]:
    """For each of these recordings, or of all: its streams, but for lone samples."""
    _check_sensors(dataset, model_hz, axes == 6)
    return [
        [
            Stream.of(whole, span, axes, model_hz, trained_hz)
            for span in whole.samples.spans
            if span.seconds
        ]
        for whole in wholes or dataset.wholes
    ]


def _check_sensors(dataset: Dataset, rate_hz: int, gyro: bool) -> None:
    if gyro and not dataset.has_gyro:
        name = next(recording.name for recording in dataset if not recording.has_gyro)
        raise InputError(
            f"The model needs a gyroscope, and recording {name!r} has none. Add the columns "
            "gx_dps,gy_dps,gz_dps, or train a model with --no-gyro."
        )
    recorded = min(source.rate_hz for source in dataset.by_source())
    if rate_hz > MOST_UPSAMPLING * recorded:
        raise _too_slow("The data", recorded, rate_hz)
    if rate_hz > NOTABLE_UPSAMPLING * recorded:
        log.warning(
            f"There is data at {recorded:.3g} Hz and the model at {rate_hz} Hz: "
            "resampling cannot restore the faster motion."
        )


def _too_slow(what: str, recorded_hz: float, rate_hz: int) -> InputError:
    return InputError(
        f"{what} has {recorded_hz:.3g} samples a second, too few for a model at {rate_hz} "
        "Hz. Check that time_s is in seconds, or train with a lower --rate."
    )
