"""What the shipped model `steps` learns from: motion that may ship, spliced into made-up days.

Few of these recordings have counted steps. But each holds one activity at one pace, so its stride
is where the whole of it is most like itself, within the range that its label allows.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import interpolate, ndimage, signal
from scipy.spatial.transform import Rotation

import harembed
from benchmarks.data import FOLDER
from harembed.arrays import Floats, Int16s
from harembed.features.strides import RATE_HZ
from harembed.framing.resample import resample

# In seconds.
_WALK, _RUN, _STAIRS = (0.86, 1.5), (0.56, 0.95), (0.8, 1.55)
_STRIDES = {
    **dict.fromkeys(("walk", "wlk", "treadmill_flat", "treadmill_incline"), _WALK),
    **dict.fromkeys(("run", "jog"), _RUN),
    **dict.fromkeys(("stairs", "upstairs", "downstairs", "ups", "dws"), _STAIRS),
}
# These may or may not hold steps.
_UNCLEAR = {"kick", "basketball", "stepper", "cross_trainer", "jump", "elevator_moving"}
_UNCLEAR |= {"catch", "dribble", "move_chair", "pick_up_standing"}
_LIMBS = "torso", "left-arm", "right-arm", "left-leg", "right-leg"
# Each with its share of the walks, and of the rest.
_SETS = {
    "sets/wisdm-watch.csv.gz": (4, 12),
    "sets/selfback-wrist.csv.gz": (4, 0.5),
    "sets/selfback-thigh.csv.gz": (1, 0.2),
    "sets/lien-pocket.csv.gz": (0.5, 0.2),
    "sets/oxford-steps.csv.gz": (2, 0),
    "streams/classyglass-head.csv.gz": (0.7, 0.7),
    "motionsense.zip": (2, 0.3),
    **{f"sets/dsads-{limb}.csv.gz": (0.6, 1 if "leg" in limb else 0.4) for limb in _LIMBS},
}
_SHORTEST_S, _VEHICLE_S = 8, 24
_LEAST_LIKENESS = 0.2


class Motion(NamedTuple):
    """In g, at RATE_HZ."""

    values: Floats
    stride: float
    """In samples; 0 for no steps."""
    weight: float


class Day(NamedTuple):
    counts: Int16s
    strides: Floats
    """At each sample; 0 for no steps."""


def is_held_out(subject: str) -> bool:
    """Every third person of `wisdm-watch` teaches nothing."""
    return int(subject[1:]) % 3 == 0


def motions() -> list[Motion]:
    return [motion for name in _SETS for motion in _weighted(name)]


def _weighted(name: str) -> Iterator[Motion]:
    found = list(_read(name))
    for share, has_steps in zip(_SETS[name], (True, False), strict=True):
        alike = [motion for motion in found if bool(motion.stride) == has_steps]
        total = sum(motion.weight for motion in alike)
        yield from (motion._replace(weight=share * motion.weight / total) for motion in alike)


def _read(name: str) -> Iterator[Motion]:
    for recording in harembed.load(FOLDER / name):
        label = "walk" if "oxford" in name else recording.label
        if label in _UNCLEAR or ("wisdm-watch" in name and is_held_out(recording.subject)):
            continue
        for stretch in recording.stretches():
            values = resample(stretch.times, stretch.values[:, :3], RATE_HZ)
            if len(values) < _SHORTEST_S * RATE_HZ:
                continue
            if label not in _STRIDES:
                yield Motion(values, 0, len(values))
            elif stride := _stride(values, *_STRIDES[label]):
                yield Motion(values, stride, len(values))


def _stride(values: Floats, shortest_s: float, longest_s: float) -> float | None:
    motion = values - ndimage.uniform_filter1d(values, 2 * RATE_HZ, axis=0)
    spectrum = (np.abs(np.fft.rfft(motion, 2 * len(motion), axis=0)) ** 2).sum(axis=1)
    finer = 8
    likeness = np.fft.irfft(spectrum, 2 * finer * len(motion))[: 2 * finer * RATE_HZ]
    peaks = signal.find_peaks(likeness, _LEAST_LIKENESS * likeness[0])[0]
    peaks = peaks[(peaks > shortest_s * finer * RATE_HZ) & (peaks < longest_s * finer * RATE_HZ)]
    return float(peaks[likeness[peaks].argmax()] / finer) if len(peaks) else None


def day(pool: list[Motion], hours: float, seed: int) -> Day:
    """Walks of many kinds, with two pieces of other motion after each."""
    maker = _Maker(pool, np.random.default_rng(seed))
    pieces: list[Floats] = [np.tile([0.0, 0, 1], (RATE_HZ, 1))]
    strides = [np.zeros(RATE_HZ)]
    length = 0
    while length < hours * 3600 * RATE_HZ:
        for values, stride in maker.walk(), (maker.other(), 0), (maker.other(), 0):
            # Turned so that gravity goes on where it was.
            ends = pieces[-1][-RATE_HZ:].mean(axis=0), values[:RATE_HZ].mean(axis=0)
            pieces.append(Rotation.align_vectors(*ends)[0].apply(values))
            strides.append(np.full(len(values), float(stride)))
            length += len(values)
    return Day(harembed.to_counts(np.concatenate(pieces)), np.concatenate(strides))


class _Maker:
    """The recordings are of tidy walks and a few chores. This makes them as varied as life."""

    def __init__(self, pool: list[Motion], random: np.random.Generator) -> None:
        self._random = random
        self._walks = [motion for motion in pool if motion.stride]
        self._others = [motion for motion in pool if not motion.stride]

    def walk(self) -> tuple[Floats, float]:
        random, motion = self._random, self._pick(self._walks)
        pace = random.uniform(0.85, 1.2)
        if motion.stride > RATE_HZ * _RUN[1] and self._chance(0.25):
            pace = max(random.uniform(0.55, 0.85), motion.stride / (2.2 * RATE_HZ))
        elif motion.stride < RATE_HZ * _WALK[0] and self._chance(0.25):
            pace = min(random.uniform(1.2, 1.6), motion.stride / (0.45 * RATE_HZ))
        seconds = random.uniform(4, 9) if self._chance(0.3) else random.uniform(9, 40)
        gravity, moving = self._part(motion, pace, seconds)
        stride = motion.stride / pace
        if self._chance(0.15):  # On the back, or in a hand held steady, the two steps are alike.
            earlier = ndimage.shift(moving, (stride / 2, 0), order=1, mode="reflect")
            moving = (moving + random.uniform(0.6, 1) * earlier) / 2
        if self._chance(0.2):  # In a loose bag.
            spring = signal.iirpeak(random.uniform(1.5, 6), random.uniform(1, 4), fs=RATE_HZ)
            moving = 0.6 * moving + random.uniform(0.5, 2) * signal.lfilter(*spring, moving, axis=0)
        if self._chance(0.15):  # A soft walk indoors.
            moving = moving * random.uniform(0.35, 0.7)
        if self._chance(0.4):  # Now and then the hand is busy too.
            busy = self._part(self._pick(self._others), 1, seconds)[1]
            share = min(random.uniform(0.4, 1.6) * moving.std() / (busy.std() + 1e-6), 2)
            spells = ndimage.gaussian_filter1d(random.normal(0, 10, len(moving)), RATE_HZ)
            moving = moving + share * np.clip(spells, 0, 1)[:, None] * np.resize(busy, moving.shape)
        return self._sensed(gravity + moving), stride

    def other(self) -> Floats:
        random = self._random
        if self._chance(0.12):
            values = _vehicle(random)
        else:
            pace, seconds = random.uniform(0.8, 1.25), random.uniform(8, 30)
            values = np.add(*self._part(self._pick(self._others), pace, seconds))
        return self._sensed(values)

    def _chance(self, share: float) -> bool:
        return bool(self._random.random() < share)

    def _pick(self, motions: list[Motion]) -> Motion:
        weights = np.array([motion.weight for motion in motions])
        return motions[self._random.choice(len(motions), p=weights / weights.sum())]

    def _part(self, motion: Motion, pace: float, seconds: float) -> tuple[Floats, Floats]:
        """Its gravity and the rest, at a pace that wanders. Slower motion is also softer."""
        random = self._random
        length = min(int(seconds * RATE_HZ * pace), len(motion.values))
        start = random.integers(len(motion.values) - length + 1)
        curve = interpolate.CubicSpline(np.arange(length), motion.values[start : start + length])
        wander = ndimage.gaussian_filter1d(random.normal(size=2 * length), RATE_HZ / 2)
        places = np.cumsum(pace * np.exp(random.uniform(0, 0.4) * wander))
        values = curve(places[places < length - 1])
        gravity = ndimage.gaussian_filter1d(values, RATE_HZ / 2, axis=0)
        return gravity, (values - gravity) * pace**1.5 * np.exp(random.normal(-0.05, 0.25))

    def _sensed(self, values: Floats) -> Floats:
        """Some come from a sensor at 12.5 Hz, and some sensors smooth much and others not."""
        if self._chance(0.4):
            values = ndimage.gaussian_filter1d(values, self._random.uniform(0.6, 2.2), axis=0)
        if self._chance(0.25):
            return np.asarray(signal.resample_poly(values[::2], 2, 1, padtype="line"))
        return values


def _vehicle(random: np.random.Generator) -> Floats:
    """No vehicle's recordings may ship. This is a body on springs, shaken at random."""
    length = _VEHICLE_S * RATE_HZ
    values = np.zeros((length, 3))
    for axis, size in enumerate([*random.uniform(0.1, 1, 2), 1]):
        spring = signal.iirpeak(random.uniform(0.9, 4.5), random.uniform(0.7, 6), fs=RATE_HZ)
        bounce = signal.lfilter(*spring, random.normal(size=length))
        rattle = random.normal(0, random.uniform(0.1, 0.8), length)
        values[:, axis] = size * (bounce / bounce.std() + rattle)
    road = np.exp(ndimage.gaussian_filter1d(random.normal(0, 3, length), RATE_HZ))
    return np.asarray(values * road[:, None] * np.exp(random.uniform(-4.2, -1.7)) + [0, 0, 1])
