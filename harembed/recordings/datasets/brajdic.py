"""Walking traces (Brajdic, Harle, "Walk Detection and Step Counting on Unconstrained
Smartphones"), labelled by where the phone was carried."""

import re

from harembed.errors import InputError
from harembed.recordings.findings import Findings
from harembed.recordings.reading import read_each
from harembed.recordings.recording import Dataset, Recording
from harembed.recordings.source import SourceFile, matching
from harembed.recordings.tables.parse import read_numbers
from harembed.recordings.tables.text import read_text
from harembed.recordings.units import STANDARD_GRAVITY

_TRACE = r"(?P<name>p(?P<id>\d+)-(?P<walk>\d+)_[^/]*cm_(?P<placement>\w+))\.txt"
_INTERVAL = re.compile(r"^(\S+)\s+\((\d+)\s+(\d+)\)", re.MULTILINE)
_NOTE = "Each trace is cropped to its walking interval; the label is the placement."


def read_brajdic(files: list[SourceFile], findings: Findings) -> Dataset | None:
    found = matching(files, _TRACE)
    if not found:
        return None
    intervals = _walking_intervals(files)

    def recording(file: SourceFile, match: re.Match[str], findings: Findings) -> Recording | None:
        interval = intervals.get(f"p{match['id']}.{match['walk']}{match['placement']}")
        if interval is None:
            findings.note(f"Skipped {match['name']}: it has no walking interval.")
            return None
        rows = read_numbers(file, 4, findings)[interval]
        times, values = rows[:, 0].copy(), rows[:, 1:] / STANDARD_GRAVITY
        return Recording(match["name"], times, values, match["placement"], match["id"])

    recordings = filter(None, read_each(recording, found, findings))
    return Dataset(recordings, "Brajdic and Harle", [_NOTE])


def _walking_intervals(files: list[SourceFile]) -> dict[str, slice]:
    truth = matching(files, r"groundtruth_WD\.txt")
    if not truth:
        raise InputError(
            "These are Brajdic and Harle's traces, without their walking intervals. "
            "Give a folder that also holds groundtruth_WD.txt."
        )
    rows = _INTERVAL.findall(read_text(truth[0][0]))
    return {trace: slice(int(start), int(stop)) for trace, start, stop in rows}
