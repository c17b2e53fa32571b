"""The total: carries a count over the gaps in a recording, after which its counter starts afresh.

A device has no such stage. There, the application adds up the counts.
"""

from dataclasses import replace

from harembed.pipeline.rows import Rows
from harembed.pipeline.stage import Role, Stage, Step


class TotalStage(Stage):
    name = "total"
    role = Role.TRACK

    def start(self) -> Step:
        return _Adding()


class _Adding:
    def __init__(self) -> None:
        self._recording = self._stream = -1
        self._before_gap = self._latest = 0

    def __call__(self, rows: Rows) -> Rows:
        readings = rows.readings.copy()
        places = zip(rows.recordings.tolist(), rows.streams.tolist(), strict=True)
        for row, (recording, stream) in enumerate(places):
            if stream != self._stream:
                self._before_gap = self._latest if recording == self._recording else 0
                self._recording, self._stream = recording, stream
            readings[row, 0] += self._before_gap
            self._latest = int(readings[row, 0])
        return replace(rows, readings=readings)
