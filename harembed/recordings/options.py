"""The options that say how to read a table, and the dataset.toml that keeps them."""

import codecs
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from harembed.errors import InputError, listing, unknown_name
from harembed.recordings.limits import MAX_RECORDED_RATE_HZ
from harembed.recordings.source import SourceFile
from harembed.recordings.tables.header import PER_DPS, PER_G, PER_SECOND, unit_named
from harembed.recordings.tables.text import read_text

FILE_NAME = "dataset.toml"

RIVALS = (("accel_unit", "counts_per_g"), ("gyro_unit", "counts_per_dps"))
"""Pairs of options that give the same scale."""

_UNITS = {"time_unit": PER_SECOND, "accel_unit": PER_G, "gyro_unit": PER_DPS}
_Scale = Annotated[float, Field(ge=1e-6, le=1e12, strict=True)]
_Rate = Annotated[float, Field(ge=0.01, le=MAX_RECORDED_RATE_HZ, strict=True)]


class ReadOptions(BaseModel):
    """None means "find out from the file"."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    columns: str | list[str] | dict[str, str | int] | None = None
    time_unit: str | None = None
    accel_unit: str | None = None
    gyro_unit: str | None = None
    counts_per_g: _Scale | None = None
    counts_per_dps: _Scale | None = None
    zero_counts: Annotated[float, Field(ge=-1e12, le=1e12, strict=True)] | None = None
    recorded_rate: _Rate | None = None
    ios_sign: bool | None = None
    gravity: bool | None = None
    encoding: str | None = None
    pattern: str | None = None
    intervals: Path | None = None
    strict: bool | None = None

    @field_validator(*_UNITS)
    @classmethod
    def _known_unit(cls, text: str, info: Any) -> str:
        unit, known = unit_named(text), _UNITS[info.field_name]
        if unit is None or unit not in known:
            raise ValueError(f"it should be one of {listing(known)}")
        return unit

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            "a".encode(name)
        except (LookupError, ValueError):
            raise ValueError("it should be an encoding such as cp1252 or shift_jis") from None
        return codecs.lookup(name).name


@dataclass(frozen=True)
class Kept:
    """What a dataset.toml says. `file` is None where there is none."""

    file: SourceFile | None = None
    options: dict[str, Any] = field(default_factory=dict)
    relabel: dict[str, str] = field(default_factory=dict)
    only: list[str] | None = None


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def checked_options(given: Mapping[str, Any], file_name: str = "") -> ReadOptions:
    """`file_name` is that of the file that the options come from, if any."""
    where = f"{file_name}: " if file_name else ""
    for name in given:
        if name not in ReadOptions.model_fields:
            raise InputError(f"{where}{unknown_name('option', name, ReadOptions.model_fields)}")
    try:
        options = ReadOptions(**given)
    except ValidationError as failure:
        first = failure.errors()[0]
        name, reason = str(first["loc"][0]), first["msg"].removeprefix("Value error, ")
        raise InputError(
            f"{where}{name if file_name else flag(name)} is {given[name]!r}; "
            f"{reason.replace('Input', 'it')}."
        ) from failure
    for unit, counts in RIVALS:
        if unit in given and counts in given:
            raise InputError(f"{where}{flag(unit)} and {flag(counts)} both give a scale. Keep one.")
    return options


def find_kept(path: Path, files: list[SourceFile]) -> Kept:
    """The dataset.toml at the top of a folder or archive, or beside a file or archive."""
    inside = [file for file in files if file.name.rpartition("/")[2] == FILE_NAME]
    for file in inside:
        folder = file.name.removesuffix(FILE_NAME)
        if all(other.name.startswith(folder) for other in files):
            return as_kept(file, read_toml(file))
    if inside:
        raise InputError(
            f"{inside[0].name} is below the top of {path}, where it would have no effect. "
            "Move it to the top, or give its own folder."
        )
    beside = path.parent / FILE_NAME
    if not (path.is_file() and beside.is_file()):
        return Kept()
    file = SourceFile.at(beside, FILE_NAME)
    return as_kept(file, read_toml(file))


@contextmanager
def blaming_kept(kept: Kept) -> Iterator[None]:
    """A dataset.toml applies unasked, so it may be the cause of any complaint."""
    try:
        yield
    except InputError as error:
        if not kept.file:
            raise
        keys = [*kept.options, *(["map"] if kept.relabel else []), *(["only"] if kept.only else [])]
        if not keys:
            raise
        raise InputError(
            f"{error} ({kept.file.location} applies, and sets {', '.join(keys)}. If it is not "
            "meant for this data, move it.)"
        ) from error


def read_toml(file: SourceFile) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(file) if file.head().strip() else "")
    except (tomllib.TOMLDecodeError, RecursionError) as failure:
        raise InputError(
            f'{file.name} is not valid TOML: {failure}. Write lines such as accel_unit = "g".'
        ) from failure


def as_kept(file: SourceFile, content: Mapping[str, Any]) -> Kept:
    options = {name.replace("-", "_"): value for name, value in content.items()}
    relabel, only = options.pop("map", {}), options.pop("only", None)
    if not (
        isinstance(relabel, dict) and all(isinstance(label, str) for label in relabel.values())
    ):
        raise InputError(f'{file.name}: map is not a table of text. Write map = {{ old = "new" }}.')
    if only is not None and not (
        isinstance(only, list) and all(type(label) is str for label in only)
    ):
        raise InputError(f'{file.name}: only is not a list of labels. Write only = ["a", "b"].')
    checked_options(options, file.name)
    return Kept(file, options, relabel, only)
