"""JSON with packets of samples, as Movesense writes: a timestamp, and an array for each sensor."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from harembed.arrays import Floats, Ints
from harembed.errors import InputError
from harembed.recordings.tables.clock import seconds_in_each
from harembed.recordings.tables.dialect import NUMBER, as_number
from harembed.recordings.tables.header import Sensor, meaning, sensor_named
from harembed.recordings.tables.table import LARGEST

_DEEPEST = 12
_MOVESENSE_UNITS = {"arrayacc": "m/s2", "arraygyro": "deg/s"}


class _Packet(NamedTuple):
    stamps: dict[str, Any]
    samples: list[list[Any]]


def as_csvs(file_name: str, content: Any) -> dict[str, bytes]:
    """A table for each sensor, by its name; or one of no name, if they share their times."""
    streams: dict[tuple[Sensor, tuple[str, ...]], list[_Packet]] = defaultdict(list)
    for sensor, path, packet in _packets(content, ()):
        streams[sensor, path].append(packet)
    tables: dict[str, dict[str, list[Any]]] = {}
    clocks = []
    for (sensor, path), packets in streams.items():
        if sensor in tables:
            raise InputError(f"{file_name} has several sensors of one kind. Save each on its own.")
        unit = _MOVESENSE_UNITS.get(path[-1].lower())
        tables[sensor] = _clock(packets, "ms" if unit else None)
        clocks.append((dict(tables[sensor]), sum(len(packet.samples) for packet in packets)))
        axes = zip(*(sample for packet in packets for sample in packet.samples), strict=True)
        for axis, values in zip("xyz", axes, strict=True):
            name = f"{sensor} acc" if sensor in ("total", "linear") else sensor
            tables[sensor][f"{name} {axis} ({unit})" if unit else f"{name} {axis}"] = list(values)
    if clocks and clocks.count(clocks[0]) == len(clocks):
        tables = {"": {name: cells for table in tables.values() for name, cells in table.items()}}
    return {name: _csv(table) for name, table in tables.items()}


def _packets(
    content: Any, path: tuple[str, ...]
) -> Iterator[tuple[Sensor, tuple[str, ...], _Packet]]:
    """`path` holds the keys that lead to the content, and the nearest of them names the sensor."""
    if len(path) > _DEEPEST:
        return
    if isinstance(content, list):
        for item in content:
            yield from _packets(item, (*path, ""))
    if not isinstance(content, dict):
        return
    keys = [key for key in content if isinstance(key, str)]
    kinds = [content[key] for key in keys if meaning(key).rank_as("sensor") is not None]
    path = (*path, *(kind for kind in kinds if isinstance(kind, str)))
    for key in keys:
        if not (samples := _samples(content[key])):
            yield from _packets(content[key], (*path, key))
            continue
        sensor = next(filter(None, map(sensor_named, (key, *path[::-1]))), None) or "accel"
        if sensor == "other":
            continue
        if _stamps(content[key][0]):
            for item, sample in zip(content[key], samples, strict=True):
                yield sensor, (*path, key), _Packet(_stamps(item), [sample])
        else:
            yield sensor, (*path, key), _Packet(_stamps(content), samples)


def _stamps(content: Any) -> dict[str, Any]:
    keys = content if isinstance(content, dict) else ()
    return {key: content[key] for key in keys if isinstance(key, str) and meaning(key).is_time}


def _samples(content: Any) -> list[list[Any]]:
    """Of an array of {x, y, z} or of [x, y, z]. What a later one lacks is left empty."""

    def axes(item: Any) -> list[Any]:
        if isinstance(item, dict):
            return [item.get(axis, item.get(axis.upper())) for axis in "xyz"]
        return item if isinstance(item, list) and len(item) == 3 else [None] * 3

    def numbers(item: Any) -> list[float | None]:
        return list(map(_number, axes(item)))

    if not isinstance(content, list) or all(None in numbers(item) for item in content[:3]):
        return []
    return list(map(numbers, content))


def _number(value: Any) -> float | None:
    if isinstance(value, str) and NUMBER.fullmatch(value):
        value = as_number(value)
    return value if type(value) in (int, float) and abs(value) < LARGEST else None


def _clock(packets: list[_Packet], unit: str | None) -> dict[str, list[Any]]:
    """The time of each sample, by the finest of the packets' stamps. Nothing if they have none."""
    clocks = {}
    for key in packets[0].stamps:
        stamps = [packet.stamps.get(key) for packet in packets]
        if all(isinstance(stamp, str) and ":" in stamp for stamp in stamps):
            texts = [str(stamp).encode(errors="replace").decode() for stamp in stamps]
            clocks["timestamp (s)"] = seconds_in_each(texts)
        else:
            stated = meaning(key).unit or (unit if key.lower() == "timestamp" else None)
            name = f"timestamp ({stated})" if stated else "packet timestamp"
            clocks[name] = np.array(list(map(_number, stamps)), float)
    distinct = {name: len(np.unique(stamps)) for name, stamps in clocks.items()}
    if max(distinct.values(), default=0) < 2:
        return {}
    name = max(distinct, key=distinct.__getitem__)
    sizes = np.array([len(packet.samples) for packet in packets])
    return {name: _spread(clocks[name], sizes).tolist()}


def _spread(stamps: Floats, sizes: Ints) -> Floats:
    """A stamp is that of its packet's first sample. A lost packet leaves a gap."""
    paces = np.r_[np.diff(stamps) / sizes[:-1], np.nan]
    usual = np.median(paces[paces > 0]) if (paces > 0).any() else 0.0
    paces = np.where((paces >= 0) & (paces < 1.5 * usual), paces, usual)
    places = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return np.asarray(np.repeat(stamps, sizes) + np.repeat(paces, sizes) * places)


def _csv(columns: dict[str, list[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([columns, *zip(*columns.values(), strict=True)])
    return text.getvalue().encode()
