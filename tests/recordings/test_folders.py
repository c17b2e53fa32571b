"""Several files as one data set: sensors apart, labels from paths and intervals, dataset.toml."""

import json
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest

import harembed
from recordings.tables import (
    ACCEL,
    CLEAN,
    GYRO,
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

EPOCH_MS = 1_709_993_130_000  # 2024-03-09 14:05:30


def contents(dataset):
    return [(recording.subject, recording.label, len(recording.times)) for recording in dataset]


def ramp(times):
    return np.outer(times, [10, 20, -30.5])


def test_sensors_in_separate_files_meet_on_the_shared_clock(tmp_path):
    def saved(name, unit, times, values):
        header = "epoch (ms),elapsed (s)," + ",".join(f"{axis}-axis ({unit})" for axis in "xyz")
        stamps = EPOCH_MS + np.rint(times * 1000).astype(int)
        write(tmp_path / name, table(header, stamps, times - times[0], values))

    own_times = np.arange(-0.313, 4.2, 0.01)
    for take in (1, 2):
        saved(f"take{take}_Accelerometer_50.000Hz.csv", "g", TIMES, ACCEL)
        saved(f"take{take}_Gyroscope_100.000Hz.csv", "deg/s", own_times, take * ramp(own_times))
        saved(f"take{take}_Magnetometer_100.000Hz.csv", "T", own_times, ramp(own_times))
    for take, recording in enumerate(harembed.load(tmp_path), 1):
        assert_holds([recording], np.hstack([ACCEL, take * ramp(TIMES)]), within=1e-6)
    assert take == 2


@pytest.mark.parametrize(
    ("rows", "kept", "has_gyro", "warning"),
    [(160, 165, True, "no sample near their time: 35"), (40, ROWS, False, "less than half")],
)
def test_rotation_is_never_made_up(tmp_path, rows, kept, has_gyro, warning):
    write(tmp_path / "acc/1.csv", table("t,x,y,z", TIMES, ACCEL))
    write(tmp_path / "gyro/1.csv", table("t,x,y,z", TIMES[:rows] + 0.01, GYRO[:rows]))
    dataset = harembed.load(tmp_path)
    assert (contents(dataset), dataset.has_gyro) == ([("", "", kept)], has_gyro)
    assert warning in dataset.warnings[0]


def test_of_two_accelerations_the_one_with_gravity_is_taken(tmp_path):
    write(tmp_path / "Accelerometer.csv", table("time,z,y,x", TIMES, ACCEL - 1))
    write(tmp_path / "TotalAcceleration.csv", table("time,z,y,x", TIMES, ACCEL[:, ::-1] * G))
    assert_holds(harembed.load(tmp_path), ACCEL)


def test_sensors_that_take_turns_by_row(tmp_path):
    values = np.stack([ACCEL, GYRO, GYRO + 50], axis=1).reshape(-1, 3)
    content = table("t,sensor,x,y,z", TIMES.repeat(3), ["ACC", "GYRO", "MAG"] * ROWS, values)
    assert_holds(read(tmp_path, content))
    with pytest.raises(harembed.InputError, match="sensors '1', '2', '4'"):
        read(tmp_path, content.replace("ACC", "1").replace("GYRO", "4").replace("MAG", "2"))


def test_a_file_without_a_recording_is_reported_and_strict_refuses_a_damaged_one(tmp_path):
    write(tmp_path / "a.csv", CLEAN)
    write(tmp_path / "readme.txt", "Recorded on Monday.")
    assert "hold no recording: 1 (readme.txt)" in harembed.load(tmp_path).warnings[0]
    write(tmp_path / "b.csv", CLEAN.replace("\n1.0,", "\none,"))
    with pytest.raises(harembed.InputError, match=r"b\.csv, line 52"):
        harembed.load(tmp_path, strict=True)


def test_labels_and_subjects_from_columns_of_other_names(tmp_path):
    labels = ["Walk"] * 150 + ["walk"] * 50
    dataset = read(tmp_path, table(f"User ID,Activity,{NAMES}", [7] * ROWS, labels, TIMES, VALUES))
    assert contents(dataset) == [("7", "Walk", 150), ("7", "walk", 50)]
    assert "'Walk', 'walk' are separate classes" in dataset.warnings[0]


def test_labels_and_subjects_from_paths(tmp_path):
    for name in ("s1/going_up_1.csv", "s2/sit_2024_03.csv", "s2/other.csv"):
        write(tmp_path / name, CLEAN)
    dataset = harembed.load(tmp_path, pattern="{subject}/{label}_*.csv")
    assert contents(dataset) == [("s1", "going_up", ROWS), ("s2", "sit", ROWS)]
    assert "does not fit them: 1 (s2/other.csv)" in dataset.warnings[0]
    for pattern, complaint in ("{label}.txt", "fits none"), ("{lable}.csv", "mean 'label'"):
        with pytest.raises(harembed.InputError, match=complaint):
            harembed.load(tmp_path, pattern=pattern)


@pytest.mark.parametrize(
    "intervals",
    [
        "start,end,label\n0.5,1.5,a\n2,2.5,b\n",
        "0.5\t1.5\ta\n2\t2.5\tb\n",
        "Activity;Start (ms);Stop (ms);File\nb;2000;2500;t\na;500;1500;t.csv\n",
        table("start,end,label", EPOCH_MS + np.array([[500, 1500], [2000, 2500]]), ["a", "b"]),
        "from,to,label\n14:05:30.5,14:05:31.5,a\n14:05:32,14:05:32.5,b\n",
        "start_time,end_time,label\n2024-03-09 14:05:30.5,2024-03-09 14:05:31.5,a\n"
        "2024-03-09 14:05:32,2024-03-09 14:05:32.5,b\n",
        "start,end,label\n0:00.5,0:01.5,a\n0:02,0:02.5,b\n",
    ],
)
def test_labels_from_intervals(tmp_path, intervals):
    content = table(NAMES.replace("time_s", "time"), EPOCH_MS + np.arange(ROWS) * 20, VALUES)
    dataset = read(tmp_path, content, intervals=write(tmp_path / "labels.csv", intervals))
    assert contents(dataset) == [("", "a", 50), ("", "b", 25)]
    assert next(iter(dataset)).values.tolist() == VALUES[25:75].tolist()
    assert "skipped: 125" in said(dataset)


def test_intervals_by_time_of_day_go_on_past_midnight(tmp_path):
    start_ms = 1_710_028_798_000  # 2024-03-09 23:59:58
    content = table(NAMES.replace("time_s", "time"), start_ms + np.arange(ROWS) * 20, VALUES)
    intervals = "start,end,label\n23:59:58.5,23:59:59.5,a\n00:00:00.5,00:00:01,b\n"
    dataset = read(tmp_path, content, intervals=write(tmp_path / "labels.csv", intervals))
    assert contents(dataset) == [("", "a", 50), ("", "b", 25)]
    assert_holds(dataset.only(["b"]), VALUES[125:150], TIMES[125:150])


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        ("0,2,a\n1,3,b", "lines 2 and 3: the intervals overlap"),
        ("2,1,a", "line 2: .*an end after its start"),
        ("50,60,a", "No interval"),
        ("0,2,a", "fits 2 recordings"),
    ],
)
def test_doubtful_intervals_are_refused(tmp_path, rows, complaint):
    for name in "ab":
        write(tmp_path / f"{name}.csv", CLEAN)
    with pytest.raises(harembed.InputError, match=complaint):
        harembed.load(tmp_path, intervals=write(tmp_path / "i.csv", f"start,end,label\n{rows}\n"))


def test_dataset_toml_keeps_the_options_and_flags_outrank_it(tmp_path):
    folder = tmp_path / "set"
    write(folder / "s1.txt", table("", ACCEL * 1000))
    write(folder / "marks.csv", "start,end,label\n0,1,a\n1,2,b\n")
    options = 'recorded_rate = 50\ncounts-per-g = 1000\npattern = "{subject}.txt"\n'
    write(folder / "dataset.toml", options + 'intervals = "marks.csv"\nonly = ["c"]\nmap.a = "c"')
    for data in (folder, folder / "s1.txt", shutil.make_archive(folder, "zip", tmp_path, "set")):
        assert contents(harembed.load(data)) == [("s1", "c", 50)]
    assert contents(harembed.load(folder, recorded_rate=25, accel_unit="mg")) == [("s1", "c", 25)]
    write(folder / "dataset.toml", "recorded_rat = 50")
    with pytest.raises(harembed.InputError, match=r"dataset\.toml: .*mean 'recorded_rate'"):
        harembed.load(folder)


def test_hapt_is_cut_by_its_labels(tmp_path):
    write(tmp_path / "acc_exp03_user02.txt", table("", ACCEL, separator=" "))
    write(tmp_path / "gyro_exp03_user02.txt", table("", np.radians(GYRO), separator=" "))
    write(tmp_path / "labels.txt", "1 1 5 1 9\n3 2 4 11 60\n3 2 8 61 200\n")
    dataset = harembed.load(tmp_path)
    assert contents(dataset) == [("2", "SITTING", 50), ("2", "SIT_TO_STAND", 140)]
    assert_holds(dataset.only(["SITTING"]), VALUES[10:60], TIMES[10:60])
    write(tmp_path / "labels.txt", "3 2 4 11 201\n")
    with pytest.raises(harembed.InputError, match="rows 11 to 201"):
        harembed.load(tmp_path)


def test_edge_impulse_json_and_csv(tmp_path):
    sensors = [{"name": f"acc{axis}", "units": "m/s2"} for axis in "XYZ"]
    payload = {"interval_ms": 20, "sensors": sensors, "values": (ACCEL * G).tolist()}
    write(tmp_path / "wave.3a.json", json.dumps({"payload": payload}))
    write(tmp_path / "idle.1.csv", table("timestamp,accX,accY,accZ", TIMES * 1000, ACCEL))
    for label in ("wave", "idle"):
        assert_holds(harembed.load(tmp_path, only=[label]), ACCEL)
    payload["values"][4] = [1, 2]
    with pytest.raises(harembed.InputError, match="sample 5 has 2 values"):
        read(tmp_path, json.dumps({"payload": payload}), "wave.3a.json")


def test_inspect_shows_its_findings_and_draws_labels_as_text(tmp_path, cli, monkeypatch):
    monkeypatch.setitem(pytest.importorskip("matplotlib").rcParams, "svg.fonttype", "none")
    monkeypatch.setattr("harembed.recordings.plot._BINS", 50)
    labels = ["$\\oops$ <b>"] * 150 + ["走路"] * 50
    path = write(tmp_path / "t.csv", table("ms,x,y,z,label", TIMES * 1000, ACCEL * G, labels))
    status, out, _ = cli("inspect", path, "--plot", tmp_path / "signals.svg")
    assert status == 0
    assert all(text in out for text in ("in m/s2 by the values", "Warning", "Seconds by subject"))
    assert (
        "$\\oops$ <b> · t.csv" in ElementTree.parse(tmp_path / "signals.svg").getroot().itertext()
    )
    assert cli("inspect", path, "--plot", tmp_path / "signals.doc")[0] == 2
