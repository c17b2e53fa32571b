"""Parquet, NumPy, workbooks and frames go through the one reader; other formats are named."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlsxwriter

import harembed
from recordings.tables import (
    ACCEL,
    CLEAN,
    GYRO,
    NAMES,
    ROWS,
    TIMES,
    VALUES,
    assert_holds,
    read,
    said,
    write,
)

FRAME = pl.DataFrame(np.c_[TIMES, VALUES], NAMES.split(","), orient="row")
DATES = [datetime(2024, 3, 9, 23, 59, 58) + timedelta(seconds=time) for time in TIMES]


def save_workbook(path, **sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm:ss.000"}) as book:
        for name, frame in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate([frame.columns, *frame.rows()]):
                sheet.write_row(at, 0, row)


SAVERS = {
    "t.parquet": FRAME.write_parquet,
    "dated.parquet": FRAME.with_columns(time_s=pl.Series(DATES), tags=[1, 2]).write_parquet,
    "t.feather": FRAME.write_ipc,
    "t.npy": lambda path: np.save(path, FRAME.to_numpy()),
    "lying.npy": lambda path: np.save(path, FRAME.to_numpy().T.astype(">f8")),
    "named.npy": lambda path: np.save(path, FRAME.to_numpy(structured=True)),
    "t.npz": lambda path: np.savez(path, t=TIMES, acc=ACCEL, gyro=GYRO, classes=["a", "b"]),
    "rate.npz": lambda path: np.savez_compressed(path, data=VALUES, fs=50),
    "t.xlsx": lambda path: save_workbook(path, one=FRAME.with_columns(time_s=pl.Series(DATES))),
    "sheets.xlsx": lambda path: save_workbook(
        path, Accelerometer=FRAME[:, :4], Gyroscope=FRAME[:, [0, 4, 5, 6]], Metadata=FRAME[:1, :1]
    ),
}


@pytest.mark.parametrize("name", SAVERS)
def test_every_format_gives_the_same_samples_alone_or_in_a_folder(tmp_path, name):
    SAVERS[name](tmp_path / name)
    write(tmp_path / "readme.txt", "Recorded on Monday.")
    for data in (tmp_path / name, tmp_path):
        assert_holds(harembed.load(data), within=1e-12)


@pytest.mark.parametrize("name", ["t.parquet", "t.npz", "t.xlsx"])
def test_a_file_that_is_cut_short_is_refused_by_name(tmp_path, name):
    SAVERS[name](tmp_path / name)
    with pytest.raises(harembed.InputError, match=name):
        read(tmp_path, (tmp_path / name).read_bytes()[:-99], name)


def test_a_file_that_has_changed_is_read_anew(tmp_path):
    for sign in (1, -1):
        np.save(tmp_path / "t.npy", np.c_[TIMES, sign * ACCEL])
        assert_holds(harembed.load(tmp_path / "t.npy"), sign * ACCEL)


def test_windows_with_labels_and_never_pickles(tmp_path):
    windows = ACCEL.reshape(4, 50, 3)
    np.savez(tmp_path / "t.npz", X_a=windows[:3], y_a=[7, 7, 8], X_b=windows[3:], y_b=[[0, 1]])
    dataset = harembed.load(tmp_path / "t.npz", recorded_rate=50)
    assert [recording.label for recording in dataset] == ["7", "7", "8", "1"]
    assert [recording.values.tolist() for recording in dataset] == windows.tolist()
    np.save(tmp_path / "t.npy", np.array([{}, None]))
    with pytest.raises(harembed.InputError, match="can run code"):
        harembed.load(tmp_path / "t.npy")


def test_frames():
    pandas = pd.DataFrame(FRAME.to_dict(as_series=False)).assign(
        label=pd.Categorical(["'=a"] * ROWS)
    )
    indexed = pandas.drop(columns="time_s")
    for frame in (
        FRAME.lazy().with_columns(label=pl.lit("'=a")),
        pandas,
        pandas.convert_dtypes().set_index("time_s"),
        indexed.set_index(pd.DatetimeIndex(DATES, tz="UTC")),
        indexed.set_index(pd.to_timedelta(TIMES, unit="s")),
    ):
        assert_holds(harembed.load(frame, only=["'=a"]), within=0)
    assert_holds(harembed.load(pd.DataFrame(ACCEL), recorded_rate=50), ACCEL)
    assert harembed.inspect([FRAME, pandas]).samples == 2 * ROWS


def test_a_row_of_nulls_is_a_lost_sample():
    holed = pl.DataFrame(np.where(TIMES[:, None] == 1, np.nan, ACCEL), list("xyz"), orient="row")
    dataset = harembed.load(holed, recorded_rate=50)
    assert_holds(dataset, np.delete(ACCEL, 50, 0), np.delete(TIMES, 50))
    assert "1 (frame, line 52)" in dataset.warnings[0]


def test_beside_text_tables_copies_and_results_are_skipped(tmp_path):
    write(tmp_path / "a.csv", CLEAN)
    FRAME.write_parquet(tmp_path / "all.parquet")
    np.save(tmp_path / "features.npy", VALUES[::-1])
    save_workbook(tmp_path / "b.xlsx", one=FRAME[50:])
    dataset = harembed.load(tmp_path)
    assert [recording.name for recording in dataset] == ["a.csv", "b.xlsx"]
    assert all(name in said(dataset) for name in ("all.parquet", "features.npy"))


@pytest.mark.parametrize(
    ("name", "content", "complaint"),
    [
        ("t.cwa", b"MD\xfc\x03" + bytes(999), "Axivity.*OmGui"),
        ("t.gt3x", b"PK\x03\x04" + bytes(range(256)), "ActiGraph.*ActiLife"),
        ("t.bin", b"Device Identity\r\nDevice Type:GENEActiv\r\n", "GENEActiv.*raw CSV"),
    ],
    ids=["cwa", "gt3x", "bin"],
)
def test_other_formats_are_named_with_the_way_to_convert_them(tmp_path, name, content, complaint):
    write(tmp_path / "readme.txt", "Recorded on Monday.")
    for data in (write(tmp_path / name, content), tmp_path):
        with pytest.raises(harembed.InputError, match=complaint):
            harembed.load(data)
    assert_holds(read(tmp_path, CLEAN, name))


def test_a_pandas_frame_becomes_counts():
    frame = pd.DataFrame([[0.5, -1, 20, 1, -2, 0.1]])
    assert harembed.to_counts(frame).tolist() == [[1024, -2048, 32767, 16, -32, 2]]
