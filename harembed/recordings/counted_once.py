"""What becomes of copies: the user is told, and training and scoring take their samples once."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from harembed.progress import log
from harembed.recordings.copies import FEWEST_ROWS, Copy, find_copies
from harembed.recordings.recording import Dataset, Part, Whole
from harembed.recordings.store import PIECE_ROWS, Samples, Store

Copies = Mapping[Whole, Sequence[Copy]]

_MOST_NAMED = 3


def counted_once(dataset: Dataset) -> Dataset:
    """Without its copies. What is left of a recording that overlaps another becomes a part of that
    other, so that no fold can separate the two."""
    if not (copies := _announced(dataset)):
        return dataset
    kept = {whole: list(whole.parts) for whole in dataset.wholes if whole not in copies}
    # The recording that each became a part of, and how far the clock of that one is ahead.
    homes: dict[Whole, tuple[Whole, float]] = {}
    store = Store()
    for whole, found in copies.items():
        home, ahead_s = whole, 0.0
        if others := [copy for copy in found if copy.original is not whole]:
            copy = max(others, key=lambda copy: copy.rows)
            home, ahead_s = homes.get(copy.original, (copy.original, 0.0))
            ahead_s += _time(copy.original, copy.start + copy.shift) - _time(whole, copy.start)
        homes[whole], parts = (home, ahead_s), kept.setdefault(home, [])
        (owner,) = Whole.alone(home.parts[0]).parts
        for start, stop in _left(whole, found):
            rest = [
                replace(owner, label=label or "", samples=_cut(whole, first, last, ahead_s, store))
                for label, first, last in whole.labels_between(start, stop)
            ]
            is_earlier = parts and rest[0].samples.times(0, 1) < parts[0].samples.times(0, 1)
            place = 0 if is_earlier else len(parts)
            parts[place:place] = rest
    remaining: list[Part] = [part for whole in dataset.wholes for part in kept.get(whole, ())]
    return Dataset(remaining, dataset.layout, dataset.notes, dataset.warnings)


def without_whole_copies(dataset: Dataset) -> Dataset:
    """For scoring a trained model, where nothing can leak: no recording is cut, and each data set
    keeps its own score."""
    dropped = {
        whole
        for whole, found in _announced(dataset).items()
        if not _left(whole, found)
        and all(copy.original.parts[0].source == whole.parts[0].source for copy in found)
    }
    if not dropped:
        return dataset
    parts = [part for whole in dataset.wholes if whole not in dropped for part in whole.parts]
    return Dataset(parts, dataset.layout, dataset.notes, dataset.warnings)


def _announced(dataset: Dataset) -> Copies:
    copies = find_copies(dataset)
    for warning in copy_warnings(copies, _MOST_NAMED):
        log.warning(warning)
    return copies


def copy_warnings(copies: Copies, most: int | None = None) -> list[str]:
    """They name so many recordings, or all."""
    relations = [_relation(whole, found) for whole, found in copies.items()]
    clashes = [clash for whole, found in copies.items() if (clash := _clash(whole, found))]
    sentences = (
        ("Some samples are there twice", relations, " Training and its folds count them once."),
        (
            "Copies have different labels",
            clashes,
            " Training takes the latter. Remove the wrong one.",
        ),
    )
    return [f"{lead}: {_some(items, most)}.{end}" for lead, items, end in sentences if items]


def _relation(whole: Whole, found: Sequence[Copy]) -> str:
    original = max(found, key=lambda copy: copy.rows).original
    rows = sum(copy.rows for copy in found)
    if original is whole:
        return f"{_name(whole)} repeats {rows:,} of its own samples"
    if others := len({copy.original for copy in found} - {original, whole}):
        return f"{_name(whole)} shares {rows:,} samples with {_name(original)} and {others:,} more"
    if rows < len(whole.samples):
        return f"{_name(whole)} shares {rows:,} samples with {_name(original)}"
    relation = "is part of" if rows < len(original.samples) else "is a copy of"
    return f"{_name(whole)} {relation} {_name(original)}"


def _clash(whole: Whole, found: Sequence[Copy]) -> str | None:
    for copy in found:
        for label, start, stop in whole.labels_between(copy.start, copy.stop):
            for other, _, _ in copy.original.labels_between(start + copy.shift, stop + copy.shift):
                if label and other is not None and label != other:
                    return f"{label!r} in {_name(whole)} is {other!r} in {_name(copy.original)}"
    return None


def _left(whole: Whole, found: Sequence[Copy]) -> list[tuple[int, int]]:
    """The ranges of rows between the copies, but for scraps such as a damaged line."""
    starts = [0, *(copy.stop for copy in found)]
    stops = [*(copy.start for copy in found), len(whole.samples)]
    ranges = zip(starts, stops, strict=True)
    return [(start, stop) for start, stop in ranges if stop - start >= FEWEST_ROWS]


def _cut(whole: Whole, start: int, stop: int, ahead_s: float, store: Store) -> Samples:
    pieces = ((first, min(first + PIECE_ROWS, stop)) for first in range(start, stop, PIECE_ROWS))
    return Samples(
        store.keep(whole.samples.times(*piece) + ahead_s, whole.samples.values(*piece))
        for piece in pieces
    )


def _time(whole: Whole, row: int) -> float:
    return float(whole.samples.times(row, row + 1)[0])


def _name(whole: Whole) -> str:
    first = whole.parts[0]
    return f"{first.name!r} (subject {first.subject!r})" if first.subject else repr(first.name)


def _some(items: Sequence[str], most: int | None) -> str:
    named = items[:most]
    more = len(items) - len(named)
    return "; ".join(named) + (f"; and {more:,} more, which `inspect` names" if more else "")
