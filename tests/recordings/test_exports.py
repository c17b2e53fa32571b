"""Exports that say more than their tables do, or hold samples in other shapes."""

import json
import zipfile

import cbor2
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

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

AXES = ("ax", "ay", "az", "gx", "gy", "gz")


def labelled_rows(dataset):
    return [(recording.label, len(recording.times)) for recording in dataset]


def zipped(folder):
    with zipfile.ZipFile(path := folder.with_suffix(".zip"), "w") as archive:
        for file in folder.rglob("*.*"):
            archive.write(file, file.relative_to(folder))
    return path


# A sensor that sways, so that its gravity and its rotation agree.
_SWAY = Rotation.from_rotvec(0.4 * np.sin(np.outer(TIMES, [5, 3, 4])))
GRAVITY = _SWAY.inv().apply([0, 0.6, 0.8])
TURNING = np.gradient(_SWAY.as_rotvec(), TIMES, axis=0)
MOTION = ACCEL - ACCEL.mean(axis=0)
SWAYED = np.c_[GRAVITY + MOTION, np.degrees(TURNING)]
SENSORS = {
    "alpha": (GRAVITY + MOTION) * G,
    "beta": TURNING,
    "gamma": MOTION * G,
    "delta": GRAVITY * G,
    "kappa": _SWAY.inv().apply([20, 5, -40]),
    "omikron": _SWAY.as_euler("zxy", degrees=True) + 100,
    "rho": _SWAY.as_euler("xyz", degrees=True),
    "sigma": _SWAY.inv().apply([0.4, 0.1, -0.9]),
}


def write_sensors(folder, name="walk_{}.csv", words=tuple(SENSORS), start=0):
    for word in words:
        write(folder / name.format(word), table("time,X,Y,Z", TIMES + start, SENSORS[word]))


@pytest.mark.parametrize("name", ["{}.csv", "walk_{}_1.csv", "{}/walk.csv", "Senzor {} dat.txt"])
@pytest.mark.parametrize(
    "words", [SENSORS, ["alpha", "beta"], ["beta", "gamma", "delta"]], ids=["all", "two", "apart"]
)
def test_values_tell_the_sensors_of_one_recording(tmp_path, name, words):
    write_sensors(tmp_path, name, words)
    dataset = harembed.load(tmp_path)
    assert_holds(dataset, SWAYED)
    assert "'beta' as rotation" in said(dataset)


def test_each_recording_keeps_its_own_sensors(tmp_path):
    for label in ("walk", "run", "sit"):
        write_sensors(tmp_path, f"{label}_{{}}.csv", ["alpha", "beta", "gamma", "kappa"])
    dataset = harembed.load(tmp_path, pattern="{label}_*.csv")
    assert labelled_rows(dataset) == [("run", ROWS), ("sit", ROWS), ("walk", ROWS)]
    assert dataset.has_gyro


def test_recordings_of_one_length_are_not_sensors(tmp_path):
    shaken = (GRAVITY + 2 * np.sin(np.outer(TIMES, [19, 25, 31]))) * G
    for label, values in {"walk": ACCEL * G, "sway": SENSORS["alpha"], "shake": shaken}.items():
        write(tmp_path / f"ann_{label}.csv", table("time,x,y,z", TIMES, values))
    assert len(harembed.load(tmp_path)) == 3


def test_nor_are_files_of_different_times(tmp_path):
    write_sensors(tmp_path, words=["alpha"], start=1000)
    write_sensors(tmp_path, words=["gamma"], start=2000)
    with pytest.raises(harembed.InputError, match="includes gravity"):
        harembed.load(tmp_path)


def test_damage_to_most_files_refuses_their_folder(tmp_path):
    spoilt = ACCEL.astype(str)
    spoilt[100::2, 1] = "?"
    for name, values in {"a": ACCEL, "b": spoilt, "c": spoilt}.items():
        write(tmp_path / f"{name}.csv", table("time_s,ax_g,ay_g,az_g", TIMES, values))
    with pytest.raises(harembed.InputError, match="rows are damaged"):
        harembed.load(tmp_path)


def test_nor_is_a_harder_take_of_the_same_motion(tmp_path):
    shaking = np.sin(np.outer(TIMES, [19, 25, 31]))
    for label, size in {"gentle": 0.1, "hard": 2}.items():
        values = (size * shaking + [0, 0, 1]) * G
        write(tmp_path / f"{label}.csv", table("time,x,y,z", TIMES, values))
    assert len(harembed.load(tmp_path)) == 2


@pytest.mark.parametrize("others", [["turned"], ["in g", "in mg"]])
def test_nor_are_those_that_turn_over_or_have_other_units(tmp_path, others):
    turned = Rotation.from_rotvec(np.outer(TIMES, [2 * np.pi, 0, 0])).apply([0, 0, 1]) + MOTION / 9
    values = {"walk": ACCEL * G, "turned": turned * G, "in g": ACCEL, "in mg": ACCEL * 1000.1}
    for name in ("walk", *others):
        write(tmp_path / f"{name}.csv", table("time,x,y,z", TIMES, values[name]))
    options = {"accel_unit": "m/s2", "gravity": True} if "turned" in others else {}
    assert len(harembed.load(tmp_path, **options)) == 1 + len(others)


@pytest.mark.parametrize(
    "names",
    [
        ("Akcelerometr", "Żyroskop", "Magnetometr"),
        ("加速度计", "陀螺仪", "磁力计"),
        ("r_ACC", "r_GYRO", "r_MAGN"),
    ],
)
def test_sensors_named_in_other_ways(tmp_path, names):
    for name, unit, values in zip(
        names, ("mg", "dps", "G"), (ACCEL * 1000, GYRO, SENSORS["sigma"]), strict=True
    ):
        header = "t;" + ";".join(f"{axis} [{unit}]" for axis in "XYZ")
        write(tmp_path / f"{name}.txt", table(header, TIMES, values, separator=";"))
    dataset = harembed.load(tmp_path)
    assert_holds(dataset)
    assert not dataset.warnings


def write_sensor_logger(folder, platform="ios", standardised="false", without=()):
    as_ios = platform == "ios" and standardised == "false"
    sign = -1 if as_ios else 1
    for name, values in {
        "Accelerometer": sign * MOTION * G,
        "Gravity": sign * GRAVITY * G,
        "AccelerometerUncalibrated": SWAYED[:, :3] * (-1 if as_ios else G),
        "Gyroscope": TURNING,
    }.items():
        if name not in without:
            stamps = np.arange(ROWS) * 2 * 10**7 + 17 * 10**17
            content = table("time,seconds_elapsed,z,y,x", stamps, TIMES, values[:, ::-1])
            write(folder / f"{name}.csv", content)
    metadata = f"version,platform,appVersion,standardisation\n3,{platform},1.4,{standardised}\n"
    write(folder / "Metadata.csv", metadata)


@pytest.mark.parametrize("without", [(), ("Gravity",)])
@pytest.mark.parametrize("phone", [("ios", "false"), ("ios", "true"), ("android", "false")])
def test_sensor_logger_states_its_platform(tmp_path, phone, without):
    write_sensor_logger(folder := tmp_path / "walk", *phone, without)
    assert_holds(harembed.load(zipped(folder)), SWAYED, within=1e-4)
    assert_holds(harembed.load(folder / "AccelerometerUncalibrated.csv"), SWAYED[:, :3])


def test_an_option_outranks_the_platform(tmp_path):
    write_sensor_logger(tmp_path, without=["Gyroscope"])
    assert_holds(harembed.load(tmp_path, ios_sign=False), -SWAYED[:, :3])
    (tmp_path / "Metadata.csv").unlink()
    assert "--ios-sign" in harembed.load(tmp_path).warnings[0]


PAYLOAD = {
    "payload": {
        "interval_ms": 20,
        "sensors": [{"name": f"acc{axis}", "units": "m/s2"} for axis in "XYZ"],
        "values": (ACCEL * G).tolist(),
    }
}


def listed(per_row):
    spans = [
        {"label": "sit", "startIndex": 0, "endIndex": 79 * per_row},
        {"label": "stand", "startIndex": 80 * per_row, "endIndex": 199 * per_row},
    ]
    labels = {
        "training/a.1.cbor": {"type": "label", "label": "wave"},
        "training/b.json": {"type": "multi-label", "labels": spans},
        "testing/c.1.csv": {"type": "label", "label": "circle"},
        "testing/d.json": {"type": "unlabeled"},
    }
    return {
        "files": [
            {"path": path, "category": path.partition("/")[0], "label": label}
            for path, label in labels.items()
        ]
    }


LISTED = listed(1)


@pytest.mark.parametrize("per_row", [1, 20], ids=["samples", "milliseconds"])
def test_edge_impulse_lists_its_labels(tmp_path, per_row):
    folder = tmp_path / "export"
    write(folder / "info.labels", json.dumps(listed(per_row)))
    write(folder / "training/a.1.cbor", cbor2.dumps(PAYLOAD))
    write(folder / "testing/c.1.csv", table("timestamp,accX,accY,accZ", TIMES * 1000, ACCEL * G))
    for name in ("training/b.json", "testing/d.json"):
        write(folder / name, json.dumps(PAYLOAD))
    training = [("wave", ROWS), ("sit", 80), ("stand", 120)]
    dataset = harembed.load(folder)
    assert labelled_rows(dataset) == [("circle", ROWS), ("", ROWS), *training]
    assert "To keep its split" in said(dataset)
    assert labelled_rows(harembed.load(folder / "training")) == training
    assert labelled_rows(harembed.load(zipped(folder), pattern="training/*")) == training
    assert_holds(harembed.load(folder / "training/a.1.cbor"), ACCEL)


def test_cbor_may_not_repeat_itself(tmp_path):
    repeated = {"payload": PAYLOAD["payload"] | {"values": [[0, 0, 9.8]] * 99}}
    with pytest.raises(harembed.InputError, match="cannot be read as CBOR"):
        read(tmp_path, cbor2.dumps(repeated, value_sharing=True), "t.cbor")


def packets(size=8, **sensors):
    return [
        {"Timestamp": 5000 + 20 * start}
        | {
            key: [dict(zip("xyz", row, strict=True)) for row in rows[start : start + size].tolist()]
            for key, rows in sensors.items()
        }
        for start in range(0, ROWS, size)
    ]


PACKETS = {
    "one stream": {"Meas": {"IMU9": packets(ArrayAcc=ACCEL * G, ArrayGyro=GYRO, ArrayMagn=GYRO)}},
    "two streams": {
        "data": [{"acc": packet} for packet in packets(ArrayAcc=ACCEL * G)]
        + [{"gyro": packet} for packet in packets(4, ArrayGyro=GYRO)]
    },
    "plain arrays": [
        {
            "time": TIMES[at],
            "accel": ACCEL[at : at + 10].tolist(),
            "gyro": GYRO[at : at + 10].tolist(),
        }
        for at in range(0, ROWS, 10)
    ],
}


@pytest.mark.parametrize("shape", PACKETS)
def test_packets_of_samples(tmp_path, shape):
    dataset = read(tmp_path, json.dumps(PACKETS[shape]), "t.json")
    assert_holds(dataset, within=1e-6)
    assert not dataset.classes


def test_a_lost_packet_is_a_gap(tmp_path):
    lines = [json.dumps({"Body": packet}) for packet in packets(ArrayAcc=ACCEL * G)]
    del lines[3]
    kept = np.r_[:24, 32:ROWS]
    assert_holds(read(tmp_path, "\n".join(lines), "t.json"), ACCEL[kept], TIMES[kept])


LABELS = ["1", "1", "2", "3"]
_IN_TURN = VALUES.reshape(4, -1)
_BY_AXIS = VALUES.reshape(4, 50, 6).swapaxes(1, 2).reshape(4, -1)
_NAMED = [f"{axis}{at}" for at in range(50) for axis in AXES]
WINDOWS = {
    "named": table(",".join([*_NAMED, "label"]), _IN_TURN, LABELS),
    "named by axis": table(
        ",".join(["", "Activity", *(f"{axis}_t{at + 1}" for axis in AXES for at in range(50))]),
        range(4),
        LABELS,
        _BY_AXIS,
    ),
    "numbered": table(",".join([*map(str, range(300)), "label"]), _IN_TURN, LABELS),
    "numbered by axis": table(",".join([*(f"f{at}" for at in range(300)), "y"]), _BY_AXIS, LABELS),
    "label numbered too": table(",".join(map(str, range(301))), _IN_TURN, LABELS),
    "no header": table("", LABELS, _IN_TURN),
}


@pytest.mark.parametrize("shape", WINDOWS)
def test_a_labelled_window_in_each_row(tmp_path, shape):
    dataset = read(tmp_path, WINDOWS[shape], recorded_rate=50)
    assert labelled_rows(dataset) == [(label, 50) for label in LABELS]
    assert np.vstack([recording.values for recording in dataset]) == pytest.approx(VALUES)


def test_numbered_sensors_are_no_window(tmp_path):
    names = [f"acc{at}_{axis}" for at in range(10) for axis in "xyz"]
    worn = np.hstack([np.roll(GRAVITY, at, axis=1) * (-1) ** at for at in range(10)])
    with pytest.raises(harembed.InputError, match="several sensors"):
        read(tmp_path, table(",".join(names), worn), recorded_rate=50)


def series(top, cell, padding=""):
    lines = [
        ":".join(",".join(map(cell, TIMES, axis)) + padding for axis in window.T) + f":{label}"
        for window, label in zip(VALUES.reshape(4, 50, 6), LABELS, strict=True)
    ]
    return "\n".join(
        ["# Made up", "@problemName Walks", top, "@classLabel true 1 2 3", "@data", *lines]
    )


SERIES = {
    "plain": series("@timeStamps false", lambda _, value: str(value)),
    "padded": series("@missing true", lambda _, value: str(value), ",?,NaN"),
    "stamped": series("@timeStamps true", "(2024-03-09 10:00:{:06.3f},{})".format),
}


@pytest.mark.parametrize("shape", SERIES)
def test_series_of_sktime_and_aeon(tmp_path, shape):
    rate_hz = None if shape == "stamped" else 50
    dataset = read(tmp_path, SERIES[shape], "t.ts", recorded_rate=rate_hz)
    assert labelled_rows(dataset) == [(label, 50) for label in LABELS]
    assert np.vstack([recording.values for recording in dataset]) == pytest.approx(VALUES)
    assert dataset.rate_hz == pytest.approx(50)


@pytest.mark.parametrize(
    ("array", "rows"), [(ACCEL, 195), (np.asfortranarray(ACCEL), 187), (ACCEL.T.copy(), 187)]
)
def test_an_array_that_is_cut_short_keeps_its_whole_rows(tmp_path, array, rows):
    np.save(path := tmp_path / "t.npy", array)
    dataset = read(tmp_path, path.read_bytes()[:-99], "t.npy", recorded_rate=50)
    assert_holds(dataset, ACCEL[:rows], TIMES[:rows])
    assert "cut short" in dataset.warnings[0]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("b.csv", CLEAN.replace("\n1.", "\n?.")),
        ("b.csv", CLEAN[:900] + "\0" * 50 + ("\0\n" * 500)),
        ("b.json", json.dumps(PAYLOAD)[:-9]),
        ("b.cbor", cbor2.dumps(PAYLOAD)[:-9]),
        ("b.zip", b"PK\3\4"),
        ("b.csv.gz", b"\x1f\x8b\x08 and no more"),
    ],
    ids=range(6),
)
def test_one_damaged_file_never_refuses_a_folder(tmp_path, name, content):
    write(tmp_path / "a.csv", CLEAN)
    write(tmp_path / name, content)
    dataset = harembed.load(tmp_path)
    assert_holds(dataset)
    assert any("Damaged files" in text and name[:5] in text for text in dataset.warnings)
    with pytest.raises(harembed.InputError, match=name[:5]):
        harembed.load(tmp_path, strict=True)


def test_a_damaged_gyroscope_leaves_the_accelerometer(tmp_path):
    write(tmp_path / "acc.csv", table("t,x,y,z", TIMES, ACCEL))
    write(
        tmp_path / "gyro.csv", table("t,x,y,z", TIMES, np.where(TIMES[:, None] < 2, GYRO, np.nan))
    )
    assert_holds(harembed.load(tmp_path), ACCEL)
