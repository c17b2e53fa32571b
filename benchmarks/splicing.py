"""Makes changes of activity where a data set has none, by cutting it up and joining it again."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from harembed import Dataset, Recording
from harembed.framing.rates import nominal_rate
from harembed.recordings.recording import Part

_SHORTEST_S, _LONGEST_S = 3, 15
_SECONDS_A_CLASS = 90


def spliced(dataset: Dataset) -> Dataset:
    """One recording for each person, data set and rate."""
    random, alike = np.random.default_rng(0), defaultdict(list)
    for part in dataset.parts:
        for cut in _cuts(part, random):
            rate_hz = nominal_rate((len(cut.times) - 1) / float(np.ptp(cut.times)))
            alike[cut.source, cut.subject, round(rate_hz / 5)].append(cut)
    joined = (
        recording
        for number, cuts in enumerate(alike.values())
        for recording in _end_to_end(f"spliced {number}", cuts, random)
    )
    return Dataset(joined, dataset.layout)


def _cuts(part: Part, random: np.random.Generator) -> Iterator[Recording]:
    for stretch in part.load().stretches():
        times, first = stretch.times, 0
        while True:
            stop = np.searchsorted(times, times[first] + random.uniform(_SHORTEST_S, _LONGEST_S))
            if stop == len(times):
                break
            about = part.label, part.subject, part.has_gravity, part.source
            yield Recording(part.name, times[first:stop], stretch.values[first:stop, :3], *about)
            first = int(stop)


def _end_to_end(
    name: str, cuts: list[Recording], random: np.random.Generator
) -> Iterator[Recording]:
    taken_s: dict[str, float] = defaultdict(float)
    chosen = []
    for cut in (cuts[place] for place in random.permutation(len(cuts))):
        if taken_s[cut.label] < _SECONDS_A_CLASS:
            taken_s[cut.label] += np.ptp(cut.times)
            chosen.append(cut)
    clock_s = 0.0
    for cut in (chosen[place] for place in random.permutation(len(chosen))):
        times = clock_s + cut.times - cut.times[0]
        clock_s = times[-1] + np.ptp(times) / (len(times) - 1)
        yield Recording(name, times, cut.values, cut.label, cut.subject, source=cut.source)
