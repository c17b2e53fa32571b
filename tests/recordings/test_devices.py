"""Tables in the shapes that devices write, with values of our own; and the real ones."""

import json
import re
import shutil

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import harembed
from benchmarks.data import FOLDER
from recordings.tables import (
    ACCEL,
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
from support import needs_public_data

MILLIS = np.arange(ROWS) * 20 + 57_300
SECOND, FRACTION = MILLIS // 1000, MILLIS % 1000
CLOCK = [f"09:{14 + second // 60}:{second % 60:02}" for second in SECOND]
STAMPS = [f"2024-03-09 {clock}:{ms:03}" for clock, ms in zip(CLOCK, FRACTION, strict=True)]
LIGHT = np.c_[300 + 9 * np.arange(ROWS) % 70, np.zeros(ROWS, int), np.full(ROWS, 24.5)]
AXES = "ax_g,ay_g,az_g"
ACTIGRAPH = (
    "------------ Data File Created By ActiGraph GT3X+ date format M/d/yyyy at 50 Hz -----------\n"
    "Start Time 08:00:00\nEpoch Period (hh:mm:ss) 00:00:00\nBattery Voltage: 4.1  Mode = 12\n"
    "--------------------------------------------------\n"
)
GENEACTIV = "Device Type,GENEActiv\0\0\0\n\nMeasurement Frequency,50 Hz\nRange,-8 to 8\n" + "\n" * 9
EMPATICA = (
    "1700000000.000000, 1700000000.000000, 1700000000.000000\n50.000000, 50.000000, 50.000000\n"
)
XSENS = "PacketCounter,SampleTimeFine,Second,Acc_X,Acc_Y,Acc_Z,Gyr_X,Gyr_Y,Gyr_Z"
PACKETS = (np.arange(ROWS) + 65_500) % 2**16


def xsens(title, fine):
    columns = PACKETS, fine, [""] * ROWS, ACCEL * G, np.radians(GYRO)
    return title + table(XSENS, *columns).replace(",", "\t")


def shimmer(*sensors):
    names = [
        "Timestamp_Unix",
        *(f"{sensor}_{axis}" for sensor in (*sensors, "Gyro") for axis in "XYZ"),
    ]
    header = ",".join(f"Mag_X_Unit_{name}_CAL" for name in names)
    units = ",".join(["ms", *["m/(s^2)"] * 3 * len(sensors), *["deg/s"] * 3])
    accelerations = [ACCEL * G, -ACCEL * G][: len(sensors)]
    return '"sep=,"\n' + table(f"{header}\n{units}", MILLIS + 17 * 10**11, *accelerations, GYRO)


SHAPES = {
    "ActiGraph": (ACTIGRAPH + table("Accelerometer X,Accelerometer Y,Accelerometer Z", ACCEL), 3),
    "ActiGraph without a header": (ACTIGRAPH + table("", ACCEL), 3),
    "GENEActiv": (GENEACTIV + table("", STAMPS, ACCEL, LIGHT), 3),
    "Empatica": (EMPATICA + table("", ACCEL * 64), 3),
    "Empatica with a date": (
        EMPATICA.replace("1700000000.000000", "2024-03-09 09:14:57") + table("", ACCEL * 64),
        3,
    ),
    "Shimmer": (shimmer("Accel_LN", "Accel_WR"), 6),
    "Shimmer, wide range alone": (shimmer("Accel_WR"), 6),
    "Xsens by its clock": (xsens("// Coordinate system: ENU\n", MILLIS * 10), 6),
    "Xsens by its rate": (xsens("// Update Rate: 50.0Hz\n", ["NaN"] * ROWS), 6),
    "Xsens DOT": (
        "DeviceTag:,Arm\n\n" + table(XSENS, PACKETS, MILLIS * 1000, SECOND, ACCEL * G, GYRO),
        6,
    ),
    "any title with a rate": ("Baud rate: 9600\nSample rate = 50.00 Hz\n" + table(AXES, ACCEL), 3),
    "high-g columns": (
        table(f"t,highg_acc_x,highg_acc_y,highg_acc_z,{AXES}", TIMES, -ACCEL, ACCEL),
        3,
    ),
    "clock and milliseconds": (
        table(f"Day,Clock,Millis,{AXES}", ["2024-03-09"] * ROWS, CLOCK, FRACTION, ACCEL),
        3,
    ),
    "the same without a header": (table("", CLOCK, FRACTION, ACCEL), 3),
    "hours to milliseconds": (
        table(
            f"Hour,Minute,Second,ms,{AXES}", [9] * ROWS, SECOND // 60, SECOND % 60, FRACTION, ACCEL
        ),
        3,
    ),
    "minutes and seconds": (
        table(f"min,sec,{AXES}", SECOND // 60, MILLIS % 60_000 / 1000, ACCEL),
        3,
    ),
    "seconds and nanoseconds": (
        table(f"stamp.sec,stamp.nanosec,{AXES}", SECOND + 17 * 10**8, FRACTION * 10**6, ACCEL),
        3,
    ),
    "epoch and microseconds": (
        table(f"timestamp,usec,{AXES}", SECOND + 17 * 10**8, FRACTION * 1000, ACCEL),
        3,
    ),
    "clock and uptime": (table(f"Clock,Millis,{AXES}", CLOCK, MILLIS - MILLIS[0], ACCEL), 3),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_device_needs_no_options(tmp_path, shape):
    content, axes = SHAPES[shape]
    assert_holds(read(tmp_path, content), VALUES[:, :axes])


def test_options_outrank_a_device_and_leave_its_titles_out(tmp_path):
    dataset = read(
        tmp_path, SHAPES["Empatica"][0], recorded_rate=25, counts_per_g=60, columns="az,ay,ax"
    )
    assert_holds(dataset, ACCEL[:, ::-1] * 64 / 60, TIMES * 2)
    roles = {f"a{axis}": f"Mag_X_Unit_Accel_WR_{axis}_CAL" for axis in "xyz"}
    assert_holds(read(tmp_path, SHAPES["Shimmer"][0], columns=roles), np.c_[-ACCEL, GYRO])


def test_dated_intervals_meet_the_start_in_a_title(tmp_path):
    marks = write(tmp_path / "marks.csv", "start,end,label\n1700000001,1700000002,a\n")
    assert_holds(
        read(tmp_path, SHAPES["Empatica"][0], intervals=marks), ACCEL[50:100], TIMES[50:100]
    )


def test_our_advice_gives_the_right_result(tmp_path):
    with pytest.raises(harembed.InputError, match="not behave as a gyroscope") as refusal:
        read(tmp_path, table("", STAMPS, ACCEL, LIGHT))
    columns = re.search(r"--columns=(\S+)", str(refusal.value))[1]
    assert_holds(harembed.load(tmp_path / "t.csv", columns=columns), ACCEL)
    with pytest.raises(harembed.InputError, match="the values suggest 256"):
        read(tmp_path, table("t,x,y,z", TIMES, np.rint(ACCEL * 256)))
    assert_holds(harembed.load(tmp_path / "t.csv", counts_per_g=256), ACCEL, within=0.002)


@pytest.mark.parametrize(
    ("content", "options", "complaint"),
    [
        (table("", STAMPS, ACCEL, LIGHT), {"gyro_unit": "deg/s"}, "not behave as a gyroscope"),
        (
            "1700000000,3,50\n" + table("", np.rint(ACCEL * 64).astype(int)),
            {"recorded_rate": 50, "counts_per_g": 64},
            "would reach",
        ),
        (table("t,x,y,z", TIMES, np.rint(ACCEL * 64)), {"counts_per_g": 16384}, "suggest 64"),
        (
            ACTIGRAPH.replace(") 00:00:00", ") 00:01:00")
            + table("", PACKETS.repeat(3).reshape(-1, 3)),
            {"recorded_rate": 1},
            "activity counts.*raw data",
        ),
        (
            GENEACTIV + table("", STAMPS, ACCEL, LIGHT, ACCEL, LIGHT[:, :2]),
            {},
            "each epoch.*raw data",
        ),
    ],
    ids=["light", "title", "scale", "ActiGraph's epochs", "GENEActiv's epochs"],
)
def test_what_makes_no_physical_sense_is_refused(tmp_path, content, options, complaint):
    with pytest.raises(harembed.InputError, match=complaint):
        read(tmp_path, content, **options)


def swung():
    """Gravity, acceleration without it, and rotation, of an arm that goes right round."""
    turn = np.outer(6 * TIMES + np.sin(5 * TIMES), [1, 0, 0])
    into_sensor = Rotation.from_rotvec(turn).inv()
    push = np.c_[np.sin(19 * TIMES), np.cos(13 * TIMES), np.sin(25 * TIMES)]
    rotation = np.degrees(np.outer(6 + 5 * np.cos(5 * TIMES), [1, 0, 0]))
    return into_sensor.apply([0, 0, 1]), into_sensor.apply(push), rotation


@pytest.mark.parametrize("handedness", [1, -1])
def test_vigorous_motion_has_gravity_if_undoing_its_turns_shows_it(tmp_path, handedness):
    gravity, push, rotation = swung()
    header = f"t,{AXES},gx_dps,gy_dps,gz_dps"
    assert read(tmp_path, table(header, TIMES, gravity + push, handedness * rotation)).has_gravity
    assert not read(tmp_path, table(header, TIMES, push, handedness * rotation)).has_gravity


def test_a_vigorous_file_follows_the_calmer_ones_with_its_header(tmp_path):
    gravity, push, _ = swung()
    assert "give --gravity" in said(
        read(tmp_path, table(f"t,{AXES}", TIMES, gravity + push), "a.csv")
    )
    write(tmp_path / "b.csv", table(f"t,{AXES}", TIMES, ACCEL))
    assert harembed.load(tmp_path).has_gravity


def test_gravity_in_its_own_columns_is_added_once_however_vigorous_the_motion(tmp_path):
    gravity, push, _ = swung()
    push += [1.2, 0, 0]  # Outwards along the arm, which passes for gravity.
    header = "t," + ",".join(
        f"{sensor}{axis}" for sensor in ("gravity", "acceleration") for axis in "XYZ"
    )
    for written in (push, push + gravity):
        dataset = read(tmp_path, table(header, TIMES, gravity, written), accel_unit="g")
        assert_holds(dataset, push + gravity)


def test_a_second_accelerometer_is_no_second_recording(tmp_path):
    header = "Timestamp (us),X Axis (g),Y Axis (g),Z Axis (g)"
    for name in ("HighGAccelerometer", "LinearAcceleration", "EarthAcceleration"):
        write(tmp_path / f"{name}.csv", table(header, MILLIS * 1000, -ACCEL))
    write(tmp_path / "Inertial.csv", table(f"t,{AXES},gx_dps,gy_dps,gz_dps", TIMES, VALUES))
    assert_holds(harembed.load(tmp_path))
    assert_holds(harembed.load(tmp_path / "HighGAccelerometer.csv"), -ACCEL)


def test_createai(tmp_path):
    def action(name, *counts):
        takes = [dict(zip("xyz", ACCEL[:count].T.tolist(), strict=True)) for count in counts]
        return {"name": name, "recordings": [{"id": "1", "data": take} for take in takes]}

    actions = [action("=wave", 50, 49), action("old", 81), action("unused")]
    dataset = read(tmp_path, json.dumps(actions), "t.json")
    found = [
        (recording.label, len(recording.times), round(recording.times[-1], 2))
        for recording in dataset
    ]
    assert found == [("=wave", 50, 0.98), ("=wave", 49, 0.96), ("old", 81, 1.78)]
    actions[1]["recordings"][0]["data"]["z"].pop()
    with pytest.raises(harembed.InputError, match="'old' has axes of different lengths"):
        read(tmp_path, json.dumps({"data": actions}), "other.json")


@pytest.mark.parametrize("axes", [3, 6])
def test_a_window_on_each_line(tmp_path, axes):
    windows = VALUES[:, :axes].reshape(4, -1)
    dataset = read(tmp_path, table("", windows, separator=" "), recorded_rate=50)
    assert [recording.values.ravel().tolist() for recording in dataset] == windows.tolist()
    named = harembed.load(
        tmp_path / "t.csv", recorded_rate=50, columns="ax,ay,az" + ",-" * (axes - 3)
    )
    assert [recording.values.shape for recording in named] == [(50, 3)] * 4


@needs_public_data
@pytest.mark.parametrize(
    ("name", "given_hz", "expected"),
    [
        ("watch-WristMotion.csv", None, (1, 300, 1.765, 2.97)),
        ("empatica-ACC.csv", None, (1, 300, 1.017, 9.34)),
        ("geneactiv.csv", None, (1, 300, 1.905, 2.99)),
        ("actigraph-raw.csv", None, (1, 300, 0.963, 3.32)),
        ("shimmer.csv", None, (1, 90, 1.031, 1.74)),
        ("x-imu3", None, (1, 300, 1.012, 5.99)),
        ("split-clock.csv", None, (1, 150, 1.0, 5.96)),
        ("arduino-flex.csv", 119, (3, 298, 1.144)),
        ("arduino-damaged.csv", 119, (3, 296)),
        ("wand.txt", 25, (4, 242, 1.002)),
        ("target-name.csv", 119, (1, 300, 1.087)),
        ("createai.json", None, (3, 145)),
        ("gestures.parquet", None, (19, 7600)),
    ],
)
def test_real_files(name, given_hz, expected):
    found = harembed.inspect(harembed.load(FOLDER / "field" / name, recorded_rate=given_hz))
    figures = found.recordings, found.samples, round(found.mean_accel_g, 3), round(found.seconds, 2)
    assert (figures[: len(expected)], found.has_gravity, found.gaps) == (expected, True, 0)


@needs_public_data
@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("sensortile-box.csv", {}, (400, 1.445, 53, True, 0)),
        ("polar", {}, (400, 1.011, 52, True, 0)),
        ("kinetics", {}, (625, 1.043, 250, True, 0)),
        ("mobifall", {"strict": True}, (379, 1.222, 95, True, 0)),
        ("st-ble-sensor", {}, (500, 1.001, 50, True, 4)),
        ("sensor-logger-ios-no-gravity", {}, (301, 1.117, 100, True, 0)),
        ("actigraph-idle.csv", {}, (360, 0.997, 60, False, 0)),
        ("movesense.json", {}, (320, 1.089, 103, True, 0)),
        ("edge-impulse-export", {}, (1922, 1.108, 62, False, 6)),
        (
            "basic-motions.ts",
            {"recorded_rate": 10, "accel_unit": "m/s2"},
            (800, 0.785, 10, True, 4),
        ),
        ("cut-npy", {"recorded_rate": 100, "counts_per_g": 16384}, (2900, 1.463, 100, False, 0)),
        (
            "offset-counts.txt",
            {"recorded_rate": 32, "counts_per_g": 21, "zero_counts": 31.5},
            (400, 1.003, 32, False, 0),
        ),
        (
            "window-per-row.csv",
            {"recorded_rate": 20, "counts_per_g": 16384, "counts_per_dps": 131},
            (600, 1.188, 20, True, 4),
        ),
    ],
)
def test_real_exports(name, options, expected):
    dataset = harembed.load(FOLDER / "field" / name, **options)
    found = harembed.inspect(dataset)
    figures = found.samples, found.mean_accel_g, found.rate_hz, dataset.has_gyro, len(found.classes)
    assert figures[:2] == pytest.approx(expected[:2], abs=6e-4)
    assert figures[2:] == pytest.approx(expected[2:], abs=0.6)


@needs_public_data
def test_real_labels_and_epochs(tmp_path):
    shutil.copy(FOLDER / "field/label-studio.csv", tmp_path)
    for name in ("2024-12-01T162601_squat.npy.csv", "2024-12-01T162541_squat.npy.csv"):
        write(tmp_path / name, table(f"t,{AXES}", TIMES, ACCEL))
    assert [recording.label for recording in harembed.load(tmp_path)] == ["squat", "other"]
    head = harembed.load(FOLDER / "sets/st-head.zip", pattern="{label}*.csv", recorded_rate=30)
    assert head.classes == ["nod", "shake"]
    with pytest.raises(harembed.InputError, match="export the raw data"):
        harembed.load(FOLDER / "field/actigraph-epochs.csv")
