"""Events that are found only by assuming that the sensor rested before and after a stream.

People often keep a gesture with nothing around it. A device would miss it: its feed is still
filling as the gesture starts, and its detector is still waiting when the samples stop. So a second
run is given the stream between rests, and what only that finds at either end is added, and marked.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from harembed.framing.feed import Ratio
from harembed.framing.streams import Stream
from harembed.pipeline.framing import Framing
from harembed.pipeline.rows import Rows
from harembed.pipeline.runner import Block, Runner, all_rows, blocks_of, run
from harembed.pipeline.stage import Stage
from harembed.progress import track


def rest_around(ratio: Ratio, settles: int) -> tuple[int, int]:
    """The sensor's samples of rest that fill the feed; and those that empty it, and then give so
    many more at the model's rate."""
    filling = 0 if ratio.is_one else int(ratio.inputs(1))
    return filling, filling + math.ceil(settles * ratio.output_ticks / ratio.input_ticks)


def listed_rows(
    stages: Sequence[Stage], framing: Framing, streams: Sequence[Stream]
) -> Iterator[Rows]:
    """The device's rows, and any that need rest assumed, in the order of time."""
    shown = track(streams, f"Windows at {framing.rate_hz} Hz", len(streams))
    batches = run(stages, blocks_of(shown))
    if not framing.settles:
        return batches
    device = Rows.joined(list(batches))
    rested = (
        replace(stream, rest=rest_around(stream.ratio, framing.settles)) for stream in streams
    )
    added = _only_with_rest(
        all_rows(stages, blocks_of(rested)),
        device,
        [stream.ratio for stream in streams],
        [stream.length for stream in streams],
        framing.settles,
    )
    rows = Rows.joined([device, added])
    return iter([rows.take(np.lexsort((rows.starts, rows.streams)))])


class AssumedRest:
    """The same for one stream that comes a block at a time."""

    def __init__(self, stages: Sequence[Stage], framing: Framing, ratio: Ratio) -> None:
        self._runner, self._ratio, self._settles = Runner(stages), ratio, framing.settles
        self._before, self._after = rest_around(ratio, framing.settles)
        self._device: list[Rows] = []
        self._rested: list[Rows] = []
        self._inputs = 0

    def add(self, block: Block, device: Iterable[Rows]) -> None:
        """`device` are the rows that the block gave without any rest."""
        before = 0 if self._inputs else self._before
        counts = np.pad(block.counts, ((before, 0), (0, 0)), mode="edge")
        self._rested += self._runner([Block(counts, self._ratio)])
        self._device += device
        self._inputs, self._last = self._inputs + len(block.counts), counts[-1:]

    def finish(self) -> Iterator[Rows]:
        rest = np.repeat(self._last, self._after, axis=0)
        self._rested += self._runner([Block(rest, self._ratio)])
        if self._rested:
            rested = Rows.joined(self._rested)
            device = Rows.joined([rested.take(slice(0)), *self._device])
            device = replace(device, streams=np.zeros_like(device.streams))
            length = self._ratio.outputs(self._inputs)
            yield _only_with_rest(rested, device, [self._ratio], [length], self._settles)


def _only_with_rest(
    rested: Rows, device: Rows, ratios: Sequence[Ratio], lengths: Sequence[int], settles: int
) -> Rows:
    """Their places are those in the streams without the rest, whose ratios and lengths these are.
    Away from the ends, the two runs differ only by chance, as the feed is in another phase."""
    shifts = np.array([rest_around(ratio, 0)[0] * ratio.outputs_an_input for ratio in ratios])
    starts = rested.starts - shifts[rested.streams]
    known_after = rested.known_after - shifts[rested.streams]
    # In its own phase, the device may still be waiting for an event that ended just in time here.
    at_an_end = (starts < 1) | (known_after > np.array(lengths)[rested.streams] - settles)

    def is_new(row: int) -> bool:
        rivals = device.streams == rested.streams[row]
        rivals &= device.starts < starts[row] + rested.lengths[row]
        rivals &= device.starts + device.lengths > starts[row]
        # The device may have seen too little of it to give it this name.
        rivals &= device.labels == rested.labels[row]
        return not rivals.any()

    new = [row for row in np.flatnonzero(at_an_end).tolist() if is_new(row)]
    marked = replace(rested, starts=starts, assumed_rest=np.ones(len(rested), bool))
    return marked.take(np.array(new, dtype=np.int64))
