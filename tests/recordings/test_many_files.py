"""Reading on several cores gives the samples, warnings and first error of reading in turn."""

import json
import shutil
import threading

import numpy as np
import pytest

import harembed
from harembed.parallel import using_cores
from harembed.recordings import reading
from harembed.recordings.datasets import motionsense
from recordings.tables import ACCEL, CLEAN, GYRO, NAMES, ROWS, TIMES, VALUES, table, write

BARE = "t,ax,ay,az,gx,gy,gz"
IN_DEGREES = table(BARE, TIMES, VALUES)
IN_RADIANS = table(BARE, TIMES, ACCEL, np.radians(GYRO))
_NOISE = np.random.default_rng(0).normal(size=(ROWS, 6))
AT_REST = table(BARE, TIMES, _NOISE * np.repeat([0.008, 0.05], 3) + [0, 0, 1, 0, 0, 0])
CUT_OFF = CLEAN[:-30]


def with_line(text, number, line):
    lines = text.split("\n")
    return "\n".join([*lines[: number - 1], line, *lines[number:]])


def folder_of(folder, *contents):
    for at, content in enumerate(contents):
        write(folder / f"{at}.csv", content)
    return folder


def outcome(path, jobs, **options):
    try:
        with using_cores(jobs):
            dataset = harembed.load(path, **options)
    except harembed.InputError as failure:
        return str(failure)
    return dataset.notes, [
        (recording.name, recording.times.tobytes(), recording.values.tobytes())
        for recording in dataset
    ]


def hold_back(monkeypatch, owner, name, file_of, first, second):
    """Where both are read on threads, the first file waits until the second has been read."""
    function, overtaken, waited = getattr(owner, name), threading.Event(), []

    def held(*arguments):
        file_name = file_of(*arguments).name
        if file_name.endswith(first) and threading.current_thread() is not threading.main_thread():
            waited.append(overtaken.wait(10))
        try:
            return function(*arguments)
        finally:
            if (
                file_name.endswith(second)
                and threading.current_thread() is not threading.main_thread()
            ):
                overtaken.set()

    monkeypatch.setattr(owner, name, held)
    return waited


@pytest.fixture
def overtaken(monkeypatch):
    """Lists a True for each time that 2.csv was read before 1.csv."""
    return hold_back(
        monkeypatch,
        reading.Reading,
        "_read",
        lambda _, group, *__: group.main.file,
        "1.csv",
        "2.csv",
    )


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize(
    ("contents", "expected"),
    [
        ((CLEAN, with_line(CLEAN, 9, "oops"), CUT_OFF, CUT_OFF), "(2.csv, line 201 and elsewhere)"),
        ((CLEAN, IN_RADIANS, AT_REST), "rad/s like the files with the same header"),
        ((AT_REST, CLEAN, IN_RADIANS), "rad/s like the files with the same header"),
        ((CLEAN, IN_DEGREES, IN_RADIANS), "in rad/s in 2.csv, and in deg/s in 1.csv"),
        ((CLEAN, CLEAN + "oops\n" * 50, CLEAN + "oops\n" * 50), "1.csv, line 202"),
    ],
)
def test_a_file_that_is_read_early_changes_nothing(tmp_path, overtaken, contents, expected, zipped):
    path = folder_of(tmp_path / "data", *contents)
    path = shutil.make_archive(path, "zip", path) if zipped else path
    in_turn = outcome(path, 1)
    assert expected in (in_turn if isinstance(in_turn, str) else str(in_turn[0]))
    assert not overtaken
    assert outcome(path, 2) == in_turn
    assert overtaken == [True]


def test_large_files_are_read_one_at_a_time(tmp_path, overtaken, monkeypatch):
    monkeypatch.setattr(reading, "_SMALL_BYTES", len(CLEAN) - 1)
    assert len(outcome(folder_of(tmp_path, CLEAN, CLEAN, CLEAN), 2)[1]) == 3
    assert not overtaken


def test_files_of_a_published_layout_keep_their_order(tmp_path, monkeypatch):
    text = table(",".join(motionsense._COLUMNS), VALUES, GYRO)
    for subject in (1, 2, 3):
        write(tmp_path / f"wlk_7/sub_{subject}.csv", text[:-30])
    waited = hold_back(
        monkeypatch, motionsense, "_recording", lambda file, *_: file, "1.csv", "2.csv"
    )
    in_turn = outcome(tmp_path, 1)
    assert "sub_1.csv, line 201 and elsewhere" in str(in_turn[0])
    assert outcome(tmp_path, 2) == in_turn
    assert waited == [True]


@pytest.mark.parametrize("strict", [False, True])
def test_blocks_that_are_read_ahead_speak_in_their_turn(tmp_path, monkeypatch, strict):
    monkeypatch.setattr("harembed.recordings.tables.text.BLOCK_BYTES", 2000)
    text = with_line(table(f"{NAMES},label", TIMES, VALUES, ["walk"] * ROWS), 140, "oops")
    path = write(tmp_path / "t.csv", text + ('4,0,0,1,0,0,0,"open\n' if strict else "4,0,"))
    in_turn = outcome(path, 1, strict=strict)
    assert "line 140" in (in_turn if strict else in_turn[0][-2])
    assert outcome(path, 2, strict=strict) == in_turn


def test_a_cut_off_line_in_a_block_of_its_own_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr("harembed.recordings.tables.text.BLOCK_BYTES", len(CLEAN))
    for jobs in (1, 2):
        notes, _ = outcome(write(tmp_path / "t.csv", CLEAN + "4,0,"), jobs)
        assert "Cut-off last lines" in str(notes)


def test_files_claim_label_studios_labels_in_their_turn(tmp_path, overtaken):
    tasks = [{"csv": f"/data/upload/1/{at}.csv", "activity": "walk", "id": at} for at in range(3)]
    export = write(tmp_path / "export.json", json.dumps(tasks))
    path = folder_of(tmp_path / "data", CLEAN, CLEAN, CLEAN)
    assert len(outcome(path, 2, intervals=export)[1]) == 3
    assert not overtaken
