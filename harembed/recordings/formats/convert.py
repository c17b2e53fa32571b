"""Any file as the text tables that say the same, so that one reader serves them all."""

import io
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NoReturn

from harembed.recordings.devices import createai, edge_impulse, packets
from harembed.recordings.findings import Findings
from harembed.recordings.formats.arrays import npy_tables, npz_tables
from harembed.recordings.formats.frames import arrow_tables, opening, parquet_tables
from harembed.recordings.formats.latest import latest
from harembed.recordings.formats.series import series_tables
from harembed.recordings.formats.workbooks import sheet_tables
from harembed.recordings.json_text import read_json
from harembed.recordings.labels.label_studio import LabelExport, is_export
from harembed.recordings.source import SourceFile
from harembed.recordings.tables.dialect import NoTable

_NESTED_SUFFIXES = (".json", ".jsonl", ".ndjson", ".cbor")
TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".log", ".ts", *_NESTED_SUFFIXES)
BINARY_SUFFIXES = (
    ".parquet",
    ".pq",
    ".feather",
    ".arrow",
    ".npy",
    ".npz",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".ods",
)

_Reader = Callable[[SourceFile, Findings], Iterator[SourceFile]]
_CBOR_REFERENCE = 29
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# By a file's first bytes, and its ending where others start alike.
_READERS: tuple[tuple[bytes, tuple[str, ...], _Reader], ...] = (
    (b"PAR1\x15", (), parquet_tables),
    (b"PAR1", (".parquet", ".pq"), parquet_tables),
    (b"ARROW1\0", (), arrow_tables),
    (b"\x93NUMPY", (), npy_tables),
    (_ZIP, (".npz",), npz_tables),
    (_ZIP, (".xlsx", ".xlsm", ".ods"), sheet_tables),
    (_OLD_OFFICE, (".xls", ".xlsx"), sheet_tables),
)


def as_tables(file: SourceFile, findings: Findings) -> list[SourceFile]:
    if file.suffix in _NESTED_SUFFIXES:
        return [file.standing_for(partial(_open, file, part), part) for part in _as_csvs(file)]
    if file.suffix == ".ts":
        return series_tables(file, findings)
    if file.suffix not in TEXT_SUFFIXES:
        head = file.head()
        for mark, suffixes, reader in _READERS:
            if head.startswith(mark) and (not suffixes or file.suffix in suffixes):
                return list(reader(file, findings))
    return [file]


def _open(file: SourceFile, part: str) -> io.BytesIO:
    return io.BytesIO(_as_csvs(file)[part])


def _read_cbor(file: SourceFile) -> Any:
    import cbor2  # Seldom needed.

    def refuse(*_: object) -> NoReturn:
        raise ValueError("it refers to its own parts, and so may be endless")

    with opening(file.name, "CBOR"):
        return cbor2.load(io.BytesIO(file.read()), semantic_decoders={_CBOR_REFERENCE: refuse})


@latest
def _as_csvs(file: SourceFile) -> dict[str, bytes]:
    content = _read_cbor(file) if file.suffix == ".cbor" else read_json(file)
    payload = content.get("payload") if isinstance(content, dict) else None
    if isinstance(payload, dict) and payload.keys() & {"interval_ms", "sensors", "values"}:
        return {"": edge_impulse.as_csv(file.name, payload)}
    if actions := createai.actions_in(content):
        return {"": createai.as_csv(file.name, actions)}
    if (
        isinstance(content, list)
        and content
        and isinstance(content[0], dict)
        and is_export(content[0])
    ):
        raise LabelExport(file)
    if tables := packets.as_csvs(file.name, content):
        return tables
    raise NoTable(
        f"{file.name} is neither Edge Impulse's nor micro:bit CreateAI's, and has no arrays of "
        "x, y and z. Export the recording as CSV."
    )
