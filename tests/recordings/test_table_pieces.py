"""Files of many gestures, parted by blank lines or dashes."""

import numpy as np
import pytest

import harembed
from recordings.tables import ACCEL, ROWS, TIMES, assert_holds, read, table

HEADER = "ax_g,ay_g,az_g\n"
LINES = table("", ACCEL).splitlines(keepends=True)


def parted(starts, between, lines=LINES):
    return "".join(between * (at in starts) + line for at, line in enumerate(lines))


def lengths(dataset):
    return [len(recording.times) for recording in dataset]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (HEADER + parted({80, 160}, "\n"), [80, 80, 40]),
        (HEADER + parted({100}, "\n") + "\n", [100, 100]),
        (HEADER + parted({30, 90, 140}, ",,\n\n"), [30, 60, 50, 60]),
        (HEADER + parted({80, 160}, "\n").replace("\n", "\r\r\n"), [80, 80, 40]),
        (parted({0, 70}, "\r\n\r\n -,-,-\r\n") + "-,-,-", [70, 130]),
    ],
    ids=["even", "two", "uneven", "double spaced", "dashes"],
)
def test_each_piece_is_a_recording(tmp_path, content, expected):
    dataset = read(tmp_path, content, recorded_rate=50)
    assert lengths(dataset) == expected
    assert [recording.name for recording in dataset] == [
        f"t.csv#{at + 1}" for at in range(len(expected))
    ]
    assert np.vstack([recording.values for recording in dataset]).tolist() == ACCEL.tolist()
    assert not any("dropped" in text or "skipped" in text for text in dataset.warnings)
    harembed.convert(dataset, tmp_path / "out.csv")
    assert lengths(harembed.load(tmp_path / "out.csv")) == expected


def test_one_blank_line_parts_where_the_signal_jumps(tmp_path):
    content = HEADER + table("", ACCEL[:60]) + "\n" + table("", -ACCEL)
    assert lengths(read(tmp_path, content, recorded_rate=50)) == [60, ROWS]


@pytest.mark.parametrize(
    "starts", [{57}, {100}, {31, 140}, range(ROWS), range(0, ROWS, 2)], ids=str
)
def test_stray_blank_lines_and_double_spacing_part_nothing(tmp_path, starts):
    assert_holds(read(tmp_path, HEADER + parted(starts, "\n"), recorded_rate=50), ACCEL)


def test_a_flicker_at_rest_is_no_jump(tmp_path):
    content = HEADER + "0,0,1\n" * 60 + "\n" + "0,0.004,1\n" * 90
    assert lengths(read(tmp_path, content, recorded_rate=50)) == [150]


def test_a_clock_outranks_blank_lines_but_not_dashes(tmp_path):
    header, *lines = table("time_s," + HEADER.strip(), TIMES, ACCEL).splitlines(keepends=True)
    assert_holds(read(tmp_path, header + parted({50, 100, 150}, "\n", lines)), ACCEL)
    assert lengths(read(tmp_path, header + parted({50}, "-,-,-,-\n", lines))) == [50, 150]


def test_a_break_counts_wherever_it_falls_among_the_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr("harembed.recordings.tables.text.BLOCK_BYTES", 300)
    for row in range(20, 36):
        dataset = read(tmp_path, HEADER + parted({row}, "-,-,-\n"), recorded_rate=50)
        assert lengths(dataset) == [row, ROWS - row]
