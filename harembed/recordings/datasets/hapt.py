"""The raw signals of UCI HAPT (Reyes-Ortiz, Oneto, Samà, Parra, Anguita, "Transition-Aware Human
Activity Recognition Using Smartphones")."""

import re
from collections.abc import Iterator

import numpy as np

from harembed.arrays import Floats
from harembed.errors import InputError
from harembed.progress import track
from harembed.recordings.findings import Findings
from harembed.recordings.recording import Dataset, Recording
from harembed.recordings.source import SourceFile, matching
from harembed.recordings.tables.parse import read_numbers
from harembed.recordings.tables.text import read_text

_RATE_HZ = 50
_ACTIVITIES = (
    "WALKING",
    "WALKING_UPSTAIRS",
    "WALKING_DOWNSTAIRS",
    "SITTING",
    "STANDING",
    "LAYING",
    "STAND_TO_SIT",
    "SIT_TO_STAND",
    "SIT_TO_LIE",
    "LIE_TO_SIT",
    "STAND_TO_LIE",
    "LIE_TO_STAND",
)
_NOTE = f"The files have no header; they are in g and rad/s at the published {_RATE_HZ} Hz."


def read_hapt(files: list[SourceFile], findings: Findings) -> Dataset | None:
    found = matching(files, r"acc_(?P<name>exp(?P<experiment>\d+)_user(?P<id>\d+))\.txt")
    if not found:
        return None
    labels = [read_numbers(file, 5, findings) for file, _ in matching(files, r"labels\.txt")]
    if not labels:
        findings.warn("There is no labels.txt with these files, so they have no labels.")
    names = _activity_names(files)
    gyroscopes = {match[1]: file for file, match in matching(files, r"gyro_(exp\w+)\.txt")}

    def recordings() -> Iterator[Recording]:
        for file, match in track(found, "Reading", len(found)):
            name, subject = match["name"], str(int(match["id"]))
            values = _values(file, gyroscopes.get(name), findings)
            times = np.arange(len(values)) / _RATE_HZ
            if not labels:
                yield Recording(name, times, values, "", subject)
                continue
            of_experiment = labels[0][labels[0][:, 0] == int(match["experiment"])]
            unlabelled = np.ones(len(values), bool)
            for _, _, activity, first, last in (map(int, row) for row in of_experiment):
                if not 1 <= first <= last <= len(values):
                    raise InputError(
                        f"labels.txt labels rows {first} to {last} of {file.name}, which has "
                        f"{len(values)}. Copy both files again."
                    )
                rows = slice(first - 1, last)
                unlabelled[rows] = False
                label = names.get(activity, str(activity))
                yield Recording(name, times[rows].copy(), values[rows].copy(), label, subject)
            text = "Rows in no interval, which were skipped"
            findings.count(text, np.count_nonzero(unlabelled), file.name, warn=False)

    return Dataset(recordings(), "UCI HAPT", [_NOTE])


def _activity_names(files: list[SourceFile]) -> dict[int, str]:
    for file, _ in matching(files, r"activity_labels\.txt"):
        rows = re.findall(r"(?m)^\s*(\d{1,9})[ \t]+(\S+)", read_text(file))
        return {int(number): name for number, name in rows}
    return dict(enumerate(_ACTIVITIES, 1))


def _values(accelerometer: SourceFile, gyroscope: SourceFile | None, findings: Findings) -> Floats:
    acceleration = read_numbers(accelerometer, 3, findings)
    if gyroscope is None:
        return acceleration
    rotation = np.degrees(read_numbers(gyroscope, 3, findings))
    if len(rotation) != len(acceleration):
        raise InputError(
            f"{accelerometer.name} has {len(acceleration)} rows, and {gyroscope.name} has "
            f"{len(rotation)}. They should be as many: copy both again."
        )
    return np.hstack([acceleration, rotation])
