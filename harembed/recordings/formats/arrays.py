"""NumPy's .npy and .npz as text tables."""

import io
import math
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from harembed.errors import InputError, listing
from harembed.recordings.findings import Findings
from harembed.recordings.formats.frames import opening, table_file
from harembed.recordings.formats.latest import latest
from harembed.recordings.limits import MAX_COLUMNS
from harembed.recordings.source import SourceFile, members
from harembed.recordings.tables.dialect import NoTable
from harembed.recordings.tables.header import meaning, sensor_named, words_of
from harembed.recordings.tables.headerless import AXES

Array = NDArray[Any]

_MOST_CHANNELS = 16
_ROLES = {"subject": {"subject", "subjects"}, "label": {"y", "label", "labels"}}
_RATE = re.compile(r"(?i)(fs|sr|hz|odr|(sampl[a-z]+_?)?(rate|freq(uency)?))(_hz)?")


def npy_tables(file: SourceFile, findings: Findings) -> Iterator[SourceFile]:
    array, is_cut = _loaded(file)
    findings.count("Arrays that were cut short, whose whole rows were kept", is_cut, file.name)
    if array.ndim == 3:
        _say_axes(array, findings)
    yield table_file(file, lambda: _frame(file.name, {"": _loaded(file)[0]}))


def npz_tables(file: SourceFile, findings: Findings) -> Iterator[SourceFile]:
    """Arrays of one length are the columns of a table. Several arrays of samples that are not
    named as sensors, such as X_train and X_test, are a table each."""
    arrays = _unpacked(file)
    numbers = {key: array.item() for key, array in arrays.items() if array.size == 1}
    title = "".join(
        f"Sample rate: {number} Hz " for key, number in numbers.items() if _RATE.fullmatch(key)
    )
    keys = [key for key in arrays if key not in numbers or _role(key)]
    samples = [
        key for key in keys if _is_samples(arrays[key]) and not (_is_sensor(key) or _role(key))
    ]
    sensors = [key for key in keys if _is_sensor(key) and _is_samples(arrays[key])]
    groups = _by_clock(keys, sensors) or {"": keys}
    if len(samples) > 1 and not any(map(_is_sensor, keys)):
        others = [key for key in keys if key not in samples]
        groups = {key: [key, *_companions(key, others)] for key in samples}
    for key in samples:
        if not _header_among(arrays, arrays[key]):
            _say_axes(arrays[key], findings)
    if "" in groups and len({len(_upright(arrays[key])) for key in sensors}) > 1:
        findings.warn(
            f"{listing(sensors)} differ in length, so only the longest was read. Save the times of "
            "each, as t_acc and t_gyro."
        )
    for part, group in groups.items():
        yield table_file(file, partial(_frame_of, file, group), part, title)


def _by_clock(keys: list[str], sensors: list[str]) -> dict[str, list[str]]:
    """A table for each sensor, if each has times of its own."""
    clocks = {sensor_named(key): key for key in keys if meaning(key).is_time}
    if len(sensors) < 2 or not all(sensor_named(key) in clocks for key in sensors):
        return {}
    texts = [key for key in keys if _role(key)]
    return {key: [key, clocks[sensor_named(key)], *texts] for key in sensors}


def _role(key: str) -> str | None:
    """Of an array beside the samples, such as y_train or subjects."""
    words = set(_words(key))
    roles = (role for role, names in _ROLES.items() if words & names)
    return None if meaning(key).sensor and _words(key)[0] != "y" else next(roles, None)


def _companions(key: str, others: list[str]) -> list[str]:
    """Of X_train, those such as y_train, and those that belong to no share."""
    if not (share := _share_of(key)):
        return []
    return [other for other in others if _share_of(other) in (share, "")]


def _share_of(key: str) -> str:
    """What X_train, train_y and subject_train have in common."""
    generic = {"x", "data", "id", "ids"}.union(*_ROLES.values())
    return " ".join(word for word in _words(key) if word not in generic)


def _words(key: str) -> list[str]:
    return words_of(re.sub("(?i)^([xy])(?=train|test|val)", r"\1_", key))


def _header_among(arrays: dict[str, Array], samples: Array) -> list[str]:
    """An array of text that names each of the columns."""
    for array in arrays.values():
        if array.dtype.kind == "U" and array.shape == _upright(samples).shape[-1:]:
            names = [str(name) for name in array]
            if len(set(names)) == len(names) and sum(bool(meaning(n).axis) for n in names) >= 3:
                return names
    return []


@latest
def _loaded(file: SourceFile) -> tuple[Array, bool]:
    """The array, and whether it was cut short."""
    content = file.read()
    if re.search(rb"'\|O'", content[:4096].partition(b"\n")[0]):
        raise InputError(
            f"{file.name} holds Python objects, whose loading can run code. Save arrays of "
            "numbers, and labels as labels.astype(str)."
        )
    with opening(file.name, "a NumPy array"):
        if (rows := _whole_rows(content)) is not None:
            return rows, True
        return np.lib.format.read_array(io.BytesIO(content), allow_pickle=False), False


def _whole_rows(content: bytes) -> Array | None:
    """Of an array that ends before its header says, as when a logger loses power."""
    stream, npy = io.BytesIO(content), np.lib.format
    is_first_version = npy.read_magic(stream) == (1, 0)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, is_fortran, dtype = read_header(stream)
    count = (len(content) - stream.tell()) // dtype.itemsize
    if not shape or count >= math.prod(shape) or dtype.hasobject:
        return None
    values = np.frombuffer(content, dtype, count, stream.tell())
    slow, *fast = shape[::-1] if is_fortran else shape
    size = math.prod(fast)
    if len(fast) == 1 and slow <= _MOST_CHANNELS < size:  # One axis after the other.
        rows = max(count - (slow - 1) * size, 0)
        return np.array([values[at * size :][:rows] for at in range(slow)]).T if rows else None
    if is_fortran or count < size:
        return None
    return values[: count // size * size].reshape(-1, *fast)


@latest
def _unpacked(file: SourceFile) -> dict[str, Array]:
    return {
        member.name.rpartition("/")[2].removesuffix(".npy"): _loaded(member)[0]
        for member in members(file)
    }


def _frame_of(file: SourceFile, keys: list[str]) -> pl.DataFrame:
    return _frame(file.name, {key: _unpacked(file)[key] for key in keys})


def _is_samples(array: Array) -> bool:
    return array.ndim > 1 and min(array.shape[-2:]) >= 3


def _is_sensor(key: str) -> bool:
    return not meaning(key).axis and sensor_named(meaning(key).stem) is not None


def _say_axes(array: Array, findings: Findings) -> None:
    if 6 in _upright(array).shape[-1:]:
        findings.warn(
            f"The six columns of an array were taken as {','.join(AXES)}. If they are not, name "
            "them with --columns."
        )


def _upright(array: Array) -> Array:
    """With the samples before the channels."""
    lying = array.ndim > 1 and array.shape[-2] <= _MOST_CHANNELS < array.shape[-1]
    return array.swapaxes(-1, -2) if lying else array


def _frame(name: str, given: dict[str, Array]) -> pl.DataFrame:
    """An array of windows, samples and axes gives a recording for each window."""
    arrays = {key: array if _role(key) else _upright(array) for key, array in given.items()}
    main = max(arrays.values(), key=lambda array: (array.ndim, array.size), default=np.empty(0))
    if not (main.size and 0 < main.ndim <= 3) or (
        main.ndim > 1 and main.shape[-1] > 3 * MAX_COLUMNS
    ):
        shapes = listing(str(array.shape) for array in given.values())
        raise NoTable(
            f"{name} has no array of samples: {shapes}. "
            "Save samples by axes, or windows by samples by axes."
        )
    length = main.shape[1] if main.ndim == 3 else 1
    header = _header_among(given, main)
    arrays |= {
        key: array.repeat(len(main)) for key, array in given.items() if key and array.size == 1
    }
    # A list of the classes' names, say, belongs to no row.
    arrays = {key: array for key, array in arrays.items() if array.shape[:1] == main.shape[:1]}
    columns: dict[str, Array] = {}
    with opening(name, "a table"):
        for key, array in arrays.items():
            names = header if array is main else []
            if main.ndim == 3 and array.shape[:2] == main.shape[:2]:
                array = array.reshape(-1, *array.shape[2:])
            else:
                array = array.repeat(length, axis=0)
            if names:
                columns |= dict(zip(names, array.T, strict=True))
                continue
            is_axis = main.ndim == 1 and meaning(key).axis
            if (role := _role(key)) and role not in columns and not is_axis:
                key = role
            columns |= _columns(key, array, bare=len(arrays) == 1 and main.ndim < 3)
        if main.ndim == 3:
            columns["recording"] = np.arange(1, len(main) + 1).repeat(length)
        return pl.DataFrame({key: _series(column) for key, column in columns.items()})


def _columns(key: str, array: Array, bare: bool) -> dict[str, Array]:
    """A `bare` array has no header, and its columns are told from their values."""
    if array.dtype.names:
        return {
            name: column
            for field_name in array.dtype.names
            for name, column in _columns(field_name, array[field_name], bare=False).items()
        }
    array = array.reshape(len(array), -1)
    width = array.shape[1]
    if width == 1:
        return {key or "0": array[:, 0]}
    if key == "label":  # One-hot.
        return {key: array.argmax(axis=1)}
    if _is_sensor(key) and width == 3:
        names = [f"{axis} {key}" for axis in "xyz"]
    elif width in (3, 6) and not bare:
        names = list(AXES[:width])
    else:
        names = [
            str(at) if bare else f"{key or 'column'} {at + 1} of {width}" for at in range(width)
        ]
    return dict(zip(names, array.T, strict=True))


def _series(column: Array) -> pl.Series:
    kind = column.dtype.kind
    plain = {"f": "f8", "S": "U", "M": "datetime64[us]", "m": "timedelta64[us]"}
    if kind not in "fSMmiubU":
        raise ValueError(f"its values are {column.dtype}")
    return pl.Series(column.astype(plain.get(kind, column.dtype.newbyteorder("="))))
