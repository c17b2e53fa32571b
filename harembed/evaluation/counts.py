"""A counter's count for each recording, and how near those come to the true ones."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from harembed.errors import InputError, listing
from harembed.evaluation.count_plot import plot_counts
from harembed.evaluation.true_counts import true_counts
from harembed.framing.streams import Stream
from harembed.models.counter import Counter
from harembed.output import PathLike
from harembed.pictures import check_picture
from harembed.pipeline.counting import AFTER_A_GAP, SLOWEST_SENSOR_HZ, is_too_slow
from harembed.pipeline.runner import blocks_of, run
from harembed.progress import log, track
from harembed.recordings.csv_text import guard
from harembed.recordings.recording import Dataset

_ENOUGH_FOR_A_RATE_S = 2


@dataclass(frozen=True)
class CountScores:
    """Over the `recordings` that have a true count. Shares are from 0 to 1."""

    recordings: int
    exact: float
    within_one: float
    mean_absolute_error: float
    mean_relative_error: float | None
    """The mean of |count - truth| / truth, where the truth is not 0."""
    counted: int
    true: int

    @classmethod
    def of(cls, pairs: Sequence[tuple[int, int]]) -> "CountScores":
        counts, truths = np.array(pairs).T
        errors = np.abs(counts - truths)
        relative = errors[truths > 0] / truths[truths > 0]
        return cls(
            recordings=len(pairs),
            exact=float(np.mean(errors == 0)),
            within_one=float(np.mean(errors <= 1)),
            mean_absolute_error=float(errors.mean()),
            mean_relative_error=float(relative.mean()) if len(relative) else None,
            counted=int(counts.sum()),
            true=int(truths.sum()),
        )


@dataclass(frozen=True)
class Counts:
    """A count for each recording, in the order in which they were read."""

    recordings: list[str]
    counts: list[int]
    truths: list[int | None] | None = None
    scores: CountScores | None = None

    def __len__(self) -> int:
        return len(self.counts)

    def to_frame(self, guarded: bool = False) -> pl.DataFrame:
        """With `guarded`, no name can be taken for a formula by a spreadsheet."""
        names = list(map(guard, self.recordings)) if guarded else self.recordings
        frame = pl.DataFrame({"recording": names, "count": self.counts})
        return frame.with_columns(truth=pl.Series(self.truths)) if self.truths else frame


def count_recordings(
    counter: Counter,
    dataset: Dataset,
    truth: PathLike | Mapping[str, int] | None = None,
    plot: Path | None = None,
) -> Counts:
    if plot:
        check_picture(plot)
    recordings = _streams_by_recording(counter, dataset)
    names = [name for *_, name in recordings]
    truths = None if truth is None else _matched(true_counts(truth), names)
    _warn_of_missing_samples(dataset)
    counts = list(track(_counts(counter, list(recordings.values())), "Counting", len(names)))
    if plot:
        plot_counts(counter, list(recordings.values()), truths or [None] * len(names), plot)
    if truths is None:
        return Counts(names, counts)
    pairs = [(count, true) for count, true in zip(counts, truths, strict=True) if true is not None]
    return Counts(names, counts, truths, CountScores.of(pairs))


def _streams_by_recording(
    counter: Counter, dataset: Dataset
) -> dict[tuple[str, ...], list[Stream]]:
    recordings: dict[tuple[str, ...], list[Stream]] = {
        (part.source, part.subject, part.name): [] for part in dataset.parts
    }
    for stream in counter.streams(dataset):
        recordings[stream.recording].append(stream)
    return recordings


def _warn_of_missing_samples(dataset: Dataset) -> None:
    """By the spans, because a sample between two gaps makes no stream."""
    gaps, broken, slow = 0, [], []
    for whole in dataset.wholes:
        name, spans = whole.parts[0].name, whole.samples.spans
        if len(spans) > 1:
            gaps += len(spans) - 1
            broken.append(name)
        long_spans = [span for span in spans if span.seconds >= _ENOUGH_FOR_A_RATE_S]
        if any(is_too_slow((span.rows - 1) / span.seconds) for span in long_spans):
            slow.append(name)
    if gaps:
        log.warning(
            f"Gaps in time: {gaps:,}, in {listing(broken)}. {AFTER_A_GAP} If only a few samples "
            "were lost, give --recorded-rate to count across the gaps."
        )
    if slow:
        log.warning(
            f"The count may be wrong in {listing(slow)}, where the sensor is slower than "
            f"{SLOWEST_SENSOR_HZ} Hz."
        )


def _counts(counter: Counter, recordings: Sequence[Sequence[Stream]]) -> Iterator[int]:
    stages = counter.stages(every_row=False)
    for streams in recordings:
        count = 0
        for rows in run(stages, blocks_of(streams)):
            count = int(rows.readings[-1, 0]) if len(rows) else count
        yield count


def _matched(truth: Mapping[str, int], names: Sequence[str]) -> list[int | None]:
    seen: set[str] = set()
    for name in filter(truth.__contains__, names):
        if name in seen:
            raise InputError(
                f"Several recordings are named {name!r}, so its true count could be that of any. "
                "Give each a name of its own."
            )
        seen.add(name)
    if not seen:
        raise InputError(
            f"The true counts are for {listing(truth) or 'nothing'}, and the recordings are "
            f"{listing(names)}. Name them as `harembed count` does."
        )
    if unscored := [name for name in names if name not in truth]:
        log.warning(f"Not scored, for want of a true count: {listing(unscored)}.")
    if unused := [name for name in truth if name not in seen]:
        log.warning(f"There is a true count but no recording for {listing(unused)}.")
    return [truth.get(name) for name in names]
