"""One table of one or more sensors, read a block at a time and parted by recording."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from harembed.arrays import Floats
from harembed.errors import InputError, listing
from harembed.recordings.csv_text import unguard
from harembed.recordings.findings import Findings
from harembed.recordings.limits import MAX_CLASSES, MAX_LABELS
from harembed.recordings.options import ReadOptions
from harembed.recordings.source import SourceFile
from harembed.recordings.tables.clock import is_text, ticks_or_nan
from harembed.recordings.tables.columns import ACCELERATIONS, Columns
from harembed.recordings.tables.dialect import Dialect
from harembed.recordings.tables.header import Sensor
from harembed.recordings.tables.parse import read_tables
from harembed.recordings.tables.pieces import Pieces
from harembed.recordings.tables.split_clock import Field, seconds_of
from harembed.recordings.tables.table import Table, column_name

Key = tuple[str, str]
"""The recording and the subject, as a table's columns give them."""

_FEWEST_ROWS = 3
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}


@dataclass(frozen=True)
class SensorFile:
    """With `rows_of`, it stands for the rows whose sensor column has that value.

    `ticks_per_second` and `start_s` are what its device or its title says of the time column, or
    without one, of the rows. `clock_fields` are the columns of a time that has several. `family` is
    shared by the files that their values showed to be one recording."""

    file: SourceFile
    dialect: Dialect
    columns: Columns
    options: ReadOptions
    device: str = ""
    rows_of: str | None = None
    ticks_per_second: float | None = None
    start_s: float = 0.0
    clock_fields: tuple[Field, ...] = ()
    family: tuple[str, ...] = ()

    @property
    def acceleration(self) -> Sensor | None:
        """The best kind that it has."""
        return next((kind for kind in ACCELERATIONS if kind in self.columns.sensors), None)

    @property
    def measured(self) -> tuple[int, ...]:
        """The columns of its main sensor."""
        return self.columns.sensors[self.acceleration or next(iter(self.columns.sensors))].columns

    @property
    def time(self) -> int | None:
        return None if self.options.recorded_rate else self.columns.time

    @property
    def has_clock(self) -> bool:
        """Whether its time is a date or a time of day, in seconds."""
        time = self.time
        return time is not None and (bool(self.clock_fields) or is_text(self.dialect, time))

    @property
    def rate_hz(self) -> float | None:
        """Of a table without a time column."""
        return self.options.recorded_rate or (self.ticks_per_second if self.time is None else None)

    def as_sensor(self, kind: Sensor, unit: str | None = None) -> "SensorFile":
        """Of a table of one sensor, whose header did not say which, or in what unit."""
        (triple,) = self.columns.sensors.values()
        sensors = {kind: replace(triple, unit=triple.unit or unit)}
        return replace(self, columns=replace(self.columns, sensors=sensors))

    def ticks(self, table: Table) -> Floats:
        """NaN where they cannot be read."""
        assert self.time is not None
        if self.clock_fields:
            return seconds_of(table, self.clock_fields)
        return ticks_or_nan(table, self.time)

    @property
    def place(self) -> str:
        """Where its rows start, for a message."""
        return f"{self.file.name}, from line {self.dialect.first_line}"

    def blocks(self, findings: Findings) -> Iterator[list[tuple[Key, Table]]]:
        """Each block's rows by recording, in the order in which those first appear."""
        numeric = {at for triple in self.columns.sensors.values() for at in triple.columns}
        packed = any(field.packed for field in self.clock_fields)
        if self.time is not None and not (packed or is_text(self.dialect, self.time)):
            numeric.add(self.time)
        labels: set[str] = set()
        pieces = Pieces(self.rate_hz, self.measured)
        encoding = self.options.encoding
        for table in read_tables(
            self.file, self.dialect, numeric, encoding, findings, lenient=True
        ):
            table = pieces.numbered(table)
            if self.rows_of is not None:
                table = table.take(np.flatnonzero(self.text(table, "sensor") == self.rows_of))
            if len(table):
                self._check_texts(table, labels)
                yield list(self._by_recording(table))
        findings.count(
            "Files parted into recordings at blank lines, though the signal seems to run on (if "
            "the lines are strays, delete them)",
            pieces.doubtful,
            self.file.name,
        )
        if len(labels) > MAX_CLASSES:
            name = column_name(self.dialect, self.columns.texts["label"])
            findings.warn(
                f"The column {name!r} has more labels than the {MAX_CLASSES} classes that a model "
                "can have. If it is not the label, name that with --columns label=NAME."
            )

    def sole_text(self, table: Table, role: str) -> str | None:
        """The trimmed text of a column whose cells are all equal, as in most blocks."""
        if (column := self.columns.texts.get(role)) is None:
            return ""
        cells = table.texts(column)
        first: str = cells[0]
        same = first == cells[-1] and (cells == first).all()
        return first.strip() if same else None

    def text(self, table: Table, role: str) -> pl.Series:
        """A column of text, trimmed; empty text where there is no such column."""
        if (sole := self.sole_text(table, role)) is not None:
            return pl.repeat(sole, len(table), dtype=pl.String, eager=True)
        return table.texts(self.columns.texts[role]).str.strip_chars()

    def describe(self, findings: Findings) -> None:
        dialect = self.dialect
        if dialect.separator != "," or dialect.decimal_comma:
            decimals = ", and numbers have decimal commas" if dialect.decimal_comma else ""
            findings.note(f"Cells are separated by {_SEPARATORS[dialect.separator]}{decimals}.")
        if self.device:
            findings.note(f"The table is read as {self.device} writes it.")
        if window := dialect.window:
            findings.note(f"Each line is a window of {len(window.rows)} samples.")
            if window.guessed and dialect.names and not self.options.columns:
                findings.warn(
                    f"A window's values were taken as {','.join(dialect.names)}. If they are not, "
                    "name them with --columns."
                )
        for doubt in self.columns.doubts:
            findings.warn(doubt)
        text = "Lines above the table that were skipped"
        findings.count(
            text,
            dialect.title_lines,
            self.file.name,
            warn=not (dialect.names or self.device or self.ticks_per_second),
        )
        if self.columns.guessed:
            findings.warn(
                f"Without a header, the columns were taken as {','.join(self.columns.names)}. "
                "If they are not, name them with --columns."
            )
        used = {self.time, *self.columns.texts.values()}
        used.update(field.column for field in self.clock_fields)
        used.update(*(triple.columns for triple in self.columns.sensors.values()))
        if unused := [name for at, name in enumerate(dialect.names) if name and at not in used]:
            findings.note(f"Not used: {listing(unused)}.")
        for role, column in self.columns.texts.items():
            if (name := column_name(dialect, column)) != role:
                findings.note(f"The {role} is in {name!r}.")

    def _check_texts(self, table: Table, labels: set[str]) -> None:
        """A wrong column would make a recording of every row, and take minutes to say so."""
        elsewhere = self.options.intervals or "{label}" in (self.options.pattern or "")
        roles = ["subject", "recording", *([] if elsewhere else ["label"])]
        roles = [role for role in roles if role in self.columns.texts]
        soles = {role: self.sole_text(table, role) for role in roles}
        if None not in soles.values() and ("label" not in soles or soles["label"] in labels):
            return
        cells = {role: self.text(table, role) for role in roles}
        # Rows of several recordings may take turns, but within one a label must last.
        moves = {role: np.diff(texts.rle_id().to_numpy()) > 0 for role, texts in cells.items()}
        for role, texts in cells.items():
            distinct = texts.filter(np.append(True, moves[role])).unique()
            changes = len(distinct) - 1
            if role == "label":
                labels.update(distinct.head(MAX_LABELS + 1))
                changes = int(np.sum(moves[role] & (sum(moves.values()) == 1)))
            if len(labels) > MAX_LABELS:
                cause = f"has over {MAX_LABELS:,} different values, which is the limit for labels"
            elif changes > max(MAX_LABELS, len(table) / _FEWEST_ROWS):
                cause = f"changes {changes:,} times in {len(table):,} rows"
            else:
                continue
            name = column_name(self.dialect, self.columns.texts[role])
            raise InputError(
                f"{self.file.name}: the column {name!r} {cause}, so it cannot be the {role}. "
                f"Name the right one with --columns {role}=NAME, or rename this one."
            )

    def _by_recording(self, table: Table) -> Iterator[tuple[Key, Table]]:
        roles = ("recording", "subject")
        recording, subject = (self.sole_text(table, role) for role in roles)
        if recording is not None and subject is not None:
            yield (unguard(recording), unguard(subject)), table
            return
        keys = pl.DataFrame({role: self.text(table, role) for role in roles})
        groups = keys.with_row_index().group_by(roles, maintain_order=True)
        for (name, subject), group in groups:
            yield (unguard(str(name)), unguard(str(subject))), table.take(group["index"].to_numpy())
