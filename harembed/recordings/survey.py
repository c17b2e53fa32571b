"""Which of the files hold recordings, and what the others are."""

from dataclasses import dataclass, field
from pathlib import PurePosixPath

from harembed.errors import InputError
from harembed.recordings.canonical import HEADER
from harembed.recordings.findings import Damaged, Findings
from harembed.recordings.formats.convert import BINARY_SUFFIXES, TEXT_SUFFIXES, as_tables
from harembed.recordings.formats.unread import other_format
from harembed.recordings.labels.label_studio import LabelExport, is_export, starts_as_export
from harembed.recordings.labels.pattern import Pattern
from harembed.recordings.options import ReadOptions
from harembed.recordings.source import SourceFile, members
from harembed.recordings.tables.columns import OtherSensor
from harembed.recordings.tables.dialect import NUMBER, NoTable, OtherFormat, as_number, sniff
from harembed.recordings.tables.file_names import sensor_of_file
from harembed.recordings.tables.opening import open_table
from harembed.recordings.tables.sensor_file import SensorFile

UNFITTING = "Files skipped because --pattern does not fit them"


@dataclass
class Survey:
    """A file with no recording in it is skipped and reported; so is a damaged one."""

    pattern: Pattern | None
    options: ReadOptions
    findings: Findings
    label_exports: list[SourceFile] = field(default_factory=list)
    damaged: list[Damaged] = field(default_factory=list)
    _refusals: list[NoTable] = field(default_factory=list)

    def unpacked(self, files: list[SourceFile]) -> list[SourceFile]:
        """Apps export one zip archive per recording: each stands for a folder of the same name."""
        found: list[SourceFile] = []
        for file in files:
            try:
                found += members(file) if file.suffix == ".zip" else [file]
            except Damaged as damage:
                self._leave_out(damage)
        return found

    def _leave_out(self, damage: Damaged) -> None:
        if self.options.strict:
            raise damage
        self.damaged.append(damage)
        self.findings.left_out(damage)

    def tables(self, files: list[SourceFile]) -> list[SensorFile]:
        tables, binary = [], []
        for file in files:
            if len(files) == 1:
                tables += self._alone(file)
            elif file.suffix in TEXT_SUFFIXES:
                tables += self._opened(file)
            elif file.suffix in BINARY_SUFFIXES:
                binary.append(file)
            elif other := other_format(file):
                self._refusals.append(_named(file, *other))
                self.findings.count(f"Files skipped, each being {other[0]}", 1, file.name)
            elif file.suffix != ".labels":
                text = "Files of other types that were skipped"
                self.findings.count(text, 1, file.name, warn=False)
        if tables:
            tables += self._beside(tables, binary)
        else:
            tables = [table for file in binary for table in self._opened(file)]
        if tables:
            return tables
        if self.damaged:
            raise self.damaged[0]
        if self._refusals:
            raise min(
                self._refusals,
                key=lambda refusal: (
                    isinstance(refusal, OtherSensor),
                    not isinstance(refusal, OtherFormat),
                ),
            )
        raise NoTable(
            "Found no recordings. Give tables (.csv, .txt, .parquet, .npy, .xlsx and the like), "
            f"such as CSV files with the header {','.join(HEADER)}."
        )

    def _alone(self, file: SourceFile) -> list[SensorFile]:
        """A table that is given by name may have any ending."""
        other = other_format(file)
        try:
            tables = self._opened(file)
        except InputError as failure:
            if other is None:
                raise
            raise _named(file, *other) from failure
        if other and not tables:
            raise _named(file, *other)
        return tables

    def _beside(self, texts: list[SensorFile], files: list[SourceFile]) -> list[SensorFile]:
        """Beside text tables, an array or a workbook is often a copy of them, or a result."""
        if not files:
            return []
        stems = {PurePosixPath(table.file.name).with_suffix("") for table in texts}
        starts = {_start(table) for table in texts}
        found = []
        for file in files:
            try:
                tables = Survey(None, self.options, Findings())._opened(file)
            except InputError:
                tables = []
            if PurePosixPath(file.name).with_suffix("") in stems or starts & set(
                map(_start, tables)
            ):
                self.findings.count("Files skipped as copies of a text table", 1, file.name)
            elif tables and all(table.dialect.names for table in tables):
                found += self._opened(file)
            else:
                text = "Files skipped because no header names an accelerometer in them"
                self.findings.count(text, 1, file.name)
        return found

    def _opened(self, whole: SourceFile) -> list[SensorFile]:
        tables, files = [], [whole]
        while files:
            file = files.pop(0)
            try:
                if file is whole:
                    file, *files = as_tables(whole, self.findings)
                dialect = sniff(file, self.options.encoding)
                if is_export(dialect.names):
                    raise LabelExport(file)
                tables += open_table(file, dialect, self.options, self.findings)
            except NoTable as refusal:
                self._skip(file, refusal)
            except InputError as failure:
                # The pattern is the way to leave a file out.
                pattern = self.pattern
                if pattern and pattern.fields(file) is None and not sensor_of_file(file):
                    self.findings.count(UNFITTING, 1, file.name)
                elif isinstance(failure, Damaged):
                    self._leave_out(failure)
                else:
                    raise
        return tables

    def _skip(self, file: SourceFile, refusal: NoTable) -> None:
        if file.suffix in (".csv", ".tsv") and starts_as_export(file):
            refusal = LabelExport(file)
        self._refusals.append(refusal)
        if isinstance(refusal, LabelExport):
            self.label_exports.append(refusal.file)
        elif isinstance(refusal, OtherFormat):
            self.findings.count("Files skipped because they hold no raw samples", 1, file.name)
        elif isinstance(refusal, OtherSensor) or sensor_of_file(file) == "other":
            text = "Files of other sensors or of metadata that were skipped"
            self.findings.count(text, 1, file.name, warn=False)
        else:
            self.findings.count("Files skipped because they hold no recording", 1, file.name)


def _named(file: SourceFile, kind: str, remedy: str) -> OtherFormat:
    return OtherFormat(f"{file.name} is {kind}, and harembed does not read that. {remedy}")


def _start(table: SensorFile) -> tuple[str, ...]:
    """The first samples, to the digits that any format keeps."""
    cells = [row[at] for row in table.dialect.sample[:5] for at in table.measured]
    return tuple(f"{as_number(cell):.4g}" if NUMBER.fullmatch(cell) else cell for cell in cells)
