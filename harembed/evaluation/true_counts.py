"""Reads the true count of each recording."""

import csv
from collections.abc import Iterator, Mapping
from pathlib import Path

from harembed.errors import InputError
from harembed.guard import note_input
from harembed.output import PathLike
from harembed.recordings.csv_text import unguard

_REMEDY = "Give a CSV file in UTF-8 with the columns recording,count."
_MOST = 2**32


def true_counts(truth: PathLike | Mapping[str, int]) -> dict[str, int]:
    counts: dict[str, int] = {}
    for name, given in truth.items() if isinstance(truth, Mapping) else _rows(Path(truth)):
        if name in counts:
            raise InputError(f"The true count of {name!r} is given twice. Remove one.")
        counts[name] = _whole_number(name, given)
    return counts


def _rows(path: Path) -> Iterator[tuple[str, object]]:
    note_input(path)
    try:
        with path.open(encoding="utf-8-sig", newline="") as stream:
            first = stream.readline()
            separator = max(",;\t", key=first.count)
            header = [
                name.strip().lower() for name in next(csv.reader([first], delimiter=separator))
            ]
            if not {"recording", "count"} <= set(header):
                raise InputError(f"{path} does not start with the names of its columns. {_REMEDY}")
            for row in csv.DictReader(stream, header, restval="", delimiter=separator):
                if row["recording"] or row["count"]:
                    yield unguard(row["recording"]), row["count"]
    except (OSError, UnicodeError, csv.Error) as failure:
        raise InputError(f"Cannot read {path}: {failure}. {_REMEDY}") from failure


def _whole_number(name: str, given: object) -> int:
    try:
        number = float(str(given))
    except ValueError:
        number = -1.0
    if not (0 <= number < _MOST and number.is_integer()):
        raise InputError(f"The true count of {name!r} is {given!r}. Give a whole number from 0 up.")
    return int(number)
