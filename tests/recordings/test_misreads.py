"""Files that could pass for something else: each is read rightly, or draws a word."""

import json
import re
import shlex
import unicodedata

import numpy as np
import pytest

import harembed
from harembed.recordings.datasets.simulate import simulate
from recordings.tables import (
    ACCEL,
    CLEAN,
    GYRO,
    LINEAR,
    ROWS,
    TIMES,
    VALUES,
    G,
    assert_holds,
    read,
    table,
    write,
)

RADIANS = np.radians(GYRO)
DOWN = np.tile([0.6, 0.0, 0.8], (ROWS, 1))
MILLIS = 57_300 + 20 * np.arange(ROWS)
MINUTE, SECOND, MILLI = 14 + MILLIS // 60_000, MILLIS // 1000 % 60, MILLIS % 1000


def decomposed(text):
    return unicodedata.normalize("NFD", text)


def clock(form):
    return [form.format(*fields) for fields in zip(MINUTE, SECOND, strict=True)]


def test_a_name_from_a_path_keeps_its_form(tmp_path):
    write(tmp_path / "a" / decomposed("José_côté.csv"), CLEAN)
    dataset = harembed.load(tmp_path / "a", pattern="{subject}_{label}.csv")
    assert (dataset.subjects, dataset.classes) == ([decomposed("José")], [decomposed("côté")])
    sets = '[[set]]\npath = "a"\npattern = "{subject}_*"\nsubjects = { "José" = "s1" }'
    assert harembed.load(write(tmp_path / "sets.toml", sets)).subjects == ["s1"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("trained", "given"), [(decomposed("côté"), "côté"), ("côté", decomposed("côté"))]
)
def test_a_model_knows_its_labels_in_either_form(trained, given):
    data = simulate(1, seconds=20)
    data = data.only(data.classes[:2])
    as_trained, other = (data.relabel({data.classes[0]: name}) for name in (trained, given))
    model = harembed.train(as_trained, jobs=1)
    assert harembed.evaluate(model, other, jobs=1) == harembed.evaluate(model, as_trained, jobs=1)
    assert harembed.adapt(model, other, jobs=1) == harembed.adapt(model, as_trained, jobs=1)


def sensor_logger(folder, start_s=1_780_000_000, **files):
    stamps = start_s * 10**9 + np.arange(ROWS) * 20_000_000
    for name, values in files.items():
        write(folder / f"{name}.csv", table("time,z,y,x", stamps, values[:, ::-1]))


def test_a_phone_and_its_watch_are_told_apart(tmp_path):
    folder = tmp_path / "walk"
    sensor_logger(folder, Accelerometer=LINEAR * G, TotalAcceleration=ACCEL * G, Gyroscope=RADIANS)
    sensor_logger(folder, WatchTotalAcceleration=-ACCEL * G, WatchGyroscope=-RADIANS)
    (warning,) = harembed.load(tmp_path).warnings
    assert "same time" in warning
    assert "WatchTotalAcceleration.csv beside walk/TotalAcceleration.csv" in warning
    assert_holds(harembed.load(tmp_path, pattern="{label}/Watch*.csv"), -VALUES)
    assert_holds(harembed.load(tmp_path, pattern="{label}/TotalAcceleration.csv"))
    assert not harembed.load(tmp_path, pattern="{subject}Acceleration.csv").warnings


def test_a_phones_gyroscope_is_not_its_watchs(tmp_path):
    sensor_logger(tmp_path, WatchAccelerometer=ACCEL * G, Gyroscope=RADIANS)
    assert_holds(harembed.load(tmp_path), ACCEL)


@pytest.mark.parametrize(
    ("starts_s", "at_once"),
    [((400, 400.01), True), ((400, 401), False), ((2, 2), False), ((1.7e9, 1.7e9 + 3), False)],
)
def test_only_a_shared_clock_shows_files_to_be_simultaneous(tmp_path, starts_s, at_once):
    for name, start_s in zip("ab", starts_s, strict=True):
        write(tmp_path / f"{name}.csv", table("t,ax,ay,az", start_s + TIMES, ACCEL))
    assert bool(harembed.load(tmp_path).warnings) == at_once


@pytest.mark.parametrize(
    ("breaks", "jump", "doubtful"),
    [((30, 75, 160), 0, True), ((30, 75, 160), 1, False), ((50, 100, 150), 0, False)],
)
def test_blank_lines_that_may_be_strays_draw_a_warning(tmp_path, breaks, jump, doubtful):
    turned = np.searchsorted(breaks, np.arange(ROWS), "right")[:, None] % 2 * jump
    lines = table("", np.where(turned, -1, 1) * (DOWN + LINEAR / 20)).splitlines()
    for row in reversed(breaks):
        lines.insert(row, "")
    dataset = read(tmp_path, "\n".join(["ax,ay,az", *lines, ""]), recorded_rate=50)
    assert len(dataset) == 4
    assert any("strays" in warning for warning in dataset.warnings) == doubtful


@pytest.mark.parametrize("row", ["1.0,0.1,0.9,25.5", "1.0,0.1,045,0.9,25.5"])
def test_a_lost_cell_or_point_is_damage(tmp_path, row):
    lines = table("t,ax,ay,az,temperature", TIMES, ACCEL, [25.5] * ROWS).splitlines()
    lines[51] = row
    dataset = read(tmp_path, "\n".join([*lines, ""]))
    assert_holds(dataset, np.delete(ACCEL, 50, 0), np.delete(TIMES, 50))
    assert "line 52" in dataset.warnings[0]


@pytest.mark.parametrize("short", [range(50, 53), range(9, ROWS - 2, 3)])
def test_a_logger_may_leave_out_a_last_column(tmp_path, short):
    lines = table("t,ax,ay,az,temperature", TIMES, ACCEL, [25.5] * ROWS).splitlines()
    for at in short:
        lines[at] = lines[at].removesuffix(",25.5")
    assert_holds(read(tmp_path, "\n".join([*lines, ""])), ACCEL)


@pytest.mark.parametrize(
    "columns",
    [
        (clock("09.{}.{:02}"), MILLI),
        (clock("09-{}-{:02}"), MILLI),
        (clock("09{}{:02}"), MILLI),
        (clock("09:{}"), SECOND + MILLI / 1000),
        (clock("2024-03-04 09:{}"), SECOND + MILLI / 1000),
    ],
)
def test_a_split_clock_in_other_forms(tmp_path, columns):
    header = f"Date,Time,{'ms' if columns[1] is MILLI else 'Seconds'},ax,ay,az"
    assert_holds(read(tmp_path, table(header, ["04.03.24"] * ROWS, *columns, ACCEL)), ACCEL)


@pytest.mark.parametrize(
    "title", ["GPS update rate: 10 Hz", "FS = 8", "Data rate: 9600", "Sample rate: 1,000 Hz"]
)
def test_other_figures_in_a_title_are_not_the_rate(tmp_path, title):
    with pytest.raises(harembed.InputError, match="--recorded-rate"):
        read(tmp_path, table(f"{title}\nax,ay,az", ACCEL))
    if "Sample" not in title:
        assert_holds(read(tmp_path, table(f"{title}\nfs = 50 Hz\nax,ay,az", ACCEL)), ACCEL)


@pytest.mark.parametrize("per_second", [10_000, 1_000_000])
def test_xsens_without_its_title(tmp_path, per_second):
    ticks = 70_000 + np.arange(ROWS) * per_second // 50
    header = "PacketCounter,SampleTimeFine,Acc_X,Acc_Y,Acc_Z"
    assert_holds(read(tmp_path, table(header, np.arange(ROWS), ticks, ACCEL * G)), ACCEL)


@pytest.mark.parametrize(
    ("content", "values"),
    [
        (table("", TIMES, GYRO, ACCEL), VALUES),
        (table("Time (s),ax,ay,az,gx,gy,gz", TIMES, LINEAR * G, DOWN * G), LINEAR + DOWN),
    ],
    ids=["gyroscope first", "g for gravity"],
)
def test_gravity_is_never_taken_for_rotation(tmp_path, content, values):
    with pytest.raises(harembed.InputError, match="gravity is in the columns") as refusal:
        read(tmp_path, content)
    advice = re.search("Give (.*) or, if", str(refusal.value))[1]
    columns = shlex.split(advice)[0].removeprefix("--columns=")
    assert_holds(read(tmp_path, content, columns=columns), values)


def npz(folder, **arrays):
    np.savez(folder / "t.npz", **arrays)
    return harembed.load(folder / "t.npz")


def test_arrays_beside_the_samples(tmp_path):
    assert_holds(npz(tmp_path, data=ACCEL[:, ::-1], names=["az", "ay", "ax"], fs=50), ACCEL)
    assert_holds(npz(tmp_path, t=TIMES, x_g=ACCEL[:, 0], y_g=ACCEL[:, 1], z_g=ACCEL[:, 2]), ACCEL)
    early = {"gyro": np.r_[GYRO[:9], GYRO], "t_gyro": np.arange(-9, ROWS) / 50}
    dataset = npz(tmp_path, acc=ACCEL, t_acc=TIMES, **early, label="walk", subject=7)
    assert_holds(dataset)
    assert (dataset.classes, dataset.subjects) == (["walk"], ["7"])
    assert "differ in length" in npz(tmp_path, acc=ACCEL, gyro=GYRO[::2], fs=50).warnings[0]


@pytest.mark.parametrize("form", ["{}_{}", "{1}_{0}", "{}{}"])
def test_each_share_of_windows_has_its_own_labels_and_subjects(tmp_path, form):
    arrays = {"fs": 50}
    for at, share in enumerate(("test", "train")):
        arrays[form.format("X", share)] = ACCEL.reshape(4, -1, 3)
        arrays[form.format("y", share)] = np.eye(3)[[at, 2, 2, 2]]
        arrays[f"subject_{share}"] = [share] * 4
    found = [recording.label + recording.subject for recording in npz(tmp_path, **arrays)]
    assert found == ["0test", *["2test"] * 3, "1train", *["2train"] * 3]


def test_windows_of_four_columns_are_not_guessed(tmp_path):
    np.save(tmp_path / "t.npy", np.c_[TIMES, ACCEL].reshape(4, -1, 4))
    with pytest.raises(harembed.InputError, match="--columns"):
        harembed.load(tmp_path / "t.npy")


def test_row_numbers_that_pass_for_times_draw_a_warning(tmp_path):
    write(tmp_path / "a.csv", table("time_ms,ax,ay,az", 20 * np.arange(ROWS), ACCEL))
    regions = [{"start": 50, "end": 150, "timeserieslabels": ["walk"]}]
    task = {"csv": "/data/upload/1/0a1b2c3d-a.csv", "label": regions}
    write(tmp_path / "export.json", json.dumps([task | {"annotator": 1, "annotation_id": 1}]))
    assert "--recorded-rate" in harembed.load(tmp_path).warnings[0]
    dataset = harembed.load(tmp_path, recorded_rate=50)
    assert_holds(dataset, ACCEL[50:150], TIMES[50:150])
    assert not dataset.warnings


def test_gravity_in_another_unit_is_converted_before_it_is_added(tmp_path):
    header = "t,ax (g),ay (g),az (g),gravity x (m/s2),gravity y (m/s2),gravity z (m/s2)"
    assert_holds(read(tmp_path, table(header, TIMES, LINEAR, DOWN * G)), LINEAR + DOWN)


def test_milliseconds_that_do_not_follow_the_clock_are_not_added(tmp_path):
    content = table("Time,ms,ax,ay,az", clock("09:{}:{:02}"), (MILLI + 500) % 1000, ACCEL)
    dataset = read(tmp_path, content)
    assert_holds(dataset, ACCEL)
    assert "does not start again" in dataset.warnings[0]


def test_of_two_rates_in_a_title_neither_is_taken(tmp_path):
    with pytest.raises(harembed.InputError, match="--recorded-rate"):
        read(tmp_path, table("Sample rate: 100 Hz\nOutput rate: 50 Hz\nax,ay,az", ACCEL))


def test_damage_adds_up_from_block_to_block(tmp_path, monkeypatch):
    monkeypatch.setattr("harembed.recordings.tables.text.BLOCK_BYTES", 700)
    values = ACCEL.copy()
    values[30::14, 1] = np.nan
    with pytest.raises(harembed.InputError, match="rows are damaged"):
        read(tmp_path, table("t,ax,ay,az", TIMES, values), accel_unit="g")


def test_the_noise_of_a_gyroscope_at_rest_is_not_taken_for_radians(tmp_path):
    random = np.random.default_rng(0)
    resting = random.normal([0, 0, 1], 0.006, ACCEL.shape)
    header, noise = "t,ax (g),ay (g),az (g),gx,gy,gz", random.normal(0, 0.06, ACCEL.shape)
    with pytest.raises(harembed.InputError, match="--gyro-unit"):
        read(tmp_path, table(header, TIMES, resting, noise))
    (quiet,) = read(tmp_path, table(header, TIMES, resting, np.radians(noise)))
    assert quiet.values[:, 3:] == pytest.approx(noise, abs=0.01)
