"""Which recording a label from Label Studio belongs to, and where on its clock it lies."""

import math
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import unquote

from harembed.errors import InputError
from harembed.recordings.findings import Findings
from harembed.recordings.labels.intervals import Interval, Intervals
from harembed.recordings.tables.clock import epoch_unit
from harembed.recordings.tables.header import PER_SECOND
from harembed.recordings.tables.timeline import Timed

UPLOAD_PREFIX = re.compile(r"^[0-9a-f]{8}-")


class Annotation(NamedTuple):
    path: tuple[str, ...]
    updated: str
    intervals: list[Interval]


@dataclass(frozen=True)
class StudioIntervals(Intervals):
    """A region's start and end are as its recording's time column has them, or else row numbers."""

    findings: Findings = field(default_factory=Findings)
    by_name: dict[str, list[Annotation]] = field(default_factory=dict)
    _takers: dict[tuple[str, ...], str] = field(default_factory=dict)
    _chosen: dict[tuple[str, str], list[Interval]] = field(default_factory=dict)

    def of(self, file_name: str, rows: Timed, subject: str) -> list[Interval]:
        key = file_name, rows.key[0]
        if key not in self._chosen:
            found = self._annotated(file_name) or self._annotated(rows.key[0])
            self.findings.count("Recordings that the export has no label for", not found, file_name)
            self._chosen[key] = [self._in_seconds(interval, rows) for interval in found]
            self.findings.count(
                "Recordings whose regions all lie in their first tenth (start and end are taken as "
                "row numbers with --recorded-rate, and otherwise as times)",
                _are_crowded(self._chosen[key], rows),
                file_name,
            )
        return self._chosen[key]

    def check_use(self, uses: Counter[int], findings: Findings) -> None:
        if not uses:
            example = next(iter(self.by_name))
            raise InputError(
                f"No label of {self.file_name} fits a sample. Keep the recordings' names as they "
                f"were uploaded, such as {example}. Name the column that was the timeColumn with "
                "--columns time=NAME, or if there was none, give --recorded-rate."
            )
        for (file_name, _), intervals in self._chosen.items():
            findings.count(
                "Intervals that hold no sample",
                sum(not uses[interval.line] for interval in intervals),
                file_name,
            )
        unused = [
            name
            for name, annotations in self.by_name.items()
            if not any(annotation.path in self._takers for annotation in annotations)
        ]
        findings.count("Labelled files that are not in the data", len(unused), "".join(unused[:1]))

    def _annotated(self, name: str) -> list[Interval]:
        path = upload_path(name)
        bare = UPLOAD_PREFIX.sub("", path[-1])
        found = self.by_name.get(bare) or self.by_name.get(f"{bare}.csv")
        if not found:
            return []
        fits = [_shared_end(annotation.path, path) for annotation in found]
        found = [
            annotation for annotation, fit in zip(found, fits, strict=True) if fit == max(fits)
        ]
        latest = max(reversed(found), key=lambda annotation: annotation.updated)
        if (other := self._takers.setdefault(latest.path, name)) != name:
            raise InputError(
                f"{self.file_name} labels {bare}, which may be {other} or {name}. Leave one out."
            )
        versions = {
            tuple(interval[:4] for interval in annotation.intervals) for annotation in found
        }
        differ = len(versions) > 1
        text = "Files that were labelled twice and differently, which have their latest labels"
        self.findings.count(text, differ, name)
        return latest.intervals

    def _in_seconds(self, interval: Interval, rows: Timed) -> Interval:
        if math.isinf(interval.end_s):
            return interval
        per_second = rows.per_second
        if interval.from_text:
            return self.placed([interval], rows.origin_s)[0]
        if per_second is None:  # The recording's clock is text, so these must be dates.
            per_second = PER_SECOND.get(epoch_unit(interval.start_s) or "", math.inf)
        start, end = interval.start_s / per_second, interval.end_s / per_second
        shift = rows.origin_s if epoch_unit(interval.start_s) or not rows.counts_rows else 0.0
        return interval._replace(start_s=start - shift, end_s=end - shift)


def upload_path(text: str) -> tuple[str, ...]:
    """As an upload is named: with _ for a space, and without punctuation."""
    path = unicodedata.normalize("NFC", unquote(text.rpartition("?d=")[2].partition("?")[0]))
    return tuple(re.sub(r"[^-\w./]", "", path.replace(" ", "_").replace("\\", "/")).split("/"))


def _are_crowded(regions: list[Interval], rows: Timed) -> bool:
    """As row numbers are when taken for milliseconds, and seconds when taken for row numbers."""
    first_s, last_s = rows.times[[0, -1]].tolist()
    end_s = max((region.end_s for region in regions), default=math.inf)
    return bool(end_s - first_s <= 0.1 * (last_s - first_s))


def _shared_end(first: tuple[str, ...], second: tuple[str, ...]) -> int:
    alike = [a == b for a, b in zip(first[::-1], second[::-1], strict=False)]
    return [*alike, False].index(False)
