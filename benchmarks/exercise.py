"""Simulated exercise, whose true count is known however long the set. All is in g, at 25 Hz."""

import numpy as np

from harembed.arrays import Floats

RATE_HZ = 25
UPRIGHT = np.array([0.0, 0.0, 1.0])
_HARMONICS = np.arange(1, 4)
_NOISE_G = 0.02


def movement(seed: int) -> Floats:
    """An exercise: the sine and the cosine of three harmonics, on each axis."""
    return np.random.default_rng(seed).normal(0, 0.25, (2, 3, 3)) / _HARMONICS[:, None] ** 1.5


def rest(seconds: float, random: np.random.Generator) -> Floats:
    return np.asarray(UPRIGHT + random.normal(0, _NOISE_G, (round(seconds * RATE_HZ), 3)))


def handling(seconds: float, random: np.random.Generator) -> Floats:
    """Large movements, each unlike the last."""
    still = rest(seconds, random)
    turns = np.cumsum(random.uniform(4, 30, len(still)))
    poses = random.normal(0, 0.6, (3, len(turns)))
    moves = [np.interp(np.arange(len(still)), turns, axis) for axis in poses]
    return np.asarray(still + np.column_stack(moves))


def exercise_set(
    exercise: Floats,
    repetitions: int,
    period_s: float,
    random: np.random.Generator,
    slowing: float = 1.0,
    pause_every: int = 0,
) -> Floats:
    """Each repetition differs by some 7% in length and 10% in size. The last takes `slowing` times
    as long as the first. A pause lasts from 2 to 30 s."""
    parts = []
    for done, pace in enumerate(np.linspace(1, slowing, repetitions)):
        if pause_every and done and done % pause_every == 0:
            parts.append(rest(random.uniform(2, 30), random))
        still = rest(period_s * pace * random.normal(1, 0.07), random)
        angles = np.outer(np.linspace(0, 2 * np.pi, len(still), endpoint=False), _HARMONICS)
        motion = np.sin(angles) @ exercise[0] + (np.cos(angles) - 1) @ exercise[1]
        parts.append(still + random.normal(1, 0.1) * motion)
    return np.concatenate(parts)
