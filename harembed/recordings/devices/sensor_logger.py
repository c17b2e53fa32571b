"""What Sensor Logger's export says of itself, in Metadata.csv and in the names of its files."""

import csv
import posixpath
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePosixPath

from harembed.errors import InputError
from harembed.recordings.findings import Findings
from harembed.recordings.source import SourceFile, beside
from harembed.recordings.tables.header import words_of
from harembed.recordings.tables.lines import records
from harembed.recordings.tables.sensor_file import SensorFile
from harembed.recordings.tables.text import read_text

_UNCALIBRATED = "accelerometeruncalibrated"
_UNITS = dict.fromkeys(("accelerometer", "totalacceleration", "gravity", _UNCALIBRATED), "m/s2")
_UNITS |= dict.fromkeys(("gyroscope", "gyroscopeuncalibrated"), "rad/s")
_OF_APPLE = re.compile("(watch|total)?accel.*|wristmotion|headphone")


def as_exported(
    tables: list[SensorFile], known: Mapping[str, SourceFile], findings: Findings
) -> list[SensorFile]:
    present = {(posixpath.dirname(table.file.location), _sensor(table)) for table in tables}
    stated: dict[str, dict[str, str]] = {}
    found = []
    for table in tables:
        folder, sensor = posixpath.dirname(table.file.location), _sensor(table)
        has_app_clock = "seconds_elapsed" in map(str.lower, table.dialect.names)
        if sensor not in _UNITS and not (has_app_clock and _OF_APPLE.fullmatch(sensor)):
            found.append(table)
            continue
        if folder not in stated:
            stated[folder] = _metadata(beside(table.file, "Metadata.csv", known))
        # Its Accelerometer.csv has no gravity.
        lacks_gravity = sensor == "accelerometer" and (folder, "gravity") not in present
        if (
            lacks_gravity
            and (folder, _UNCALIBRATED) in present
            and (has_app_clock or stated[folder])
        ):
            text = "Files without gravity, left out for the uncalibrated ones that have it"
            findings.count(text, 1, table.file.name, warn=False)
        elif stated[folder]:
            found.append(_as_stated(table, stated[folder], findings))
        else:
            # Only Android has a total acceleration.
            may_be_ios = has_app_clock and (folder, "totalacceleration") not in present
            if may_be_ios and sensor.startswith("accel") and table.options.ios_sign is None:
                findings.warn(
                    "No Metadata.csv says which phone Sensor Logger ran on. Give --ios-sign for an "
                    "iPhone whose units were not standardised, or else --no-ios-sign."
                )
            found.append(table)
    return found


def _sensor(table: SensorFile) -> str:
    return PurePosixPath(table.file.name).stem.lower()


def _metadata(file: SourceFile | None) -> dict[str, str]:
    """Empty for any other file of that name."""
    try:
        text = read_text(file).lower() if file else ""
        separator = max(",;\t", key=text.count)
        rows = [cells for *_, cells in records(text.encode(), separator)]
    except (InputError, csv.Error):
        return {}
    names: list[str] = []
    for row in rows:
        cells = ["".join(words_of(cell)) for cell in row]
        stated = dict(zip(names, cells, strict=False))
        if stated.get("platform") in ("ios", "ipados", "android"):
            return stated
        if {"platform", "appversion"} <= set(cells):
            names = cells
    return {}


def _as_stated(table: SensorFile, metadata: dict[str, str], findings: Findings) -> SensorFile:
    """Unless the app standardises them, iOS has the opposite sign, and g for uncalibrated data."""
    standardised = metadata.get("standardisation", "") not in ("", "false", "0", "falsch", "faux")
    as_ios = metadata["platform"] != "android" and not standardised
    if (sensor := _sensor(table)) in _UNITS and len(table.columns.sensors) == 1:
        unit = "g" if as_ios and sensor == _UNCALIBRATED else _UNITS[sensor]
        table = table.as_sensor(next(iter(table.columns.sensors)), unit)
    if as_ios and table.acceleration and table.options.ios_sign is None:
        findings.note("Metadata.csv says that the phone is an iPhone, with the signs of iOS.")
        return replace(table, options=table.options.model_copy(update={"ios_sign": True}))
    return table
