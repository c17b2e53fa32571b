"""Built-in samples for a gesture model: motion that its detector takes, and that it just misses."""

import math

import numpy as np

from harembed.arrays import Int16s
from harembed.framing.spotter import Spotter
from harembed.recordings.units import COUNTS_PER_G, FULL_SCALE

_RESTING = np.array([0, 0, COUNTS_PER_G, 0, 0, 0])


def simulated_gestures(spotter: Spotter, count: int) -> Int16s:
    """Waves of several shapes and lengths, short ones first."""
    random, found = np.random.default_rng(0), []
    strength = 4 * math.sqrt(spotter.trigger) + COUNTS_PER_G / 2
    for length in np.linspace(spotter.shortest, spotter.longest, count + 2)[1:-1]:
        time = np.arange(max(int(length) - spotter.lag, 1))[:, None] / spotter.lag
        waves = np.sin(time * random.uniform(1, 2.5, 6) + random.uniform(0, 6, 6))
        rest = np.zeros((spotter.settles + 2, 6))
        found.append(_RESTING + np.vstack([rest[:2], strength * waves, rest]))
    return np.asarray(np.clip(np.vstack(found), -FULL_SCALE, FULL_SCALE), dtype=np.int16)


def borderline_signals(spotter: Spotter) -> dict[str, Int16s]:
    """At each limit of the detector, and one to either side."""
    lag, loud = spotter.lag, math.isqrt(spotter.trigger) + 2
    rest, usual = [0] * spotter.settles, (spotter.shortest + spotter.longest) // 2 - lag
    lengths = [edge + off for edge in (spotter.shortest, spotter.longest) for off in (-1, 0, 1)]
    limits = spotter.sustain, spotter.trigger
    sizes = [math.isqrt(level) + off for level in limits for off in (0, 1)]
    part = [loud] * spotter.shortest
    pauses = [[0] * (spotter.wait + off) for off in (-1, 0, 1)]
    roots = {
        "lengths at the limits": [[loud] * (length - lag) for length in lengths],
        "levels at the limits": [part + [size] * usual + rest + [size] * usual for size in sizes],
        "pauses at the limit": [part + pause + part for pause in pauses],
    }
    return {
        name: _with_levels([root for motion in motions for root in (*rest, *motion, *rest)], lag)
        for name, motions in roots.items()
    }


def _with_levels(roots: list[int], lag: int) -> Int16s:
    """Samples whose levels are the squares of these."""
    samples = np.zeros((len(roots), 6), dtype=np.int16)
    for at, root in enumerate(roots[lag:], lag):
        before = int(samples[at - lag, 0])
        samples[at, 0] = before + min(4 * root, FULL_SCALE) * (-1 if before > 0 else 1)
    return samples
