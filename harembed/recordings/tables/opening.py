"""From a text file to its tables of sensors: its dialect, its device, its columns and its clock."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from harembed.errors import InputError, listing
from harembed.recordings.devices.known import Device, recognise
from harembed.recordings.findings import Findings
from harembed.recordings.options import RIVALS, ReadOptions
from harembed.recordings.source import SourceFile
from harembed.recordings.tables.clock import mean_step
from harembed.recordings.tables.columns import find_columns, given_columns
from harembed.recordings.tables.dialect import (
    KEPT_ROWS,
    NUMBER,
    Dialect,
    OtherFormat,
    as_number,
    check_width,
)
from harembed.recordings.tables.header import Sensor, meaning, sensor_named
from harembed.recordings.tables.parse import read_tables
from harembed.recordings.tables.sensor_file import SensorFile
from harembed.recordings.tables.split_clock import split_clock
from harembed.recordings.tables.table import LARGEST, Table
from harembed.recordings.tables.windows import unrolled

_LONGEST_TOP = 20_000
_SLOWEST_HZ = 4


def open_table(
    file: SourceFile, dialect: Dialect, options: ReadOptions, findings: Findings
) -> list[SensorFile]:
    """One SensorFile, or one for each sensor of a table in which they take turns by row."""
    top = "\n".join(line[:4000] for line in dialect.top[:_LONGEST_TOP].split("\n"))
    first_rows = "\n".join(",".join(map(_plain, filter(None, row))) for row in dialect.sample[:2])
    device, top = recognise(top, first_rows)
    if device.refusal:
        raise OtherFormat(f"{file.name} {device.refusal}")
    in_order, by_role = given_columns(options)
    dialect = unrolled(_below_titles(dialect, device), in_order)
    if dialect.window and in_order:  # The label need not be named again.
        given = [*in_order, *dialect.names[len(in_order) :]]
        options = options.model_copy(update={"columns": given})
    check_width(file, dialect.width)
    columns = find_columns(file, dialect, options, _names(dialect, device, bool(by_role)))
    whole = SensorFile(file, dialect, columns, _with_those_of(device, options), device.name)
    if not options.recorded_rate and "time" not in by_role:
        whole = _with_clock(whole, device, top, findings)
    # There may be thousands of files, and their rows would add up.
    dialect = replace(whole.dialect, sample=whole.dialect.sample[:KEPT_ROWS])
    return _by_sensor(replace(whole, dialect=dialect), findings)


def _plain(cell: str) -> str:
    return f"{as_number(cell):.16g}" if NUMBER.fullmatch(cell) else cell


def _below_titles(dialect: Dialect, device: Device) -> Dialect:
    if not (rows := device.title_rows) or len(dialect.sample) <= rows:
        return dialect
    first_line = dialect.top.count("\n") + 2  # The top ends with the second row.
    sample = dialect.sample[rows:]
    return replace(dialect, first_line=first_line, sample=sample)


def _names(dialect: Dialect, device: Device, keep_spare: bool) -> tuple[str, ...]:
    """Those that the roles are read from."""
    if not dialect.names:
        padding = dialect.width - len(device.columns)
        fits = padding >= 0 and not any(any(row[len(device.columns) :]) for row in dialect.sample)
        return device.columns if fits else ()
    names = tuple(map(device.renamed, dialect.names)) if device.renames else dialect.names
    if keep_spare or not device.spare:
        return names
    others = tuple("-" if re.search(device.spare, name, re.I) else name for name in names)
    return others if any(meaning(name).sensor == "accel" for name in others) else names


def _with_those_of(device: Device, options: ReadOptions) -> ReadOptions:
    given = options.model_fields_set
    given = given | {name for rivals in RIVALS if given & set(rivals) for name in rivals}
    of_device = {name: value for name, value in device.options.items() if name not in given}
    return options.model_copy(update=of_device) if of_device else options


def _with_clock(source: SensorFile, device: Device, top: str, findings: Findings) -> SensorFile:
    dialect, columns, rate_hz = source.dialect, source.columns, device.rate_in(top)
    for name, paces in device.clocks.items():
        if name in dialect.names and (paces := paces or ((rate_hz,) if rate_hz else ())):
            cells = (row[dialect.names.index(name)] for row in dialect.sample)
            ticks = np.array([as_number(cell) for cell in cells if NUMBER.fullmatch(cell)])
            ticks = ticks[np.abs(ticks) < LARGEST]
            if len(set(ticks)) > len(dialect.sample) / 2:
                least = _SLOWEST_HZ * mean_step(ticks)
                per_second = next((pace for pace in paces if pace >= least), paces[-1])
                columns = replace(columns, time=dialect.names.index(name))
                return replace(source, columns=columns, ticks_per_second=per_second)
    if columns.time is not None and columns.names[columns.time] in device.clocks:
        source = replace(source, columns=replace(columns, time=None))
    elif fields := split_clock(dialect, columns, lambda: _first_rows(source), findings):
        return replace(source, columns=replace(columns, time=fields[0].column), clock_fields=fields)
    if source.time is None:
        return replace(source, ticks_per_second=rate_hz, start_s=device.start_in(top))
    return source


def _tables(source: SensorFile) -> Iterator[Table]:
    encoding = source.options.encoding
    return read_tables(source.file, source.dialect, (), encoding, Findings(), lenient=True)


def _first_rows(source: SensorFile) -> Table:
    for table in _tables(source):
        return table
    raise InputError(f"{source.file.name} has no whole rows. Give a file with samples.")


def _by_sensor(whole: SensorFile, findings: Findings) -> list[SensorFile]:
    if (triple := whole.columns.unnamed) is None:
        return [whole]
    names = sorted(
        {name for table in _tables(whole) for name in whole.text(table, "sensor").unique()}
    )
    kinds = {name: _sensor_of_rows(name) for name in names}
    found = [
        replace(whole, columns=replace(whole.columns, sensors={kind: triple}), rows_of=name)
        for name, kind in kinds.items()
        if kind and kind != "other"
    ]
    if not found and len(names) == 1 and kinds[names[0]] is None:
        return [replace(whole, columns=replace(whole.columns, sensors={"accel": triple}))]
    if not found or len({kinds[table.rows_of or ""] for table in found}) < len(found):
        raise InputError(
            f"{whole.file.name} has rows of the sensors {listing(names)}. Call one of them "
            "accelerometer and at most one gyroscope, or give each sensor a file of its own."
        )
    if unused := [name for name in names if kinds[name] in (None, "other")]:
        findings.warn(f"The rows of the sensors {listing(unused)} were left out.")
    return found


def _sensor_of_rows(name: str) -> Sensor | None:
    if re.search("(?i)uncal", name):
        return "other"
    return sensor_named(meaning(name).stem)
