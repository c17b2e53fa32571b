"""What is known of one movement: its template, and the spectrum that the template leaves over.

Real movement is more than one waveform. What a run's template misses is far stronger than a gentle
movement of the hand, but mostly lies at other frequencies.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from harembed.arrays import Floats
from harembed.classifiers.templates import Match, Matcher, learn_template

_MOST_SEGMENTS = 100
# In counts, and counts squared.
_LEAST_GAIN = 1.0
_LEAST_POWER = 1e-3


class KnownMovement:
    def __init__(self, segments: Floats) -> None:
        """From counts of shape (segments, samples, axes)."""
        self.template = learn_template(segments)
        self._matcher = Matcher(self.template, segments.shape[1])
        self._bins = np.arange(1, segments.shape[1] // 2 + 1)
        logs = []
        for samples in segments[:: -(-len(segments) // _MOST_SEGMENTS)]:
            segment = samples - samples.mean(axis=0)
            fitted = self.fit(segment)
            left = power_spectrum(segment - fitted.curve) + _LEAST_POWER
            unstretched = np.interp(self._bins * fitted.match.stretch, self._bins, left)
            logs.append(np.log(unstretched / max(fitted.match.gain, _LEAST_GAIN) ** 2))
        self._leftover = np.exp(np.mean(logs, axis=0))

    def fit(self, segment: Floats) -> "Fitted":
        return self.placed(self._matcher.match(segment))

    def placed(self, match: Match) -> "Fitted":
        return Fitted(self, match, self._matcher.curve(match))

    def leftover(self, match: Match) -> Floats:
        """The spectrum that it usually leaves, at this stretch and gain."""
        stretched = np.interp(self._bins / match.stretch, self._bins, self._leftover)
        return np.asarray(match.gain**2 * stretched)


@dataclass(frozen=True)
class Fitted:
    movement: KnownMovement
    match: Match
    curve: Floats


def power_spectrum(segment: Floats) -> Floats:
    """From the first bin up, averaged over the axes. White noise gives its variance in each."""
    spectra = np.fft.rfft(segment * _taper(len(segment)), axis=0)[1:]
    return np.asarray((spectra.real**2 + spectra.imag**2).mean(axis=1))


@lru_cache(maxsize=4)
def _taper(length: int) -> Floats:
    hann = np.hanning(length + 2)[1:-1, None]
    return np.asarray(hann / np.linalg.norm(hann))
