"""Several data sets as one: each keeps its name, and its people stay its own."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import combinations
from pathlib import Path

from harembed.errors import InputError, listing
from harembed.progress import log
from harembed.recordings.options import Kept, as_kept, read_toml
from harembed.recordings.recording import Dataset
from harembed.recordings.source import SourceFile
from harembed.recordings.spelling import composed, loosely

_LIKE_RATE = 0.9
_OR_LIST = ", or set people in a list."


@dataclass(frozen=True)
class Entry:
    """One data set. Those with the same `people` name the same person by the same subject."""

    data: Path | Dataset | SourceFile
    name: str = ""
    people: str | None = None
    subjects: Mapping[str, str] = field(default_factory=dict)
    kept: Kept = field(default_factory=Kept)


def listed_sets(path: Path, folder: Path | None = None) -> Iterator[Entry]:
    """Those of a TOML file. Their paths start at `folder`, by default the file's own."""
    if not path.is_file():
        raise InputError(f"{path} does not exist. Give a file that lists data sets.")
    file = SourceFile.at(path, path.name)
    content = read_toml(file)
    sets = content.pop("set", None)
    if not (sets and isinstance(sets, list) and all(isinstance(listed, dict) for listed in sets)):
        raise InputError(
            f'{path.name} lists no data sets. Write each as [[set]], with path = "...". For a '
            "dataset.toml, give its folder instead."
        )
    for number, listed in enumerate(sets, start=1):
        keys = content | listed
        texts = [
            keys.pop(key, default)
            for key, default in (("path", None), ("name", ""), ("people", ""))
        ]
        subjects = keys.pop("subjects", {})
        if not (
            isinstance(subjects, dict)
            and all(isinstance(text, str) for text in (*texts, *subjects.values()))
        ):
            raise InputError(
                f"{path.name}, set {number}: give its path as text, and likewise any name and "
                'people. Write subjects as { old = "new" }.'
            )
        place = (folder or path.parent) / texts[0]
        with blaming(f"Set {number}"):
            kept = as_kept(file, keys)
        yield Entry(place, texts[1] or _stem(place), texts[2] or None, subjects, kept)


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Puts the set's name, if it has one, before any complaint."""
    try:
        yield
    except InputError as error:
        if not name:
            raise
        raise InputError(f"{name}: {error}") from error


def renamed(dataset: Dataset, subjects: Mapping[str, str]) -> Dataset:
    if not subjects:
        return dataset
    spellings = {composed(subject): subject for subject in dataset.subjects}
    subjects = {spellings.get(composed(old), old): new for old, new in subjects.items()}
    if strays := sorted(subjects.keys() - dataset.subjects):
        raise InputError(
            f"There is no subject {listing(strays)}, only {listing(dataset.subjects)}."
        )
    parts = [
        replace(part, subject=subjects.get(part.subject, part.subject)) for part in dataset.parts
    ]
    return Dataset(parts, dataset.layout, dataset.notes, dataset.warnings)


def join(
    entries: Sequence[Entry], datasets: Sequence[Dataset], same_people: bool | None
) -> Dataset:
    """With `same_people`, a subject is one person in all of them; with False, in none."""
    names = _names(entries)
    _check_distinct(
        source
        for dataset, name in zip(datasets, names, strict=True)
        for source in {part.source or name for part in dataset.parts}
    )
    if same_people is None:
        people, said = _guessed_people(entries, datasets, names)
    else:
        people, said = [""] * len(names) if same_people else names, []
    for warning in said:
        log.warning(warning)
    parts, notes, warnings = [], [], []
    for entry, dataset, name, group in zip(entries, datasets, names, people, strict=True):
        # Recordings with no subject may all be one person's, unless the user says whose they are.
        unnamed = group if entry.people or same_people is False else ""
        for part in dataset.parts:
            subject = "/".join(filter(None, (group, part.subject))) if part.subject else unnamed
            renamed_part = replace(part, name=f"{name}/{part.name}", subject=subject, source=name)
            parts.append(part if part.source else renamed_part)
        notes += [f"{name}: recorded at {dataset.rate_hz:.4g} Hz."]
        notes += [f"{name}: {note}" for note in dataset.notes]
        warnings += [f"{name}: {warning}" for warning in dataset.warnings]
    rates = [dataset.rate_hz for dataset in datasets]
    if min(rates) < _LIKE_RATE * max(rates):
        slowest = names[rates.index(min(rates))]
        notes.append(f"{slowest} is the slowest set, so a model's rate goes by it, or by --rate.")
    return Dataset(parts, f"{len(names)} data sets", notes, [*warnings, *said])


def _guessed_people(
    entries: Sequence[Entry], datasets: Sequence[Dataset], names: Sequence[str]
) -> tuple[list[str], list[str]]:
    """Each set's group of people, and a warning for each guess."""
    people, said = [entry.people or name for entry, name in zip(entries, names, strict=True)], []
    for a, b in combinations(range(len(names)), 2):
        if people[a] == people[b] or (entries[a].people and entries[b].people):
            continue
        if _same_takes(datasets[a], datasets[b]):
            people = [people[a] if group == people[b] else group for group in people]
            said.append(
                f"{names[a]} and {names[b]} name their subjects and recordings alike, so they "
                f"count as the same people. If they are not, give --no-same-people{_OR_LIST}"
            )
        elif shared := _shared_subjects(datasets[a], datasets[b]):
            said.append(
                f"{names[a]} and {names[b]} both have {listing(shared[:3])}, and they count as "
                f"different people. If they are the same, give --same-people{_OR_LIST}"
            )
    return people, said


def _shared_subjects(first: Dataset, second: Dataset) -> list[str]:
    theirs = set(map(loosely, second.subjects))
    return [subject for subject in first.subjects if loosely(subject) in theirs]


def _same_takes(first: Dataset, second: Dataset) -> bool:
    """Whether they look like two sensors that were worn at once."""
    takes = [
        {(composed(part.subject), composed(part.name)) for part in dataset.parts if part.subject}
        for dataset in (first, second)
    ]
    return 2 * len(takes[0] & takes[1]) > min(map(len, takes))


def _names(entries: Sequence[Entry]) -> list[str]:
    """Short, unless two would then be alike."""
    # Other options may pick other files or columns.
    paths = [(entry.data, entry.kept) for entry in entries if isinstance(entry.data, Path)]
    readings = [(path.resolve(), kept.options, kept.only) for path, kept in paths]
    if twice := [reading[0].name for reading in readings if readings.count(reading) > 1]:
        raise InputError(
            f"{twice[0]} is given twice, so it would be tested on itself. Give it once."
        )
    stems = Counter(_stem(path) for path, _ in paths)

    def name(number: int, entry: Entry) -> str:
        if not isinstance(entry.data, Path):
            return f"set {number}"
        stem = _stem(entry.data)
        return entry.name or (stem if stems[stem] == 1 else entry.data.as_posix())

    return [name(number, entry) for number, entry in enumerate(entries, start=1)]


def _check_distinct(names: Iterable[str]) -> None:
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(
            f'Two data sets are called {twice[0]!r}. In a list, give each a name = "..." of its '
            "own. In Python, load them all in one call."
        )


def _stem(path: Path) -> str:
    return Path(path.absolute().name.removesuffix(".gz")).stem
