"""Labels that were probably meant to be another, with the --map that would join them."""

import difflib
import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from harembed.errors import listing
from harembed.recordings.recording import Dataset
from harembed.recordings.spelling import loosely

# A damaged line spoils the label of a sample or two, where a real class lasts.
_MOST_GARBLED_ROWS = 3
_LEAST_LIKENESS = 0.5
_MOST_NAMED = 12


def doubtful_labels(dataset: Dataset) -> list[str]:
    rows: Counter[str] = Counter()
    lasting, parts = set(), dataset.labelled_parts
    for part in parts:
        rows[part.label] += len(part.samples)
        if len(part.samples) > _MOST_GARBLED_ROWS and not _is_damaged(part.label):
            lasting.add(part.label)
    by_use = [label for label, _ in rows.most_common()]
    # A short label that recurs may mark events.
    interrupted = {
        part.label: before.label
        for before, part, after in zip(parts, parts[1:], parts[2:], strict=False)
        if (before.name, before.label) == (after.name, after.label)
        and before.label in lasting
        and (rows[part.label] <= _MOST_GARBLED_ROWS or _is_damaged(part.label))
    }
    return [*_spelt_alike(by_use), *_garbled(by_use, lasting, interrupted)]


def _spelt_alike(by_use: Sequence[str]) -> Iterator[str]:
    groups = defaultdict(list)
    for label in by_use:
        groups[_bare(label)].append(label)
    for usual, *others in groups.values():
        if others:
            maps = " ".join(_map(other, usual) for other in others)
            yield (
                f"{listing(sorted([usual, *others]))} are separate classes. To join them, give "
                f"{maps}"
            )


def _garbled(
    by_use: Sequence[str], lasting: set[str], interrupted: Mapping[str, str]
) -> Iterator[str]:
    meant: dict[str, str] = {}
    for label in by_use:
        if label not in lasting and len(meant) < _MOST_NAMED:
            nearest = difflib.get_close_matches(label, lasting, n=1, cutoff=_LEAST_LIKENESS)
            if not nearest and label in interrupted:
                nearest = [interrupted[label]]
            if nearest and _bare(nearest[0]) != _bare(label):
                meant[label] = nearest[0]
    if meant:
        maps = " ".join(_map(old, new) for old, new in meant.items())
        yield (
            f"Labels that look garbled would be classes of their own: {listing(meant)}. To mend "
            f"them, give {maps}"
        )


def _bare(label: str) -> str:
    return re.sub(r"[\s_]", "", loosely(label))


def _is_damaged(label: str) -> bool:
    return bool(re.search("[\x00-\x08\x0e-\x1f\x7f-\x9f\ufffd]", label))


def _map(old: str, new: str) -> str:
    return f"--map {shlex.quote(f'{old}={new}')}"
