"""Signals that real recordings lack, and on which fixed-point code goes wrong."""

import numpy as np

from harembed.arrays import Int16s
from harembed.framing.feed import Ratio
from harembed.recordings.datasets.simulate import simulate
from harembed.recordings.units import COUNTS_PER_G, FULL_SCALE, to_counts


def hard_signals(length: int, window: int) -> dict[str, Int16s]:
    """Six-axis signals by name."""
    random = np.random.default_rng(0)
    time = np.arange(length)[:, None]
    ones = np.ones((length, 6))
    resting = ones * [0, 0, COUNTS_PER_G, 0, 0, 0]
    middle = time == window // 2
    signals = {
        "silence": 0 * ones,
        "rest": resting,
        "saturation": FULL_SCALE * ones,
        "negative saturation": -32768 * ones,
        "one spike": np.where(middle, FULL_SCALE, -32768) * ones,
        "one count": middle * ones,
        "ramp": np.linspace(-FULL_SCALE, FULL_SCALE, length)[:, None] * ones,
        "full-scale noise": random.integers(-32768, 32768, ones.shape),
        "random rails": random.choice([-32768, FULL_SCALE], ones.shape),
    }
    for period in (2, 4, 7, window):
        square = np.where(2 * (time % period) < period, FULL_SCALE, -FULL_SCALE)
        signals[f"square wave of period {period}"] = square * [1, -1, 1, 1, 1, -1]
    for counts in (1, 3, 20):
        noise = random.integers(-counts, counts + 1, ones.shape)
        signals[f"noise of {counts} counts"] = resting + noise
        signals[f"noise of {counts} counts in free fall"] = noise
    for counts in (8, 300, 3000, 30000):
        phases = time * random.uniform(0.05, 1.0, 6) + random.uniform(0, 6, 6)
        signals[f"sines of {counts} counts"] = resting + counts * np.sin(phases)
    return {name: np.rint(values).astype(np.int16) for name, values in signals.items()}


def rhythm(length: int, beats_a_sample: float, size_g: float) -> Int16s:
    """Six axes: a bounce at each beat, and a sway at every second. Its pace wanders a little."""
    time = np.arange(length)
    phase = 2 * np.pi * beats_a_sample * time + 0.3 * np.sin(beats_a_sample * time / 2)
    bounce = np.sin(phase) + 0.3 * np.sin(2 * phase + 1)
    motion = np.column_stack([0.4 * np.sin(phase / 2), 0.3 * np.cos(phase), bounce])
    noise = np.random.default_rng(0).normal(0, 0.04, motion.shape)
    return to_counts(np.pad(size_g * (motion + noise) + [0, 0, 1], ((0, 0), (0, 3))))


def feed_signals(outputs: int, ratio: Ratio) -> dict[str, Int16s]:
    """At the sensor's rate: fast motion, and the signs that drive the feed's sums furthest."""
    shape = int(ratio.inputs(outputs)), 6
    random = np.random.default_rng(0)
    lags = ratio.lag(np.arange(0, ratio.reach, ratio.input_ticks))
    worst = np.where(np.diff(lags, prepend=0)[::-1] > 0, FULL_SCALE, -32768)
    signals = {
        "fast noise": random.integers(-3000, 3000, shape),
        "fast rails": random.choice([-32768, FULL_SCALE], shape),
        "the feed's worst": np.resize(np.append(worst, 0), shape[::-1]).T,
    }
    return {name: values.astype(np.int16) for name, values in signals.items()}


def simulated_activities(length: int, rate_hz: int) -> Int16s:
    """Five of them, one after the other, in about so many samples in all."""
    seconds = max(-(-length // 5), 2) / rate_hz
    dataset = simulate(subjects=1, seconds=seconds, rate_hz=rate_hz)
    return to_counts(np.concatenate([recording.values for recording in dataset]))
