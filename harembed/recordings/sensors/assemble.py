"""From the tables of a recording to its samples, in g and °/s with Android's signs."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from harembed.arrays import Bools, Floats
from harembed.recordings.findings import Damaged, Findings
from harembed.recordings.sensors.asleep import awake
from harembed.recordings.sensors.pairing import Group
from harembed.recordings.sensors.side import Side
from harembed.recordings.tables.clock import mean_step
from harembed.recordings.tables.columns import ACCELERATIONS
from harembed.recordings.tables.evidence import Level, is_whole
from harembed.recordings.tables.header import PER_G, Sensor
from harembed.recordings.tables.scales import Precedents, Scales
from harembed.recordings.tables.sense import (
    check_gravity_is_not_gyro,
    check_guessed_gyro,
    check_guessed_peak,
    check_gyro_offset,
)
from harembed.recordings.tables.sensor_file import Key, SensorFile
from harembed.recordings.tables.timeline import Timed, timed_blocks

_LEAST_COVERAGE = 0.5
_CORE_MOTION = re.compile(r"(?i)user.?acceleration|accelerometerAcceleration|^rotationRate.?x")


@dataclass(frozen=True)
class Measured:
    """Rows of one recording, with their three or six values."""

    rows: Timed
    values: Floats
    has_gravity: bool


@dataclass(frozen=True)
class _Conversion:
    """`gravity_share` brings a separate gravity to the unit of the acceleration, to be added."""

    per_g: float
    gravity_share: float | None
    per_dps: float | None
    has_gravity: bool


@dataclass
class Assembler:
    """Reads one group of files, once. With `keeps_zeros`, rows of zeros are samples."""

    group: Group
    precedents: Precedents
    findings: Findings
    may_wait: bool
    keeps_zeros: bool
    lost_its_rest: bool = field(default=False, init=False)
    """After reading: whether rows were left out of acceleration that has no gravity as written,
    and so may well rest at zero."""
    _sides: dict[Sensor, dict[Key, Side]] = field(default_factory=dict)
    _with_gyro: dict[Key, bool] = field(default_factory=dict)
    _rows: int = 0
    _without_gyro: int = 0

    @property
    def gyro_is_too_short(self) -> bool:
        """After reading: whether a gyroscope's file would cost most of the recording."""
        return self._without_gyro > _LEAST_COVERAGE * self._rows

    def measured(self) -> Iterator[Measured]:
        main, scales = self.group.main, Scales(self.precedents, self.findings, self.may_wait)
        origins_s: dict[Key, float] = {}
        conversion, has_gaps = None, False
        is_said_to_rest = main.options.gravity is False or main.acceleration == "linear"
        keeps_zeros = self.keeps_zeros or is_said_to_rest or "gravity" in main.columns.sensors
        for timed in timed_blocks(main, scales, self.findings, origins_s):
            block = [awake(main, rows, keeps_zeros, self.findings) for rows in timed]
            has_gaps |= any(kept is not rows for kept, rows in zip(block, timed, strict=True))
            block = [rows for rows in block if len(rows.times)]
            if conversion is None and block:
                self._read_sides(scales, origins_s)
                conversion = self._settle(block, scales)
            for rows in block:
                if conversion and (found := self._convert(rows, conversion)):
                    yield found
        if has_gaps and not keeps_zeros:
            if conversion is None:
                self.lost_its_rest = not scales.zeros_are_missing(main)
            else:
                is_added = conversion.gravity_share is not None
                self.lost_its_rest = is_added or not conversion.has_gravity

    def _read_sides(self, scales: Scales, origins_s: dict[Key, float]) -> None:
        for kind, source in self.group.sides.items():
            try:
                self._sides[kind] = self._read_side(kind, source, scales, origins_s)
            except Damaged as damage:
                if kind != "gyro" or source.options.strict:
                    raise
                self.findings.left_out(damage)

    def _read_side(
        self, kind: Sensor, source: SensorFile, scales: Scales, origins_s: dict[Key, float]
    ) -> dict[Key, Side]:
        source.describe(self.findings)
        blocks = defaultdict(list)
        for block in timed_blocks(source, scales, self.findings, origins_s):
            for rows in block:
                values = rows.table.numbers(source.columns.sensors[kind].columns)
                blocks[rows.key].append((rows.times, values))
        self.findings.note(
            f"{'Rotation' if kind == 'gyro' else 'Gravity'} has timestamps of its own, and was "
            "interpolated to the accelerometer's."
        )
        return {
            key: Side.joined(source.file.name, of_recording) for key, of_recording in blocks.items()
        }

    def _source(self, kind: Sensor) -> SensorFile | None:
        main = self.group.main
        if kind in main.columns.sensors:
            return main
        return self.group.sides[kind] if kind in self._sides else None

    def _read(self, kind: Sensor, rows: Timed) -> tuple[Iterable[Floats], Bools]:
        """A sensor's three axes as written, and the rows for which it has any."""
        count = len(rows.times)
        if triple := self.group.main.columns.sensors.get(kind):
            if kind != "gyro" or self._has_gyro_cells(rows):
                axes = rows.table.finite_columns(triple.columns)
                if kind in ACCELERATIONS and (zero := self.group.main.options.zero_counts):
                    axes = [axis - zero for axis in axes]
                return axes, np.ones(count, bool)
        elif side := self._sides[kind].get(rows.key):
            return side.at(rows.times)
        return np.zeros((3, count)), np.zeros(count, bool)

    def _has_gyro_cells(self, rows: Timed) -> bool:
        """A whole recording may leave the gyroscope's columns empty."""
        columns = self.group.main.columns.sensors["gyro"].columns
        filled = rows.table.filled(columns)
        if filled.any() and self._with_gyro.get(rows.key) is False:
            raise rows.table.bad_cell(int(filled.argmax()), columns[0], "empty as in earlier rows")
        return self._with_gyro.setdefault(rows.key, bool(filled.any()))

    def _gathered(self, kind: Sensor, block: list[Timed]) -> tuple[Floats, Bools]:
        axes, present = zip(*(self._read(kind, rows) for rows in block), strict=True)
        return np.concatenate(axes, axis=1).T, np.concatenate(present)

    def _settle(self, block: list[Timed], scales: Scales) -> _Conversion:
        main, kind = self.group.main, self.group.main.acceleration
        assert kind is not None
        step = mean_step(max((rows.times for rows in block), key=len))
        rate_hz = 1 / step if step else 0.0
        acceleration, _ = self._gathered(kind, block)
        source = self._source("gyro")
        rotation, present = self._gathered("gyro", block) if source else (None, None)
        level = Level.of(acceleration, rate_hz, rotation)
        share = None
        if kind != "total" and (missing := self._missing_gravity(block, acceleration, level)):
            share, gravity = missing
            acceleration = acceleration + share * self._gathered("gravity", block)[0]
            # Gravity alone shows the unit, however vigorous the motion.
            level = Level.of(share * gravity, rate_hz)
            self.findings.note("Gravity is recorded apart, and was added to the acceleration.")
        if rotation is not None:
            check_gravity_is_not_gyro(main, level, rotation)
        per_g = scales.per_g(main, kind, level, acceleration)
        per_dps = None
        if source and rotation is not None and present is not None:
            if not present.any():
                present[:] = True
            per_dps = scales.per_dps(source, rotation[present], acceleration[present] / per_g)
            # Raw counts of an unknown scale tell nothing.
            rotation = rotation / (per_dps or 1) if per_dps or not is_whole(rotation) else None
        if per_dps and rotation is not None and main.options.zero_counts:
            check_gyro_offset(main, rotation)
        check_guessed_gyro(main, rotation)
        scales.ask(main)
        check_guessed_peak(main, acceleration / per_g)
        added = share is not None and main.options.gravity is None
        has_gravity = added or scales.has_gravity(main, kind, level, per_g)
        self._say_sign()
        return _Conversion(per_g, share, per_dps, has_gravity)

    def _missing_gravity(
        self, block: list[Timed], acceleration: Floats, level: Level
    ) -> tuple[float, Floats] | None:
        """If gravity is recorded apart, and not in the acceleration: its share, and its values."""
        main, source = self.group.main, self._source("gravity")
        if source is None or main.acceleration is None or main.options.gravity is False:
            return None
        gravity, present = self._gathered("gravity", block)
        gravity, acceleration = gravity[present], acceleration[present]
        if not gravity.any():
            return None
        per_g = PER_G.get(main.columns.sensors[main.acceleration].unit or "")
        gravity_unit = source.columns.sensors["gravity"].unit or Level.of(gravity, 0).unit
        gravity_per_g = PER_G.get(gravity_unit or "")
        share = per_g / gravity_per_g if per_g and gravity_per_g else 1.0
        size = float(np.linalg.norm(gravity, axis=1).mean()) or 1.0
        # However wild the motion, what it adds along the vertical averages out.
        along = abs(float((acceleration * gravity).sum(axis=1).mean())) / size
        shown = None if per_g else PER_G.get(level.unit or "")
        included = along > 0.5 * share * size or (shown and abs(along / shown - 1) < 0.2)
        return None if included and main.acceleration != "linear" else (share, gravity)

    def _say_sign(self) -> None:
        main = self.group.main
        if main.options.ios_sign:
            self.findings.note("Acceleration was negated, from the iOS sign to Android's.")
        elif main.options.ios_sign is None and any(map(_CORE_MOTION.search, main.columns.names)):
            self.findings.warn(
                "The columns have the names of iOS, whose acceleration has the opposite sign to "
                "Android's. Give --ios-sign to turn it, or --no-ios-sign if that is done."
            )

    def _convert(self, rows: Timed, conversion: _Conversion) -> Measured | None:
        main = self.group.main
        assert main.acceleration is not None
        acceleration, kept = self._read(main.acceleration, rows)
        self._rows += len(kept)
        if conversion.gravity_share is not None:
            gravity, kept = self._read("gravity", rows)
            acceleration = np.array(acceleration) + conversion.gravity_share * np.array(gravity)
        per_g = -conversion.per_g if main.options.ios_sign else conversion.per_g
        axes = [(axis, per_g) for axis in acceleration]
        if conversion.per_dps is not None:
            rotation, present = self._read("gyro", rows)
            if "gyro" in self._sides:
                self._without_gyro += int(np.count_nonzero(~present))
                kept = kept & present
            if present.any():
                axes += [(axis, conversion.per_dps) for axis in rotation]
        values = np.empty((len(kept), len(axes)), order="F")
        for (written, per_unit), into in zip(axes, values.T, strict=True):
            np.divide(written, per_unit, out=into)
        if not kept.all():
            text = "Rows dropped because another sensor's file has no sample near their time"
            self.findings.count(text, np.count_nonzero(~kept), main.file.name)
            table = rows.table.take(np.flatnonzero(kept))
            rows, values = replace(rows, table=table, times=rows.times[kept]), values[kept]
        return Measured(rows, values, conversion.has_gravity) if len(values) else None
