"""Any tables of accelerometer and gyroscope readings, whatever wrote them."""

import posixpath
from collections import Counter

from harembed.errors import InputError, listing
from harembed.recordings.canonical import HEADER
from harembed.recordings.devices.sensor_logger import as_exported
from harembed.recordings.findings import Findings
from harembed.recordings.formats.latest import forget
from harembed.recordings.labels.exported import ExportedLabels
from harembed.recordings.labels.intervals import Intervals
from harembed.recordings.labels.label_studio import read_labels
from harembed.recordings.labels.pattern import Pattern
from harembed.recordings.options import ReadOptions
from harembed.recordings.reading import Reading
from harembed.recordings.recording import Dataset
from harembed.recordings.sensors.pairing import Group, pair
from harembed.recordings.sensors.simultaneous import check_simultaneous
from harembed.recordings.sensors.unnamed import by_values
from harembed.recordings.source import SourceFile
from harembed.recordings.survey import UNFITTING, Survey


def read_general(
    files: list[SourceFile], options: ReadOptions, intervals: Intervals | None, findings: Findings
) -> Dataset:
    pattern = Pattern.parse(options.pattern) if options.pattern else None
    survey = Survey(pattern, options, findings)
    files = survey.unpacked(files)
    known = {posixpath.normpath(file.location).lower(): file for file in files}
    tables = as_exported(survey.tables(files), known, findings)
    groups = pair(by_values(tables, findings), findings)
    if pattern:
        pattern = pattern.for_files([group.main.file for group in groups])
        groups = _fitting(groups, pattern, findings)
    if not groups and survey.damaged:
        raise survey.damaged[0]
    if not groups:
        raise InputError(
            f"There is no accelerometer in {listing(file.name for file in files)}. Give the folder "
            "that holds the files of all the sensors, or name the columns with --columns."
        )
    labelled = "{label}" in (options.pattern or "") or any(
        "label" in group.main.columns.texts for group in groups
    )
    if len(survey.label_exports) == 1 and not (intervals or labelled):
        intervals = read_labels(survey.label_exports.pop(), options.encoding, findings)
    for export in survey.label_exports:
        findings.count(
            "Label Studio's exports that were not used (see --intervals)", 1, export.name
        )
    exported = ExportedLabels()
    if not intervals and "{label}" not in (options.pattern or ""):
        exported = ExportedLabels.find([group.main.file for group in groups], known, findings)
    labellers = Reading(pattern, intervals, findings, exported).all(groups)
    forget()
    if intervals:
        uses: Counter[int] = Counter()
        for labeller in labellers:
            for lines in labeller.used_lines.values():
                uses.update(lines)
        intervals.check_use(uses, findings)
    check_simultaneous(filter(None, (labeller.period for labeller in labellers)), findings)
    parts = [part for labeller in labellers for part in labeller.parts(len(groups) > 1, findings)]
    canonical = all(set(HEADER[:4]) <= set(group.main.dialect.names) for group in groups)
    if not parts:
        raise InputError(
            f"{groups[0].main.file.name} has no whole rows, or gives zeros as a sensor does that "
            "is asleep. Give a recording with samples, or --no-gravity if it has none."
        )
    return Dataset(parts, "canonical CSV" if canonical else "tables")


def _fitting(groups: list[Group], pattern: Pattern, findings: Findings) -> list[Group]:
    fitting = []
    for group in groups:
        if pattern.fields(group.main.file) is None:
            findings.count(UNFITTING, 1, group.main.file.name)
        else:
            fitting.append(group)
    if groups and not fitting:
        raise InputError(
            f"--pattern {pattern.text!r} fits none of the files, such as "
            f"{groups[0].main.file.name}. Write it as that path is, with {{label}}, {{subject}} "
            "and * for the parts that vary."
        )
    return fitting
