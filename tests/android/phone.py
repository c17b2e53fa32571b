"""The app's classes that have no Android import, on a JVM, fed with simulated sensor events."""

import subprocess
from pathlib import Path

import numpy as np

from android_demo.export_models import export_models
from harembed.recordings.units import STANDARD_GRAVITY
from support import run

ACCELEROMETER, GYROSCOPE, FINISH, PING = range(4)
EVENT = np.dtype([("kind", "u1"), ("nanos", ">i8"), ("values", ">f4", 3)])
ANDROID_UNITS = np.repeat([STANDARD_GRAVITY, np.pi / 180], 3)
# Timestamps count from the phone's start, and after 104 days a double no longer holds them.
UPTIME_NANOS = 200 * 86_400 * 10**9

_HERE = Path(__file__).parent
_APP = _HERE.parents[1] / "android_demo/app/src/main/java/harembed/demo"


class Phone:
    """Runs the commands of android/Phone.java, with `everyday-2` unless given other models."""

    def __init__(self, folder, **models):
        export_models(folder, **models)
        sources = [*folder.rglob("*.java"), *_APP.glob("*/*.java"), _HERE / "Phone.java"]
        run("javac", "--release", "8", "-Xlint:all,-options", "-Werror", "-d", folder, *sources)
        # Escape analysis could hide an allocation, and a German locale writes 0,5 for 0.5.
        self._java = ["java", "-XX:-DoEscapeAnalysis", "-Duser.language=de", "-cp", folder, "Phone"]

    def start(self, *arguments):
        command = [str(part) for part in (*self._java, *arguments)]
        return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def play(self, *arguments, sessions=()):
        """The numbers on each printed line. The sensors stop after each session of events."""
        content = b"".join(as_bytes(events) + signal(FINISH) for events in sessions)
        with self.start(*arguments) as process:
            printed, _ = process.communicate(content)
        assert process.returncode == 0
        return [np.array(line.split(), dtype=np.int64) for line in printed.decode().splitlines()]


def as_bytes(events):
    # Joining arrays turns them to this machine's byte order.
    return events.astype(EVENT).tobytes()


def signal(kind):
    return np.array([(kind, 0, 0)], dtype=EVENT).tobytes()


def sensor_events(kind, times, values):
    """From seconds, and three columns of g or °/s."""
    events = np.zeros(len(times), dtype=EVENT)
    events["kind"] = kind
    events["nanos"] = UPTIME_NANOS + np.rint(times * 1e9).astype(np.int64)
    events["values"] = values * ANDROID_UNITS[3 * kind]
    return events


def in_step(times, values):
    """Each row as an accelerometer event and, if it has six values, a gyroscope event."""
    kinds = range(values.shape[1] // 3)
    sensors = [sensor_events(kind, times, values[:, 3 * kind : 3 * kind + 3]) for kind in kinds]
    return np.stack(sensors, axis=1).ravel()


def in_bursts(random, *sensors, longest_s=2.0):
    """Each sensor's events in order, but held back and delivered in batches of its own."""
    arrivals = []
    for events in sensors:
        flushes = events["nanos"][0] + np.cumsum(random.uniform(0, longest_s * 1e9, len(events)))
        arrivals.append(flushes[np.searchsorted(flushes, events["nanos"])])
    return np.concatenate(sensors)[np.argsort(np.concatenate(arrivals), kind="stable")]


def as_sensed(values):
    """What is left of g and °/s after an event has carried them as 32-bit floats."""
    units = ANDROID_UNITS[: values.shape[1]]
    return (values * units).astype(np.float32) / units
