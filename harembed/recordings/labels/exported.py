"""The labels that an Edge Impulse export keeps beside its samples."""

import posixpath
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np
from pydantic import BaseModel, Field

from harembed.arrays import Ints
from harembed.recordings.findings import Findings
from harembed.recordings.json_text import read_json, validated
from harembed.recordings.source import SourceFile, beside
from harembed.recordings.spelling import composed
from harembed.recordings.tables.timeline import Timed

_NAMES = ("info.labels", "structured_labels.labels", "../info.labels")
_LAST_ROW = 2**62
_Row = Annotated[int, Field(ge=0, le=_LAST_ROW)]


class Span(BaseModel):
    """Rows with one label. It includes both ends."""

    label: str
    first: _Row = Field(0, alias="startIndex")
    last: _Row = Field(_LAST_ROW, alias="endIndex")


class _Label(BaseModel, coerce_numbers_to_str=True):
    label: str | None = None
    labels: list[Span] | None = None


class _File(BaseModel):
    path: str
    category: str | None = None
    label: _Label | None = None


class _Listing(BaseModel):
    files: list[_File] = []
    structured: dict[str, list[Span]] = Field({}, alias="structuredLabels")


@dataclass(frozen=True)
class ExportedLabels:
    by_location: dict[str, list[Span]] = field(default_factory=dict)

    @classmethod
    def find(
        cls, files: Sequence[SourceFile], known: Mapping[str, SourceFile], findings: Findings
    ) -> "ExportedLabels":
        """A list in a file's own folder outranks that in the folder above."""
        folders = {posixpath.dirname(file.location): file for file in files}
        lists = (beside(file, name, known) for name in _NAMES[::-1] for file in folders.values())
        listed: dict[str, tuple[list[Span], str | None]] = {}
        for file in {file.location: file for file in lists if file}.values():
            listing = validated(_Listing, read_json(file), file.name)
            folder = posixpath.dirname(file.location)
            for entry in listing.files:
                if entry.label:
                    whole = [Span.model_validate({"label": entry.label.label or ""})]
                    listed[_key(folder, entry.path)] = entry.label.labels or whole, entry.category
            for name, spans in listing.structured.items():
                listed[_key(folder, name)] = spans, None
        found = {file: listed.get(_key(file.location)) for file in files}
        used = {file.location: entry for file, entry in found.items() if entry}
        if used:
            findings.note("The labels are those that Edge Impulse lists beside the files.")
            for file in files:
                text = "Files that Edge Impulse's list of labels does not have"
                findings.count(text, file.location not in used, file.name)
        if {"training", "testing"} <= {category for _, category in used.values()}:
            findings.note(
                "The export's training and testing files are read as one set. To keep its split, "
                "build from the training folder, and evaluate on the testing folder."
            )
        return cls({location: spans for location, (spans, _) in used.items()})

    def of(self, file: SourceFile) -> list[Span] | None:
        return self.by_location.get(file.location)


def spans_of(rows: Timed, spans: list[Span]) -> Ints:
    """Each row's span, or -1. Exports count samples; the specification speaks of milliseconds."""
    table = rows.table
    places = table.lines - table.dialect.first_line
    if table.above is not None:
        places = places - np.cumsum(table.above)
    end, milliseconds = max((span.last for span in spans), default=0), 1000 * rows.times
    if end > 1.5 * places[-1] and abs(end - milliseconds[-1]) < 0.02 * end:
        places = np.rint(milliseconds).astype(int)
    found = np.full(len(places), -1)
    for at, span in enumerate(spans):
        found[(span.first <= places) & (places <= span.last)] = at
    return found


def _key(*parts: str) -> str:
    return composed(posixpath.normpath(posixpath.join(*parts).replace("\\", "/")))
