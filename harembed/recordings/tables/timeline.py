"""The rows of a file on the clock of each of its recordings."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from harembed.arrays import Bools, Floats
from harembed.recordings.findings import Findings
from harembed.recordings.tables.clock import Clock, days_shift_s, epoch_unit
from harembed.recordings.tables.damage import Damage
from harembed.recordings.tables.header import PER_SECOND
from harembed.recordings.tables.scales import Scales
from harembed.recordings.tables.sensor_file import Key, SensorFile
from harembed.recordings.tables.table import Table


@dataclass(frozen=True)
class Timed:
    """Rows of one recording. `origin_s` is the date or time of day of its second 0, or else 0.
    `per_second` is of the numbers in its time column, or with `counts_rows` of its rows."""

    key: Key
    table: Table
    times: Floats
    origin_s: float
    per_second: float | None
    counts_rows: bool


def timed_blocks(
    source: SensorFile, scales: Scales, findings: Findings, origins_s: dict[Key, float]
) -> Iterator[list[Timed]]:
    """`origins_s` is shared by the files of a recording, so that their seconds agree."""
    clocks: dict[Key, Clock] = {}
    column, per_second, from_text = source.time, 0.0, source.has_clock
    start_s = source.start_s
    for block in _sound_blocks(source, findings):
        if not per_second:
            longest = max((ticks for _, _, ticks in block), key=len)
            per_second = scales.per_second(source, longest)
            if in_days := per_second == PER_SECOND["days"]:
                start_s += days_shift_s(longest[0])
        found = []
        for key, table, ticks in block:
            if key not in clocks:
                dated = in_days or PER_SECOND.get(epoch_unit(ticks[0]) or "") == per_second
                # The canonical column is kept as it is, to be read back to the same bits.
                exact = column is None or source.columns.names[column : column + 1] == ("time_s",)
                origin = float(ticks[0]) if (from_text or dated) and not exact else 0.0
                origin_s = origins_s.setdefault(key, origin / per_second)
                origin = origin if origin_s == origin / per_second else origin_s * per_second
                clocks[key] = Clock(per_second, origin, from_text, source.file.name, findings)
            times, rows = clocks[key].repair(clocks[key].seconds(ticks), table, source.measured)
            kept = table if rows is None else table.take(rows)
            unit = None if from_text else per_second
            found.append(Timed(key, kept, times, origins_s[key] + start_s, unit, column is None))
        yield found


def _sound_blocks(
    source: SensorFile, findings: Findings
) -> Iterator[list[tuple[Key, Table, Floats]]]:
    """Each recording's rows and their ticks, without the damaged rows."""
    damage = Damage(bool(source.options.strict), findings)
    rows_before: dict[Key, float] = defaultdict(float)
    with_gyro: set[Key] = set()
    sensors = source.columns.sensors
    always = [*source.measured]
    if (
        "gravity" in sensors
        and source.acceleration in ("accel", "linear")
        and source.options.gravity is not False
    ):
        always += sensors["gravity"].columns
    gyro = sensors["gyro"].columns if "gyro" in sensors and source.acceleration else ()
    for block in source.blocks(findings):
        found = []
        for key, table in block:
            # A whole recording may leave the gyroscope's columns empty.
            if gyro and table.filled(gyro).any():
                with_gyro.add(key)
            needed = [*always, *gyro] if key in with_gyro else always
            if source.time is None:
                damaged = damage.found(table, needed, None)
                ends = rows_before[key] + np.cumsum(_samples_held(table, damaged))
                ticks, rows_before[key] = ends - 1, float(ends[-1])
            else:
                ticks = source.ticks(table)
                damaged = damage.found(table, needed, (source.time, np.isnan(ticks)))
            if damaged is not None:
                table, ticks = table.take(np.flatnonzero(~damaged)), ticks[~damaged]
            if len(table):
                found.append((key, table, ticks))
        damage.settle(source.file.name)
        if found:
            yield found


def _samples_held(table: Table, damaged: Bools | None) -> Floats:
    """A dropped row keeps its time. Two rows that ran together had two samples, a message none."""
    held = np.ones(len(table))
    if damaged is None or table.dialect.window:
        return held
    for row in np.flatnonzero(damaged).tolist():
        first, *others = table.cells.row(row)
        if cells := table.misfits.get(int(table.lines[row])):
            held[row] = max(round(cells / table.dialect.width), 1)
        elif not any(others) and re.match("[A-Za-z]{4}", str(first or "")):
            held[row] = 0
    return held
