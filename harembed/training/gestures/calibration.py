"""Sets the gesture detector's thresholds and lengths from examples of the gestures."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from harembed.arrays import Floats, Int16s
from harembed.framing.spotter import LEVEL_UNIT, MOST_SAMPLES, GestureKind, Spotter, levels
from harembed.recordings.units import COUNTS_PER_G
from harembed.training.gestures.finding import STILL_G, Example, lag_of

_SETTLES_S = 0.48
"""The lag and the wait together: a burst's end is known in under half a second."""
_AROUND_IMPACT_S = 2
_SUSTAINS_G = STILL_G * 1.35 ** np.arange(11)
_MOST_TRIED = 240
# Of thresholds that fit about alike, the middle one leaves room for a slower and a shakier hand.
_TOLERANCE = 0.02
_IMPACT_G, _IMPACT_DEGREES, _SETTLED = 1.8, 25, 0.1


def kind_of(examples: Sequence[Example]) -> GestureKind:
    """An impact is hard, is recorded with the time around it, and leaves the body still and
    another way up."""
    found = [_impact(example) for example in examples[:: math.ceil(len(examples) / _MOST_TRIED)]]
    peak_g, degrees = np.median(found, axis=0)
    return "impact" if peak_g > _IMPACT_G and degrees > _IMPACT_DEGREES else "burst"


def calibrated(examples: Sequence[Example], kind: GestureKind, gyro: bool) -> Spotter:
    if kind == "impact":
        lag, wait = lag_of(examples[0].stream), round(_AROUND_IMPACT_S * examples[0].stream.rate_hz)
        trigger = _level(0.6 * float(np.quantile(_peaks_g(examples, lag, False), 0.02)))
        return Spotter(kind, False, lag, trigger, trigger, wait, 2 * wait, 2 * wait)
    tried = examples[:: math.ceil(len(examples) / _MOST_TRIED)]
    options = [option for reads in sorted({False, gyro}) for option in _bursts(examples, reads)]
    fits = [np.mean([_fit(option, example) for example in tried]) for option in options]
    least = max(fits) - _TOLERANCE
    good = [option for option, fit in zip(options, fits, strict=True) if fit >= least]
    frugal = [option for option in good if option.gyro == good[0].gyro]
    return frugal[(len(frugal) - 1) // 2]


def _bursts(examples: Sequence[Example], gyro: bool) -> Iterator[Spotter]:
    stream, lengths = examples[0].stream, [example.length for example in examples]
    lag = lag_of(stream)
    wait = max(int(_SETTLES_S * stream.rate_hz + 0.1) - lag, 1)
    # A few examples show less of the range that is to come.
    room = 1 + 3 / len(examples) ** 0.5
    shortest = max(int(0.7 / room * np.quantile(lengths, 0.02)), lag + 1)
    longest = min(max(int(1.25 * room * np.quantile(lengths, 0.98)), shortest), MOST_SAMPLES)
    trigger_g = max(0.8 / room * float(np.quantile(_peaks_g(examples, lag, gyro), 0.02)), STILL_G)
    widest = Spotter("burst", gyro, lag, 0, _level(trigger_g), wait, shortest, longest)
    return (
        replace(widest, sustain=_level(level_g)) for level_g in _SUSTAINS_G if level_g <= trigger_g
    )


def _fit(spotter: Spotter, example: Example) -> float:
    """How well one detection covers the example's motion; a second one counts against it."""
    first = max(example.start - spotter.span, 0)
    samples = example.stream.samples[first : example.stop + spotter.span]
    starts, lengths, _ = spotter.spot(np.concatenate([samples, samples[[-1] * spotter.settles]]))
    starts, stops = starts + first, starts + first + lengths
    shared = np.minimum(stops, example.stop) - np.maximum(starts, example.start)
    either = np.maximum(stops, example.stop) - np.minimum(starts, example.start)
    return float(np.max(shared / either, initial=0) / max(np.sum(shared > 0), 1))


def _peaks_g(examples: Sequence[Example], lag: int, gyro: bool) -> Floats:
    motions = (cut.stream.samples[max(cut.start, 0) : cut.stop] for cut in examples)
    return np.sqrt([levels(motion, lag, gyro).max() for motion in motions]) / LEVEL_UNIT


def _level(change_g: float) -> int:
    return round((change_g * LEVEL_UNIT) ** 2)


def _impact(example: Example) -> tuple[float, float]:
    """The largest acceleration, and the turn from two seconds before it to two after; or zeros,
    if that time is missing or the motion goes on."""
    samples: Int16s = example.stream.samples[:, :3]
    first, second = max(example.start, 0), round(example.stream.rate_hz)
    sizes = np.linalg.norm(samples[first : example.stop], axis=1) / COUNTS_PER_G
    at = first + int(sizes.argmax())
    if at < 1.5 * second or at + 1.5 * second > len(samples):
        return 0, 0
    changes = np.sqrt(levels(samples[at - second : at + 2 * second], lag_of(example.stream), False))
    if np.median(changes[2 * second :]) > _SETTLED * changes.max():
        return 0, 0
    before = samples[max(at - 2 * second, 0) : at - second].mean(axis=0)
    after = samples[at + second : at + 2 * second].mean(axis=0)
    angle = np.arctan2(np.linalg.norm(np.cross(before, after)), before @ after)
    return float(sizes.max()), float(np.degrees(angle))
