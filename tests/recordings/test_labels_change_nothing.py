"""A table gives the same names, times and values with and without its label column."""

from itertools import groupby

import numpy as np
import pytest

from recordings.tables import ACCEL, ROWS, TIMES, VALUES, G, read, table

AXES = "ax_g,ay_g,az_g"
TWO_LABELS = ["walking slowly"] * 100 + ["run"] * 100
WITH_EMPTY = [""] * 30 + ["walk"] * 50 + [""] + ["walk"] * 39 + [""] * 80


def joined(dataset):
    """Each recording's name, times and values, whatever its labels."""
    found = []
    for name, group in groupby(dataset, lambda part: part.name):
        rows = np.vstack([np.c_[part.times, part.values] for part in group])
        found.append((name, rows.tolist()))
    return found


def assert_read_alike(folder, header, columns, labels, edit=str, **options):
    plain = read(folder, edit(table(header, *columns)), **options)
    labelled = read(folder, edit(table(f"{header},label", *columns, labels)), **options)
    assert labelled.classes == sorted(set(labels) - {""})
    assert joined(labelled) == joined(plain)
    return plain


@pytest.mark.parametrize("labels", [TWO_LABELS, WITH_EMPTY], ids=["two", "some empty"])
@pytest.mark.parametrize(
    ("header", "columns", "options"),
    [
        (AXES, [ACCEL], {"recorded_rate": 50}),
        ("t,ax,ay,az,gx,gy,gz", [TIMES * 1000, ACCEL * G, VALUES[:, 3:]], {}),
        (f"time_ms,{AXES}", [(np.arange(ROWS) * 20 + 63_540) % 2**16, ACCEL], {}),
        (f"time_s,{AXES},subject", [TIMES // 0.04 / 25, ACCEL, ["ann", "bo"] * 100], {}),
    ],
    ids=["no clock", "guessed units", "a clock that wraps", "subjects in turn"],
)
def test_clocks_and_units(tmp_path, header, columns, options, labels):
    assert_read_alike(tmp_path, header, columns, labels, **options)


@pytest.mark.parametrize("between", ["\n", "-,-,-\n"], ids=["blank", "dashes"])
def test_a_break_parts_recordings_where_the_label_changes_too(tmp_path, between):
    def with_breaks(text):
        lines = text.splitlines(keepends=True)
        return "".join([*lines[:101], between, *lines[101:], between])

    plain = assert_read_alike(tmp_path, AXES, [ACCEL], TWO_LABELS, with_breaks, recorded_rate=50)
    assert [recording.name for recording in plain] == ["t.csv#1", "t.csv#2"]


def test_a_coarse_clock_is_mended_alike_at_the_ends_of_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr("harembed.recordings.tables.text.BLOCK_LINES", 64)
    monkeypatch.setattr("harembed.recordings.tables.text._CHUNK_BYTES", 2000)
    stamps = np.sort(np.random.default_rng(0).integers(40, size=ROWS)) / 10
    assert_read_alike(tmp_path, f"time_s,{AXES}", [stamps, ACCEL], TWO_LABELS)


def test_a_label_with_a_colon_is_no_clock(tmp_path):
    labels = ["set 1:10"] * 100 + ["set 1:20"] * 100
    samples = np.arange(ROWS)
    split_time = [samples // 50, samples % 50 * 20, ACCEL]
    assert_read_alike(tmp_path, f"seconds,millis,{AXES}", split_time, labels)
    titled = "Sample rate: 50 Hz\n{}".format
    assert_read_alike(tmp_path, AXES, [ACCEL], labels, titled)
