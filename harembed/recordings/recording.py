"""Recordings in physical units, and a set of them."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, groupby, pairwise
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from harembed.arrays import Floats
from harembed.errors import InputError, unknown_name
from harembed.recordings.spelling import composed, one_spelling
from harembed.recordings.store import Samples, Span, Store, gaps, longest_step


@dataclass(frozen=True, eq=False)
class Recording:
    """Samples of one subject doing one activity.

    `times` is in seconds. `values` has the columns ax ay az in g, gravity included, and optionally
    gx gy gz in °/s, with Android's signs. An empty `label` or `subject` means "not known". The
    parts of a recording whose label changes are separate objects with the same `name`.
    `has_gravity` is false for acceleration from which gravity has been removed. `source` names its
    data set, where there are several.
    """

    name: str
    times: Floats
    values: Floats
    label: str = ""
    subject: str = ""
    has_gravity: bool = True
    source: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "times", np.asarray(self.times, dtype=np.float64))
        object.__setattr__(self, "values", np.asarray(self.values, dtype=np.float64))
        rows = self.times.size
        if self.times.ndim != 1 or not rows or self.values.shape not in ((rows, 3), (rows, 6)):
            raise InputError(
                f"Recording {self.name!r} has times of shape {self.times.shape} and values of "
                f"shape {self.values.shape}. Give n times and n rows of 3 or 6 values, n > 0."
            )
        if not (np.isfinite(self.times).all() and np.isfinite(self.values).all()):
            finite = np.isfinite(self.times) & np.isfinite(self.values).all(axis=1)
            raise InputError(
                f"Recording {self.name!r} has NaN or infinity in sample {np.argmin(finite) + 1}. "
                "Remove such samples."
            )
        if not all(isinstance(text, str) for text in (self.name, self.label, self.subject)):
            raise InputError(
                f"Recording {self.name!r} has label {self.label!r} and subject {self.subject!r}. "
                "Give its name, label and subject as strings."
            )

    @property
    def has_gyro(self) -> bool:
        return bool(self.values.shape[1] == 6)

    def stretches(self) -> Iterator["Recording"]:
        """The parts between gaps in time. A step backwards is a gap too."""
        breaks = gaps(self.times, longest_step(self.times))
        for start, stop in pairwise([0, *breaks.tolist(), len(self.times)]):
            yield replace(self, times=self.times[start:stop], values=self.values[start:stop])


@dataclass(frozen=True)
class Part:
    """A Recording as a Dataset keeps it, with samples that need not be in memory."""

    name: str
    samples: Samples
    label: str
    subject: str
    has_gravity: bool
    source: str = ""
    left_out_before: tuple[Samples, ...] = ()
    left_out_after: tuple[Samples, ...] = ()
    """What was recorded next to it, and not kept. A device would still meet that."""

    def load(self) -> Recording:
        whole = [array.view() for array in self.samples.whole()]
        for array in whole:  # A change to what was read from disk would be lost.
            array.flags.writeable = False
        times, values = whole
        about = self.label, self.subject, self.has_gravity, self.source
        recording = Recording(self.name, times, values, *about)
        _loaded_from[recording] = self
        return recording


class Whole:
    """A recording as a sensor gave it: the parts that its labels made of it, joined again."""

    def __init__(self, parts: Iterable[Part]) -> None:
        self.parts = tuple(parts)
        self._labels: list[str | None] = []
        several: list[Samples] = []
        for part in self.parts:
            before, after = part.left_out_before, part.left_out_after
            several += [*before, part.samples, *after]
            self._labels += [*[None] * len(before), part.label, *[None] * len(after)]
        self.samples = several[0] if len(several) == 1 else Samples.joined(several)
        self._edges = [0, *accumulate(map(len, several))]

    @classmethod
    def alone(cls, part: Part) -> "Whole":
        return cls([replace(part, left_out_before=(), left_out_after=())])

    def labels_between(self, start: int, stop: int) -> Iterator[tuple[str | None, int, int]]:
        """These rows, cut where their label changes. It is None for what was left out."""
        edges = self._edges
        for at in range(bisect_right(edges, start) - 1, bisect_left(edges, stop)):
            yield self._labels[at], max(edges[at], start), min(edges[at + 1], stop)

    def labels_in(self, span: Span) -> tuple[tuple[str | None, ...], tuple[float, ...]]:
        """In turn; and when each after the first begins."""
        labels, firsts, _ = zip(*self.labels_between(span.start, span.stop), strict=True)
        return labels, tuple(float(self.samples.times(row, row + 1)[0]) for row in firsts[1:])


def keeping(parts: Iterable[Part], is_kept: Callable[[Part], bool]) -> list[Part]:
    """Of one recording. The samples of the others stay beside those that are kept."""
    kept: list[Part] = []
    pending: list[Samples] = []
    for part in parts:
        pending += part.left_out_before
        if is_kept(part):
            kept.append(replace(part, left_out_before=tuple(pending), left_out_after=()))
            pending = []
        else:
            pending.append(part.samples)
        pending += part.left_out_after
    if kept:
        kept[-1] = replace(kept[-1], left_out_after=tuple(pending))
    return kept


# A Dataset made from another's recordings shares their samples and does not store them again.
_loaded_from: WeakKeyDictionary[Recording, Part] = WeakKeyDictionary()


class Dataset:
    """Recordings, with the name of their layout and what was assumed in reading them.

    `warnings` says what looks wrong; `notes` ends with them. Of a large set, only the recording
    in use is in memory. The arrays that it yields are read-only.
    """

    def __init__(
        self,
        recordings: Iterable[Recording] | Iterable[Part],
        layout: str = "arrays",
        notes: Iterable[str] = (),
        warnings: Iterable[str] = (),
    ) -> None:
        store = Store()
        parts = [given if isinstance(given, Part) else _kept(given, store) for given in recordings]
        if same := one_spelling(text for part in parts for text in (part.label, part.subject)):
            parts = [
                replace(
                    part,
                    label=same.get(part.label, part.label),
                    subject=same.get(part.subject, part.subject),
                )
                for part in parts
            ]
        self.parts = tuple(parts)
        self.layout = layout
        self.warnings = tuple(warnings)
        self.notes = tuple(dict.fromkeys([*notes, *self.warnings]))
        if not self.parts:
            raise InputError(f"The data ({layout}) holds no samples. Give at least one recording.")
        kinds = {part.has_gravity: part.name for part in reversed(self.parts)}
        if len(kinds) > 1:
            raise InputError(
                f"The acceleration of {kinds[True]!r} includes gravity, and that of "
                f"{kinds[False]!r} does not: no model fits both. Leave one kind out, or if they "
                "are alike, say which with --gravity or --no-gravity."
            )

    def __iter__(self) -> Iterator[Recording]:
        return (part.load() for part in self.parts)

    def __len__(self) -> int:
        return len(self.parts)

    def __reduce__(self) -> tuple[Any, ...]:
        """A temporary file cannot go to another process; its samples can."""
        return Dataset, (list(self), self.layout, self.notes, self.warnings)

    @property
    def classes(self) -> list[str]:
        return sorted({part.label for part in self.parts} - {""})

    @property
    def subjects(self) -> list[str]:
        return sorted({part.subject for part in self.parts} - {""})

    @property
    def sources(self) -> list[str]:
        """The names of the data sets that it was joined from."""
        return sorted({part.source for part in self.parts} - {""})

    @property
    def labelled_parts(self) -> list[Part]:
        return [part for part in self.parts if part.label]

    @cached_property
    def wholes(self) -> list[Whole]:
        def origin(part: Part) -> tuple[str, str, str, int]:
            return part.source, part.subject, part.name, part.samples.axes

        return [Whole(parts) for _, parts in groupby(self.parts, origin)]

    @cached_property
    def holds_changes(self) -> bool:
        """Whether most labelled samples lie in recordings in which the activity changes."""
        changing = 0
        for whole in self.wholes:
            spans = whole.samples.spans if len(whole.parts) > 1 else ()
            if any(len(set(filter(None, whole.labels_in(span)[0]))) > 1 for span in spans):
                changing += sum(len(part.samples) for part in whole.parts if part.label)
        return 2 * changing > sum(len(part.samples) for part in self.labelled_parts)

    def by_source(self) -> list["Dataset"]:
        names = sorted({part.source for part in self.parts})
        return [
            Dataset([part for part in self.parts if part.source == name], name) for name in names
        ]

    @cached_property
    def has_gyro(self) -> bool:
        """Whether every recording has a gyroscope."""
        return all(part.samples.axes == 6 for part in self.parts)

    @property
    def has_gravity(self) -> bool:
        """Whether the acceleration includes gravity. It does in all recordings or in none."""
        return self.parts[0].has_gravity

    @property
    def rate_hz(self) -> float:
        """The rate as recorded: the median over the stretches, weighted by their samples."""
        timed = [span for whole in self.wholes for span in whole.samples.spans if span.seconds > 0]
        if not timed:
            raise InputError(
                "Time never advances in these recordings. Give each at least two samples, "
                "oldest first, with times that increase, or give the rate with --recorded-rate."
            )
        weights = [span.rows for span in timed]
        rates = [(span.rows - 1) / span.seconds for span in timed]
        return float(np.quantile(rates, 0.5, weights=weights, method="inverted_cdf"))

    def relabel(self, mapping: Mapping[str, str]) -> "Dataset":
        """Rename labels; several may get the same new name."""
        mapping = dict(zip(self._as_spelt_here(mapping), mapping.values(), strict=True))
        if not all(isinstance(label, str) for label in mapping.values()):
            raise InputError(f"The new labels are {list(mapping.values())}. Give them as strings.")
        renamed = (replace(part, label=mapping.get(part.label, part.label)) for part in self.parts)
        return Dataset(renamed, self.layout, self.notes, self.warnings)

    def spelled_as(self, names: Sequence[str]) -> "Dataset":
        """Each label that is one of these names in another form of Unicode takes that form."""
        forms = {composed(name): name for name in names}
        others = (label for label in self.classes if label not in names)
        mapping = {label: forms[composed(label)] for label in others if composed(label) in forms}
        return self.relabel(mapping) if mapping else self

    def only(self, labels: Iterable[str]) -> "Dataset":
        """Keep the recordings that have one of these labels."""
        wanted = self._as_spelt_here(labels)
        kept = [
            part
            for whole in self.wholes
            for part in keeping(whole.parts, lambda part: part.label in wanted)
        ]
        return Dataset(kept, self.layout, self.notes, self.warnings)

    def _as_spelt_here(self, labels: Iterable[str]) -> list[str]:
        """As the data spells them."""
        classes, spelt = {composed(label): label for label in self.classes}, []
        for label in labels:
            if not classes:
                raise InputError(
                    f"The data has no labels, so no {label!r}. Add a label column, or give "
                    "--pattern or --intervals."
                )
            if not isinstance(label, str) or composed(label) not in classes:
                raise unknown_name("label", label, classes)
            spelt.append(classes[composed(label)])
        return spelt


def _kept(recording: Recording, store: Store) -> Part:
    if recording in _loaded_from:
        return _loaded_from[recording]
    samples = Samples([store.keep(recording.times, recording.values)])
    about = recording.label, recording.subject, recording.has_gravity, recording.source
    return Part(recording.name, samples, *about)
