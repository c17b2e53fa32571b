"""USC-HAD (Zhang, Sawchuk, "USC-HAD: A Daily Activity Dataset for Ubiquitous Activity
Recognition Using Wearable Sensors")."""

import io
import re

import numpy as np
import scipy

from harembed.arrays import Floats
from harembed.errors import InputError
from harembed.progress import track
from harembed.recordings.findings import Findings
from harembed.recordings.recording import Dataset, Recording
from harembed.recordings.source import SourceFile, matching

_RATE_HZ = 100
_ACTIVITIES = (
    "walking_forward",
    "walking_left",
    "walking_right",
    "walking_upstairs",
    "walking_downstairs",
    "running_forward",
    "jumping_up",
    "sitting",
    "standing",
    "sleeping",
    "elevator_up",
    "elevator_down",
)
_NOTES = (f"Subject and activity come from the path; the rate is the published {_RATE_HZ} Hz.",)


def read_usc_had(files: list[SourceFile], findings: Findings) -> Dataset | None:
    found = matching(files, r"(?P<name>Subject(?P<id>\d+)/a(?P<activity>1[0-2]|[1-9])t\d+)\.mat")
    recordings = (_recording(*trial) for trial in track(found, "Reading", len(found)))
    return Dataset(recordings, "USC-HAD", _NOTES) if found else None


def _recording(file: SourceFile, match: re.Match[str]) -> Recording:
    values = _readings(file)
    label = _ACTIVITIES[int(match["activity"]) - 1]
    return Recording(match["name"], np.arange(len(values)) / _RATE_HZ, values, label, match["id"])


def _readings(file: SourceFile) -> Floats:
    content = io.BytesIO(file.read())
    try:
        return np.asarray(scipy.io.loadmat(content)["sensor_readings"], dtype=np.float64)
    except Exception as failure:  # SciPy raises a different type for each kind of damage.
        raise InputError(
            f"{file.name} is not a MATLAB file with sensor_readings ({failure}). Copy it again."
        ) from failure
