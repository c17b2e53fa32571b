"""The .ts format of sktime and aeon: a recording on each line, with its axes between colons."""

import csv
import io
import re
from itertools import zip_longest

from harembed.recordings.csv_text import guard
from harembed.recordings.findings import Damaged, Findings
from harembed.recordings.formats.latest import latest
from harembed.recordings.source import SourceFile
from harembed.recordings.tables.dialect import NoTable
from harembed.recordings.tables.headerless import AXES
from harembed.recordings.tables.text import wide_encoding

_MISSING = ("?", "nan", "")


def series_tables(file: SourceFile, findings: Findings) -> list[SourceFile]:
    _, axes, damaged = _as_csv(file)
    if axes == len(AXES):
        findings.warn(
            f"The six dimensions of a series were taken as {','.join(AXES)}. If they are not, name "
            "them by number, as in --columns ax=4,ay=5,az=6,gx=1,gy=2,gz=3."
        )
    for line in damaged:
        findings.count(
            "Series with axes missing, which were dropped", 1, f"{file.name}, line {line}"
        )
    return [file.standing_for(lambda: io.BytesIO(_as_csv(file)[0]))]


@latest
def _as_csv(file: SourceFile) -> tuple[bytes, int, list[int]]:
    """The table, the number of its axes, and the lines that do not have them all."""
    content = file.read()
    text = content.decode(wide_encoding(content[:4096]) or "utf-8-sig", errors="replace")
    top, *rest = re.split(r"(?im)^[ \t]*@data[ \t]*$", re.sub("\r\n?", "\n", text), maxsplit=1)
    if not rest:
        raise NoTable(f"{file.name} has no @data line. Give a .ts file of sktime or aeon.")
    tags = {tag.lower() for tag in re.findall(r"(?im)^[ \t]*@(\w+)[ \t]+true\b", top)}
    lines = {
        number: re.findall(r"(?:\([^()]*\)|[^:])+", line.strip())
        for number, line in enumerate(rest[0].split("\n"), top.count("\n") + 1)
        if line.strip() and not line.lstrip().startswith(("#", "%"))
    }
    labelled = bool(tags & {"classlabel", "targetlabel"})
    widths = [len(fields) for fields in lines.values()]
    axes = max(sorted(set(widths), reverse=True), key=widths.count, default=0) - labelled
    if axes < 3:
        raise NoTable(f"{file.name} has fewer than three dimensions. Give x, y and z.")
    names = list(AXES[:axes]) if axes in (3, 6) else [f"dimension {at + 1}" for at in range(axes)]
    if "timestamps" in tags:
        names.append("time")
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow([*names, "label", "recording"])
    whole = {number: fields for number, fields in lines.items() if len(fields) == axes + labelled}
    for count, (number, fields) in enumerate(whole.items(), 1):
        columns = (
            _stamped(fields[:axes]) if "timestamps" in tags else list(map(_cells, fields[:axes]))
        )
        if not any(columns):
            raise Damaged(f"{file.name}, line {number}, has no values. Remove that line.")
        about = guard(fields[-1].strip()) if "classlabel" in tags else "", f"{file.name}#{count}"
        writer.writerows([*row, *about] for row in zip_longest(*columns))
    return table.getvalue().encode(errors="replace"), axes, sorted(lines.keys() - whole.keys())


def _cells(field: str) -> list[str]:
    """A short series may be padded to the length of the others."""
    cells = [cell.strip() for cell in field.split(",")]
    while cells and cells[-1].lower() in _MISSING:
        cells.pop()
    return cells


def _stamped(fields: list[str]) -> list[list[str]]:
    """From pairs of (time,value): each axis at the first one's times, and then those."""
    axes = [dict(re.findall(r"\(([^(),]*),([^()]*)\)", field)) for field in fields]
    return [*([axis.get(time, "") for time in axes[0]] for axis in axes), list(axes[0])]
