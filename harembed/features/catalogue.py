"""The named channels and kernels. A model file refers to these names, so their meaning is fixed:
a kernel that must change gets a new name, and the old one stays."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from harembed.arrays import Ints
from harembed.features import (
    adaptive,
    approximation,
    autoregression,
    channels,
    dynamics,
    frame,
    levels,
    quantiles,
    spectrum,
    statistics,
)

Vectors = Literal["acc", "dynamic", "gyro"]
Input = Literal[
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
    "fit",
]
Parameter = Literal[
    "axis",
    "percent",
    "bin",
    "stop",
    "lag",
    "order",
    "index",
    "degree",
    "pieces",
    "permille",
    "harmonics",
    "hinges",
    "lags",
    "ordering",
]


@dataclass(frozen=True)
class Channel:
    """`function` of the acceleration, of its dynamic part (less its mean) or of the gyroscope."""

    function: Callable[..., Ints]
    vectors: Vectors
    takes_frame: bool = False
    axis: int | None = None
    offered: bool = True
    """Whether training tries it unasked."""

    @property
    def needs_frame(self) -> bool:
        return self.takes_frame or self.vectors == "dynamic"


@dataclass(frozen=True)
class Kernel:
    """`function(*inputs, *parameters)` gives one int16 per window; that of a fit gives them all."""

    function: Callable[..., Any]
    inputs: tuple[Input, ...]
    parameters: tuple[Parameter, ...] = ()
    own_pass: bool = False
    """Whether it reads every sample, rather than a few sums that others share."""
    shared: int = 0
    """How many of the parameters go to its shared input instead."""
    indices: Callable[..., int] | None = None
    """How many values its last parameter, an index, can take: from the window and the others."""
    alternative: str | None = None
    """A kernel that runs on a device, where this one does not. Its input is then a "fit"."""


GRAVITY = "gravity"
FRAMES: dict[str, Vectors] = {GRAVITY: "acc", "spin": "gyro"}
"""These stand in the place of a channel for the kernels that read a sensor's mean vector."""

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
    "acc_sma": Channel(channels.taxicab, "acc", offered=False),
    "gyro_sma": Channel(channels.taxicab, "gyro", offered=False),
    **{f"acc_{name}": Channel(channels.axis, "acc", axis=at) for at, name in enumerate("xyz")},
    **{f"gyro_{name}": Channel(channels.axis, "gyro", axis=at) for at, name in enumerate("xyz")},
}

KERNELS: dict[str, Kernel] = {
    kernel.function.__name__: kernel
    for kernel in (
        Kernel(frame.strength, ("frame",)),
        Kernel(frame.tilt, ("frame",), ("axis",)),
        Kernel(statistics.mean, ("signal",)),
        Kernel(statistics.log_mean, ("signal",)),
        Kernel(statistics.log_std, ("signal",)),
        Kernel(statistics.skewness, ("signal", "moments")),
        Kernel(statistics.log_kurtosis, ("signal", "moments")),
        Kernel(statistics.log_mobility, ("signal", "changes")),
        Kernel(statistics.change_skewness, ("changes",)),
        Kernel(statistics.crossing_rate, ("changes",)),
        Kernel(statistics.correlation, ("signal", "other"), own_pass=True),
        Kernel(statistics.lead, ("signal", "other"), own_pass=True),
        Kernel(statistics.autocorrelation, ("signal",), ("lag",), own_pass=True),
        Kernel(quantiles.quantile, ("signal", "ranks"), ("percent",), own_pass=True),
        Kernel(quantiles.lowest, ("signal",)),
        Kernel(quantiles.highest, ("signal",)),
        Kernel(statistics.sample_skewness, ("signal", "moments")),
        Kernel(statistics.sample_kurtosis, ("signal", "moments")),
        Kernel(levels.minimum, ("signal",)),
        Kernel(levels.maximum, ("signal",)),
        Kernel(levels.std, ("signal",)),
        Kernel(levels.mean_deviation, ("signal",), own_pass=True),
        Kernel(levels.log_mean_square, ("signal",)),
        Kernel(levels.spread, ("signal", "ranks"), ("percent", "percent"), own_pass=True),
        *(
            Kernel(function, ("signal", "ranks"), ("percent",), own_pass=True)
            for function in (
                levels.percentile,
                levels.percentile_crossings,
                levels.mean_above,
                levels.mean_below,
                levels.log_power_above,
                levels.log_power_below,
            )
        ),
        Kernel(dynamics.durbin_watson, ("signal", "changes")),
        Kernel(dynamics.log_change_power, ("signal", "changes")),
        Kernel(dynamics.log_complexity, ("signal", "changes"), own_pass=True),
        Kernel(dynamics.autocorrelation_peak, ("signal", "echo")),
        Kernel(dynamics.autocorrelation_period, ("echo",)),
        Kernel(
            autoregression.autoregression,
            ("regression",),
            ("order", "index"),
            shared=1,
            indices=lambda _, order: order + 1,
        ),
        Kernel(approximation.sample, ("signal",), ("index",), indices=lambda window: window),
        Kernel(
            approximation.spline,
            ("signal",),
            ("degree", "pieces", "index"),
            indices=lambda _, degree, pieces: degree + pieces,
        ),
        Kernel(
            approximation.smoothing,
            ("signal",),
            ("permille", "pieces", "index"),
            indices=lambda _, __, pieces: 3 + pieces,
        ),
        Kernel(
            approximation.fourier,
            ("signal",),
            ("harmonics", "index"),
            indices=lambda _, harmonics: 2 * harmonics,
        ),
        Kernel(
            adaptive.mars,
            ("fit",),
            ("hinges", "index"),
            shared=1,
            indices=lambda _, hinges: 2 * hinges,
            alternative="spline",
        ),
        Kernel(
            adaptive.singular,
            ("fit",),
            ("lags", "index"),
            shared=1,
            indices=lambda _, lags: lags,
            alternative="log_band",
        ),
        *(
            Kernel(
                function,
                ("fit",),
                ("permille", "ordering", "index"),
                shared=2,
                indices=lambda *_: adaptive.KNOT_COEFFICIENTS,
                alternative="smoothing",
            )
            for function in (adaptive.smooth_knots, adaptive.joined_knots)
        ),
        Kernel(spectrum.amplitude, ("plain",), ("bin",)),
        Kernel(spectrum.log_band, ("spectrum",), ("bin", "stop")),
        Kernel(spectrum.log_peak, ("spectrum",), own_pass=True),
        Kernel(spectrum.log_magnitude, ("spectrum",), ("bin",)),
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
