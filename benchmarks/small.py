"""Projects with one short file a class: STMicroelectronics' fan and gym recordings."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import harembed
from benchmarks import data
from benchmarks.markdown import print_table
from harembed.device.profile.cross import CORES

_FAN_HZ = 200
_NORMAL = "low_speed"


def _load(name: str, rate_hz: int) -> harembed.Dataset:
    return harembed.load(data.FOLDER / "sets" / name, pattern="{label}.csv", recorded_rate=rate_hz)


def _cut(whole: harembed.Recording, rows: slice) -> harembed.Recording:
    name = f"{whole.name} {rows.start}"
    return replace(whole, name=name, times=whole.times[rows], values=whole.values[rows])


def _row(title: str, dataset: harembed.Dataset, **options: Any) -> tuple[object, ...]:
    scores, model = harembed.crossval(dataset, **options), harembed.train(dataset, **options)
    costs = {core: harembed.profile(model, dataset, mcu=core) for core in CORES}
    checked = harembed.verify(model, dataset).mismatches
    emulated = sum(cost.mismatches for cost in costs.values())
    mismatches = f"C {checked['c']}, Java {checked['java']}, cores {emulated}"
    flash = costs["cortex-m4"].flash_bytes
    return title, scores.split, scores.macro_f1, model.rate_hz, model.window, flash, mismatches


def _rows(fan: harembed.Dataset) -> Iterator[tuple[object, ...]]:
    yield _row("Fan", fan)
    yield _row("Fan, `--flash 8k`", fan, flash="8k")
    yield _row("Fan, `--rate 50`", fan, rate=50)
    seconds = (
        _cut(recording, slice(at * _FAN_HZ, (at + 1) * _FAN_HZ))
        for recording in fan
        for at in range(len(recording.times) // _FAN_HZ)
    )
    yield _row("Fan, cut into recordings of 1 s", harembed.Dataset(seconds))
    yield _row("Gym", _load("st-gym.zip", 30))


def _detector(fan: harembed.Dataset) -> None:
    (normal,) = fan.only([_NORMAL])
    edge = len(normal.times) * 7 // 10
    model = harembed.train(harembed.Dataset([_cut(normal, slice(0, edge))]), unknown=True)

    def rejected(recordings: list[harembed.Recording]) -> float:
        return float(np.mean(harembed.predict(model, harembed.Dataset(recordings)).labels < 0))

    later = rejected([_cut(normal, slice(edge, None))])
    others = rejected([recording for recording in fan if recording.label != _NORMAL])
    print(f"\nRejected: {others:.1%} of the other states, {later:.1%} of its own held-out time")


if __name__ == "__main__":
    recordings = _load("st-blower.zip", _FAN_HZ)
    header = "Data", "Held out", "Macro F1", "Hz", "Window", "Flash", "Mismatches"
    print_table(header, _rows(recordings))
    _detector(recordings)
