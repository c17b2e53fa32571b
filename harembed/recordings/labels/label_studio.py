"""Label Studio's exports as CSV, JSON or JSON-MIN: a label for each file, or for its regions."""

import csv
import io
import json
import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import count, pairwise
from typing import Any

from harembed.errors import InputError, listing
from harembed.recordings.findings import Findings
from harembed.recordings.json_text import read_json
from harembed.recordings.labels.intervals import Interval, Intervals
from harembed.recordings.labels.uploads import (
    UPLOAD_PREFIX,
    Annotation,
    StudioIntervals,
    upload_path,
)
from harembed.recordings.source import SourceFile
from harembed.recordings.tables.clock import seconds_in
from harembed.recordings.tables.dialect import NoTable
from harembed.recordings.tables.header import meaning
from harembed.recordings.tables.text import read_text

_OWN_FIELDS = {
    "id",
    "annotation_id",
    "annotator",
    "created_at",
    "updated_at",
    "lead_time",
    "agreement",
}
_FILE = re.compile(r"(?i).*\.(csv|tsv|txt|json|npy|parquet|xlsx)")


class LabelExport(NoTable):
    def __init__(self, file: SourceFile) -> None:
        super().__init__(
            f"{file.name} is Label Studio's export: it holds labels, and no samples. Give the "
            f"folder of the recordings, with --intervals {file.name}."
        )
        self.file = file


def is_export(fields: Collection[str]) -> bool:
    """By the fields of a task or a row."""
    return {"annotation_id", "annotator"} <= set(fields) or {"annotations", "data"} <= set(fields)


def starts_as_export(file: SourceFile) -> bool:
    header = file.head().replace(b"\0", b"").strip().partition(b"\n")[0]
    return is_export(re.findall(r"[a-z_]+", header.decode(errors="ignore")))


def read_labels(file: SourceFile, encoding: str | None, findings: Findings) -> Intervals:
    """An export of Label Studio, or else a table of intervals."""
    if file.suffix != ".json" and not starts_as_export(file):
        return Intervals.read(file, encoding, findings)
    try:
        tasks = read_json(file) if file.suffix == ".json" else _rows(read_text(file, encoding))
        by_name, numbers = defaultdict(list), count(1)
        for fields in (fields for task in tasks for fields in _flat(task)):
            if annotation := _annotation(file, fields, numbers, findings):
                by_name[UPLOAD_PREFIX.sub("", annotation.path[-1])].append(annotation)
    except InputError:
        raise
    except (
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        OverflowError,
        RecursionError,
        csv.Error,
    ) as failure:
        raise InputError(
            f"{file.name} is not as Label Studio exports it ({failure!r:.80}). Export it again, as "
            "JSON or CSV."
        ) from failure
    if not by_name:
        raise InputError(f"{file.name} holds no labels. Export it once the tasks are annotated.")
    findings.note(f"Labels are from Label Studio's export {file.name}.")
    return StudioIntervals(file.name, {}, findings, dict(by_name))


def _rows(text: str) -> list[dict[str, Any]]:
    text = text.lstrip()
    separator = max(",;\t", key=text.partition("\n")[0].count)
    return [
        {name: _parsed(cell) for name, cell in row.items() if name}
        for row in csv.DictReader(io.StringIO(text), delimiter=separator)
    ]


def _parsed(cell: str | None) -> Any:
    return json.loads(cell) if cell and cell.startswith(("[{", '["', '{"')) else cell


def _flat(task: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """A full task's annotations, each in the form that CSV and JSON-MIN have."""
    if "annotations" not in task:
        yield task
        return
    files = {name: value for name, value in task["data"].items() if _names_file(value)}
    for annotation in task["annotations"]:
        if not annotation.get("was_cancelled"):
            fields = defaultdict(list)
            for result in annotation["result"]:
                value = result.get("value", {})
                if "timeserieslabels" in value:
                    fields[result.get("from_name", "label")].append(value)
                elif "choices" in value and "start" not in value:
                    fields[result.get("from_name", "label")] += value["choices"]
            named = files or {"file": task.get("file_upload")}
            yield {**fields, **named, "updated_at": annotation.get("updated_at")}


def _names_file(value: object) -> bool:
    return isinstance(value, str) and bool(_FILE.fullmatch(upload_path(value)[-1]))


def _annotation(
    file: SourceFile, fields: dict[str, Any], numbers: Iterator[int], findings: Findings
) -> Annotation | None:
    given = {name: value for name, value in fields.items() if value and name not in _OWN_FIELDS}
    files = [value for value in given.values() if _names_file(value)]
    if len(files) != 1:
        raise InputError(
            f"A task of {file.name} names {len(files)} recordings. Give an export of tasks that "
            "each have one uploaded file."
        )
    regions, choices = [], {}
    for name, answer in given.items():
        if isinstance(answer, dict):
            values = answer.get("choices", [])
        else:
            values = answer if isinstance(answer, list) else [answer]
        if values and isinstance(values[0], dict):
            regions += [value for value in values if value.get("timeserieslabels")]
        elif values and answer != files[0] and not str(answer).startswith(("/data/", "http")):
            choices[name] = "+".join(sorted(str(value).strip() for value in values))
    subjects = [name for name in choices if meaning(name).rank_as("subject") is not None]
    subject = choices.pop(subjects[0]) if subjects else ""
    if regions:
        found = _apart([_region(region) for region in regions], files[0], findings)
    else:
        labels = [name for name in choices if meaning(name).rank_as("label") is not None] or choices
        if len(labels) > 1:
            raise InputError(
                f"In {file.name}, any of {listing(labels)} may be the label. Rename the right "
                "one to label."
            )
        found = [Interval(-math.inf, math.inf, choices[name], "", False, 0) for name in labels]
    intervals = [interval._replace(subject=subject, line=next(numbers)) for interval in found]
    if not intervals:
        return None
    return Annotation(upload_path(files[0]), str(fields.get("updated_at") or ""), intervals)


def _region(value: dict[str, Any]) -> Interval:
    from_text = ":" in str(value["start"])
    ends = [
        seconds_in(edge) if from_text else float(edge) for edge in (value["start"], value["end"])
    ]
    if not all(map(math.isfinite, ends)):
        raise ValueError(f"a region from {value['start']} to {value['end']}")
    label = "+".join(sorted(value["timeserieslabels"]))
    return Interval(min(ends), max(ends), label, "", from_text, 0)


def _apart(regions: list[Interval], name: str, findings: Findings) -> list[Interval]:
    """Regions are drawn by hand, and often overlap a little. Where two labels do, neither holds."""
    kept: list[Interval] = []
    edges = sorted({edge for region in regions for edge in region[:2]})
    for start, end in pairwise(edges):
        here = [region for region in regions if region.start_s <= start and end <= region.end_s]
        labels = {region.label for region in here}
        findings.count("Overlaps of two labels, which were left out", len(labels) > 1, name)
        if len(labels) == 1:
            goes_on = kept and kept[-1].end_s == start and kept[-1].label in labels
            if goes_on and min(region.start_s for region in here) < start:
                start = kept.pop().start_s
            kept.append(here[0]._replace(start_s=start, end_s=end))
    instants = sum(region.start_s == region.end_s for region in regions)
    findings.count("Labels of an instant, which hold no sample", instants, name)
    return kept
