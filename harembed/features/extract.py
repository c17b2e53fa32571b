"""Computes features over many windows at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from harembed.arrays import Floats, Int16s, Ints
from harembed.features import fixed
from harembed.features.adaptive import Approximation
from harembed.features.approximation import BASES
from harembed.features.catalogue import CHANNELS, FRAMES, GRAVITY, KERNELS, SHARED, Input
from harembed.features.feature import Feature
from harembed.features.frame import measure_frame
from harembed.features.signal import standardise

# Small enough for the intermediates of a channel to stay in the processor's cache.
_BATCH_SAMPLES = 1 << 15


def extract(windows: Int16s, features: Sequence[Feature]) -> Int16s:
    """From shape (windows, samples, axes) to shape (windows, features)."""
    table = np.empty((len(windows), len(features)), dtype=np.int16)
    if not features:
        return table
    step = _BATCH_SAMPLES // windows.shape[1]
    for start in range(0, len(windows), step):
        batch = Batch(windows[start : start + step])
        for column, feature in enumerate(features):
            table[start : start + step, column] = batch.feature(feature)
    return table


class Batch:
    """Windows, and each intermediate result that a feature has asked for so far."""

    def __init__(self, windows: Int16s) -> None:
        axes = np.ascontiguousarray(windows.transpose(2, 0, 1), dtype=np.int64)
        self._sensors = {"acc": axes[:3], "dynamic": axes[:3], "gyro": axes[3:]}
        self._known: dict[tuple[str, Input, tuple[int, ...]], Any] = {}
        self._fits: dict[tuple[str, str, tuple[int, ...]], Approximation] = {}

    def channel(self, name: str) -> Ints:
        channel = CHANNELS[name]
        vectors = self._sensors[channel.vectors]
        if channel.vectors == "dynamic":
            vectors = vectors - self._input(GRAVITY, "frame").mean
        extras = [self._input(GRAVITY, "frame")] if channel.takes_frame else []
        return channel.function(vectors, *extras, *([] if channel.axis is None else [channel.axis]))

    def feature(self, feature: Feature) -> Ints:
        kernel = KERNELS[feature.kernel]
        shared, unshared = feature.split_parameters()
        if not feature.runs_on_device:
            coefficient = self._fit(feature).coefficients[:, unshared[0]]
            return fixed.saturate(np.rint(coefficient).astype(np.int64))
        inputs = [
            self._input(feature.channels[-1], "signal")
            if kind == "other"
            else self._input(feature.channel, kind, shared if kind in SHARED else ())
            for kind in kernel.inputs
        ]
        return np.asarray(kernel.function(*inputs, *unshared))

    def fitted(self, feature: Feature) -> Floats:
        """The curve of a feature that `is_fit`."""
        if not feature.runs_on_device:
            return self._fit(feature).fitted
        series = self.channel(feature.channel).astype(np.float64)
        return BASES[feature.kernel](series.shape[1], *feature.parameters[:-1]).fitted(series)

    def _fit(self, feature: Feature) -> Approximation:
        key = feature.channel, feature.kernel, feature.split_parameters()[0]
        if key not in self._fits:
            series = self.channel(feature.channel).astype(np.float64)
            self._fits[key] = KERNELS[feature.kernel].function(series, *key[2])
        return self._fits[key]

    def _input(self, name: str, kind: Input, parameters: tuple[int, ...] = ()) -> Any:
        if kind == "vectors":
            return self._sensors[FRAMES[name]]
        key = name, kind, parameters
        if key not in self._known:
            if kind == "frame":
                self._known[key] = measure_frame(self._sensors[FRAMES[name]])
            elif kind == "signal":
                self._known[key] = standardise(self.channel(name))
            else:
                self._known[key] = SHARED[kind](self._input(name, "signal"), *parameters)
        return self._known[key]
