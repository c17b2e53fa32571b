"""A source's lines as timed samples, in memory that does not grow."""

import codecs
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from harembed.arrays import Floats
from harembed.device.serial.clock import Sample, StreamClock, Timed, rate_of_arrival
from harembed.device.serial.conversion import Conversion
from harembed.device.serial.line_format import LineFormat, number, shape
from harembed.device.serial.sources import Source
from harembed.errors import InputError
from harembed.progress import log
from harembed.recordings.csv_text import unguard
from harembed.recordings.limits import MAX_LINE_BYTES, MAX_TITLE_LINES
from harembed.recordings.options import checked_options

OPENING_ROWS = 50

_FEWEST_ROWS = 10
_MEASURING_S = 2.5
_PATIENCE_S = 10
_SILENCE_S = 0.5
_NOTABLE_SILENCE_S = 3
_MOST_REMARKS = 20
_NOTABLE_RUN = 100
_LONGEST_QUOTE = 80
# Beyond any sensor of motion, in g and °/s.
_WILD = np.array([500] * 3 + [50_000] * 3)


class _Lines(NamedTuple):
    """Those that one chunk completed, and how long nothing had come before it."""

    lines: list[str]
    arrived_s: float
    silence_s: float


@dataclass(frozen=True)
class Batch:
    """Samples with no gap among them. `lost` counts the garbled ones before each."""

    times: Floats
    values: Floats
    lost: list[int]
    after_gap: bool
    recording: tuple[str, str]
    """Its name and its subject, if the lines have them."""


class SampleStream:
    """Making one waits for the `opening`: enough lines to tell their format, units and rate."""

    def __init__(
        self, source: Source, options: Mapping[str, Any], rows: int = OPENING_ROWS
    ) -> None:
        options = {name: value for name, value in options.items() if value is not None}
        checked = checked_options(options)
        self._source, self._arrivals = source, _arrivals(source, checked.encoding or "utf-8-sig")
        self.garbled = self._damaged = self._remarks_to_show = 0
        first = self._first_arrivals(rows)
        lines = [line for arrival in first for line in arrival.lines]
        self._format = LineFormat.of(lines, "=" in options.get("columns", ""))
        cells = list(filter(None, map(self._format.cells, lines)))
        names = self._format.dialect.names
        self._conversion = Conversion.of(names, cells, options, needs_time=not source.is_live)
        self.has_gravity, self.axes = self._conversion.has_gravity, self._conversion.axes
        if source.is_live and checked.gravity is None:
            self._check_awake(first)
        for note in self._conversion.notes:
            log.info(note)
        timing, rate_hz = self._conversion.timing, checked.recorded_rate
        self.has_times = bool(timing)
        self.is_timed_by_arrival = not (timing or rate_hz)
        while self.is_timed_by_arrival and _seconds(first) < _MEASURING_S:
            if (more := next(self._arrivals, None)) is None:
                break
            first.append(more)
        samples = self._opening_samples(first)
        if self.is_timed_by_arrival:
            rate_hz = rate_of_arrival([sample.arrived_s for sample in samples])
        self._clock = StreamClock(timing, rate_hz, samples)
        self.rate_hz = self._clock.rate_hz
        self.opening = self._batches(samples)
        self._remarks_to_show = _MOST_REMARKS if source.is_live else 0

    def __iter__(self) -> Iterator[Batch]:
        """What follows the opening."""
        garbled_before, warned = self.garbled, False
        for arrival in self._arrivals:
            if arrival.silence_s > _NOTABLE_SILENCE_S:
                log.warning(f"{self._source.name} has gone quiet. Waiting for more samples.")
            batches = self._batches(self._samples(arrival))
            garbled_before = self.garbled if batches else garbled_before
            if self.garbled - garbled_before >= _NOTABLE_RUN and not warned:
                warned = True
                log.warning(
                    f"{self._source.name} now gives only lines that are left out, such as "
                    f"{arrival.lines[-1][:_LONGEST_QUOTE]!r}. Check the sensor. If their format or "
                    "rate has changed, start again."
                )
            yield from batches

    @property
    def measured_hz(self) -> float:
        """Over all that has come so far."""
        return self._clock.measured_hz

    @property
    def farthest_hz(self) -> float:
        """Over the ten seconds that kept least to `rate_hz`."""
        return self._clock.farthest_hz

    @property
    def period_s(self) -> float:
        """From one of the batches' times to the next."""
        return 1 / (self.measured_hz if self.has_times else self.rate_hz)

    def _first_arrivals(self, rows: int) -> list[_Lines]:
        first: list[_Lines] = []
        shapes: Counter[str] = Counter()
        lines = alike = 0
        for arrival in self._arrivals:
            first.append(arrival)
            shapes.update(filter(None, map(shape, arrival.lines)))
            lines, alike = lines + len(arrival.lines), max(shapes.values(), default=0)
            slow = alike >= _FEWEST_ROWS and _seconds(first) > _PATIENCE_S / 2
            waited = first[-1].arrived_s - first[0].arrived_s > _PATIENCE_S
            if alike >= rows or slow or waited or lines > 10 * MAX_TITLE_LINES:
                break
        if alike < _FEWEST_ROWS:
            raise self._no_samples(first)
        return first

    def _no_samples(self, first: list[_Lines]) -> InputError:
        name, said = self._source.name, [line for arrival in first for line in arrival.lines]
        remedy = f"Print at least {_FEWEST_ROWS} lines of three or six numbers, a sample on each."
        if self._source.is_live:
            remedy = (
                "Check that the board runs a sketch that prints samples, such as that of `harembed "
                "record --sketch`, and that --baud is its speed."
            )
        if not said:
            return InputError(f"{name} gave no line of text. {remedy}")
        return InputError(
            f"{name} gave no samples. Its last line was {said[-1][:_LONGEST_QUOTE]!r}. {remedy}"
        )

    def _check_awake(self, first: list[_Lines]) -> None:
        """Zeros would pass for acceleration without gravity, for as long as the stream lasts."""
        samples = (self._sample(line, arrival) for arrival in first for line in arrival.lines)
        zeros = [not sample.values.any() for sample in samples if sample]
        if 2 * sum(zeros) > len(zeros):
            raise InputError(
                f"{self._source.name} gives zeros, as a sensor does that is asleep or has a loose "
                "wire. Check it, or give --no-gravity if the sketch removes gravity."
            )

    def _opening_samples(self, first: list[_Lines]) -> list[Sample]:
        samples = list(chain.from_iterable(map(self._samples, first)))
        if len(samples) < _FEWEST_ROWS - 1:
            raise self._no_samples(first)
        # What came before the first sample was the board starting up.
        self.garbled -= samples[0].damaged
        # A port opens in the middle of a line, and half a number is still a number.
        line = next(line for arrival in first for line in arrival.lines)
        return samples[1:] if self._source.is_live and self._sample(line, first[0]) else samples

    def _samples(self, arrival: _Lines) -> list[Sample]:
        found = []
        for line in arrival.lines:
            if sample := self._sample(line, arrival):
                found.append(sample)
                arrival, self._damaged = arrival._replace(silence_s=0), 0
            elif self._format.is_header(line):
                continue
            elif not self._format.is_remark(line):
                self.garbled += 1
                self._damaged += 1
            elif self._remarks_to_show:
                self._remarks_to_show -= 1
                log.info(f"{self._source.name} says: {line[:_LONGEST_QUOTE]}")
        return found

    def _sample(self, line: str, arrival: _Lines) -> Sample | None:
        conversion, cells = self._conversion, self._format.cells(line)
        if cells is None:
            return None
        tick = number(cells[conversion.timing.column]) if conversion.timing else 0.0
        numbers = np.array([tick, *(number(cells[at]) for at in conversion.columns)], float)
        if not np.isfinite(numbers).all():
            return None
        values = conversion.values(numbers[1:])
        if (np.abs(values) > _WILD[: self.axes]).any():
            return None
        if self._source.is_live and self.has_gravity and not values.any():
            return None  # An MPU-6050 that lost its power for a moment sleeps, and reads zero.
        texts = {role: unguard(cells[at]) for role, at in conversion.texts.items()}
        owner = texts.get("recording", ""), texts.get("subject", "")
        about = self._damaged, arrival.arrived_s, arrival.silence_s
        return Sample(values, float(numbers[0]), owner, *about)

    def _batches(self, samples: Iterable[Sample]) -> list[Batch]:
        strays = self._clock.strays
        timed = [placed for sample in samples for placed in self._clock.take(sample)]
        self.garbled += self._clock.strays - strays
        starts = [at for at, placed in enumerate(timed) if at == 0 or placed.after_gap]
        return [_batch(timed[start:stop]) for start, stop in pairwise([*starts, len(timed)])]


def _batch(timed: list[Timed]) -> Batch:
    return Batch(
        times=np.array([placed.time_s for placed in timed]),
        values=np.array([placed.sample.values for placed in timed]),
        lost=[placed.lost for placed in timed],
        after_gap=timed[0].after_gap,
        recording=timed[0].sample.recording,
    )


def _seconds(arrivals: list[_Lines]) -> float:
    """Since the first line that may be a sample."""
    times = (arrival.arrived_s for arrival in arrivals if any(map(shape, arrival.lines)))
    return arrivals[-1].arrived_s - next(times, math.inf)


def _arrivals(source: Source, encoding: str) -> Iterator[_Lines]:
    """A line that never ends is not given: it may be cut short."""
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    rest, quiet_since, silence_s = "", None, 0.0
    for content, arrived_s in source.chunks():
        # Only a wait in vain is silence: a late read may mean that this computer was busy.
        if content:
            quiet_since = None
        elif quiet_since is None:
            quiet_since = arrived_s
        elif arrived_s - quiet_since > _SILENCE_S:
            silence_s = arrived_s - quiet_since
        *ended, rest = re.split(r"[\r\n]", rest + decoder.decode(content))
        rest = rest if len(rest) < MAX_LINE_BYTES else "\ufffd"
        lines = [re.sub(r"[\0-\x08\x0b-\x1f]", "\ufffd", line) for line in ended if line.strip()]
        yield _Lines(lines, arrived_s, silence_s)
        silence_s = 0.0 if any(map(shape, lines)) else silence_s
