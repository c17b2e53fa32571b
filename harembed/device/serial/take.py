"""One recording on its way to disk. Each batch is written as it comes, so an end loses none."""

import io
import os
import re
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np

from harembed.arrays import Floats
from harembed.device.serial.stream import Batch
from harembed.errors import InputError
from harembed.limits import MAX_LABEL_LENGTH
from harembed.output import check_folder
from harembed.recordings.canonical import write_canonical
from harembed.recordings.recording import Dataset, Recording

_NUMBERED = re.compile(r"(\d{4,9})-")
_LONGEST_NAME = 40
# A board that starts again also starts its clock again. In the file, time must go on.
_SHORTEST_GAP_S = 1.0
_DECIMALS_OF_TIME = 6


class Take:
    """A new canonical table in `folder`, made when its first sample comes. `seconds` leaves out the
    gaps."""

    def __init__(self, folder: Path, label: str, subject: str) -> None:
        self._folder, self._label, self._subject = folder, label.strip(), subject.strip()
        if not (_is_plain(self._label) and 0 < len(self._label) <= MAX_LABEL_LENGTH):
            raise InputError(
                f"{label[:_LONGEST_NAME]!r} cannot be a label. Give --label a name of 1 to "
                f"{MAX_LABEL_LENGTH} characters, on one line."
            )
        if not _is_plain(self._subject):
            raise InputError(f"The subject {subject!r} is not plain text. Give a name.")
        check_folder(folder)
        self.path: Path | None = None
        self.samples = self.gaps = 0
        self.seconds = self._shift_s = self._last_s = 0.0
        self._file: BinaryIO | None = None

    def add(self, batch: Batch, has_gravity: bool) -> None:
        first_s = float(batch.times[0])
        if not self.samples:
            self._shift_s = -first_s
        elif batch.after_gap:
            self.gaps += 1
            self._shift_s = max(self._shift_s, self._last_s + _SHORTEST_GAP_S - first_s)
        times = np.round(batch.times + self._shift_s, _DECIMALS_OF_TIME)
        try:
            self._write(times, batch, has_gravity)
        except OSError as failure:
            raise InputError(
                f"Cannot write in {self._folder}: {failure.strerror}. The first "
                f"{self.seconds:.1f} s are kept. Free some space, or choose another place with -o."
            ) from failure
        self.seconds += float(times[-1] - (times[0] if batch.after_gap else self._last_s))
        self.samples, self._last_s = self.samples + len(times), float(times[-1])

    def close(self) -> None:
        if self._file:
            with self._file:
                os.fsync(self._file.fileno())

    def _write(self, times: Floats, batch: Batch, has_gravity: bool) -> None:
        self._file = self._file or self._new_file()
        assert self.path
        about = self._label, self._subject, has_gravity
        table = io.BytesIO()
        write_canonical(Dataset([Recording(self.path.stem, times, batch.values, *about)]), table)
        content = table.getvalue().partition(b"\n")[2] if self.samples else table.getvalue()
        while content:  # A full disk takes a part, and refuses the rest.
            content = content[self._file.write(content) :]

    def _new_file(self) -> BinaryIO:
        """Such as 0007-walking-ann.csv. The label that counts is the one in its rows."""
        self._folder.mkdir(parents=True, exist_ok=True)
        numbers = (_NUMBERED.match(path.name) for path in self._folder.iterdir())
        number = max((int(match[1]) for match in numbers if match), default=0)
        words = "-".join(re.findall(r"\w+", f"{self._label} {self._subject}"))[:_LONGEST_NAME]
        while True:
            number += 1
            self.path = self._folder / f"{number:04}-{words or 'take'}.csv"
            with suppress(FileExistsError):  # Another board is recording here too.
                return self.path.open("xb", buffering=0)


def _is_plain(text: str) -> bool:
    """`str.isprintable` would refuse the spaces and joiners of Japanese and Persian."""
    return not any(unicodedata.category(char) in ("Cc", "Cs") for char in text)
