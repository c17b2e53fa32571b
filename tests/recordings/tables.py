"""One clean recording, and the means to save it as loggers do."""

import numpy as np
import pytest

import harembed
from harembed.recordings.datasets.simulate import simulate

G = 9.80665
ROWS = 200
TIMES = np.arange(ROWS) / 50
VALUES = next(iter(simulate(1, seconds=ROWS / 50).only(["walking"]))).values.round(4)
ACCEL, GYRO = VALUES[:, :3], VALUES[:, 3:]
LINEAR = (ACCEL - ACCEL.mean(axis=0)).round(4)
NAMES = "time_s,ax_g,ay_g,az_g,gx_dps,gy_dps,gz_dps"


def table(header, *columns, separator=","):
    """Each of `columns` is one column, or an array of several."""
    parts = [np.asarray(column).reshape(len(column), -1).tolist() for column in columns]
    rows = ([cell for part in row for cell in part] for row in zip(*parts, strict=True))
    lines = [separator.join(map(str, row)) for row in rows]
    return "\n".join([header] * bool(header) + lines) + "\n"


CLEAN = table(NAMES, TIMES, VALUES)


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(folder, content, name="t.csv", **options):
    return harembed.load(write(folder / name, content), **options)


def assert_holds(dataset, values=VALUES, times=TIMES, within=1e-9):
    (recording,) = dataset
    assert recording.values == pytest.approx(values, abs=within)
    assert recording.times - recording.times[0] == pytest.approx(times - times[0], abs=2e-6)


def said(dataset):
    return "\n".join(dataset.notes)
