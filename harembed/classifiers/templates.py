"""SEMOR: a movement as one cycle, fitted to a segment by shift and stretch. After Proskurin,
Belykh, "Classification of superposition of physical activity". It runs in floats, on the desktop
only.

A segment has shape (samples, axes). A template is one waveform, and each axis gets its own multiple
of it, so the fit does not depend on how the sensor is turned.
"""

from functools import cached_property
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field, FiniteFloat

from harembed.arrays import Complexes, Floats
from harembed.fields import Frozen

_HARMONICS = 6
_STRETCHES = np.exp(np.linspace(-0.3, 0.3, 101))
_SHIFTS = np.arange(32) / 32
_MOST_SEGMENTS = 400
_ALIGNMENTS = 4
_LEAST_SPREADS = (0.1, 0.25)

Positive = Annotated[FiniteFloat, Field(gt=0)]


class Match(NamedTuple):
    """The segment is about the outer product of `wave(stretch t + shift period)` and `gains`."""

    stretch: float
    shift: float
    gains: Floats

    @property
    def gain(self) -> float:
        return float(np.linalg.norm(self.gains))


class Template(Frozen):
    """A Fourier series of deviation 1, with its usual period in samples and gain in counts, and the
    deviations of their logarithms among the segments that it was learnt from."""

    cosines: Annotated[list[FiniteFloat], Field(min_length=_HARMONICS, max_length=_HARMONICS)]
    sines: Annotated[list[FiniteFloat], Field(min_length=_HARMONICS, max_length=_HARMONICS)]
    period: Annotated[FiniteFloat, Field(ge=1)]
    gain: Positive
    period_spread: Positive
    gain_spread: Positive

    def wave(self, length: int, stretch: Floats | float, shift: Floats | float) -> Floats:
        """Centred. `shift` is in cycles; arrays of parameters give a row each."""
        stretched = np.multiply.outer(stretch, np.arange(length)) / self.period
        cycles = stretched + np.asarray(shift)[..., None]
        # By Horner's rule, which spares the sines and cosines of the higher harmonics.
        phasor, series = np.exp(2j * np.pi * cycles), np.zeros(1, complex)
        for cosine, sine in zip(self.cosines[::-1], self.sines[::-1], strict=True):
            series = (series + complex(cosine, -sine)) * phasor
        return np.asarray(series.real - series.real.sum(axis=-1, keepdims=True) / length)

    def surprise(self, match: Match) -> float:
        """Minus the log density of this stretch and gain, up to a constant."""
        logs = np.log([match.stretch, max(match.gain, 1e-9) / self.gain])
        return float(np.sum((logs / [self.period_spread, self.gain_spread]) ** 2) / 2)


class Matcher:
    """A template at every stretch and shift of a grid, for segments of one length."""

    def __init__(self, template: Template, length: int) -> None:
        self.template = template
        self.length = length
        self._grid = np.stack(np.meshgrid(_STRETCHES, _SHIFTS)).reshape(2, -1)

    @cached_property
    def _atoms(self) -> tuple[Floats, Floats]:
        shifts = (np.full(len(_STRETCHES), shift) for shift in _SHIFTS)
        waves = np.concatenate(
            [self.template.wave(self.length, _STRETCHES, shift) for shift in shifts]
        )
        norms = np.maximum(np.linalg.norm(waves, axis=1), 1e-9)
        return (waves / norms[:, None]).astype(np.float32), norms

    def match(self, segment: Floats) -> Match:
        """The point of the grid that leaves the least error."""
        atoms, norms = self._atoms
        products = atoms @ segment.astype(np.float32)
        best = int((products * products).sum(axis=1).argmax())
        stretch, shift = self._grid[:, best].tolist()
        return Match(stretch, shift, products[best] / norms[best])

    def curve(self, match: Match) -> Floats:
        return np.outer(self.template.wave(self.length, match.stretch, match.shift), match.gains)


def learn_template(segments: Floats) -> Template:
    """From segments of one movement, of shape (segments, samples, axes): find each one's cycle
    along its main axis, bring the cycles into phase, and average them."""
    segments = segments[:: -(-len(segments) // _MOST_SEGMENTS)]
    centred = segments - segments.mean(axis=1, keepdims=True)
    axes = np.linalg.eigh(centred.transpose(0, 2, 1) @ centred)[1][:, :, -1:]
    series = (centred @ axes)[:, :, 0]
    periods = _periods(series)
    cycles = np.array(list(map(_harmonics, series, periods)))
    gains = np.maximum(np.linalg.norm(cycles, axis=1) / np.sqrt(2), 1e-3)
    mean = _aligned_mean(cycles / gains[:, None])
    spreads = np.maximum(np.std(np.log([periods, gains]), axis=1), _LEAST_SPREADS)
    return Template(
        cosines=np.round(mean.real, 5).tolist(),
        sines=np.round(-mean.imag, 5).tolist(),
        period=round(float(np.median(periods)), 3),
        gain=round(float(np.median(gains)), 3),
        period_spread=round(spreads[0], 3),
        gain_spread=round(spreads[1], 3),
    )


def _periods(series: Floats) -> Floats:
    """Each row's period, near the commonest: else some rows would count steps and others
    strides."""
    length = series.shape[1]
    size = 32 * length
    power = np.abs(np.fft.rfft(series * np.hanning(length), size)) ** 2
    power[:, : int(1.2 * size / length)] = 0
    usual = max(np.median(power.argmax(axis=1)), 1.2 * size / length)
    near = np.arange(int(usual * _STRETCHES[0]), min(int(usual * _STRETCHES[-1]) + 1, size // 2))
    return np.asarray(size / near[power[:, near].argmax(axis=1)])


def _harmonics(series: Floats, period: float) -> Complexes:
    """Those at or past the Nyquist frequency are left at 0."""
    orders = np.arange(1, _HARMONICS + 1)
    phasors = np.exp(-2j * np.pi * np.outer(orders, np.arange(len(series))) / period)
    taper = np.hanning(len(series))
    return np.asarray(2 * (phasors @ (series * taper)) / taper.sum() * (2 * orders < period))


def _aligned_mean(cycles: Complexes) -> Complexes:
    """With each cycle shifted, and flipped if need be, to suit the others; of deviation 1."""
    turns = np.exp(2j * np.pi * np.outer(np.arange(128) / 128, np.arange(1, _HARMONICS + 1)))
    options = cycles[:, None] * np.vstack([turns, -turns])
    mean = cycles[0]
    for _ in range(_ALIGNMENTS):
        best = (options @ mean.conj()).real.argmax(axis=1)
        mean = options[np.arange(len(cycles)), best].mean(axis=0)
    return np.asarray(mean * np.sqrt(2) / max(np.linalg.norm(mean), 1e-9))
