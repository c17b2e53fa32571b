"""Columns, units, gravity and clocks: found from names and values, given, or asked for."""

import json
from datetime import datetime, timedelta
from functools import partial

import numpy as np
import pytest

import harembed
from benchmarks.data import FOLDER
from recordings.tables import (
    ACCEL,
    CLEAN,
    GYRO,
    LINEAR,
    NAMES,
    ROWS,
    TIMES,
    VALUES,
    G,
    assert_holds,
    read,
    said,
    table,
    write,
)
from support import needs_public_data

RADIANS = np.radians(GYRO)
MILLIS = np.arange(ROWS) * 20
COUNTS = np.rint(VALUES * ([16384] * 3 + [131] * 3)).astype(int)


def axes(template):
    return ",".join(template.format(axis, axis.upper()) for axis in "xyz")


def dates(form, start=datetime(2024, 2, 1, 23, 59, 58)):
    return [(start + timedelta(seconds=time)).strftime(form) for time in TIMES]


@pytest.mark.parametrize(
    ("accelerometer", "per_g", "gyroscope", "rotation"),
    [
        ("Acceleration {} (m/s^2)", G, "Gyroscope {} (rad/s)", RADIANS),
        ("acc{1}", 1, "gyr{1}", GYRO),
        ("a{}", G, "g{}", RADIANS),
        ("gF{}", 1, "w{}", RADIANS),
        ("a_RS_{} [m s^-2]", G, "As{1}(°/s)", GYRO),
        ("a{1}", 1000, "w_RS_{} [rad s^-1]", RADIANS),
        ("Ac{1}", 1, "Gy{1}", GYRO),
        ("ACCELEROMETER {1} [m/s²]", G, "GYROSCOPE {1} [°/s]", GYRO),
        ("{}acc_mg", 1000, "{}gyro_mdps", GYRO * 1000),
        ("{1}-Accel", 1, "{1}-AngularVelocity", GYRO),
        ("imu.accel.{}", G, "imu.rotation_rate.{}", RADIANS),
        ("{}_g", 1, "rot_{}_rad_s", RADIANS),
        ("加速度{1}(g)", 1, "角速度{1}(°/s)", GYRO),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_sensors_and_units_by_name_or_value(tmp_path, accelerometer, per_g, gyroscope, rotation):
    header = f"Time,{axes('mag_{}')},{axes(gyroscope)},{axes(accelerometer)}"
    assert_holds(read(tmp_path, table(header, TIMES, GYRO / 9 + 40, rotation, ACCEL * per_g)))


@pytest.mark.parametrize(
    ("name", "stamps"),
    [
        ("millis", MILLIS + 5000),
        ("timestamp", MILLIS),
        ("Time (µs)", MILLIS * 1000),
        ("t", MILLIS * 10**6 + 3 * 10**12),
        ("epoch", 1.7e9 + TIMES),
        ("timestamp", MILLIS + 17 * 10**11),
        ("time", MILLIS * 10**6 + 17 * 10**17),
        ("ms", (MILLIS + 64_000) % 2**16),
        ("micros", (MILLIS * 1000 + 2**32 - 10**6) % 2**32),
        ("when", dates("%Y-%m-%dT%H:%M:%S.%f+01:00")),
        ("Date", dates("%d/%m/%Y %H:%M:%S.%f")),
        ("Time", dates("%I:%M:%S.%f %p")),
        ("Time", dates("%I:%M:%S.%f %p", datetime(2024, 2, 1, 11, 59, 58))),
        ("Time", [text[:-3] for text in dates("%H:%M:%S:%f")]),
        ("Time", dates("%M:%S.%f")),
        ("Time", dates("%Y-%m-%d %H:%M:%S")),
    ],
    ids=lambda value: value if isinstance(value, str) else str(value[1]),
)
def test_time_in_any_unit_as_text_wrapped_or_coarse(tmp_path, name, stamps):
    assert_holds(read(tmp_path, table(NAMES.replace("time_s", name), stamps, VALUES)))


@pytest.fixture
def read_in_blocks(tmp_path, monkeypatch):
    """Of about a dozen rows, which is too few to tell units from."""
    monkeypatch.setattr("harembed.recordings.tables.text.BLOCK_BYTES", 700)
    return partial(read, tmp_path, accel_unit="g", gyro_unit="deg/s")


@pytest.mark.parametrize("clock", ["counter", "time of day"])
def test_a_wrap_is_continued_wherever_it_falls_among_the_blocks(read_in_blocks, clock):
    for row in range(20, 36):
        if clock == "counter":
            name, stamps = "ms", (MILLIS - MILLIS[row]) % 2**16
        else:
            start = datetime(2024, 2, 2) - timedelta(seconds=TIMES[row])
            name, stamps = "Time", dates("%H:%M:%S.%f", start)
        dataset = read_in_blocks(table(NAMES.replace("time_s", name), stamps[:70], VALUES[:70]))
        assert_holds(dataset, VALUES[:70], TIMES[:70])
        assert "were continued: 1 " in said(dataset)


def test_a_wrap_on_the_last_row_is_continued_though_it_is_alone_in_its_block(read_in_blocks):
    for rows in range(28, 44):
        stamps = (MILLIS[:rows] - MILLIS[rows - 1]) % 2**16
        dataset = read_in_blocks(table(NAMES.replace("time_s", "ms"), stamps, VALUES[:rows]))
        assert_holds(dataset, VALUES[:rows], TIMES[:rows])


def test_wraps_add_up_from_block_to_block(read_in_blocks):
    micros = np.arange(ROWS) * 2000
    content = table(NAMES.replace("time_s", "micros"), micros % 2**16, VALUES)
    assert_holds(read_in_blocks(content), times=micros / 1e6)


def test_rows_without_a_time_are_counted_on_from_block_to_block(read_in_blocks):
    content = table(NAMES.removeprefix("time_s,"), VALUES)
    assert_holds(read_in_blocks(content, recorded_rate=50))


def test_late_and_doubled_rows_are_repaired_and_counted(tmp_path):
    rows = [*range(20), 21, 20, *range(22, 90), 89, *range(90, ROWS)]
    dataset = read(tmp_path, table(NAMES, TIMES[rows], VALUES[rows]))
    assert_holds(dataset, within=0)
    assert [text.split(": ")[1] for text in dataset.warnings] == ["1 (t.csv)."] * 2


def test_a_wild_timestamp_is_a_gap_and_not_a_long_recording(tmp_path):
    dataset = read(tmp_path, table(NAMES, np.where(TIMES == 3, 1e15, TIMES), VALUES))
    found = harembed.inspect(dataset)
    assert (found.samples, found.gaps, found.seconds) == (ROWS, 2, pytest.approx(3.94))
    assert len(harembed.predict("phone-activity", dataset)) == 1


@pytest.mark.parametrize(
    ("content", "complaint", "options"),
    [
        (
            table("", ["START"] * ROWS, COUNTS, ["END"] * ROWS, separator=" "),
            "no time column.*raw counts.*--recorded-rate.*--counts-per-g",
            {"recorded_rate": 50, "counts_per_g": 16384, "counts_per_dps": 131},
        ),
        (table("", range(ROWS), VALUES), "--recorded-rate", {"recorded_rate": 50}),
        (table(NAMES.replace("_s", ""), range(ROWS), VALUES), "--time-unit", {"recorded_rate": 50}),
        (table(NAMES, TIMES, ACCEL * G, GYRO), "says g, .*m/s2", {"accel_unit": "m/s^2"}),
        (
            table("", TIMES, ACCEL, GYRO[:, 0], GYRO),
            "line 1: there is no header.*--columns",
            {"columns": "time,ax,ay,az,-,gx,gy,gz"},
        ),
        (
            table(f"t,{axes('hip_a{}')},{axes('arm_a{}')},{axes('g{}')}", TIMES, -ACCEL, VALUES),
            "several sensors.*--columns",
            {"columns": "ax=arm_ax,ay=ARM_AY,az=7"},
        ),
        (table("t,a,b,c,d,e,f", TIMES, VALUES), "--columns", {"columns": NAMES.split(",")}),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 70 else "",
)
def test_what_cannot_be_known_is_asked_for(tmp_path, content, complaint, options):
    with pytest.raises(harembed.InputError, match=rf"t\.csv.*{complaint}"):
        read(tmp_path, content)
    assert_holds(read(tmp_path, content, **options), within=0.004)


def test_the_flags_reach_the_reader(tmp_path, cli):
    path = write(tmp_path / "serial.txt", table("", -COUNTS, separator="\t"))
    flags = ["--recorded-rate", 50, "--counts-per-g", 16384, "--ios-sign"]
    status, _, err = cli("convert", path, *flags, "-o", tmp_path / "out.csv")
    assert (status, "--counts-per-dps" in err) == (0, True)
    assert_holds(harembed.load(tmp_path / "out.csv"), ACCEL, within=1e-4)
    for flag, value in ("--accel-unit", "feet"), ("--recorded-rate", 0), ("--encoding", "rot13"):
        status, _, err = cli("inspect", path, flag, value)
        assert (status, f"{flag} is" in err) == (2, True)


def test_a_file_that_does_not_tell_its_unit_follows_those_with_its_header(tmp_path):
    header = f"t,{axes('a{}')},{axes('g{}')}"
    spin = np.outer(np.sin(TIMES), [0, 0, 2.0])
    turning = write(tmp_path / "a.csv", table(header, TIMES, [[0, 0, 1.0]] * ROWS, spin))
    with pytest.raises(harembed.InputError, match="--gyro-unit"):
        harembed.load(turning)
    write(tmp_path / "b.csv", table(header, TIMES, ACCEL, RADIANS))
    assert next(iter(harembed.load(tmp_path))).values[:, 3:] == pytest.approx(np.degrees(spin))


@pytest.mark.parametrize(
    ("names", "values"), [("Linear Acceleration {} (m/s^2)", LINEAR * G), ("a{}_g", LINEAR)]
)
def test_gravity_free_data_stays_marked_as_such(tmp_path, names, values):
    content = table(f"t,{axes(names)},label", TIMES, values, ["a"] * ROWS)
    dataset = read(tmp_path, content).relabel({"a": "b"}).only(["b"])
    assert "Gravity has been removed" in dataset.warnings[0]
    harembed.convert(dataset, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().startswith("time_s,linear_ax_g,")
    for copy in (dataset, harembed.Dataset(list(dataset)), harembed.load(tmp_path / "out.csv")):
        assert not copy.has_gravity
    write(tmp_path / "whole.csv", CLEAN)
    with pytest.raises(harembed.InputError, match=r"'whole\.csv' includes gravity"):
        harembed.load(tmp_path)


def test_gravity_free_rows_cannot_hide_among_others(tmp_path):
    values = np.vstack([ACCEL, ACCEL, LINEAR])
    content = table(
        f"t,{axes('a{}_g')},recording", np.tile(TIMES, 3), values, np.repeat([1, 2, 3], ROWS)
    )
    with pytest.raises(harembed.InputError, match="3 has no gravity"):
        read(tmp_path, content)


def test_gravity_that_is_recorded_apart_is_added(tmp_path):
    gravity = ACCEL - LINEAR
    header = f"t,{axes('userAcceleration.{}')},{axes('gravity.{}')}"
    assert "--ios-sign" in said(read(tmp_path, table(header, TIMES, -LINEAR, -gravity)))
    assert_holds(harembed.load(tmp_path / "t.csv", ios_sign=True), ACCEL)
    write(tmp_path / "set/Gravity.csv", table("t,x,y,z", TIMES, gravity * G))
    for acceleration in (LINEAR, ACCEL):
        write(tmp_path / "set/Accelerometer.csv", table("t,x,y,z", TIMES, acceleration * G))
        assert_holds(harembed.load(tmp_path / "set"), ACCEL)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (table(NAMES, MILLIS, VALUES), "--time-unit"),
        (table(NAMES, TIMES, ACCEL, RADIANS), "--gyro-unit"),
        (table(NAMES, TIMES, ACCEL * 4, GYRO), "not near 1 g"),
    ],
    ids=["time", "rotation", "acceleration"],
)
def test_a_header_that_the_values_belie_draws_a_warning(tmp_path, content, warning):
    assert any(warning in text for text in read(tmp_path, content).warnings)


def test_saturation_is_counted_and_logged(tmp_path, cli):
    clipped = np.clip(ACCEL + 4 * LINEAR, -2, 2)
    path = write(tmp_path / "t.csv", table(NAMES, TIMES, clipped, GYRO))
    status, _, err = cli("predict", "phone-activity", path)
    assert status == 0
    assert f"sensor's range: {(np.abs(clipped) == 2).any(axis=1).sum()} (t.csv)" in err


@needs_public_data
@pytest.mark.parametrize(
    ("name", "samples", "seconds", "rate_hz", "mean_accel_g", "has_gyro"),
    [
        ("phyphox-comma", 1999, 4.85, 411.6, 1.004, False),
        ("phyphox-semicolon", 1999, 19.83, 100.8, 1.005, False),
        ("phyphox-export.zip", 1991, 10.01, 198.8, 0.982, False),
        ("phyphox-resaved-linear.csv", 1999, 19.97, 100.1, 0.936, False),
        ("sensor-logger", 522, 8.35, 62.4, 1.001, True),
        ("physics-toolbox-multi.csv", 1998, 24.72, 80.8, 1.638, True),
        ("physics-toolbox-decimal-comma.csv", 1999, 3.99, 501.1, 1.045, False),
        ("metawear", 206, 16.40, 12.5, 0.976, True),
        ("edge-impulse/idle.1.csv", 150, 1.49, 100.0, 1.004, True),
        ("edge-impulse/circle.1.json", 625, 9.98, 62.5, 1.193, False),
    ],
)
def test_real_exports(cli, name, samples, seconds, rate_hz, mean_accel_g, has_gyro):
    found = json.loads(cli("inspect", FOLDER / "loggers" / name, "--json")[1])
    assert (found["samples"], found["has_gyro"]) == (samples, has_gyro)
    assert (round(found["seconds"], 2), round(found["rate_hz"], 1)) == (seconds, rate_hz)
    assert round(found["mean_accel_g"], 3) == mean_accel_g
    assert found["has_gravity"] == ("linear" not in name)


def test_a_label_that_comes_back_within_a_block_is_not_its_only_one(tmp_path):
    labels = ["walk"] * 60 + ["run"] * 60 + ["walk"] * 80
    dataset = read(tmp_path, table(NAMES + ",label", TIMES, VALUES, labels))
    found = [(recording.label, len(recording.times)) for recording in dataset]
    assert found == [("walk", 60), ("run", 60), ("walk", 80)]
