"""A feature and its name: `channel.kernel`, then `:argument` for each argument."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import islice

from harembed.errors import InputError, unknown_name
from harembed.features.approximation import BASES, MOST_PIECES
from harembed.features.autoregression import MOST_ORDER
from harembed.features.catalogue import CHANNELS, FRAMES, GRAVITY, KERNELS, SHARED, SPECTRA, Input
from harembed.features.fft import fft_size

_MOST_NAMES = 100_000
_NAME = re.compile(r"(\w+)\.(\w+)((?::\w{1,32})*)", re.ASCII)


@dataclass(frozen=True)
class Feature:
    channel: str
    kernel: str
    parameters: tuple[int, ...] = ()
    other: str | None = None
    """The second channel of a kernel that compares two."""

    def __str__(self) -> str:
        arguments = [self.other] if self.other else self.parameters
        return ":".join([f"{self.channel}.{self.kernel}", *map(str, arguments)])

    @cached_property
    def channels(self) -> tuple[str, ...]:
        return tuple(name for name in (self.channel, self.other) if name and name not in FRAMES)

    @cached_property
    def reads_gyro(self) -> bool:
        sensors = (FRAMES.get(self.channel), *(CHANNELS[name].vectors for name in self.channels))
        return "gyro" in sensors

    @cached_property
    def shared_parts(self) -> frozenset[tuple[str, Input]]:
        """What it needs that others may need too, each as a channel and a kind of input."""
        inputs = KERNELS[self.kernel].inputs
        parts: set[tuple[str, Input]] = {(name, "signal") for name in self.channels}
        parts |= {(self.channel, kind) for kind in inputs if kind in SHARED}
        on_frame = self.channel == GRAVITY and "frame" in inputs
        if on_frame or any(CHANNELS[name].needs_frame for name in self.channels):
            parts.add((GRAVITY, "frame"))
        return frozenset(parts)

    @property
    def runs_on_device(self) -> bool:
        return KERNELS[self.kernel].alternative is None

    @property
    def is_fit(self) -> bool:
        """Whether it is a coefficient of a curve fitted to its channel."""
        return self.kernel in BASES or not self.runs_on_device

    @property
    def spectral(self) -> bool:
        return KERNELS[self.kernel].inputs[-1] in SPECTRA

    def split_parameters(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """Those of the shared input, and the kernel's own."""
        shared = len(KERNELS[self.kernel].shared)
        return self.parameters[:shared], self.parameters[shared:]

    @classmethod
    @lru_cache(maxsize=8192)  # A model's names are parsed again for each recording.
    def parse(cls, name: str, window: int) -> "Feature":
        """The feature of this name, checked for windows of this length."""
        match = _NAME.fullmatch(name)
        if not match:
            raise InputError(
                f"{name!r} is not the name of a feature. Write channel.kernel, "
                "as in 'vertical.log_std' or 'jerk.quantile:25'."
            )
        channel, kernel, arguments = match[1], match[2], match[3].split(":")[1:]
        if kernel not in KERNELS:
            raise unknown_name("kernel", kernel, KERNELS)
        channels = list(FRAMES if KERNELS[kernel].inputs[0] in ("vectors", "frame") else CHANNELS)
        if channel not in channels:
            raise unknown_name(f"channel for {kernel} named", channel, channels)
        if "other" not in KERNELS[kernel].inputs:
            return cls(channel, kernel, _parameters(name, kernel, arguments, window))
        others = [other for other in CHANNELS if other != channel]
        if len(arguments) != 1 or arguments[0] not in others:
            raise unknown_name(f"second channel for {name} named", ":".join(arguments), others)
        return cls(channel, kernel, other=arguments[0])


def needs_gyro(features: Iterable[Feature]) -> bool:
    return any(feature.reads_gyro for feature in features)


def expand(patterns: Iterable[str], window: int) -> list[Feature]:
    """Features from names with alternatives and ranges, as in `acc_{x,y}.amplitude:{1..9}`. A last
    `*` is every index."""
    names = (name for pattern in patterns for name in islice(_alternatives(pattern), _MOST_NAMES))
    return list(dict.fromkeys(feature for name in names for feature in _each_index(name, window)))


def _each_index(name: str, window: int) -> list[Feature]:
    if not name.endswith(":*"):
        return [Feature.parse(name, window)]
    first = Feature.parse(name[:-1] + "0", window)
    others = first.parameters[:-1]
    count = _indices(first.kernel, window, others)
    return [replace(first, parameters=(*others, at)) for at in range(count)]


def _alternatives(pattern: str) -> Iterator[str]:
    if not (braces := re.search(r"\{([^{}]*)\}", pattern)):
        yield pattern
        return
    if bounds := re.fullmatch(r"(\d{1,4})\.\.(\d{1,4})", braces[1]):
        options = [str(number) for number in range(int(bounds[1]), int(bounds[2]) + 1)]
    else:
        options = braces[1].split(",")
    before, after = pattern[: braces.start()], pattern[braces.end() :]
    for option in options:
        yield from _alternatives(before + option.strip() + after)


def _parameters(name: str, kernel: str, arguments: list[str], window: int) -> tuple[int, ...]:
    expected = KERNELS[kernel].parameters
    if len(arguments) != len(expected) or not all(map(str.isdecimal, arguments)):
        form = ":".join([kernel, *(parameter.upper() for parameter in expected)])
        raise InputError(f"Feature {name!r} has the wrong arguments. Write {form}.")
    values = tuple(map(int, arguments))
    bins = fft_size(window) // 2
    bounds = {
        "axis": (0, 2),
        "percent": (0, 100),
        "bin": (1, bins - 1),
        "lag": (1, window - 1),
        "order": (1, min(MOST_ORDER, window // 4)),
        "degree": (1, 3),
        "pieces": (1, min(MOST_PIECES, window - 1 if kernel == "smoothing" else window // 3)),
        "permille": (1, 999),
        "harmonics": (1, min((window - 1) // 2, MOST_PIECES)),
        "hinges": (2, min(32, window // 4)),
        "lags": (2, min(256, window // 2)),
        "ordering": (0, 2),
    }
    for parameter, value in zip(expected, values, strict=True):
        if parameter == "index":
            lowest, highest = 0, _indices(kernel, window, values[:-1]) - 1
        else:
            lowest, highest = (values[0] + 1, bins) if parameter == "stop" else bounds[parameter]
        if not lowest <= value <= highest:
            raise InputError(
                f"Feature {name!r} has {parameter} {value}. With a window of {window}, "
                f"give {lowest} to {highest}."
            )
    return values


def _indices(kernel: str, window: int, others: tuple[int, ...]) -> int:
    count = KERNELS[kernel].indices
    if count is None:
        raise InputError(
            f"The kernel {kernel} has no index for `*` to stand for. Write a range: {{1..9}}."
        )
    return count(window, *others)
