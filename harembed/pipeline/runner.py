"""The one runner. It chains a model's stages, as a device does and with the same bits.

However samples are cut into blocks, the rows are the same. It pads nothing and reads no label.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import chain, groupby
from typing import Any, NamedTuple

import numpy as np

from harembed.arrays import Int16s
from harembed.framing.feed import SAME_RATE, Ratio
from harembed.framing.shapes import MIN_WINDOW
from harembed.framing.streams import Stream
from harembed.parallel import run_all
from harembed.pipeline.rows import Rows
from harembed.pipeline.stage import Role, Stage, Step

# Each call of a stage has a fixed cost, so short streams share a batch, and long ones are cut.
_ROWS_MEASURED = 512
_ROWS_DECIDED = 4096


class Block(NamedTuple):
    """Counts from a sensor. After a gap in time, give a new `stream` number: no window then holds
    what came before, but the steady activity stays until the `recording` number changes too."""

    counts: Int16s
    ratio: Ratio = SAME_RATE
    stream: int = 0
    recording: int = 0


class Runner:
    """Call it with blocks to get their rows, in batches. A later call goes on from there."""

    def __init__(self, stages: Sequence[Stage]) -> None:
        self._sample_stages = [stage for stage in stages if stage.role <= Role.FRAME]
        self._sample_steps: list[Step] = []
        self._stream: int | None = None
        self._measuring = [stage.start() for stage in stages if stage.role == Role.MEASURE]
        self._later_steps = [stage.start() for stage in stages if stage.role > Role.MEASURE]

    def __call__(self, blocks: Iterable[Block]) -> Iterator[Rows]:
        batches = _batches(map(self._frame, blocks), _ROWS_MEASURED)
        first = next(batches, None)
        if first is None:
            return
        batches = chain([first], batches)
        if self._measuring:
            tasks = ((self._measuring, rows) for rows in batches)
            batches = _batches(run_all(_through, tasks, "threads"), _ROWS_DECIDED)
        for rows in batches:
            yield _through(self._later_steps, rows)

    def take(self, rows: Rows) -> Rows:
        """For windows or features that were made elsewhere."""
        finished: Rows = _through([*self._measuring, *self._later_steps], rows)
        return finished

    def _frame(self, block: Block) -> Rows:
        if block.stream != self._stream:
            self._stream = block.stream
            stages = (stage.for_sensor(block.ratio) for stage in self._sample_stages)
            self._sample_steps = [stage.start() for stage in stages]
        rows: Rows = _through(self._sample_steps, block.counts)
        return replace(
            rows,
            streams=np.full(len(rows), block.stream),
            recordings=np.full(len(rows), block.recording),
        )


def run(stages: Sequence[Stage], blocks: Iterable[Block]) -> Iterator[Rows]:
    """From the start. There is at least one batch, which may be empty."""
    runner = Runner(stages)
    batches = runner(blocks)
    first = next(batches, None)
    if first is None:
        first = runner.take(Rows.numbered(0, windows=np.empty((0, MIN_WINDOW, 6), np.int16)))
    return chain([first], batches)


def all_rows(stages: Sequence[Stage], blocks: Iterable[Block]) -> Rows:
    return Rows.joined(list(run(stages, blocks)))


def blocks_of(streams: Iterable[Stream]) -> Iterator[Block]:
    """Each stream's number is its place."""
    by_recording = groupby(enumerate(streams), lambda numbered: numbered[1].recording)
    for recording, (_, of_recording) in enumerate(by_recording):
        for number, stream in of_recording:
            for counts in stream.blocks():
                yield Block(counts, stream.ratio, number, recording)


def _through(steps: Sequence[Step], given: Any) -> Any:
    return reduce(lambda passed, step: step(passed), steps, given)


def _batches(found: Iterable[Rows], size: int) -> Iterator[Rows]:
    pending: list[Rows] = []
    count = 0
    for rows in found:
        for start in range(0, len(rows), size):
            pending.append(rows if len(rows) <= size else rows.take(slice(start, start + size)))
            count += len(pending[-1])
            if count >= size:
                yield Rows.joined(pending)
                pending, count = [], 0
    if pending:
        yield Rows.joined(pending)
