"""A picture of the signal, and of the count as it grew."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from harembed.arrays import Floats
from harembed.framing.streams import Stream
from harembed.models.counter import Counter
from harembed.pictures import picture
from harembed.pipeline.runner import all_rows, blocks_of
from harembed.recordings.units import COUNTS_PER_G

_MOST_ROWS = 12
_BINS = 3000
_LONGEST_NAME = 70


def plot_counts(
    counter: Counter,
    recordings: Sequence[Sequence[Stream]],
    truths: Sequence[int | None],
    path: Path,
) -> None:
    """A row for each of the first few recordings."""
    shown = [pair for pair in zip(recordings, truths, strict=True) if pair[0]][:_MOST_ROWS]
    unit = counter.framing.unit
    with picture(path, (11, 0.8 + 1.9 * len(shown))) as figure:
        figure.suptitle(f"{len(shown)} of {len(recordings)} recordings")
        for place, (streams, truth) in enumerate(shown, 1):
            signal = figure.add_subplot(len(shown), 1, place, xlabel="s", ylabel="g")
            for stream in streams:
                signal.set_prop_cycle(None)
                signal.plot(*_outline(stream), linewidth=0.5, alpha=0.7)
            times_s, counts = _growth(counter, streams)
            growth = signal.twinx()
            growth.step(times_s, counts, "k", where="post")
            growth.set(ylabel=unit, ylim=(0, 1.05 * max(*counts, truth or 0, 1)))
            name = "".join(char if char.isprintable() else " " for char in streams[0].name)
            title = f"{name[:_LONGEST_NAME]}: {counts[-1]} {unit}"
            if truth is not None:
                growth.axhline(truth, color="k", linestyle=":")
                title += f", truly {truth}"
            signal.set_title(title, loc="left", fontsize="small")


def _growth(counter: Counter, streams: Sequence[Stream]) -> tuple[list[float], list[int]]:
    rows = all_rows(counter.stages(), blocks_of(streams))
    times_s, counts = [streams[0].first_s], [0]
    for number, place, readings in zip(rows.streams, rows.starts, rows.readings, strict=True):
        times_s.append(streams[number].start_s + place / streams[number].rate_hz)
        counts.append(int(readings[0]))
    return times_s, counts


def _outline(stream: Stream) -> tuple[Floats, Floats]:
    """The samples; of a long stream, the extremes of each bin, so that no peak is lost."""
    size = max(stream.inputs // _BINS, 1)
    places, extremes, done = [], [], 0
    for block in stream.blocks():
        edges = np.arange(0, len(block), size)
        bounds = np.minimum.reduceat(block, edges), np.maximum.reduceat(block, edges)
        places.append(done + edges.repeat(2))
        extremes.append(np.stack(bounds, axis=1).reshape(-1, block.shape[1]))
        done += len(block)
    times_s = stream.first_s + np.concatenate(places) * stream.period_s
    return times_s, np.concatenate(extremes) / COUNTS_PER_G
