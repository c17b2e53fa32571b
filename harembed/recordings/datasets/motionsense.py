"""MotionSense (Malekzadeh, Clegg, Cavallaro, Haddadi, "Mobile Sensor Data Anonymization")."""

import re

import numpy as np

from harembed.recordings.findings import Findings
from harembed.recordings.reading import read_each
from harembed.recordings.recording import Dataset, Recording
from harembed.recordings.source import SourceFile, matching
from harembed.recordings.tables.parse import read_numbers

_TRIAL = r"(?P<name>(?P<label>dws|ups|wlk|jog|sit|std)_\d+/sub_(?P<id>\d+))\.csv"
_RATE_HZ = 50
_COLUMNS = [
    f"{sensor}.{axis}"
    for sensor in ("gravity", "useracceleration", "rotationrate")
    for axis in "xyz"
]
_NOTES = (
    f"The files have no time column; the rate is the published {_RATE_HZ} Hz.",
    "Acceleration is gravity + userAcceleration, negated from the iOS sign to Android's.",
)


def read_motionsense(files: list[SourceFile], findings: Findings) -> Dataset | None:
    found = matching(files, _TRIAL)
    recordings = read_each(_recording, found, findings)
    return Dataset(recordings, "MotionSense", _NOTES) if found else None


def _recording(file: SourceFile, match: re.Match[str], findings: Findings) -> Recording:
    gravity, user, rotation = np.hsplit(read_numbers(file, _COLUMNS, findings), 3)
    values = np.hstack([-(gravity + user), np.degrees(rotation)])
    times = np.arange(len(values)) / _RATE_HZ
    return Recording(match["name"], times, values, match["label"], match["id"])
