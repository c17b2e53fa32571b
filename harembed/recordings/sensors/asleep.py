"""Rows that a device writes while it measures nothing: zeros, or its last sample again."""

from dataclasses import replace

import numpy as np

from harembed.arrays import Bools, Floats, Ints
from harembed.recordings.findings import Findings
from harembed.recordings.tables.sensor_file import SensorFile
from harembed.recordings.tables.timeline import Timed

_LONG_S, _LONG_ROWS = 2.0, 40
# A real signal is within a few of its smallest steps of a value before it stays there.
_ABRUPT_STEPS = 8


def awake(source: SensorFile, rows: Timed, keeps_zeros: bool, findings: Findings) -> Timed:
    """Without runs of 0,0,0 or -1,-1,-1 and the like, which leave a gap. Other repeats are only
    reported, as a coarse sensor at rest gives them too."""
    x, y, z = map(rows.table.column, source.measured)
    repeats = np.flatnonzero((x[1:] == x[:-1]) & (y[1:] == y[:-1]) & (z[1:] == z[:-1]))
    if not repeats.size:
        return rows
    breaks = np.diff(repeats) > 1
    firsts, lasts = repeats[np.r_[True, breaks]], repeats[np.r_[breaks, True]] + 1
    missing = (x[firsts] == y[firsts]) & (x[firsts] == z[firsts])
    if keeps_zeros:
        missing &= x[firsts] != 0
    kept = np.ones(len(x), bool)
    if missing.any():
        values = np.c_[x, y, z]
        missing[missing] = _are_missing(source, values, firsts[missing], lasts[missing])
        for first, last in zip(firsts[missing], lasts[missing], strict=True):
            kept[first : last + 1] = False
    lengths = lasts - firsts + 1
    long = ~missing & (lengths >= _LONG_ROWS) & (rows.times[lasts] - rows.times[firsts] >= _LONG_S)
    for runs, text in (
        (missing, "Rows of zeros or of one filler, which are missing data and were left as gaps"),
        (long, "Rows in long runs of one repeated sample (if the device slept, delete them)"),
    ):
        if runs.any():
            place = f"{source.file.name}, line {rows.table.lines[firsts[runs][0]]}"
            findings.count(text, lengths[runs].sum(), place)
    if not missing.any():
        return rows
    return replace(rows, table=rows.table.take(np.flatnonzero(kept)), times=rows.times[kept])


def _are_missing(source: SensorFile, values: Floats, firsts: Ints, lasts: Ints) -> Bools:
    """Of runs with one value on all axes."""
    options, zeros = source.options, values[firsts, 0] == 0
    others = values[np.ptp(values, axis=1) > 0]
    if not len(others):
        return np.asarray(zeros)
    if options.zero_counts:
        values, others = values - options.zero_counts, others - options.zero_counts
    size = np.median(np.linalg.norm(others, axis=1))
    steps = np.diff(np.unique(others))
    least = min(_ABRUPT_STEPS * steps.min(), 0.5 * size if _is_steady(others, size) else np.inf)
    beside = values[np.maximum(firsts - 1, 0)], values[np.minimum(lasts + 1, len(values) - 1)]
    jumps = np.linalg.norm(np.array(beside) - values[firsts], axis=2).max(axis=0)
    # A sensor that is knocked to the end of its range on every axis stays there only a moment.
    lasting = zeros | (lasts - firsts >= _ABRUPT_STEPS)
    unlike = np.abs(np.linalg.norm(values[firsts], axis=1) - size) > 0.5 * size
    return np.asarray((jumps > max(least, 0.3 * size)) & lasting & unlike)


def _is_steady(values: Floats, size: float) -> bool:
    return bool(np.linalg.norm(values.mean(axis=0)) > 0.8 * size)
