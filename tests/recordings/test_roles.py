"""A column's name, unit and values must agree with its role; and advice must lead to the truth."""

import re
import zipfile
from datetime import datetime, timedelta

import numpy as np
import pytest

import harembed
from recordings.tables import (
    ACCEL,
    CLEAN,
    GYRO,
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

AXES = "ax_g,ay_g,az_g"
START = datetime(2024, 3, 9, 23, 59, 58)
DATES = [START + timedelta(seconds=time) for time in TIMES]
CLOCK = [f"{date:%T.%f}" for date in DATES]
SECONDS = [f"{date:%F %T}" for date in DATES]
WANDERING = 27 + np.random.default_rng(0).integers(3, size=ROWS) / 10
DAYS = 45_360 + (86_398 + TIMES) / 86_400


@pytest.mark.parametrize(
    ("names", "columns"),
    [
        ("T[degC],hh:mm:ss.ms", [27 + TIMES, CLOCK]),
        ("T (°F),Uhr", [WANDERING, CLOCK]),
        ("T,Uhr", [WANDERING, CLOCK]),
        ("T,millis", [[27.5] * ROWS, TIMES * 1000]),
        ("time,uptime", [WANDERING - 10, TIMES]),
        ("date,sample_us", [SECONDS, TIMES * 1e6]),
        ("timestamp,hh:mm:ss", [TIMES // 1 + 1.7e9, CLOCK]),
        ("date,time_ms", [SECONDS, TIMES // 0.0999 * 100]),
        ("host_time_ms,node_timestamp", [np.arange(ROWS) // 4 * 80, np.arange(ROWS) * 2.5]),
        ("Time", [DAYS]),
        ("datetime", [DAYS + 693_960]),
        ("timestamp", [1.7e12 + np.arange(ROWS) // 25 * 500 + np.arange(ROWS) % 25 // 9]),
        ("time_ns", [np.arange(ROWS) // 25 * 5 * 10**8 + np.arange(ROWS) % 25 * 900]),
        ("time", [SECONDS]),
    ],
)
def test_the_time_is_the_finest_clock_that_rises(tmp_path, names, columns):
    (recording,) = read(tmp_path, table(f"{names},{AXES}", *columns, ACCEL))
    assert recording.values == pytest.approx(ACCEL)
    assert recording.times - recording.times[0] == pytest.approx(TIMES, abs=1e-4)


def test_a_damaged_first_cell_does_not_change_the_clock(tmp_path):
    counter = np.arange(ROWS).reshape(-1, 2)[:, ::-1].ravel() * 2.5
    stamps = ["n/a", *range(20, 20 * ROWS, 20)]
    content = table(f"time_ms,node_timestamp,{AXES}", stamps, counter, ACCEL)
    assert_holds(read(tmp_path, content), ACCEL[1:], TIMES[1:])


def test_thousands_are_noticed_beside_decimals(tmp_path):
    cells = [[f"{round(1000 * value):_}".replace("_", ".") for value in row] for row in ACCEL]
    with pytest.raises(harembed.InputError, match="thousands"):
        read(tmp_path, table("t,x [mg],y [mg],z [mg]", TIMES, cells))


@pytest.mark.parametrize(
    ("top", "separator"),
    [
        ("#Force along the x y z axes.\n#time(s),x,y,z(m/s^2)\n#Age: 30\n\n@DATA", ", "),
        ("# Columns: time, ax, ay, az\n# Measured along the x y z axes of a phone", " "),
        ("% time [s] ax [m/s2] ay [m/s2] az [m/s2]", ","),
        ("// format: t;x;y;z", "\t"),
        ("Time,X,Y,Z\ns,m/s²,m/s²,m/s²", ","),
        ("s,m/s2,m/s2,m/s2", ","),
    ],
)
def test_names_in_comments_and_rows_of_units(tmp_path, top, separator):
    dataset = read(tmp_path, table(top, TIMES, ACCEL * G, separator=separator), strict=True)
    assert_holds(dataset, ACCEL)
    assert not dataset.warnings


@pytest.mark.parametrize(
    "names",
    ["", "Time,Ax,Ay,Az,Button,Light,Event\n", "time,x,y,z,roll,pitch,yaw\n", "t,x,y,z,gx,gy,gz\n"],
)
def test_a_row_of_units_with_dashes(tmp_path, names):
    (recording,) = read(tmp_path, table(f"{names}s,g,g,g,-,-,-", TIMES, VALUES), strict=True)
    assert recording.values == pytest.approx(VALUES if "gx" in names else ACCEL)


@pytest.mark.parametrize(("end", "between"), [("", []), (",", []), (",", [[""] * ROWS])])
@pytest.mark.parametrize("labels", [["sit", "walk"], ["0", "1"]])
def test_a_last_column_with_no_name_is_the_label(tmp_path, end, between, labels):
    content = table(f"t,{AXES}{end}", TIMES, ACCEL, *between, np.repeat(labels, 100))
    dataset = read(tmp_path, content)
    assert [recording.label for recording in dataset] == labels
    assert np.vstack([recording.values for recording in dataset]) == pytest.approx(ACCEL)


def test_a_first_column_with_no_name_moves_no_axis(tmp_path):
    content = table(f"{AXES},label", range(1, ROWS + 1), ACCEL, ["walk"] * ROWS)
    with pytest.raises(harembed.InputError):
        read(tmp_path, content, recorded_rate=50)


@pytest.mark.parametrize("filler", [0, -9999])
@pytest.mark.parametrize("missing", [np.r_[:130], np.r_[50:60], np.r_[120:ROWS]], ids=range(3))
def test_missing_data_is_a_gap(tmp_path, missing, filler):
    values = ACCEL * G
    values[missing] = filler
    dataset = read(tmp_path, table("x,y,z", values), recorded_rate=50)
    assert_holds(dataset, np.delete(ACCEL, missing, axis=0), np.delete(TIMES, missing))
    assert f"left as gaps: {len(missing)} (t.csv, line {missing[0] + 2})" in dataset.warnings[0]


def test_zeros_are_kept_where_there_is_no_gravity(tmp_path):
    values = (np.sin(np.outer(TIMES, [7, 9, 11])) * np.maximum(TIMES - 1, 0)[:, None] / 9).round(2)
    assert_holds(read(tmp_path, table(f"t,{AXES}", TIMES, values)), values)


@pytest.mark.parametrize("rest", [np.r_[:130], np.r_[50:90], np.r_[:ROWS]], ids=range(3))
def test_motion_without_gravity_may_stop_at_once(tmp_path, rest):
    values = np.sin(np.outer(TIMES, [7, 9, 11]) + 1) / 3
    values[rest] = 0
    dataset = read(tmp_path, table(f"t,{AXES}", TIMES, values))
    assert_holds(dataset, values)
    assert not dataset.has_gravity and "gaps" not in said(dataset)


def test_a_filler_is_a_gap_without_gravity_too(tmp_path):
    values = np.sin(np.outer(TIMES, [7, 9, 11]) + 1) / 3
    values[50:90] = -9999
    dataset = read(tmp_path, table(f"t,{AXES}", TIMES, values), gravity=False)
    assert sum(len(recording.times) for recording in dataset) == ROWS - 40


@pytest.mark.parametrize(("gravity", "recordings"), [(0, 2), (1, 1)])
def test_a_file_of_zeros_is_judged_by_the_others(tmp_path, gravity, recordings):
    moving = np.sin(np.outer(TIMES, [7, 9, 11])) / 5 + [0, 0, gravity]
    write(tmp_path / "rest.csv", table(f"t,{AXES}", TIMES, 0 * moving))
    write(tmp_path / "walk.csv", table(f"t,{AXES}", TIMES, moving))
    assert len(harembed.load(tmp_path)) == recordings


@pytest.mark.parametrize("mark", ".,' ")
def test_a_clock_with_thousands_marks_is_told_of(tmp_path, mark):
    ticks = [f"{7 * 10**17 + at * 20_000_000:,}".replace(",", mark) for at in range(ROWS)]
    rows = zip(DATES, ticks, ACCEL, strict=True)
    lines = [f"{date:%FT%T.%f};{tick};{x};{y};{z}" for date, tick, (x, y, z) in rows]
    dataset = read(tmp_path, "\n".join(["timestamp;time [ns];ax_g;ay_g;az_g", *lines, ""]))
    assert_holds(dataset, ACCEL)
    assert "'time [ns]' has marks between its thousands" in said(dataset)


def test_and_so_is_that_of_a_gyroscope_which_it_costs(tmp_path):
    ticks = 7 * 10**17 + 20_000_000 * np.arange(ROWS)
    dates, marked = [f"{date:%FT%T.%f}" for date in DATES], [f"{tick:_}" for tick in ticks]
    names = "timestamp,time [ns],x,y,z"
    write(tmp_path / "acc.csv", table(names, dates, list(map(str, ticks)), ACCEL))
    write(tmp_path / "gyro.csv", table(names, dates, marked, GYRO).replace("_", "."))
    assert "marks between its thousands" in said(harembed.load(tmp_path, gyro_unit="deg/s"))


def test_a_mean_that_is_small_beside_the_motion_is_no_wrong_scale(tmp_path):
    circling = np.c_[np.sin(4 * np.pi * TIMES), np.cos(4 * np.pi * TIMES), np.full(ROWS, 0.5)] / 3
    assert "scale" not in said(read(tmp_path, table(f"t,{AXES}", TIMES, circling)))


def test_the_count_at_0_g_is_not_the_gyroscopes(tmp_path):
    counts = np.rint(np.c_[100 * ACCEL + 512, 10 * GYRO]).astype(int)
    scales = {"zero_counts": 512, "counts_per_g": 100, "counts_per_dps": 10}
    dataset = read(tmp_path, table("t,ax,ay,az,gx,gy,gz", TIMES, counts), **scales)
    assert_holds(dataset, within=0.06)


def test_a_long_run_of_one_sample_is_reported(tmp_path):
    values = ACCEL[np.minimum(np.arange(ROWS), 60)]
    dataset = read(tmp_path, table(f"t,{AXES}", TIMES, values))
    assert_holds(dataset, values)
    assert "one repeated sample" in dataset.warnings[0]


UNSIGNED = np.rint(ACCEL * 100 + 511.5).astype(int)


def test_an_offset_is_refused_until_it_is_given(tmp_path):
    with pytest.raises(harembed.InputError, match="--zero-counts"):
        read(tmp_path, table("", UNSIGNED), recorded_rate=50, counts_per_g=100)
    write(tmp_path / "dataset.toml", "zero_counts = 511.5\ncounts_per_g = 100")
    assert_holds(harembed.load(tmp_path, recorded_rate=50), ACCEL, within=0.006)


def test_signed_counts_may_all_be_positive(tmp_path):
    leaning = 0.58 + (ACCEL - ACCEL.mean(axis=0)) / 4
    dataset = read(tmp_path, table("t,x,y,z", TIMES, np.rint(leaning * 4096)), counts_per_g=4096)
    assert_holds(dataset, leaning, within=1e-3)


def two_sensors(first, second):
    names = [name.format(kind, axis) for name in (first, second) for kind in "ag" for axis in "xyz"]
    return table(",".join(["t", *names]), TIMES, VALUES[::-1], VALUES)


def test_an_accelerometer_that_is_named_brings_its_gyroscope(tmp_path):
    for first, second in (("hip_{}{}", "wrist_{}{}"), ("{}{}", "{}{}2"), ("{}{}1", "{}{}2")):
        columns = {f"a{axis}": second.format("a", axis) for axis in "xyz"}
        assert_holds(read(tmp_path, two_sensors(first, second), columns=columns))
    dataset = read(tmp_path, two_sensors("{}{}", "{}{}"), columns="ax=8,ay=9,az=10")
    assert_holds(dataset, ACCEL)
    assert "gyroscopes were left out" in said(dataset)


@pytest.mark.parametrize(
    "clock", [CLOCK, [f"{date:%F %T.%f}" for date in DATES], DAYS], ids=range(3)
)
@pytest.mark.parametrize(
    "intervals",
    [
        "23:59:59,00:00:01,a\n00:00:01,00:00:02,b",
        "2024-03-09 23:59:59,2024-03-10 00:00:01,a\n2024-03-10 00:00:01,2024-03-10 00:00:02,b",
    ],
    ids=["times", "dates"],
)
def test_an_interval_crosses_midnight(tmp_path, clock, intervals):
    path = write(tmp_path / "i.csv", f"start,end,label\n{intervals}")
    for first, rows in ((0, 100), (110, 40)):
        content = table(f"time,{AXES}", clock[first:], ACCEL[first:])
        dataset = read(tmp_path, content, intervals=path)
        assert [(part.label, len(part.times)) for part in dataset] == [("a", rows), ("b", 50)]


def following_advice(path, known):
    """Adds the options that each refusal names: with the figure that it suggests, or else with
    what is `known` of the device."""
    options = {}
    for _ in range(3):
        try:
            return harembed.load(path, **options), options
        except harembed.InputError as refusal:
            advice = re.sub(r"\(or --[^)]*\)", "", str(refusal))
        for flag, figure in re.findall(r"--([a-z-]+)(?: N \([a-z ]*([\d.]+))?", advice):
            name = flag.replace("-", "_")
            options[name] = known[name] if name in known else float(figure)
    raise AssertionError(advice)


@pytest.mark.parametrize(
    ("content", "known", "expected"),
    [
        (table("", UNSIGNED), {"recorded_rate": 50}, ACCEL),
        (
            table("t,x,y,z", TIMES, UNSIGNED - 170),
            {"zero_counts": 341.5, "counts_per_g": 100},
            ACCEL,
        ),
        (table("t,x,y,z", TIMES, np.rint(ACCEL * 4096)), {}, ACCEL),
        (table(f"T,{AXES}", WANDERING, ACCEL), {"recorded_rate": 50}, ACCEL),
        (table(f"timestamp,{AXES}", [1.7e12] * ROWS, ACCEL), {"recorded_rate": 50}, ACCEL),
        (table("t,x_g,y_g,z_g", TIMES, ACCEL * G), {"accel_unit": "m/s2"}, ACCEL),
        (
            table(
                "x0,y0,z0" + "".join(f",x{at},y{at},z{at}" for at in range(1, ROWS)),
                [ACCEL.ravel()],
            ),
            {"recorded_rate": 50},
            ACCEL,
        ),
        (two_sensors("hip_{}{}", "arm_{}{}"), {"columns": "ax=arm_ax,ay=arm_ay,az=arm_az"}, VALUES),
        (table("t,a,b,c,d,e,f", TIMES, GYRO, ACCEL), {"columns": "time,gx,gy,gz,ax,ay,az"}, VALUES),
    ],
    ids=range(9),
)
def test_following_a_refusals_advice_gives_the_right_values(tmp_path, content, known, expected):
    dataset, options = following_advice(write(tmp_path / "t.csv", content), known)
    assert options
    assert_holds(dataset, expected, within=0.05)


def test_a_dataset_toml_is_named_in_the_error_that_it_causes(tmp_path):
    kept = write(tmp_path / "dataset.toml", 'columns = "ax,ay,az"')
    with pytest.raises(harembed.InputError, match=r"dataset\.toml applies, and sets columns"):
        read(tmp_path, CLEAN)
    kept.unlink()
    assert_holds(read(tmp_path, CLEAN))


def test_an_archive_that_is_too_deep_is_to_be_unpacked(tmp_path):
    path = write(tmp_path / "t.csv", CLEAN)
    for name in ("inner.zip", "middle.zip", "outer.zip"):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.write(path, path.name)
        path = tmp_path / name
    with pytest.raises(harembed.InputError, match="Unpack the outer archive"):
        harembed.load(path)
    assert_holds(harembed.load(tmp_path / "middle.zip"))
