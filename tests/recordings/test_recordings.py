"""The published layouts, on small files written here; resampling; and where windows may lie."""

import shutil

import numpy as np
import pytest
from scipy.io import savemat

import harembed
from harembed.framing.resample import resample
from support import HEADER

MOTIONSENSE_HEADER = ",attitude.roll," + ",".join(
    f"{sensor}.{axis}"
    for sensor in ("gravity", "rotationRate", "userAcceleration")
    for axis in "xyz"
)


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def read_both_ways(folder):
    """The recordings of a folder, after checking that its zip archive gives the same."""
    unpacked, zipped = (
        harembed.load(path) for path in (folder, shutil.make_archive(folder, "zip", folder))
    )
    assert [(recording.name, recording.values.tolist()) for recording in unpacked] == [
        (recording.name, recording.values.tolist()) for recording in zipped
    ]
    return list(unpacked)


def test_motionsense_becomes_android_signs_and_degrees(tmp_path):
    rows = "".join(f"{at},9,0,0,-1,{np.pi},0,0,0.25,0,-0.5\n" for at in range(3))
    write(tmp_path / "set/A/wlk_7/sub_12.csv", f"{MOTIONSENSE_HEADER}\n{rows}")
    write(tmp_path / "set/__MACOSX/A/wlk_7/sub_12.csv", "junk")
    (recording,) = read_both_ways(tmp_path / "set")
    assert (recording.label, recording.subject, recording.times[-1]) == ("wlk", "12", 0.04)
    assert recording.values[0].tolist() == [-0.25, 0, 1.5, 180, 0, 0]


def test_usc_had_takes_its_labels_from_the_path(tmp_path):
    (tmp_path / "set/Subject3").mkdir(parents=True)
    savemat(
        tmp_path / "set/Subject3/a11t2.mat",
        {"sensor_readings": np.ones((5, 6)), "activity_numbr": "1"},
    )
    (recording,) = read_both_ways(tmp_path / "set")
    assert (recording.label, recording.subject, recording.times[-1]) == ("elevator_up", "3", 0.04)
    write(tmp_path / "set/Subject3/a1t1.mat", "damaged")
    with pytest.raises(harembed.InputError, match=r"a1t1\.mat is not a MATLAB"):
        harembed.load(tmp_path / "set")


def test_brajdic_is_cropped_to_the_walking_interval(tmp_path):
    for walk in (1, 2):
        write(
            tmp_path / f"set/p4-{walk}_Male_20-29_170-179cm_Hand_held.txt",
            "".join(f"{at / 100};0;0;9.80665\n" for at in range(9)),
        )
    write(
        tmp_path / "set/groundtruth_WD.txt",
        "#Trace id\np4.1Hand_held     (2 6)\np5.1Backpack (1 2)\n",
    )
    (recording,) = read_both_ways(tmp_path / "set")
    assert (recording.label, recording.subject, recording.times.tolist()) == (
        "Hand_held",
        "4",
        [0.02, 0.03, 0.04, 0.05],
    )
    assert recording.values[0].tolist() == [0, 0, 1]


def test_wisdm_rows_with_all_their_known_faults(tmp_path):
    rows = [
        "33,Jogging,50000000,0,9.80665,0;",
        "33,Jogging,100000000,0,9.80665,0,;",
        "",
        "33,Jogging,150000000,0,9.80665,0;33,Jogging,200000000,0,9.80665,0;",
        "33,Jogging,250000000,0,9.8,;",
        "33,Jogging,0,0,0,0;",
        "17,B,900000000,1,2,3;",
    ]
    dataset = harembed.load(write(tmp_path / "raw.txt", "\n".join(rows)))
    assert [
        (recording.subject, recording.label, len(recording.times)) for recording in dataset
    ] == [
        ("33", "Jogging", 4),
        ("17", "jogging", 1),
    ]
    assert [note[:9] for note in dataset.notes] == ["Dropped 1", "Dropped 1", "'Jogging'"]
    assert dataset.rate_hz == pytest.approx(20)


def test_convert_loses_nothing_even_where_only_some_have_a_gyroscope(dataset, tmp_path):
    first, second = list(dataset)[:2]
    mixed = harembed.Dataset(
        [first, harembed.Recording("plain", second.times, second.values[:, :3])]
    )
    harembed.convert(mixed, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().startswith(HEADER + "\n")
    for before, after in zip(mixed, harembed.load(tmp_path / "out.csv"), strict=True):
        assert (before.name, before.label, before.subject) == (
            after.name,
            after.label,
            after.subject,
        )
        assert np.array_equal(before.values, after.values)


def test_no_window_spans_a_recording_a_label_or_a_gap(tmp_path):
    # Five stretches of 40 samples, each with its own constant value.
    stretches = [
        ("a", "r1", 0),
        ("b", "r1", 0.8),
        ("b", "r2", 1.6),
        ("b", "r2", 2.8),
        ("b", "r2", 0),
    ]
    rows = [
        f"{start + at / 50},{value},0,1,{label},{name}"
        for value, (label, name, start) in enumerate(stretches)
        for at in range(40)
    ]
    path = write(tmp_path / "t.csv", "\n".join(["time_s,ax_g,ay_g,az_g,label,recording", *rows]))
    windows, labels, _ = harembed.cut_windows(harembed.load(path), window=32, hop=4)
    assert [set(window[:, 0]) for window in windows] == [{2048 * (at // 3)} for at in range(15)]
    assert "".join(labels) == "aaa" + "b" * 12


def tone(times, hertz):
    return np.sin(2 * np.pi * hertz * times)[:, None]


@pytest.mark.parametrize("recorded_hz", [19.86, 50, 62.5, 100, 411])
def test_resampling_keeps_slow_motion(recorded_hz):
    times = np.arange(0, 10, 1 / recorded_hz)
    result = resample(times + 1e9, tone(times, 5), 50)
    assert result[25:-25] == pytest.approx(tone(np.arange(len(result)) / 50, 5)[25:-25], abs=0.01)


@pytest.mark.parametrize("hertz", [28, 45, 95])
def test_resampling_does_not_alias(hertz):
    times = np.arange(2000) / 200
    assert np.abs(resample(times, tone(times, hertz), 50)[20:-20]).max() < 0.01


def test_resampling_follows_jittering_timestamps():
    times = np.arange(1000) / 100 + np.r_[0, np.random.default_rng(0).uniform(-0.003, 0.003, 999)]
    result = resample(times, tone(times, 2), 50)
    assert result[20:-20] == pytest.approx(tone(np.arange(len(result)) / 50, 2)[20:-20], abs=0.05)


def test_counts_round_symmetrically_and_saturate():
    values = np.array([[0.5 / 2048, 1.5 / 2048, 99, 1, 0.03, 1e9]])
    assert harembed.to_counts(values).tolist() == [[0, 2, 32767, 16, 0, 32767]]
    assert (harembed.to_counts(-values) == -harembed.to_counts(values)).all()
