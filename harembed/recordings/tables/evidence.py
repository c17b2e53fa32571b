"""What the values themselves say of their units, and of gravity."""

from dataclasses import dataclass, replace

import numpy as np

from harembed.arrays import Floats
from harembed.recordings.tables.header import PER_G
from harembed.recordings.units import STANDARD_GRAVITY

_NEAR_ONE_G = (0.7, 1.4)
_GRAVITY_FREE_G = 0.45
# Gyroscopes of this kind read up to 2,000 or 4,000 deg/s; 2,000 deg/s is 35 rad/s.
_FASTEST_RAD_S = 40
_FASTEST_DEG_S = 4100
# A body that shakes by 1 g turns by a few rad/s, which is a hundred deg/s or more.
_TURN_PER_G_IN_RAD_S = 15
_TURN_PER_G_IN_DEG_S = 22
STILL_G = 0.02
_MOST_NOISE_RAD_S = 0.026
_LEAST_RADIUS_M = 0.01
_SECONDS_TURNED_BACK = 16
_CALM_S = 0.1


@dataclass(frozen=True)
class Level:
    """Of acceleration in any unit. `steady` is the median size of its mean vector over a second.
    `pull` is the size of what acts as gravity does and motion does not, if anything: a mean
    vector of constant size, a constant magnitude while the sensor turns, or in vigorous motion
    what is left once the turning is undone, or in the calmest moments."""

    steady: float
    magnitude: float
    pull: float | None
    whole: bool

    @classmethod
    def of(cls, acceleration: Floats, rate_hz: float, rotation: Floats | None = None) -> "Level":
        """`rotation` is of the same rows, in deg/s or rad/s."""
        length = int(min(max(rate_hz, 8), len(acceleration)))
        seconds = acceleration[: len(acceleration) // length * length].reshape(-1, length, 3)
        steady, steady_spread = _middle(np.linalg.norm(seconds.mean(axis=1), axis=1))
        magnitude, magnitude_spread = _middle(np.linalg.norm(acceleration, axis=1))
        pull = None
        if steady_spread < 0.5 * steady and magnitude < 2 * steady:
            pull = steady
        if magnitude_spread < 0.3 * magnitude and magnitude < 3 * steady:
            pull = magnitude
        level = cls(steady, magnitude, pull, is_whole(acceleration))
        if level.unit or steady >= 0.8 * magnitude or length < 8:
            return level
        if rotation is not None and rate_hz:
            turns = rotation[: len(seconds) * length].reshape(seconds.shape) / rate_hz
            upright = _upright_mean(seconds, turns)
            if upright > max(0.5 * magnitude, 1.2 * steady):
                return replace(level, pull=upright)
        # The flight of a running step is calm too, but then the mean over a second is near zero.
        if steady > 0.28 * magnitude and (calm := _calm_size(acceleration, rate_hz)):
            return replace(level, pull=calm) if calm > max(0.6 * magnitude, steady) else level
        return level

    def is_gravity_in(self, per_g: float) -> bool:
        low, high = _NEAR_ONE_G
        return self.pull is not None and low < self.pull / per_g < high

    def lacks_gravity_in(self, per_g: float) -> bool:
        return self.steady / per_g < _GRAVITY_FREE_G and not self.is_gravity_in(per_g)

    def is_vigorous_in(self, per_g: float) -> bool:
        """Then a short mean vector may be that of a sensor that swings far round."""
        return self.magnitude / per_g > 0.8

    @property
    def unit(self) -> str | None:
        """Whole numbers near 1,000 may be mg, or counts at 1,024 a g."""
        units = ("g", "m/s2") if self.whole else ("g", "m/s2", "mg")
        return next((unit for unit in units if self.is_gravity_in(PER_G[unit])), None)


def unit_of_rotation(rotation: Floats, acceleration_g: Floats) -> str | None:
    """None where the values could be either, or raw counts, or a magnetometer's."""
    peak, turning = float(np.abs(rotation).max()), _variation(rotation)
    if not peak:
        return "deg/s"
    offset = float(np.linalg.norm(rotation.mean(axis=0)))
    if peak > _FASTEST_DEG_S or is_whole(rotation) or offset > 15 + 2 * turning:
        return None
    # In rad/s, a fast turn would fling the sensor outwards.
    flung_g = peak**2 * _LEAST_RADIUS_M / STANDARD_GRAVITY
    if peak > _FASTEST_RAD_S or flung_g > np.ptp(np.linalg.norm(acceleration_g, axis=1)) + 0.1:
        return "deg/s"
    shaking = _variation(acceleration_g)
    if turning < _TURN_PER_G_IN_RAD_S * shaking:
        # At rest, so much noise is a cheap gyroscope's in deg/s, and no gyroscope's in rad/s.
        is_noise = shaking < STILL_G and _variation(np.diff(rotation, axis=0)) > turning
        return None if is_noise and turning > _MOST_NOISE_RAD_S else "rad/s"
    # A smooth turn about the vertical shakes nothing, in either unit.
    return "deg/s" if turning > _TURN_PER_G_IN_DEG_S * shaking and _is_rough(rotation) else None


def is_no_rotation(values: Floats) -> bool:
    """Of three columns in deg/s. Light, temperature and a magnetic field stay on one side of zero;
    a body that turns one way soon turns back."""
    if len(values) < 20:
        return False
    mean, spread = np.abs(values.mean(axis=0)), values.std(axis=0)
    steady = ((mean > 15) & (spread < 0.1 * mean)).any()
    return bool(steady or (values.min() >= 0 and mean.max() > 15))


def is_whole(values: Floats) -> bool:
    return bool((values == np.rint(values)).all())


def _upright_mean(seconds: Floats, turns: Floats) -> float:
    """The size of the mean over a second, in a frame that does not turn. Motion averages out."""
    from scipy.spatial.transform import Rotation  # Slow to load, and seldom needed.

    stride = -(-len(seconds) // _SECONDS_TURNED_BACK), -(-seconds.shape[1] // 50)
    seconds, turns = (array[:: stride[0], :: stride[1]] for array in (seconds, turns))
    # In either unit, and with either sign: the axes of some sensors are left-handed.
    scales = (np.pi / 180, -np.pi / 180, 1.0, -1.0)
    steps = np.clip(np.concatenate([turns * stride[1] * scale for scale in scales]), -np.pi, np.pi)
    seconds = np.tile(seconds, (len(scales), 1, 1))
    attitude, total = Rotation.identity(len(seconds)), np.zeros((len(seconds), 3))
    for at in range(seconds.shape[1]):
        total += attitude.apply(seconds[:, at])
        attitude = attitude * Rotation.from_rotvec(steps[:, at])
    sizes = np.linalg.norm(total, axis=1).reshape(len(scales), -1) / seconds.shape[1]
    return float(np.median(sizes, axis=1).max())


def _calm_size(acceleration: Floats, rate_hz: float) -> float | None:
    """The size of the acceleration where it changes least, if it then hardly changes at all."""
    length = max(int(_CALM_S * rate_hz), 4)
    moments = acceleration[: len(acceleration) // length * length].reshape(-1, length, 3)
    if len(moments) < 8:
        return None
    changes = np.sqrt(moments.var(axis=1).sum(axis=1))
    calmest = np.argsort(changes)[: max(len(moments) // 4, 3)]
    size, spread = _middle(np.linalg.norm(moments[calmest].mean(axis=1), axis=1))
    return size if max(spread, np.median(changes[calmest])) < 0.15 * size else None


def _middle(values: Floats) -> tuple[float, float]:
    """The median and the interquartile range."""
    low, middle, high = np.quantile(values, [0.25, 0.5, 0.75]).tolist()
    return middle, high - low


def _variation(values: Floats) -> float:
    return float(np.sqrt(values.var(axis=0).sum()))


def _is_rough(values: Floats) -> bool:
    return len(values) > 2 and _variation(np.diff(values, axis=0)) > 0.1 * _variation(values)
