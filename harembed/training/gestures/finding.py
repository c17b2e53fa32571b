"""Where the examples lie in recordings, however people recorded them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from harembed.arrays import Bools, Floats, Int16s
from harembed.framing.spotter import LEVEL_UNIT, levels, stretched
from harembed.framing.streams import Stream
from harembed.models.assumed_rest import rest_around

LAG_S = 0.12
STILL_G = 0.06
"""A change of less is a steady hand, or a sensor's noise."""

_PAUSE_S = 0.6
# Of the strongest change: what counts as motion, and what as another go at the same gesture.
_MOVING, _ALIKE = 0.2, 0.4
_FEWEST_REPEATS = 3
_ENOUGH_BACKGROUNDS, _SHORTEST_BACKGROUND_S = 10, 4


class Mark(NamedTuple):
    """The samples of a stream that are given to one example."""

    label: str
    start: int
    stop: int


@dataclass(frozen=True)
class Example:
    """A mark of a stream, and the samples from `start` to `stop` that hold its motion."""

    stream: Stream
    mark: Mark
    start: int
    stop: int
    moves: bool = True
    """If not, `start` and `stop` take in the whole mark."""
    is_alone: bool = True
    """Whether its stream holds at most one gesture."""

    @property
    def label(self) -> str:
        return self.mark.label

    @property
    def length(self) -> int:
        return self.stop - self.start

    @property
    def seconds(self) -> float:
        return self.length / self.stream.rate_hz

    def window(self, size: int) -> Int16s:
        place = np.array([self.start]), np.array([self.length])
        return np.asarray(stretched(self.stream.samples, *place, size)[0])


def find_examples(streams: Sequence[Stream], background: str) -> list[Example]:
    """Rest is assumed round each stream, so that the feed loses nothing of a tightly cut gesture.
    Unlabelled time is streamed with the rest, and is no example of anything."""
    rested = (replace(stream.in_memory(), rest=rest_around(stream.ratio, 0)) for stream in streams)
    given = {stream: _labelled_marks(stream) for stream in rested}
    return [
        example
        for stream, marks in _with_a_mark_each(given, background).items()
        for example in _examples_of(stream, marks, given[stream], background)
        if example.label
    ]


def moving_gestures(examples: Sequence[Example], background: str) -> list[Example]:
    """Those that may set the detector: one that lies still would make it fire at any tremor."""
    return [example for example in examples if example.moves and example.label != background]


def lag_of(stream: Stream) -> int:
    return max(round(LAG_S * stream.rate_hz), 1)


def _changes_g(samples: Int16s, lag: int) -> Floats:
    return np.sqrt(levels(samples, lag, gyro=samples.shape[1] == 6)) / LEVEL_UNIT


def _labelled_marks(stream: Stream) -> list[Mark]:
    changes = [round((time_s - stream.start_s) * stream.rate_hz) for time_s in stream.changes_s]
    edges = pairwise(np.clip([0, *changes, stream.length], 0, stream.length).tolist())
    marks = (Mark(label or "", *edge) for label, edge in zip(stream.labels, edges, strict=True))
    return [mark for mark in marks if mark.start < mark.stop]


def _with_a_mark_each(given: dict[Stream, list[Mark]], background: str) -> dict[Stream, list[Mark]]:
    """Where a class's recordings repeat it with pauses between, each go gets a mark. So does each
    tenth of a background that has few marks, which could otherwise not be dealt into folds."""
    goes, counts = dict[tuple[Stream, Mark], list[tuple[int, int]]](), defaultdict(list)
    for stream, marks in given.items():
        runs = Counter(mark.label for mark in marks)
        for mark in marks:
            found = [] if mark.label in ("", background) else _goes(stream, mark)
            # Where each gesture has a run of its own, the bursts within one are its phases.
            goes[stream, mark] = found if len(found) >= runs[mark.label] else []
            counts[mark.label].append(len(goes[stream, mark]))
    repeated = {label for label, found in counts.items() if np.median(found) >= _FEWEST_REPEATS}

    def parted(stream: Stream, mark: Mark) -> Iterator[Mark]:
        edges, length = [], mark.stop - mark.start
        if mark.label == background:
            most = int(length / stream.rate_hz / _SHORTEST_BACKGROUND_S)
            shares = min(_ENOUGH_BACKGROUNDS // len(counts[mark.label]), most)
            edges = [mark.start + length * at // shares for at in range(1, shares)]
        elif mark.label in repeated:
            edges = [(before[1] + after[0]) // 2 for before, after in pairwise(goes[stream, mark])]
        return (Mark(mark.label, *edge) for edge in pairwise([mark.start, *edges, mark.stop]))

    return {
        stream: [new for mark in marks for new in parted(stream, mark)]
        for stream, marks in given.items()
    }


def _examples_of(
    stream: Stream, marks: Sequence[Mark], given: Sequence[Mark], background: str
) -> Iterator[Example]:
    """A mark that was given among other labels is trusted. In a whole trial, or a share of a run,
    the strongest burst is the one."""
    all_changes = _changes_g(stream.samples, lag_of(stream))
    trusted = set(given if len({mark.label for mark in given}) > 1 else ())
    is_alone = sum(mark.label != background for mark in marks) <= 1
    for mark in marks:
        changes = all_changes[mark.start : mark.stop]
        pause = len(changes) if mark in trusted else _PAUSE_S * stream.rate_hz
        moving = changes > max(_MOVING * float(changes.max()), STILL_G)
        bursts = _bursts(moving, pause) or [(0, len(changes))]
        start, stop = max(bursts, key=lambda burst: float(np.sum(changes[slice(*burst)] ** 2)))
        start, moves = mark.start + start - lag_of(stream), bool(changes.max() > STILL_G)
        yield Example(stream, mark, start, mark.start + stop, moves, is_alone)


def _goes(stream: Stream, mark: Mark) -> list[tuple[int, int]]:
    changes = _changes_g(stream.samples[mark.start : mark.stop], lag_of(stream))
    strong = float(np.quantile(changes, 0.99))
    bursts = _bursts(changes > max(_MOVING * strong, STILL_G), _PAUSE_S * stream.rate_hz)
    alike = (burst for burst in bursts if changes[slice(*burst)].max() > _ALIKE * strong)
    return [(mark.start + start, mark.start + stop) for start, stop in alike]


def _bursts(moving: Bools, pause: float) -> list[tuple[int, int]]:
    places = np.flatnonzero(moving)
    runs = np.split(places, np.flatnonzero(np.diff(places) > pause) + 1)
    return [(int(run[0]), int(run[-1]) + 1) for run in runs if len(run)]
