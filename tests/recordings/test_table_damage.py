"""A few damaged rows are dropped and counted; many are refused."""

import numpy as np
import pytest

import harembed
from recordings.tables import (
    ACCEL,
    CLEAN,
    NAMES,
    ROWS,
    TIMES,
    VALUES,
    assert_holds,
    read,
    table,
    write,
)

LINES = CLEAN.encode().splitlines()
FAULTS = {
    "an empty cell": b"1.0,0.1,,1,2,3,4",
    "NaN": b"1.0,0.1,0.2,1,NaN,3,4",
    "no time": b",0.1,0.2,1,2,3,4",
    "a lost comma": b"1.0,0.1-0.2,1,2,3,4",
    "a lost line end": LINES[51] + LINES[51],
    "a stray quote": b'1.0,".1,0.2,1,2,3,4',
    "noise": b"1.0,0.\xfe\xff\x83,1,2,3,4",
    "zero bytes": b"1.0,0.1,0.\x002,1,2,3,4",
}


def damaged(faults, lines=LINES):
    return b"".join(faults.get(at - 1, line) + b"\n" for at, line in enumerate(lines))


@pytest.mark.parametrize("fault", FAULTS)
def test_a_damaged_row_is_dropped_and_named_unless_strict(tmp_path, cli, fault):
    dataset = read(tmp_path, damaged({50: FAULTS[fault]}))
    assert_holds(dataset, np.delete(VALUES, 50, 0), np.delete(TIMES, 50))
    assert any("Damaged" in text and ": 1 (t.csv, line 52)" in text for text in dataset.warnings)
    status, _, err = cli("inspect", tmp_path / "t.csv", "--strict")
    assert (status, "line 52" in err) == (2, True)


def test_a_number_that_lost_its_point_is_damage_and_a_knock_is_not(tmp_path):
    lines = table(NAMES, TIMES, np.char.mod("%.4f", VALUES)).encode().splitlines()
    for cell, rows in (b"-10780", ROWS - 1), (b"-500.0000", ROWS):
        dataset = read(tmp_path, damaged({50: b"1.0,0.1000,%s,1,2,3,4" % cell}, lines))
        assert harembed.inspect(dataset).samples == rows


def test_rows_without_a_time_keep_their_places(tmp_path):
    lines = table("ax,ay,az", ACCEL).encode().splitlines()
    lines[101:103] = [lines[101] + lines[102]]
    lines.insert(150, b"Sensor ready")
    dataset = read(tmp_path, damaged({9: b"0.1,nan,1"}, lines), recorded_rate=50)
    assert_holds(dataset, *(np.delete(array, [9, 100, 101], 0) for array in (ACCEL, TIMES)))


def test_a_garbled_clock_without_a_header(tmp_path):
    stamps = [f"12:00:{time:06.3f}" if time != 1 else "12001.000" for time in TIMES]
    dataset = read(tmp_path, table("", stamps, ACCEL))
    assert_holds(dataset, np.delete(ACCEL, 50, 0), np.delete(TIMES, 50))


def test_a_run_of_damaged_rows_is_a_gap_and_too_many_are_refused(tmp_path):
    found = harembed.inspect(read(tmp_path, damaged(dict.fromkeys(range(50, 60), FAULTS["NaN"]))))
    assert (found.samples, found.gaps) == (ROWS - 10, 1)
    with pytest.raises(harembed.InputError, match=r"line 52: gx_dps is 'NaN'.*11 of 200.*5%"):
        read(tmp_path, damaged(dict.fromkeys(range(50, 61), FAULTS["NaN"])))


def test_a_column_that_is_not_used_may_hold_anything(tmp_path):
    header = f"{NAMES},linear_ax,linear_ay,linear_az"
    dataset = read(tmp_path, table(header, TIMES, VALUES, [["NaN", "", "?"]] * ROWS), strict=True)
    assert_holds(dataset)


def test_noise_does_not_change_the_encoding_of_the_rest(tmp_path):
    lines = table(f"{NAMES},label", TIMES, VALUES, ["côté"] * ROWS).encode().splitlines()
    write(tmp_path / "dataset.toml", "strict = false")
    dataset = read(tmp_path, damaged({50: FAULTS["noise"]}, lines))
    assert (dataset.classes, harembed.inspect(dataset).samples) == (["côté"], ROWS - 1)
