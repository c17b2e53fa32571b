"""Detects the layout of a file, folder or zip archive, and reads it."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from harembed.errors import InputError, listing
from harembed.guard import guarded, note_inputs_of, remember_inputs
from harembed.progress import log
from harembed.recordings.checks import check, check_gravity_throughout, doubtful_subjects
from harembed.recordings.datasets.brajdic import read_brajdic
from harembed.recordings.datasets.hapt import read_hapt
from harembed.recordings.datasets.motionsense import read_motionsense
from harembed.recordings.datasets.usc_had import read_usc_had
from harembed.recordings.datasets.wisdm import read_wisdm
from harembed.recordings.doubtful_labels import doubtful_labels
from harembed.recordings.findings import Findings
from harembed.recordings.formats.frames import Frame, frame_file, is_frame
from harembed.recordings.general import read_general
from harembed.recordings.labels.label_studio import read_labels
from harembed.recordings.options import (
    RIVALS,
    Kept,
    ReadOptions,
    blaming_kept,
    checked_options,
    find_kept,
    flag,
)
from harembed.recordings.recording import Dataset
from harembed.recordings.sets import Entry, blaming, join, listed_sets, renamed
from harembed.recordings.source import SourceFile, open_source
from harembed.recordings.spelling import composed

_Single = Dataset | str | os.PathLike[str] | Frame
DataLike = _Single | Sequence[_Single]

# Each returns None for files that are not in its layout.
_PUBLISHED = (read_motionsense, read_usc_had, read_brajdic, read_hapt, read_wisdm)


def read(
    data: DataLike,
    options: Mapping[str, Any] | None = None,
    choose_labels: Callable[[Dataset], Dataset] | None = None,
) -> Dataset:
    """The options apply to every data set, and outrank those that a file keeps. Labels are judged
    after `choose_labels`, which may have mended them."""
    given = {name: value for name, value in (options or {}).items() if value is not None}
    with guarded() as inputs:
        dataset = _read_all(data, given)
    for part in dataset.parts:  # Its samples are what every Dataset made from it shares.
        remember_inputs(part.samples, inputs)
    dataset = choose_labels(dataset) if choose_labels else dataset
    return _warned(dataset, doubtful_labels(dataset))


def _read_all(data: DataLike, given: dict[str, Any]) -> Dataset:
    same_people = given.pop("same_people", None)
    checked_options(given)
    _keep_freed_memory()
    entries = _every_entry(data)
    if not entries:
        raise InputError("There is no data. Give a file, a folder or a zip archive.")
    if given and any(isinstance(entry.data, Dataset) for entry in entries):
        raise InputError(f"{listing(given)} cannot change a Dataset. Give them with a path.")
    files = all(isinstance(entry.data, Path) and entry.data.is_file() for entry in entries)
    if same_people is None and files and "{subject}" in given.get("pattern", ""):
        same_people = True  # One scheme names them all, as in a folder.
    return read_sets(entries, given, same_people)


def read_sets(entries: Sequence[Entry], given: dict[str, Any], same_people: bool | None) -> Dataset:
    datasets = []
    for entry in entries:
        with blaming(entry.name):
            loaded = (
                entry.data
                if isinstance(entry.data, Dataset)
                else _read(entry.data, given, entry.kept)
            )
            datasets.append(renamed(loaded, entry.subjects))
    dataset = datasets[0] if len(entries) == 1 else join(entries, datasets, same_people)
    wanted = {composed(label) for entry in entries for label in entry.kept.only or ()}
    if dataset.classes and (strays := sorted(wanted - set(map(composed, dataset.classes)))):
        raise InputError(
            f"No data set has {listing(strays)}. Correct it in `only`, or take it out."
        )
    return _warned(dataset, doubtful_subjects(dataset))


def _warned(dataset: Dataset, warnings: list[str]) -> Dataset:
    if doubts := [doubt for doubt in warnings if doubt not in dataset.warnings]:
        for warning in doubts:
            log.warning(warning)
        return Dataset(dataset.parts, dataset.layout, dataset.notes, [*dataset.warnings, *doubts])
    return dataset


def _keep_freed_memory() -> None:
    """glibc hands freed memory back to the system, so each block of text would be paged in afresh.
    Once it has seen so large an array freed, it keeps twice as much for the next."""
    np.empty(2**24, np.uint8)


def _every_entry(data: DataLike) -> list[Entry]:
    is_single = isinstance(data, str | Dataset) or is_frame(data)
    several = data if isinstance(data, Iterable) and not is_single else [data]
    return [entry for source in several for entry in _entries(source)]


def _entries(data: object) -> Iterator[Entry]:
    if isinstance(data, Dataset):
        note_inputs_of(*(part.samples for part in data.parts))
        yield Entry(data)
    elif is_frame(data):
        yield Entry(frame_file(data))
    elif not isinstance(data, str | os.PathLike):
        raise InputError(f"A {type(data).__name__} is not data. Give paths, frames or Datasets.")
    elif Path(data).suffix.lower() == ".toml":
        yield from listed_sets(Path(data))
    else:
        yield Entry(Path(data))


def _read(data: Path | SourceFile, given: dict[str, Any], listed: Kept) -> Dataset:
    """`listed` is what a list of data sets says of this one. It outranks a dataset.toml."""
    if listed.file and "intervals" in listed.options:
        beside = Path(listed.file.location).parent / listed.options["intervals"]
        listed = replace(listed, options=listed.options | {"intervals": beside})
    given = _outranking(given, listed.options)
    findings = Findings()
    with ExitStack() as stack:
        files = stack.enter_context(open_source(data)) if isinstance(data, Path) else [data]
        kept = find_kept(data, files) if isinstance(data, Path) else Kept()
        stack.enter_context(blaming_kept(kept))
        options = checked_options(_outranking(given, kept.options))
        if kept.file:
            findings.note(f"Options were taken from {kept.file.name}.")
        interval_file = _interval_file(options, None if "intervals" in given else kept.file, files)
        others = {file.location for file in (kept.file, interval_file) if file}
        files = [file for file in files if file.location not in others]
        dataset = _read_published(files, options, findings)
        if dataset is None:
            intervals = None
            if interval_file:
                intervals = read_labels(interval_file, options.encoding, findings)
            dataset = read_general(files, options, intervals, findings)
            if options.gravity is None:
                check_gravity_throughout(dataset)
        check(dataset, findings)
    for warning in findings.warnings:
        log.warning(warning)
    notes = [*dataset.notes, *findings.notes]
    with blaming_kept(kept):
        dataset = _as_kept(Dataset(dataset.parts, dataset.layout, notes, findings.warnings), kept)
    # The list's map is for this set alone, so a stray label in it is a slip.
    dataset = dataset.relabel(listed.relabel)
    return _as_kept(dataset, replace(listed, relabel={}))


def _outranking(given: dict[str, Any], kept: dict[str, Any]) -> dict[str, Any]:
    replaced = {name for rivals in RIVALS if given.keys() & rivals for name in rivals}
    return {name: value for name, value in kept.items() if name not in replaced} | given


def _read_published(
    files: list[SourceFile], options: ReadOptions, findings: Findings
) -> Dataset | None:
    if options.columns:
        return None
    for reader in _PUBLISHED:
        if (dataset := reader(files, findings)) is not None:
            if needless := sorted(options.model_fields_set):
                findings.warn(
                    f"{', '.join(map(flag, needless))} had no effect: the layout is "
                    f"{dataset.layout}. To read the files as plain tables, give --columns."
                )
            return dataset
    return None


def _interval_file(
    options: ReadOptions, named_in: SourceFile | None, files: list[SourceFile]
) -> SourceFile | None:
    """A dataset.toml names it from its own folder, which may be inside an archive."""
    if (path := options.intervals) is None:
        return None
    if named_in:
        path = Path(PurePosixPath(named_in.location).parent) / path
    wanted = os.path.normpath(path.absolute())
    inside = next((file for file in files if os.path.normpath(file.location) == wanted), None)
    if inside is None and not path.is_file():
        raise InputError(f"{path} does not exist. Give --intervals a file of start,end,label.")
    return inside or SourceFile.at(path, path.name)


def _as_kept(dataset: Dataset, kept: Kept) -> Dataset:
    """A dataset.toml may speak of labels that one of its files does not have."""
    classes = set(map(composed, dataset.classes))
    present = {old: new for old, new in kept.relabel.items() if composed(old) in classes}
    dataset = dataset.relabel(present)
    if kept.only is None or not dataset.classes:
        return dataset
    classes = set(map(composed, dataset.classes))
    return dataset.only([label for label in kept.only if composed(label) in classes] or kept.only)
