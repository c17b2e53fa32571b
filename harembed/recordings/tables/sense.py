"""Checks of physical sense, on what a header says, on a given scale, and on guessed columns."""

import re
from shlex import quote

import numpy as np

from harembed.arrays import Floats
from harembed.errors import InputError
from harembed.recordings.tables.evidence import Level, is_no_rotation
from harembed.recordings.tables.header import PER_G, Sensor, meaning
from harembed.recordings.tables.headerless import AXES
from harembed.recordings.tables.sensor_file import SensorFile

_LARGEST_G = 1000
_AT_REST_G = 0.05
_FEWEST_COUNTS_PER_G = 200
# Of the magnitude, on every axis. A range of 1.5 g has the least, 0.2 on the axis that points down.
_LEAST_OFFSET = 0.15


def check_header(source: SensorFile, level: Level, stated: str) -> None:
    shown = level.unit
    calm = shown is not None and abs(level.magnitude / PER_G[shown] - 1) < 0.6
    if calm and shown != stated and source.acceleration != "linear":
        raise InputError(
            f"{source.place}: the header says {stated}, but the acceleration stays near "
            f"{level.steady:.3g}, which is gravity in {shown}. Say which is right with "
            "--accel-unit."
        )


def offset_advice(source: SensorFile, acceleration: Floats, level: Level) -> str | None:
    """For counts whose zero lies in the middle of their range. Signed counts are never negative
    either while the sensor leans one way, but then gravity lies on a sphere about zero."""
    options, stated = source.options, source.columns.sensors[source.acceleration or "accel"].unit
    if options.zero_counts is not None or options.gravity is False or acceleration.min() < 0:
        return None
    per_g = options.counts_per_g
    if not per_g and (not level.whole or options.accel_unit or stated in PER_G or level.unit):
        return None
    if not level.magnitude or acceleration.mean(axis=0).min() < _LEAST_OFFSET * level.magnitude:
        return None
    moving = float(np.sqrt(acceleration.var(axis=0).sum()))
    on_sphere = np.linalg.norm(acceleration, axis=1).std() < 0.15 * moving
    if per_g:
        is_usual = per_g == 1000 or abs(np.log2(per_g) - round(np.log2(per_g))) < 0.05
        is_still = moving < 0.03 * level.magnitude
        error = abs(level.magnitude / per_g - 1)
        if on_sphere or (error < 0.15 and (is_usual or is_still)) or level.magnitude < 0.7 * per_g:
            return None
    elif on_sphere:
        return None
    top = 2 ** int(acceleration.max()).bit_length() - 1
    gravity = float(np.median(np.linalg.norm(acceleration - top / 2, axis=1)))
    advice = "the count at 0 g with --zero-counts N ("
    if level.whole and acceleration.min() < top / 2 < acceleration.max():
        advice += f"{top / 2:g} if the counts run from 0 to {top}; 0 if they are signed)"
        likely = f" (then about {gravity:.0f})"
    else:
        advice += "midway between an axis's counts pointing up and down; 0 if they are signed)"
        likely = ""
    return advice if per_g else f"{advice}, and the scale with --counts-per-g N{likely}"


def check_counts(source: SensorFile, kind: Sensor, level: Level, per_g: float) -> None:
    """Gravity-free counts at rest have an offset too, but not one of so many counts."""
    if kind == "linear" or source.options.gravity is False or not (level.whole and level.pull):
        return
    if 40 < level.pull < 0.3 * per_g and level.magnitude < 1.2 * level.pull:
        raise InputError(
            f"{source.place}: at {per_g:g} counts per g, gravity would be "
            f"{level.pull / per_g:.2g} g. Correct --counts-per-g ({likely_scale(level)}), or give "
            "--no-gravity if the data has none."
        )


def likely_scale(level: Level) -> str:
    """Advice on counts per g. Most sensors have a power of two."""
    if not level.pull:
        return "16384 for 16 bits at 2 g; 1000 for mg"
    counts = 2.0 ** round(np.log2(level.pull))
    if counts == 1024:
        return "the values suggest 1024, or 1000 for mg"
    near = abs(level.pull / counts - 1) < 0.15
    return f"the values suggest {counts:.0f}" if near else f"gravity is about {level.pull:.0f}"


def check_guessed_peak(source: SensorFile, acceleration_g: Floats) -> None:
    """Without a header, numbers above the samples pass for samples."""
    if not source.dialect.names and (peak := np.abs(acceleration_g).max()) > _LARGEST_G:
        raise InputError(
            f"{source.place}: the acceleration would reach {peak:,.0f} g, which no such sensor "
            "measures. Remove any rows above the samples, and check --columns and the scale."
        )


def check_gravity_is_not_gyro(source: SensorFile, level: Level, rotation: Floats) -> None:
    """Where the acceleration shows no gravity, the columns taken for rotation may hold it: gx is
    short for either, and without a header the gyroscope may come first."""
    options, columns = source.options, source.columns
    gyro = columns.sensors.get("gyro")
    if not gyro or gyro.unit or level.unit or options.columns:
        return
    if options.accel_unit and level.magnitude < _AT_REST_G * PER_G[options.accel_unit]:
        return  # A gyroscope at rest is steady too, at its bias.
    sizes = np.linalg.norm(rotation, axis=1)
    exact = any(np.quantile(abs(sizes / PER_G[unit] - 1), 0.9) < 0.01 for unit in ("g", "m/s2"))
    names = [re.sub("[,=]", " ", name) or "-" for name in columns.names]
    if exact and meaning(names[gyro.columns[0]]).stem == "g":
        changes = dict(zip(gyro.columns, ("gravity_x", "gravity_y", "gravity_z"), strict=True))
    elif columns.guessed and level.steady < 0.5 * level.magnitude and _shows_gravity(rotation):
        changes = dict(zip((*gyro.columns, *source.measured), AXES, strict=True))
    else:
        return
    better = ",".join(changes.get(at, name) for at, name in enumerate(names))
    raise InputError(
        f"{source.place}: gravity is in the columns that were taken as a gyroscope's, and not in "
        f"the acceleration. Give {quote(f'--columns={better}')} or, if they are one, "
        f"{quote('--columns=' + ','.join(names))}"
    )


def _shows_gravity(values: Floats) -> bool:
    level = Level.of(values, 50)
    return bool(level.unit or (level.whole and (level.pull or 0) > _FEWEST_COUNTS_PER_G))


def check_gyro_offset(source: SensorFile, rotation_dps: Floats) -> None:
    if rotation_dps.min() >= 0 and is_no_rotation(rotation_dps):
        raise InputError(
            f"{source.place}: the gyroscope's counts have an offset too, and --zero-counts is the "
            "accelerometer's alone. Subtract it in the file, or leave out --counts-per-dps."
        )


def check_guessed_gyro(source: SensorFile, rotation_dps: Floats | None) -> None:
    if source.columns.guessed and rotation_dps is not None and is_no_rotation(rotation_dps):
        names = source.columns.names
        others = ",".join("-" if name in AXES[3:] else name for name in names)
        raise InputError(
            f"{source.place}: there is no header, and the three columns after the acceleration do "
            f"not behave as a gyroscope's. Leave them out with --columns={others} or, if they are "
            f"one, give --columns={','.join(names)}"
        )
