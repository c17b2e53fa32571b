"""Polars and pandas frames, and the files that hold one, as text tables."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol

import numpy as np
import polars as pl

from harembed.errors import InputError
from harembed.recordings.csv_text import guard
from harembed.recordings.findings import Damaged, Findings
from harembed.recordings.formats.latest import latest
from harembed.recordings.limits import MAX_CELLS
from harembed.recordings.source import SourceFile

_ROWS_AT_ONCE = 2**13
_UNNAMED = re.compile(r"(column_)?\d+")


class PandasFrame(Protocol):
    """pandas is not a dependency, so its frames are known by their shape."""

    @property
    def iloc(self) -> Any: ...


Frame = pl.DataFrame | pl.LazyFrame | PandasFrame


def is_frame(data: object) -> bool:
    in_pandas = hasattr(type(data), "iloc") and hasattr(type(data), "columns")
    return in_pandas or isinstance(data, pl.DataFrame | pl.LazyFrame)


def frame_file(data: Any) -> SourceFile:
    with opening("The frame", "a table"):
        if isinstance(data, pl.LazyFrame):
            data = data.collect()
        frame = data if isinstance(data, pl.DataFrame) else _from_pandas(data)
    return table_file(SourceFile.holding("frame", "frame", b""), lambda: frame)


def parquet_tables(file: SourceFile, findings: Findings) -> Iterator[SourceFile]:
    yield table_file(file, lambda: _stored(file, pl.scan_parquet, "Parquet"))


def arrow_tables(file: SourceFile, findings: Findings) -> Iterator[SourceFile]:
    yield table_file(file, lambda: _stored(file, pl.scan_ipc, "Arrow"))


def table_file(
    file: SourceFile, frame: Callable[[], pl.DataFrame], part: str = "", title: str = ""
) -> SourceFile:
    """The frame as CSV, written as it is read. Every digit is kept."""
    return file.standing_for(
        lambda: io.BufferedReader(_ChunkReader(file.name, _csv(frame(), title))), part
    )


@contextmanager
def opening(name: str, kind: str) -> Iterator[None]:
    """Libraries raise all manner of errors on a damaged file, and those in Rust may panic."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as failure:
        reason = str(failure).partition("\n")[0][:200].rstrip(".")
        raise Damaged(f"{name} cannot be read as {kind}: {reason}. Save it again.") from failure


def check_cells(name: str, cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"{name} has {cells:,} cells, and the limit is {MAX_CELLS:,} for a file that is read "
            "whole. Split it, or give it as a CSV file."
        )


@latest
def _stored(
    file: SourceFile, scan: Callable[[io.BytesIO], pl.LazyFrame], kind: str
) -> pl.DataFrame:
    with opening(file.name, kind):
        lazy = scan(io.BytesIO(file.read()))
        check_cells(file.name, lazy.select(pl.len()).collect().item() * len(lazy.collect_schema()))
        return lazy.collect()


def _from_pandas(data: Any) -> pl.DataFrame:
    """Column by column, since Polars needs PyArrow to take most of pandas' types."""
    index = data.index
    if index.dtype.kind in "Mm" and index.name is None:
        data = data.rename_axis("time")
    if any(name is not None and name not in data.columns for name in data.index.names):
        data = data.reset_index()
    columns = []
    for at, label in enumerate(data.columns):
        column = data.iloc[:, at]
        name = " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)
        if column.dtype.kind == "M":
            values = column.dt.tz_localize(None).to_numpy("datetime64[us]")
        elif column.dtype.kind == "m":
            values = column.to_numpy("timedelta64[us]")
        elif isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiub":
            values = column.to_numpy()
        else:
            values = [
                None if lost else str(cell)
                for cell, lost in zip(column, column.isna(), strict=True)
            ]
        columns.append(pl.Series(name, values))
    return pl.DataFrame(columns)


def _csv(frame: pl.DataFrame, title: str) -> Iterator[bytes]:
    structs = [name for name, kind in frame.schema.items() if kind == pl.Struct]
    frame = frame.unnest(structs, separator=".") if structs else frame
    columns = [
        _plain(column)
        for column in frame
        if not column.dtype.is_nested() and column.dtype not in (pl.Binary, pl.Object)
    ]
    if not columns:
        return
    named = not all(_UNNAMED.fullmatch(column.name) for column in columns)
    header = ",".join('"{}"'.format(column.name.replace('"', '""')) for column in columns)
    if title:
        yield f"{title}\n".encode()
    if named:
        yield f"{header}\n".encode()
    by_place = pl.DataFrame({str(at): column for at, column in enumerate(columns)})
    for rows in by_place.iter_slices(_ROWS_AT_ONCE):
        text = rows.write_csv(
            include_header=False, datetime_format="%F %T%.9f", time_format="%T%.9f"
        )
        # A row of nothing is a lost sample, and not a blank line.
        yield re.sub(r"\n(?=,+\n)", "\nNaN", f"\n{text}")[1:].encode()


def _plain(column: pl.Series) -> pl.Series:
    kind = column.dtype
    if kind.is_float():
        return column.cast(pl.Float64).fill_nan(None)
    if kind == pl.Duration:
        return (column.dt.total_microseconds() / 1e6).alias(f"{column.name} (s)")
    if kind == pl.Datetime:
        return column.dt.replace_time_zone(None)
    if kind in (pl.String, pl.Categorical, pl.Enum):
        column = column.cast(pl.String)
        return column.replace(
            {text: guard(text) for text in column.filter(column.str.starts_with("'")).unique()}
        )
    return column


class _ChunkReader(io.RawIOBase):
    def __init__(self, name: str, chunks: Iterator[bytes]) -> None:
        self._name, self._chunks, self._rest = name, filter(None, chunks), memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, into: Any) -> int:
        with opening(self._name, "a table"):
            self._rest = self._rest or memoryview(next(self._chunks, b""))
        size = min(len(into), len(self._rest))
        into[:size], self._rest = self._rest[:size], self._rest[size:]
        return size
