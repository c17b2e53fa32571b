"""The features that training chooses from."""

from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import Literal, get_args

import numpy as np

from harembed.errors import InputError, unknown_name
from harembed.features.catalogue import CHANNELS, GRAVITY
from harembed.features.feature import Feature
from harembed.features.fft import fft_size

Orientation = Literal["free", "fixed"]
ChannelSet = Literal["all", "smv"]

_PLAIN_KERNELS = (
    "log_std",
    "skewness",
    "log_kurtosis",
    "log_mobility",
    "change_skewness",
    "crossing_rate",
    "lowest",
    "highest",
    "log_peak",
)
_PERCENTS = (10, 25, 50, 75, 90)
_BAND_EDGES = 12
_LAG_DIVISORS = (32, 16, 10, 7, 5)
_RHYTHMIC = ("acc_smv", "vertical")
_RHYTHM_KERNELS = ("autocorrelation_peak", "autocorrelation_period")
_PIECES = 12
_NOT_OF_GESTURES = ("quantile", *_RHYTHM_KERNELS)
_SIZES = ("acc_smv", "linear_smv", "horizontal", "jerk", "gyro_smv", "tumble")
_SIGNED = ("vertical", "turn")


def candidates(
    window: int, gyro: bool, orientation: Orientation = "free", channels: ChannelSet = "all"
) -> list[Feature]:
    check_choice(orientation, channels)
    if channels == "smv":
        return list(_of_group([name for name in _offered(gyro) if name.endswith("_smv")], window))
    features = list(_of_group(_offered(gyro), window))
    features.append(Feature(GRAVITY, "strength"))
    # How the body rises and falls tells stairs from level ground, wherever the sensor is.
    features += _shape("bounce")
    features += [Feature(name, kernel) for name in _RHYTHMIC for kernel in _RHYTHM_KERNELS]
    if orientation == "fixed":
        features += [Feature(GRAVITY, "tilt", (axis,)) for axis in range(3)]
        features += _of_group(_offered(gyro, axes=True), window)
    return features


def frugal_candidates(
    window: int, gyro: bool, orientation: Orientation = "free", channels: ChannelSet = "all"
) -> list[Feature]:
    """With more on the channels that need no square root. These help a model that can afford only
    a few channels, and gave the default model no clear gain."""
    features = candidates(window, gyro, orientation, channels)
    if channels == "all":
        features += _autocorrelations("bounce", window)
        features += [feature for name in _offered(gyro) for feature in _between(name, "bounce")]
        if gyro:
            features.append(Feature("turn", "log_mean"))  # The same to the left and to the right.
    return features


def gesture_candidates(
    window: int, gyro: bool, orientation: Orientation = "fixed", channels: ChannelSet = "all"
) -> list[Feature]:
    """The course of each channel, beside the usual features that need no FFT or sorting."""
    usual = [
        feature
        for feature in candidates(window, gyro, orientation, channels)
        if not feature.spectral and feature.kernel not in _NOT_OF_GESTURES
    ]
    pieces = min(_PIECES, window // 3)
    for name in dict.fromkeys(name for feature in usual for name in feature.channels):
        kernel = "part" if name in _SIZES else "outline"
        usual += [Feature(name, kernel, (pieces, at)) for at in range(pieces)]
    return usual


def check_choice(orientation: Orientation, channels: ChannelSet) -> None:
    if orientation not in get_args(Orientation):
        raise unknown_name("orientation", orientation, get_args(Orientation))
    if channels not in get_args(ChannelSet):
        raise unknown_name("channel set", channels, get_args(ChannelSet))
    if (orientation, channels) == ("fixed", "smv"):
        raise InputError(
            "--channels smv leaves out the axes that --orientation fixed adds. Give only one."
        )


def _offered(gyro: bool, axes: bool = False) -> list[str]:
    """The channels that ignore the orientation, or else the single axes."""
    return [
        name
        for name, channel in CHANNELS.items()
        if channel.offered
        and (gyro or channel.vectors != "gyro")
        and (channel.axis is not None) == axes
    ]


def _shape(channel: str) -> list[Feature]:
    plain = [Feature(channel, kernel) for kernel in _PLAIN_KERNELS if kernel != "log_peak"]
    return plain + [Feature(channel, "quantile", (percent,)) for percent in _PERCENTS]


def _autocorrelations(channel: str, window: int) -> list[Feature]:
    lags = sorted({max(window // parts, 2) for parts in _LAG_DIVISORS})
    return [Feature(channel, "autocorrelation", (lag,)) for lag in lags]


def _between(first: str, second: str) -> list[Feature]:
    return [Feature(first, kernel, other=second) for kernel in ("correlation", "lead")]


def _of_group(channels: list[str], window: int) -> Iterator[Feature]:
    edges = np.unique(np.rint(np.geomspace(1, fft_size(window) // 2, _BAND_EDGES)).astype(int))
    for name in channels:
        yield from (Feature(name, kernel) for kernel in _PLAIN_KERNELS)
        if name != "vertical":  # Its mean is zero by construction.
            yield Feature(name, "mean")
        if name not in _SIGNED and CHANNELS[name].axis is None:
            yield Feature(name, "log_mean")
        yield from (Feature(name, "quantile", (percent,)) for percent in _PERCENTS)
        yield from _autocorrelations(name, window)
        yield from (Feature(name, "log_band", band) for band in pairwise(edges.tolist()))
    for first, second in combinations(channels, 2):
        yield from _between(first, second)
