"""Files that were recorded at once, as a phone's and its watch's are."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from pathlib import PurePosixPath
from typing import NamedTuple

from harembed.recordings.findings import Findings
from harembed.recordings.tables.clock import epoch_unit

_LEAST_UPTIME_S = 60
_SAME_MOMENT_S = 0.5


class Period(NamedTuple):
    """Of a file, on its own clock. `about` is its labels and subjects."""

    start_s: float
    end_s: float
    file_name: str
    about: frozenset[tuple[str, str]]


def check_simultaneous(periods: Iterable[Period], findings: Findings) -> None:
    """Either may be the one that is meant, so both are read."""
    folders = defaultdict(list)
    for period in periods:
        folders[PurePosixPath(period.file_name).parent, period.about].append(period)
    for of_folder in folders.values():
        for first, second in pairwise(sorted(of_folder, key=lambda period: period.start_s)):
            findings.count(
                "Files recorded at the same time as another, as by a phone and a watch, yet read "
                "as recordings of their own (to keep one device, give a --pattern that fits its "
                "files alone)",
                _coincide(first, second),
                f"{second.file_name} beside {first.file_name}",
            )


def _coincide(first: Period, second: Period) -> bool:
    """Clocks without a date overlap by chance, above all just after they start."""
    shared_s = min(first.end_s, second.end_s) - second.start_s
    if epoch_unit(first.start_s) == "s":
        return 2 * shared_s > min(period.end_s - period.start_s for period in (first, second)) > 0
    apart_s = max(second.start_s - first.start_s, abs(second.end_s - first.end_s))
    return first.start_s > _LEAST_UPTIME_S and apart_s < min(_SAME_MOMENT_S, shared_s)
