"""A simulation of a phone in a trouser pocket. It exercises the tools; it is not evidence."""

from typing import NamedTuple

import numpy as np
import scipy

from harembed.arrays import Floats
from harembed.recordings.recording import Dataset, Recording


class _Gait(NamedTuple):
    steps_per_s: float
    bounce_g: float
    impact_g: float
    swing_deg: float
    lag_rad: float


_GAITS = {
    "static": _Gait(0.4, 0.002, 0.0, 0.3, 0.0),
    "walking": _Gait(1.9, 0.30, 0.35, 22.0, 0.0),
    "running": _Gait(2.7, 0.90, 1.20, 32.0, 0.6),
    "upstairs": _Gait(1.6, 0.27, 0.15, 24.0, 1.2),
    "downstairs": _Gait(2.0, 0.36, 0.60, 14.0, -0.9),
}


def simulate(subjects: int = 8, seconds: float = 40, rate_hz: int = 50, seed: int = 0) -> Dataset:
    """One recording of each of five activities per subject, with the phone turned at random."""
    random = np.random.default_rng(seed)
    times = np.arange(round(seconds * rate_hz)) / rate_hz
    recordings = []
    for number in range(1, subjects + 1):
        subject = f"simulated-{number}"
        for label, gait in _GAITS.items():
            personal_gait = _Gait(
                *(np.array(gait) * random.normal(1, [0.06, 0.15, 0.2, 0.15, 0.2]))
            )
            values = _move(personal_gait, times, random)
            recordings.append(Recording(f"{subject}/{label}", times, values, label, subject))
    return Dataset(recordings, "simulated", ["These recordings are simulated, not measured."])


def _move(gait: _Gait, times: Floats, random: np.random.Generator) -> Floats:
    drift = np.cumsum(random.normal(0, 0.02, len(times)))
    step = 2 * np.pi * gait.steps_per_s * times + drift
    impacts = gait.impact_g * (np.exp(6 * (np.cos(step) - 1)) - 0.17)
    forward = 0.5 * gait.bounce_g * np.sin(step + gait.lag_rad)
    sideways = 0.3 * gait.bounce_g * np.sin(step / 2)
    world = np.column_stack([forward, sideways, 1 + gait.bounce_g * np.cos(step) + impacts])

    # The thigh swings about the sideways axis, once in two steps.
    pitch = gait.swing_deg * (np.sin(step / 2) + 0.25 * np.sin(step + gait.lag_rad))
    thigh = scipy.spatial.transform.Rotation.from_rotvec(np.outer(pitch, [0, 1, 0]), degrees=True)
    rates = np.column_stack([20 * sideways, np.gradient(pitch, times), 60 * forward])
    pocket = scipy.spatial.transform.Rotation.random(None, random)
    values = np.hstack([pocket.apply(thigh.inv().apply(world)), pocket.apply(rates)])
    return np.asarray(values + random.normal(0, [0.004] * 3 + [0.2] * 3, values.shape))
