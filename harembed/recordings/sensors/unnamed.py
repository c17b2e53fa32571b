"""Files of one recording whose names do not tell their sensors. Their times and values do."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import numpy as np

from harembed.arrays import Floats
from harembed.errors import InputError
from harembed.recordings.findings import Findings
from harembed.recordings.tables.clock import mean_step, unit_of_ticks
from harembed.recordings.tables.evidence import Level
from harembed.recordings.tables.file_names import name_words, sensor_of_file
from harembed.recordings.tables.header import PER_G, PER_SECOND, Sensor, meaning
from harembed.recordings.tables.sensor_file import SensorFile
from harembed.recordings.tables.text import BLOCK_LINES

_MOST_WORDS = 3
_MOST_FILES = 12
_RECORDINGS_JUDGED = 5
_FEWEST_ROWS = 20
_ROWS_AVERAGED = 5
_CALLED = {"accel": "acceleration with gravity", "total": "acceleration with gravity"}
_CALLED |= {"linear": "acceleration without gravity", "gyro": "rotation", "gravity": "gravity"}

_Files = dict[str, SensorFile]
"""By the words in which their paths differ."""


@dataclass(frozen=True)
class _Signal:
    """The first rows of a file. `named` is the sensor that its header or its name gives."""

    ticks: Floats
    values: Floats
    level: Level
    named: Sensor | None
    unit: str | None

    def at(self, ticks: Floats) -> Floats:
        return np.array([np.interp(ticks, self.ticks, axis) for axis in self.values.T]).T

    @property
    def is_gravity_alone(self) -> bool:
        """It turns, yet keeps its size more exactly than any measurement would."""
        wobble = np.linalg.norm(self.values, axis=1).std()
        exact = wobble < 2e-4 * self.level.magnitude and 3 * wobble < self.values.std(axis=0).max()
        return self.named == "gravity" or bool(exact and not self.named and self.level.unit)

    @property
    def is_centred(self) -> bool:
        """A magnetic field and an attitude stay away from zero."""
        size = np.sqrt(np.square(self.values).sum(axis=1).mean())
        return bool(np.linalg.norm(self.values.mean(axis=0)) < 0.75 * size or size < 0.1)


def by_values(tables: list[SensorFile], findings: Findings) -> list[SensorFile]:
    """The same word means the same sensor in every recording, so a few of them vote."""
    settled: dict[int, SensorFile | None] = {}
    signals: dict[int, _Signal | None] = {}
    for recordings in _alike(tables):
        unsettled = {
            stem: files
            for stem, files in recordings.items()
            if not any(id(table) in settled for table in files.values())
        }
        judged = list(unsettled.values())[:: len(unsettled) // _RECORDINGS_JUDGED + 1]
        verdicts = [verdict for files in judged if (verdict := _kinds(files, signals))]
        if 2 * len(verdicts) <= len(judged) - (len(judged) == 2):
            continue
        kinds = {
            word: Counter(verdict[word] for verdict in verdicts).most_common(1)[0][0]
            for word in verdicts[0]
        }
        for stem, files in unsettled.items():
            for word, table in files.items():
                kind = kinds[word]
                is_used = kind != "other" and (kind == "gyro" or _is_best(kind, kinds))
                settled[id(table)] = (
                    replace(table.as_sensor(kind), family=stem) if is_used else None
                )
        said = (
            f"{word!r} as {_CALLED.get(kind, 'another sensor')}" for word, kind in kinds.items()
        )
        findings.warn(
            f"Files of one name and time span were taken as one recording, by their values: "
            f"{', '.join(said)}. If that is wrong, put each file's sensor in its name."
        )
    return [kept for table in tables if (kept := settled.get(id(table), table))]


def _is_best(kind: Sensor, kinds: dict[str, Sensor]) -> bool:
    return kind == "accel" or "accel" not in kinds.values()


def _alike(tables: list[SensorFile]) -> Iterator[dict[tuple[str, ...], _Files]]:
    """Sets of files whose paths differ in the same few words, by the rest of the path."""
    paths = [
        (table, name_words(str(PurePosixPath(table.file.name).with_suffix("")).replace("/", " 0 ")))
        for table in tables
        if len(table.columns.sensors) == 1 and table.time is not None and table.rows_of is None
    ]
    stems: dict[tuple[str, ...], _Files] = defaultdict(dict)
    for table, words in paths:
        for stop in range(len(words), 0, -1):
            for start in range(stop - 1, max(stop - _MOST_WORDS, 0) - 1, -1):
                if words[start].isdecimal():
                    break
                stems[*words[:start], "*", *words[stop:]][" ".join(words[start:stop])] = table
    found: dict[frozenset[str], dict[tuple[str, ...], _Files]] = defaultdict(dict)
    for stem, files in stems.items():
        if 1 < len(files) <= _MOST_FILES and not all(
            sensor_of_file(table.file) for table in files.values()
        ):
            named = [kind for table in files.values() if (kind := _named(table))]
            if len(set(named)) == len(named):
                found[frozenset(files)][stem] = files
    # The most sensors first, and then the longest stem.
    for key in sorted(found, key=lambda words: (-len(words), sum(map(len, words)))):
        yield found[key]


def _named(table: SensorFile) -> Sensor | None:
    is_named = sensor_of_file(table.file) or meaning(table.columns.names[table.measured[0]]).sensor
    return next(iter(table.columns.sensors)) if is_named else None


def _signal(table: SensorFile) -> _Signal | None:
    with suppress(InputError, StopIteration):
        (_, rows), *_ = next(table.blocks(Findings()))
        columns = np.array([table.ticks(rows), *map(rows.column, table.measured)]).T
        columns = columns[np.isfinite(columns).all(axis=1)]
        columns = columns[np.argsort(columns[:, 0], kind="stable")]
        ticks, values = columns[:, 0], columns[:, 1:] / (table.options.counts_per_g or 1)
        if len(ticks) >= _FEWEST_ROWS and (step := mean_step(ticks)):
            rate_hz = PER_SECOND[unit_of_ticks(ticks) or "s"] / step
            (triple,) = table.columns.sensors.values()
            return _Signal(ticks, values, Level.of(values, rate_hz), _named(table), triple.unit)
    return None


def _kinds(files: _Files, kept: dict[int, _Signal | None]) -> dict[str, Sensor] | None:
    """None unless they are different sensors over the same time."""
    signals: dict[str, _Signal] = {}
    for word, table in files.items():
        if id(table) not in kept:
            kept[id(table)] = _signal(table)
        signal = kept[id(table)]
        if signal is None or not all(_coincide(signal, other) for other in signals.values()):
            return None
        signals[word] = signal
    kinds: dict[str, Sensor] = {
        word: "accel" if signal.named == "total" else signal.named or "gravity"
        for word, signal in signals.items()
        if signal.named or signal.is_gravity_alone
    }
    rest = {word: signal for word, signal in signals.items() if word not in kinds}
    gravity = next((signals[word] for word in kinds if kinds[word] == "gravity"), None)
    if "accel" not in kinds.values() and (best := _with_gravity(rest, gravity)):
        kinds[best] = "accel"
        del rest[best]
    main = next((signals[word] for word in kinds if kinds[word] == "accel"), gravity)
    if main is None:
        return None
    kinds |= {word: _beside(main, signal) for word, signal in rest.items()}
    if _may_be_recordings(main, rest, kinds):
        return None
    # Angles may swing about zero too.
    gyros = [word for word in kinds if kinds[word] == "gyro"]
    gyros.sort(key=lambda word: (word in rest, -_turning(gravity or main, signals[word])))
    kinds |= dict.fromkeys(gyros[1:], "other")
    counts = Counter(kinds.values())
    return kinds if (counts["accel"] or counts["linear"]) == 1 else None


def _coincide(first: _Signal, second: _Signal) -> bool:
    starts, ends = zip(*(signal.ticks[[0, -1]] for signal in (first, second)), strict=True)
    is_cut = max(len(first.ticks), len(second.ticks)) > 0.9 * BLOCK_LINES
    return bool(
        min(ends) - max(starts) > 0.7 * ((min(ends) if is_cut else max(ends)) - min(starts))
    )


def _with_gravity(signals: dict[str, _Signal], gravity: _Signal | None) -> str | None:
    """Rotation in rad/s and a field in gauss may be near 1 too, but hardly near 9.8 or 1,000."""
    fits = {}
    for word, signal in signals.items():
        level = signal.level
        unit = signal.unit if signal.unit in PER_G else level.unit
        if gravity and (
            unit != gravity.level.unit or _likeness(signal.values, gravity.at(signal.ticks)) < 0.4
        ):
            continue
        if unit and level.pull and level.is_gravity_in(PER_G[unit]):
            error = abs(level.pull / PER_G[unit] - 1)
            fits[word] = error > 0.2, -PER_G[unit], error
    return min(fits, key=fits.__getitem__, default=None)


def _may_be_recordings(main: _Signal, rest: dict[str, _Signal], kinds: dict[str, Sensor]) -> bool:
    """Whether one of the rest may hold acceleration with gravity too. Recordings that all start at
    0 and are equally long need not be simultaneous, so there any doubt counts."""
    unit = main.level.unit
    # Shaken in step with the main one, it passes for linear; but that has no mean of 1 g.
    doubtful = [
        signal
        for word, signal in rest.items()
        if kinds[word] != "linear"
        or np.linalg.norm(signal.values.mean(axis=0)) > 0.5 * PER_G.get(unit or "", np.inf)
    ]
    shown = {signal.level.unit for signal in doubtful if not signal.is_centred} - {None}
    if unit in shown or abs(main.ticks[0]) > 0.1 * np.ptp(main.ticks):
        return unit in shown
    if set(kinds.values()) == {"accel", "other"} and (shown or not unit):
        return True
    return bool(unit) and any(
        _hides_gravity(signal.values / PER_G[unit or ""]) for signal in doubtful
    )


def _hides_gravity(values_g: Floats) -> bool:
    """As an accelerometer does that is shaken hard, or turned over and over."""
    low, middle = np.quantile(np.linalg.norm(values_g, axis=1), [0.1, 0.5])
    is_shaken = 0.5 < np.linalg.norm(values_g.mean(axis=0)) < 1.5 and 0.8 < middle < 4
    return bool(is_shaken or (low > 0.6 and 0.8 < middle < 1.4))


def _beside(main: _Signal, signal: _Signal) -> Sensor:
    """Acceleration changes alike with and without gravity, which turns with a gyroscope."""
    ticks = np.linspace(main.ticks[0], main.ticks[-1], min(len(main.ticks), len(signal.ticks)) // 2)
    known, values = main.at(ticks), signal.at(ticks)
    if not signal.is_centred:
        return "other"
    if main.is_gravity_alone:
        return "gyro" if _turning(main, signal) > 0.7 else "linear"
    if signal.unit in PER_G or _likeness(np.diff(known, axis=0), np.diff(values, axis=0)) > 0.7:
        return "linear"
    return "gyro"


def _turning(main: _Signal, signal: _Signal) -> float:
    """From 0 to 1: how well the signal, as a rotation, explains the way that gravity turns."""
    rows = len(main.ticks) // _ROWS_AVERAGED * _ROWS_AVERAGED
    gravity, rotation = (
        values[:rows].reshape(-1, _ROWS_AVERAGED, 3).mean(axis=1)
        for values in (main.values, signal.at(main.ticks))
    )
    turned = np.cross(gravity[1:] + gravity[:-1], rotation[1:] + rotation[:-1])
    return abs(_likeness(np.diff(gravity, axis=0), turned))


def _likeness(first: Floats, second: Floats) -> float:
    return float((first * second).sum() / (np.linalg.norm(first) * np.linalg.norm(second) or 1))
