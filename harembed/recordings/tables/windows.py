"""A whole window on each line: x0 y0 z0 x1 y1 z1 and so on, or all of x, then y, then z."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from harembed.arrays import Floats
from harembed.recordings.tables.dialect import NUMBER, Dialect, Window, as_number
from harembed.recordings.tables.header import meaning
from harembed.recordings.tables.headerless import AXES, TEXT_ROLES
from harembed.recordings.tables.table import LARGEST

_FEWEST_ROWS = 8
_LINES_JUDGED = 20
_MOST_SENSORS = 24
# The last number that is no part of a unit.
_NUMBERED = re.compile(r"([^(\[]*?)(?:(?<![a-z])t)?(\d{1,6})([^\d(\[]*(?:[(\[].*)?)")

_Channels = dict[str, list[int]]


def unrolled(dialect: Dialect, named: Sequence[str]) -> Dialect:
    """The dialect of one sample a row, where the lines are such windows. `named` are the names
    that the user gave in order, if any."""
    if dialect.width < 3 * _FEWEST_ROWS:
        return dialect
    width = max(len(row) - row[::-1].index(next(filter(None, row[::-1]))) for row in dialect.sample)
    if len(named) >= width:
        return dialect
    headed = _under_numbers(dialect, width)
    channels, others = _by_name(headed.names) if headed.names else ({}, {})
    if not headed.names or list(channels.values()) == [list(range(width))]:
        channels, others = _by_cells(headed, width)
    guessed = len(channels) == 1
    if guessed:
        (columns,) = channels.values()
        axes = sum(name not in TEXT_ROLES for name in named)
        channels = _by_values(_values(headed, columns), columns, axes)
    if len(channels) < 3 or not (guessed or _run_along_lines(headed, channels)):
        return dialect
    rows = [[*sample, *others.values()] for sample in zip(*channels.values(), strict=True)]
    if max(map(max, rows)) >= width:
        return dialect
    return replace(
        headed,
        names=(*channels, *others) if headed.names or others else (),
        width=len(rows[0]),
        sample=[[headed.sample[0][at] for at in row] for row in rows],
        window=Window(width, rows, guessed),
    )


def _under_numbers(dialect: Dialect, width: int) -> Dialect:
    """A header of 0, 1, 2 and so on passes for a line of samples."""
    first, *rest = dialect.sample
    numbers = [cell for cell in first if NUMBER.fullmatch(cell)]
    counting = ([str(at + start) for at in range(len(numbers))] for start in (0, 1))
    if dialect.names or not rest or numbers not in counting:
        return dialect
    return replace(
        dialect, names=tuple(first[:width]), sample=rest, first_line=dialect.first_line + 1
    )


def _by_name(names: Sequence[str]) -> tuple[_Channels, dict[str, int]]:
    """The columns whose names differ only in a number, and those that say what the window is."""
    numbered: dict[str, dict[int, int]] = defaultdict(dict)
    for at, name in enumerate(names):
        if parts := _NUMBERED.fullmatch(name):
            numbered[(parts[1] + parts[3]).strip("_-. ") or "t"][int(parts[2])] = at
    length = max(map(len, numbered.values()), default=0)
    channels = {
        name: [columns[number] for number in sorted(columns)]
        for name, columns in numbered.items()
        if len(columns) == length >= _FEWEST_ROWS
    }
    others = {
        name: at
        for at, name in enumerate(names)
        if any(meaning(name).rank_as(role) is not None for role in TEXT_ROLES)
    }
    if names[-1] in ("y", "") and "label" not in others:
        others["label"] = len(names) - 1
    return channels, others


def _by_cells(dialect: Dialect, width: int) -> tuple[_Channels, dict[str, int]]:
    """Where no name tells, a label is a word at either end, or a small whole number left over."""

    def fit(at: int, pattern: re.Pattern[str]) -> bool:
        cells = [row[at] for row in dialect.sample]
        return 2 * sum(1 for cell in cells if pattern.fullmatch(cell)) > len(cells)

    ends = [at for at in (width - 1, 0) if not fit(at, NUMBER)]
    if not ends and width % 3 == 1:
        ends = [at for at in (width - 1, 0) if fit(at, re.compile(r"\d\d?(\.0+)?"))]
    if len(ends) > 1:
        return {}, {}
    return {"": [at for at in range(width) if at not in ends]}, {"label": ends[0]} if ends else {}


def _values(dialect: Dialect, columns: Sequence[int]) -> Floats:
    """Of the first whole lines. None, unless most lines are whole."""
    lines = [[row[at] for at in columns] for row in dialect.sample[: 2 * _LINES_JUDGED]]
    whole = [line for line in lines if all(map(NUMBER.fullmatch, line))]
    if 2 * len(whole) <= len(lines):
        return np.empty((0, len(columns)))
    values = np.array([[as_number(cell) for cell in line] for line in whole[:_LINES_JUDGED]])
    return np.asarray(np.clip(np.nan_to_num(values), -LARGEST, LARGEST))


def _run_along_lines(dialect: Dialect, channels: _Channels) -> bool:
    """The numbers may be those of many sensors. Then a value is more like the one under it."""
    axes = [columns for name, columns in channels.items() if meaning(name).axis]
    values = _values(dialect, (axes or list(channels.values()))[0])
    if len(values) < 2:
        return len(values) == 1 or values.shape[1] > _MOST_SENSORS
    return bool(np.abs(np.diff(values)).mean() <= 1.5 * np.abs(np.diff(values, axis=0)).mean())


def _by_values(values: Floats, columns: list[int], given: int) -> _Channels:
    """Nothing where the values do not tell the order."""
    counts = [
        axes
        for axes in ([given] if given else [6, 3])
        if len(values) and not len(columns) % axes and len(columns) >= axes * _FEWEST_ROWS
    ]
    if not counts:
        return {}
    period = _period(values)
    for axes in counts:
        names = AXES[:axes] if axes in (3, 6) else [f"channel {at + 1}" for at in range(axes)]
        if not period and _are_in_blocks(values, axes):
            return dict(zip(names, np.reshape(columns, (axes, -1)).tolist(), strict=True))
        if axes in (given, period):
            return {name: columns[at::axes] for at, name in enumerate(names)}
    return {}


def _are_in_blocks(values: Floats, axes: int) -> bool:
    """Whether the values jump where one axis would end and the next begin."""
    steps = np.abs(np.diff(values)).mean(axis=0)
    length = values.shape[1] // axes
    ends = np.arange(length - 1, len(steps), length)
    beside = (steps[ends - 1] + steps[ends + 1]) / 2
    return bool(axes > 1 and np.mean(steps[ends] > 1.5 * beside) > 0.7)


def _period(values: Floats) -> int | None:
    """3 or 6, if each value is much more like the one so far on than like those between."""
    apart = [float(np.abs(values[:, lag:] - values[:, :-lag]).mean()) for lag in range(1, 7)]
    for axes in (6, 3):
        if apart[axes - 1] < 0.7 * min(apart[: axes - 1]):
            # Three axes repeat after six values too, and a vibration may do so more closely.
            return axes if axes == 3 or apart[2] >= 0.7 * min(apart[:2]) else None
    return None
