"""Which files are the sensors of one recording."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import PurePosixPath

from harembed.recordings.findings import Findings
from harembed.recordings.tables.columns import ACCELERATIONS
from harembed.recordings.tables.file_names import (
    is_of_watch,
    is_second_sensor,
    sensor_of_file,
    without_device,
    without_sensor,
)
from harembed.recordings.tables.header import Sensor
from harembed.recordings.tables.sensor_file import SensorFile


@dataclass(frozen=True)
class Group:
    """The table with the acceleration, and the other tables that go with it."""

    main: SensorFile
    sides: dict[Sensor, SensorFile]


def pair(tables: list[SensorFile], findings: Findings) -> list[Group]:
    """Files go together when their paths differ only in the sensor and its rate."""
    families: dict[tuple[str, ...], list[SensorFile]] = defaultdict(list)
    for table in _without_second_sensors(tables, findings):
        families[_family(table)].append(table)
    _join_lone_pairs(families)
    groups = []
    for family in families.values():
        mains = _best(family)
        sides: dict[Sensor, SensorFile] = {}
        for kind in ("gyro", "gravity"):
            found = _calibrated([table for table in family if set(table.columns.sensors) == {kind}])
            if len(mains) == len(found) == 1 and kind not in mains[0].columns.sensors:
                sides[kind] = found[0]
        if mains and mains[0].acceleration == "total":
            sides.pop("gravity", None)
        groups += [Group(main, sides) for main in mains]
        for table in family:
            if any(table is chosen for chosen in (*mains, *sides.values())):
                continue
            if "gyro" in table.columns.sensors and "gyro" not in sides:
                text = "Gyroscope files left out, as no one accelerometer file is named like them"
                findings.count(text, 1, table.file.name)
            else:
                text = "Files left out for another form of the same acceleration"
                findings.count(text, 1, table.file.name, warn=False)
    return sorted(groups, key=lambda group: group.main.file.name)


def _without_second_sensors(tables: list[SensorFile], findings: Findings) -> list[SensorFile]:
    """A device with two accelerometers may write a file for each, of the same movement."""

    def rank(table: SensorFile) -> int:
        if is_second_sensor(table.file):
            return 2
        return int(table.acceleration == "linear" and "gyro" not in table.columns.sensors)

    if not any(map(rank, tables)):
        return tables
    devices = defaultdict(list)
    for table in tables:
        if table.acceleration:
            devices[without_device(table.file)].append(table)
    spare = set()
    for of_device in devices.values():
        best = min(of_device, key=rank)
        for table in of_device:
            # Of a lone accelerometer's forms, `_best` chooses.
            if rank(table) > rank(best) and (rank(table) == 2 or "gyro" in best.columns.sensors):
                text = "Files left out as a second accelerometer of the same recording"
                findings.count(text, 1, table.file.name, warn=False)
                spare.add(id(table))
    return [table for table in tables if id(table) not in spare]


def _family(table: SensorFile) -> tuple[str, ...]:
    if table.rows_of is not None or (table.acceleration and "gyro" in table.columns.sensors):
        return (table.file.name, "")
    return table.family or without_sensor(table.file)


def _join_lone_pairs(families: dict[tuple[str, ...], list[SensorFile]]) -> None:
    """A folder with one accelerometer file and one gyroscope file, however they are named."""
    folders = defaultdict(list)
    for key, family in families.items():
        folders[PurePosixPath(family[0].file.name).parent].append(key)
    for keys in folders.values():
        kinds = [
            [kind for table in families[key] for kind in table.columns.sensors] for key in keys
        ]
        if len({is_of_watch(table.file) for key in keys for table in families[key]}) > 1:
            continue
        if len(kinds) == 2 and ["gyro"] in kinds and any([kind] in kinds for kind in ACCELERATIONS):
            families[keys[0]] += families.pop(keys[1])


def _best(family: list[SensorFile]) -> list[SensorFile]:
    """Of one recording's forms of acceleration, the one that is surest to include gravity."""
    found = [table for table in family if table.acceleration]
    if not all(table.rows_of or sensor_of_file(table.file) for table in found):
        return found
    found = _calibrated(found)
    kinds = {table.acceleration for table in found}
    best = next((kind for kind in ACCELERATIONS if kind in kinds), None)
    return [table for table in found if table.acceleration == best]


def _calibrated(tables: list[SensorFile]) -> list[SensorFile]:
    return [table for table in tables if "uncalibrated" not in table.file.name.lower()] or tables
