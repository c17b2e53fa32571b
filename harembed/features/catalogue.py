"""The named channels and kernels. A model file refers to these names, so their meaning is fixed:
a kernel that must change gets a new name, and the old one stays."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, cast, get_args

from harembed.arrays import Ints
from harembed.features import (
    adaptive,
    approximation,
    autoregression,
    channels,
    dynamics,
    frame,
    levels,
    outline,
    quantiles,
    spectrum,
    statistics,
    still,
)

Vectors = Literal["acc", "dynamic", "gyro"]
Input = Literal[
    "vectors",
    "frame",
    "signal",
    "other",
    "moments",
    "changes",
    "ranks",
    "echo",
    "regression",
    "spectrum",
    "plain",
    "series",
]


@dataclass(frozen=True)
class Channel:
    """`function` of the acceleration, of its dynamic part (less its mean) or of the gyroscope."""

    function: Callable[..., Ints]
    vectors: Vectors
    takes_frame: bool = False
    axis: int | None = None
    offered: bool = True
    """Whether training tries every usual kernel on it unasked."""

    @property
    def needs_frame(self) -> bool:
        return self.takes_frame or self.vectors == "dynamic"


@dataclass(frozen=True)
class Kernel:
    """`function(*inputs, *parameters)` gives one int16 per window; that of a fit gives them all.

    The names of its arguments say what it takes: each is an `Input`, or ends in a kind of
    parameter that feature.py has bounds for, as `percent` and `low_percent` do.
    """

    function: Callable[..., Any]
    own_pass: bool = False
    """Whether it reads every sample, rather than a few sums that others share."""
    indices: Callable[..., int] | None = None
    """How many values its last parameter, an index, can take: from the window and the others."""
    alternative: str | None = None
    """A kernel that runs on a device, where this one does not. It is then a fit to a "series"."""

    @cached_property
    def inputs(self) -> tuple[Input, ...]:
        names = inspect.signature(self.function).parameters
        return tuple(cast(Input, name) for name in names if name in get_args(Input))

    @cached_property
    def shared(self) -> tuple[str, ...]:
        """Its first parameters, which go to the fit or the shared input that it reads from."""
        source = self.function if self.alternative else SHARED.get(self.inputs[-1])
        return _parameters(source) if source else ()

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        unshared = ("index",) if self.alternative else _parameters(self.function)
        return self.shared + unshared


def _parameters(function: Callable[..., Any]) -> tuple[str, ...]:
    names = inspect.signature(function).parameters
    return tuple(name.rpartition("_")[2] for name in names if name not in get_args(Input))


GRAVITY = "gravity"
FRAMES: dict[str, Vectors] = {GRAVITY: "acc", "spin": "gyro"}
"""These take the place of a channel for kernels that read a sensor's vectors, or their mean."""

CHANNELS: dict[str, Channel] = {
    "acc_smv": Channel(channels.magnitude, "acc"),
    "linear_smv": Channel(channels.magnitude, "dynamic"),
    "gyro_smv": Channel(channels.magnitude, "gyro"),
    "vertical": Channel(channels.along, "dynamic", takes_frame=True),
    "horizontal": Channel(channels.across, "dynamic", takes_frame=True),
    "turn": Channel(channels.along, "gyro", takes_frame=True),
    "tumble": Channel(channels.across, "gyro", takes_frame=True),
    "jerk": Channel(channels.jerk, "acc"),
    "jerk_filter": Channel(channels.jerk_filter, "acc", takes_frame=True, offered=False),
    "bounce": Channel(channels.bounce, "dynamic", takes_frame=True, offered=False),
    "acc_sma": Channel(channels.taxicab, "acc", offered=False),
    "gyro_sma": Channel(channels.taxicab, "gyro", offered=False),
    **{f"acc_{name}": Channel(channels.axis, "acc", axis=at) for at, name in enumerate("xyz")},
    **{f"gyro_{name}": Channel(channels.axis, "gyro", axis=at) for at, name in enumerate("xyz")},
}

KERNELS: dict[str, Kernel] = {
    kernel.function.__name__: kernel
    for kernel in (
        Kernel(frame.strength),
        Kernel(frame.tilt),
        Kernel(still.unrest),
        Kernel(statistics.mean),
        Kernel(statistics.log_mean),
        Kernel(statistics.log_std),
        Kernel(statistics.skewness),
        Kernel(statistics.log_kurtosis),
        Kernel(statistics.log_mobility),
        Kernel(statistics.change_skewness),
        Kernel(statistics.crossing_rate),
        Kernel(statistics.correlation, own_pass=True),
        Kernel(statistics.lead, own_pass=True),
        Kernel(statistics.autocorrelation, own_pass=True),
        Kernel(quantiles.quantile, own_pass=True),
        Kernel(quantiles.lowest),
        Kernel(quantiles.highest),
        Kernel(statistics.sample_skewness),
        Kernel(statistics.sample_kurtosis),
        Kernel(levels.minimum),
        Kernel(levels.maximum),
        Kernel(levels.std),
        Kernel(levels.mean_deviation, own_pass=True),
        Kernel(levels.log_mean_square),
        Kernel(levels.spread, own_pass=True),
        Kernel(levels.percentile, own_pass=True),
        Kernel(levels.percentile_crossings, own_pass=True),
        Kernel(levels.mean_above, own_pass=True),
        Kernel(levels.mean_below, own_pass=True),
        Kernel(levels.log_power_above, own_pass=True),
        Kernel(levels.log_power_below, own_pass=True),
        Kernel(dynamics.durbin_watson),
        Kernel(dynamics.log_change_power),
        Kernel(dynamics.log_complexity, own_pass=True),
        Kernel(dynamics.autocorrelation_peak),
        Kernel(dynamics.autocorrelation_period),
        Kernel(autoregression.autoregression, indices=lambda _, order: order + 1),
        Kernel(outline.part, indices=lambda _, pieces: pieces),
        Kernel(outline.outline, indices=lambda _, pieces: pieces),
        Kernel(approximation.sample, indices=lambda window: window),
        Kernel(approximation.spline, indices=lambda _, degree, pieces: degree + pieces),
        Kernel(approximation.smoothing, indices=lambda _, __, pieces: 3 + pieces),
        Kernel(approximation.fourier, indices=lambda _, harmonics: 2 * harmonics),
        Kernel(adaptive.mars, indices=lambda _, hinges: 2 * hinges, alternative="spline"),
        Kernel(adaptive.singular, indices=lambda _, lags: lags, alternative="log_band"),
        *(
            Kernel(function, indices=lambda *_: adaptive.KNOT_COEFFICIENTS, alternative="smoothing")
            for function in (adaptive.smooth_knots, adaptive.joined_knots)
        ),
        Kernel(spectrum.amplitude),
        Kernel(spectrum.log_band),
        Kernel(spectrum.log_peak, own_pass=True),
        Kernel(spectrum.log_magnitude),
    )
}

SHARED: dict[Input, Callable[..., Any]] = {
    "moments": statistics.sum_moments,
    "changes": statistics.sum_changes,
    "ranks": quantiles.rank_values,
    "echo": dynamics.find_echo,
    "regression": autoregression.regress,
    "spectrum": spectrum.transform,
    "plain": spectrum.transform_plain,
}
"""What several kernels of one signal share."""

SPECTRA: tuple[Input, ...] = ("spectrum", "plain")
"""On a device these overwrite the signal, so they come last."""
