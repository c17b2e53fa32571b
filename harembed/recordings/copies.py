"""Finds the stretches of samples that occur twice in a Dataset, in time that grows with its size.

Peaks of the acceleration are landmarks: a copy has the same ones wherever it was cut. One sort
brings those of the same shape together, and only around them are samples compared.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from harembed.arrays import Bools, Floats, Ints
from harembed.recordings.recording import Dataset, Whole
from harembed.recordings.store import PIECE_ROWS, Samples

FEWEST_ROWS = 24

# A landmark is the highest of its neighbours so many rows either way. A power of two.
_REACH = 8
_SHAPE_ROWS = np.array([0, -_REACH, 3, _REACH])
# Any weights will do that no two readings are likely to sum alike with.
_AXIS_WEIGHTS = np.array([0.5772, 0.6931, 0.4343])
_SHAPE_WEIGHTS = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23]) / 32
_CELLS_PER_G, _CELLS = 32, 256

# What saving with fewer digits may change, in g and in °/s; and as a share of the signal's changes.
_ROUNDING = np.array([0.002] * 3 + [0.2] * 3)
_MOST_RESIDUE = 0.1
# Spreadsheets and sketches often keep two decimals of g and of rad/s, which changes more.
_COARSE_G = 0.01
_COARSE_ROUNDING = np.array([0.0051] * 3 + [0.3] * 3)
_PROBED_ROWS = 128
_FEWEST_READINGS = 12
_MOVING_G = 0.1
# A signal that repeats itself more often is periodic, and one like it need not be a copy.
_MOST_REPEATS = 3


@dataclass(frozen=True)
class Copy:
    """The rows from `start` to `stop` of a recording are those of `original`, `shift` rows on."""

    start: int
    stop: int
    original: Whole
    shift: int

    @property
    def rows(self) -> int:
        return self.stop - self.start


def find_copies(dataset: Dataset) -> dict[Whole, list[Copy]]:
    """For each recording that has any, in order. An original comes before its copies."""
    found = _copies_among(sorted(dataset.wholes, key=_precedence))
    if merged := _merged(found):
        wholes = sorted(dataset.wholes, key=lambda whole: _precedence(whole, whole in merged))
        return _copies_among(wholes)
    return found


def _copies_among(wholes: Sequence[Whole]) -> dict[Whole, list[Copy]]:
    found: dict[Whole, list[Copy]] = defaultdict(list)
    for number, row, original, original_row in _suspects(wholes):
        whole = wholes[number]
        done = found[whole][-1].stop if whole in found else 0
        if row >= done and (copy := _around(whole, row, done, wholes[original], original_row)):
            found[whole].append(copy)
    return dict(found)


def _merged(found: Mapping[Whole, Sequence[Copy]]) -> set[Whole]:
    """Those that are mostly other recordings, end to end. As an original, such a one would make
    one recording of them all, and folds would then cut through each."""
    held: dict[Whole, set[tuple[int, int]]] = defaultdict(set)
    for whole, (copy, *_) in found.items():
        if copy.rows == len(whole.samples) < len(copy.original.samples):
            held[copy.original].add((copy.shift, copy.shift + copy.rows))
    merged = set()
    for whole, ranges in held.items():
        seams = {stop for _, _, stop in whole.labels_between(0, len(whole.samples))}
        seams |= {span.start for span in whole.samples.spans}
        rows = [stop - start for start, stop in ranges if {start, stop} <= seams]
        if len(rows) > 1 and sum(rows) > len(whole.samples) / 2:
            merged.add(whole)
    return merged


def _precedence(whole: Whole, is_merged: bool = False) -> tuple[float | str, ...]:
    """The original is the one that says most. Of two subjects, it is always the same one's."""
    first, rows = whole.parts[0], len(whole.samples)
    labelled = sum(len(part.samples) for part in whole.parts if part.label) / rows
    subject = not first.subject, len(first.subject), first.subject
    return -round(labelled, 1), *subject, -whole.samples.axes, is_merged, -rows, len(first.name)


def _suspects(wholes: Sequence[Whole]) -> Iterator[list[int]]:
    """A landmark, and the first of its shape: each as the number of a recording, and a row."""
    marks = [
        (np.full(len(rows), number), rows, keys, shapes)
        for number, whole in enumerate(wholes)
        for rows, keys, shapes in _landmarks(whole.samples)
    ]
    if not marks:
        return
    numbers, rows, keys, shapes = map(np.concatenate, zip(*marks, strict=True))
    order = np.argsort(keys)
    near = np.flatnonzero(np.diff(keys[order]) <= _ROUNDING[0])
    follows = np.zeros(len(order) + 1, bool)
    follows[near + 1] = _alike(shapes[order[near]], shapes[order[near + 1]])
    has_twin = follows[:-1] | follows[1:]
    kinds, twins = np.cumsum(~follows[:-1])[has_twin], order[has_twin]
    first = np.full(len(order) + 1, len(order))
    np.minimum.at(first, kinds, twins)
    pairs, repeats = np.unique(kinds * len(wholes) + numbers[twins], return_counts=True)
    periodic = pairs[repeats > _MOST_REPEATS] // len(wholes)
    later = np.flatnonzero((twins != first[kinds]) & ~np.isin(kinds, periodic))
    later = later[np.argsort(twins[later])]
    copies, originals = twins[later], first[kinds[later]]
    places = numbers[copies], rows[copies], numbers[originals], rows[originals]
    yield from np.column_stack(places).tolist()


def _landmarks(samples: Samples) -> Iterator[tuple[Ints, Floats, Floats]]:
    """Their rows, a key that is close for those that are alike, and their shapes."""
    for start, stop in samples.pieces():
        first = max(start - 2 * _REACH, 0)
        values = samples.values(first, stop, 3)
        if len(values) <= 2 * _REACH:
            continue
        level = (values @ _AXIS_WEIGHTS).astype(np.float32)
        highest, step = level, 1
        while step < _REACH:
            highest, step = np.maximum(highest[:-step], highest[step:]), 2 * step
        middle = level[_REACH:-_REACH]
        is_peak = (middle > highest[: len(middle)]) & (middle >= highest[_REACH + 1 :])
        rows = np.flatnonzero(is_peak) + _REACH
        around = values[rows[:, None] + _SHAPE_ROWS]
        shapes = (around[:, 1:] - around[:, :1]).reshape(-1, len(_SHAPE_WEIGHTS))
        cells = np.rint(around[:, 0] * _CELLS_PER_G) % _CELLS @ [1, _CELLS, _CELLS**2]
        yield first + rows, cells * _CELLS + shapes @ _SHAPE_WEIGHTS, shapes.astype(np.float32)


def _alike(shapes: Floats, others: Floats) -> Bools:
    apart = np.abs(shapes - others).max(axis=1)
    is_close = apart <= _MOST_RESIDUE * np.abs(shapes).max(axis=1)
    # A shape is a difference of two readings, so it is rounded twice.
    rough = np.flatnonzero(is_close & (apart <= 2 * _COARSE_ROUNDING[0]))
    alike = is_close & (apart <= _ROUNDING[0])
    alike[rough] |= _is_coarse(shapes[rough]) != _is_coarse(others[rough])
    return np.asarray(alike)


def _is_coarse(values: Floats) -> Bools:
    """Along the last axis."""
    steps = values / _COARSE_G
    return np.asarray((np.abs(steps - np.rint(steps)) < 0.001).all(axis=-1))


def _around(whole: Whole, row: int, done: int, original: Whole, original_row: int) -> Copy | None:
    """The copy that holds this row and begins at `done` or later, if there is one. Whether there
    is, the nearest rows decide, so that a false suspect costs little."""
    ours, theirs, shift = whole.samples, original.samples, original_row - row
    lowest, highest = max(done, -shift), min(len(ours), len(theirs) - shift)
    if original is whole:  # It cannot be its own original.
        lowest, highest = max(lowest, row + shift // 2), min(highest, row - shift // 2)
    peaks = ours.values(row - _REACH, row, 3), theirs.values(original_row - _REACH, original_row, 3)
    is_rounded = _is_coarse(peaks[0]).all() != _is_coarse(peaks[1]).all()
    edge = partial(_agreeing, ours, theirs, shift, _COARSE_ROUNDING if is_rounded else _ROUNDING)
    start = edge(row, max(lowest, row - _PROBED_ROWS))
    stop = edge(row, min(highest, row + _PROBED_ROWS))
    if stop - start < (_PROBED_ROWS if original is whole else FEWEST_ROWS):
        return None
    values = ours.values(start, stop, 3)
    residue = np.abs(values - theirs.values(start + shift, stop + shift, 3)).mean()
    is_same = residue <= _MOST_RESIDUE * np.abs(np.diff(values, axis=0)).mean()
    # A still sensor gives few readings, so they recur by chance. A long run of rich noise does not.
    is_varied = len(np.unique(values @ _AXIS_WEIGHTS)) >= _FEWEST_READINGS
    is_long = stop - start >= min(2 * _PROBED_ROWS, len(ours))
    if not (is_same and is_varied and (is_long or np.ptp(values, axis=0).max() > _MOVING_G)):
        return None
    start = edge(start, max(done, -shift))
    stop = edge(stop, min(len(ours), len(theirs) - shift))
    return Copy(start, stop, original, shift)


def _agreeing(
    ours: Samples, theirs: Samples, shift: int, rounding: Floats, edge: int, limit: int
) -> int:
    """Moves an edge between rows towards the limit, for as long as the two agree."""
    axes, size = min(ours.axes, theirs.axes), 4 * _PROBED_ROWS
    while edge != limit:
        reached = max(edge - size, min(limit, edge + size))
        start, stop = sorted((edge, reached))
        apart = ours.values(start, stop, axes) - theirs.values(start + shift, stop + shift, axes)
        differing = np.flatnonzero((np.abs(apart) > rounding[:axes]).any(axis=1))
        if len(differing):
            return start + int(differing[0] if reached > edge else differing[-1] + 1)
        edge, size = reached, min(4 * size, PIECE_ROWS)
    return edge
