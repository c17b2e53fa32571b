"""The interface of a framing: the stage that makes windows of samples."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, ClassVar, Self

from harembed.arrays import Int16s
from harembed.classifiers.smoothing import Smoothing
from harembed.errors import InputError
from harembed.features.feature import Feature, needs_gyro
from harembed.framing.feed import Ratio, can_feed, check_sensor_rate
from harembed.framing.shapes import MAX_WINDOW, MIN_WINDOW
from harembed.framing.streams import NOTABLE_UPSAMPLING, Stream, recorded_streams
from harembed.pipeline.stage import Role, Stage
from harembed.progress import log
from harembed.recordings.recording import Dataset, Whole

MIN_RATE_HZ = 1
MAX_RATE_HZ = 2000
MOST_AVERAGED = 16
_WHOLE_ALPHA = 512


@dataclass(frozen=True)
class Framing(Stage):
    """Beside its own sizes, it holds those of the stages round it that also shape a feature table.
    What it learns from and how it is judged is in its `Examples`, under `harembed.training`."""

    rate_hz: int
    window: int
    hop: int
    sensor_rate_hz: float | None = None
    """Of the recordings that trained the model. Without it, they do not go through the feed."""
    low_pass: int | None = None
    """The alpha of a filter on the samples, in 512ths."""
    average: int | None = None
    """Each feature is then its mean over the last so many windows."""

    role = Role.FRAME
    gives_events: ClassVar[bool]
    """Whether its windows are single events with a duration, of which a stream may have none."""
    labelled_at: ClassVar[float]
    """The share of a window at which the truth gives it its label."""
    example_word: ClassVar[str]
    no_label_word: ClassVar[str]
    enough_data: ClassVar[str]
    """What to record so that some can be held out."""

    def __post_init__(self) -> None:
        if self.sensor_rate_hz is not None:
            check_sensor_rate(self.sensor_rate_hz)
        check_size("rate", self.rate_hz, MIN_RATE_HZ, MAX_RATE_HZ)
        check_size("window", self.window, MIN_WINDOW, MAX_WINDOW)
        check_size("hop", self.hop, 1, self.window)
        check_size("average", self.average, 2, MOST_AVERAGED)
        check_size("low-pass alpha", self.low_pass, 1, _WHOLE_ALPHA)

    @property
    @abstractmethod
    def span(self) -> int:
        """The samples that it takes to make a window."""

    @property
    @abstractmethod
    def stride(self) -> int:
        """The samples that count towards the cost of one window."""

    @property
    @abstractmethod
    def latency_s(self) -> float: ...

    def steady_delay_s(self, smoothing: Smoothing) -> float:
        """The most from a change until it shows, if each window of the new activity is sure."""
        return self.latency_s

    @property
    def settles(self) -> int:
        """The samples of rest after which it has nothing more to say."""
        return 0

    @property
    def caution(self) -> str | None:
        return None

    @abstractmethod
    def describe(self) -> str: ...

    @abstractmethod
    def hard_signals(self) -> dict[str, Int16s]:
        """Of six axes, by name: those on which a runtime may go wrong."""

    @abstractmethod
    def simulated(self, windows: int) -> Int16s:
        """Ordinary motion that gives about so many windows."""

    @abstractmethod
    def self_test_samples(self, ratio: Ratio) -> Int16s:
        """Few enough to go into every export."""

    @abstractmethod
    def excerpt(self, counts: Int16s, ratio: Ratio) -> slice:
        """Of a sensor's counts: enough for a typical window or two."""

    @property
    def reach(self) -> int:
        """The samples that a label rests on: those of all the windows in its average."""
        return self.span + ((self.average or 1) - 1) * self.hop

    def axes(self, features: Sequence[Feature]) -> int:
        return 6 if needs_gyro(features) else 3

    def stored(self) -> dict[str, Any]:
        """As the fields of a model."""
        return asdict(self)

    def resized(self, window: int, hop: int | None) -> Self:
        """By default windows overlap by half; averaged ones would then measure a sample twice."""
        return replace(self, window=window, hop=hop or (window if self.average else window // 2))

    def fed_at(self, sensor_hz: float | None) -> float:
        """The rate that a device's feed takes: by default, that of the training recordings."""
        if sensor_hz is not None:
            return sensor_hz
        recorded = self.sensor_rate_hz
        return recorded if recorded and can_feed(recorded, self.rate_hz) else self.rate_hz

    def check_sensor(self, sensor_hz: float) -> None:
        """Objects to one that is too slow."""
        needed_hz = min(self.rate_hz, self.fed_at(None))
        if NOTABLE_UPSAMPLING * sensor_hz < needed_hz:
            log.warning(
                f"A sensor at {sensor_hz:g} Hz misses motion that this model was trained on, so "
                f"its labels may be wrong. Run the sensor at {needed_hz:g} Hz or more, or train "
                f"with --rate {round(sensor_hz)}."
            )

    def ratio(self, sensor_hz: float | None) -> Ratio:
        return Ratio.of(self.fed_at(sensor_hz), self.rate_hz)

    def streams(
        self, dataset: Dataset, axes: int, wholes: Sequence[Whole] | None = None
    ) -> list[Stream]:
        """Those that are long enough for a window, of these recordings or of all."""
        by_recording = recorded_streams(dataset, axes, self.rate_hz, self.sensor_rate_hz, wholes)
        least = 0 if self.gives_events else self.span
        longest = [max((stream.length for stream in found), default=0) for found in by_recording]
        if max(longest) < least:
            raise InputError(
                f"The recordings are shorter than a window of {least} samples at {self.rate_hz} "
                f"Hz: their longest stretch without a gap has {max(longest)}. Record for longer, "
                "or train with a smaller --window or a higher --rate."
            )
        if short := sum(length < least for length in longest):
            log.warning(f"Skipped {short} recordings shorter than a window of {least} samples.")
        return [stream for found in by_recording for stream in found if stream.length >= least]


def check_size(name: str, size: int | None, lowest: int, highest: int) -> None:
    if size is not None and not (isinstance(size, int) and lowest <= size <= highest):
        raise InputError(f"The {name} is {size!r}. Give a whole number from {lowest} to {highest}.")
