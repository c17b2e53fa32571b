"""The runtime calls that compute a list of features."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Literal

from harembed.errors import InputError
from harembed.features.approximation import BASES, project
from harembed.features.catalogue import CHANNELS, FRAMES, GRAVITY, KERNELS, SHARED, SPECTRA, Input
from harembed.features.feature import Feature, needs_gyro
from harembed.features.fft import fft_size, twiddles
from harembed.features.schedule import schedule
from harembed.features.spectrum import taper
from harembed_codegen.program import (
    ACC,
    Assign,
    Call,
    Comment,
    Constants,
    FeatureAt,
    Step,
    Struct,
    Value,
)

Kernels = Literal["small", "quick"]

_BLOCK = 8
_VECTORS = {
    "acc": ACC,
    "dynamic": Struct("dynamic", "vectors", "vectors", sized=True),
    "gyro": Struct("gyro", "vectors", "vectors", sized=True),
}


def measure_steps(features: Mapping[int, Feature], window: int) -> list[Step]:
    """Steps that set these features, given by their place in the feature array."""
    return list(_Measuring(features, window).steps())


def may_be_quick(window: int) -> bool:
    return window % _BLOCK == 0


def check_quick(window: int) -> None:
    if not may_be_quick(window):
        raise InputError(
            f"Quick kernels need a window that is a multiple of {_BLOCK}, and this one is "
            f"{window}. Give --kernels small, or train with another --window."
        )


def signal_length(window: int, spectral: bool, quick: bool) -> int:
    """The values in a signal's buffer. Quick kernels read a block beyond the window."""
    length = window + _BLOCK if quick else window
    return max(length, fft_size(window)) if spectral else length


def _call(function: Callable[..., Any], *arguments: Value) -> Call:
    """The runtimes name their files and functions as the reference does."""
    return Call(_module(function), function.__name__, arguments)


def _module(function: Callable[..., Any]) -> str:
    return function.__module__.rpartition(".")[2]


def _frame(name: str) -> Struct:
    return Struct(name, "frame", "frame")


class _Measuring:
    def __init__(self, features: Mapping[int, Feature], window: int) -> None:
        self._pending = dict(features)
        self._window = window
        self._signals: dict[str, Struct] = {}
        self._bases: dict[str, Constants] = {}

    def steps(self) -> Iterator[Step]:
        features = list(self._pending.values())
        turns = schedule(features)
        channels = [CHANNELS[turn.channel] for turn in turns]
        if needs_gyro(features):
            yield Call("vectors", "gyro_vectors", (_VECTORS["gyro"], ACC))
        for name, sensor in FRAMES.items():
            yield from self._assignments(name, "vectors")
            on_frame = list(self._assignments(name, "frame"))
            if on_frame or (name == GRAVITY and any(channel.needs_frame for channel in channels)):
                yield Call("frame", "measure_frame", (_frame(name), _VECTORS[sensor]))
                yield from on_frame
        if any(channel.vectors == "dynamic" for channel in channels):
            yield Call("frame", "dynamic_vectors", (_VECTORS["dynamic"], ACC, _frame(GRAVITY)))
        for turn in turns:
            name = turn.channel
            letter = chr(ord("a") + turn.slot)
            self._signals[name] = Struct(f"signal_{letter}", "signal", "signal", sized=True)
            yield from self._channel(name)
            yield from self._assignments(name, "signal")
            for kind in SHARED:
                yield from () if kind in SPECTRA else self._sharing(name, kind)
            yield from self._assignments(name, "other")
            for finished in turn.finished:
                yield from self._spectra(finished)

    def _channel(self, name: str) -> Iterator[Step]:
        channel, signal = CHANNELS[name], self._signals[name]
        extras: list[Value] = [_frame(GRAVITY)] if channel.takes_frame else []
        extras += [] if channel.axis is None else [channel.axis]
        yield Comment(f"{name}, in {signal.name}")
        yield _call(channel.function, signal, _VECTORS[channel.vectors], *extras)
        yield Call("signal", "standardise", (signal,))

    def _spectra(self, name: str) -> Iterator[Step]:
        spectra = [steps for kind in SPECTRA if (steps := list(self._sharing(name, kind)))]
        for overwritten, steps in enumerate(spectra):
            yield from self._channel(name) if overwritten else [Comment(f"{name}, its spectrum")]
            yield from steps

    def _sharing(self, name: str, kind: Input) -> Iterator[Step]:
        """Each intermediate result of this kind that is wanted, and the features on it."""
        on_channel = (feature for feature in self._pending.values() if feature.channel == name)
        wanted = [feature for feature in on_channel if kind in KERNELS[feature.kernel].inputs]
        for shared in sorted({feature.split_parameters()[0] for feature in wanted}):
            result, signal = self._input(name, kind), self._signals[name]
            yield _call(SHARED[kind], result, signal, *shared, *self._tables(kind))
            yield from self._assignments(name, kind, shared)

    def _assignments(self, name: str, kind: Input, shared: tuple[int, ...] = ()) -> Iterator[Step]:
        """The channel's features whose last input is this one, and whose channels are ready."""
        for index, feature in list(self._pending.items()):
            last_input = KERNELS[feature.kernel].inputs[-1], feature.split_parameters()[0]
            ready = self._signals.keys() >= set(feature.channels)
            if ready and last_input == (kind, shared) and name in (feature.channel, feature.other):
                yield Assign(FeatureAt(index), self._kernel_call(feature))
                del self._pending[index]

    def _kernel_call(self, feature: Feature) -> Call:
        if feature.kernel in BASES:
            return self._projection(feature)
        kernel = KERNELS[feature.kernel]
        inputs = [
            self._signals[feature.channels[-1]]
            if kind == "other"
            else self._input(feature.channel, kind)
            for kind in kernel.inputs
        ]
        return _call(kernel.function, *inputs, *feature.split_parameters()[1])

    def _projection(self, feature: Feature) -> Call:
        *shape, index = feature.parameters
        basis = BASES[feature.kernel](self._window, *shape)
        name = "_".join([feature.kernel, *map(str, shape)])
        rows, bits = basis.quantised
        if name not in self._bases:
            comment = f"A row of weights per coefficient of {name}, in Q{bits}."
            self._bases[name] = Constants(name, "i16", rows.ravel().tolist(), comment)
        signal, weights = self._signals[feature.channel], self._bases[name]
        return _call(project, signal, weights, index, bits, basis.keeps_mean)

    def _input(self, name: str, kind: Input) -> Struct:
        if kind in SHARED:
            struct = "spectrum" if kind in SPECTRA else kind
            return Struct(struct, _module(SHARED[kind]), struct)
        if kind == "vectors":
            return _VECTORS[FRAMES[name]]
        return _frame(name) if kind == "frame" else self._signals[name]

    def _tables(self, kind: Input) -> Iterator[Constants]:
        if kind == "spectrum":
            comment = f"The first half of a Hann window of {self._window} samples, in Q15."
            yield Constants("taper", "i16", taper(self._window).tolist(), comment)
        if kind in SPECTRA:
            size = fft_size(self._window)
            comment = f"Cosine and sine of 2 pi k / {size}, in Q15."
            yield Constants("twiddles", "i16", twiddles(size).ravel().tolist(), comment)
