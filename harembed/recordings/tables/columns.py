"""Which column of a table holds what: from the options, else the header, else the values."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from harembed.errors import InputError, listing, unknown_name
from harembed.recordings.options import ReadOptions
from harembed.recordings.source import SourceFile
from harembed.recordings.tables.dialect import CLOCK, MILLIONS, NUMBER, Dialect, NoTable
from harembed.recordings.tables.file_names import HIGH_G, sensor_of_file
from harembed.recordings.tables.header import PER_DPS, PER_G, Meaning, Sensor, meaning, words_of
from harembed.recordings.tables.headerless import AXES, NAME_IN_ORDER, TEXT_ROLES, guess_names
from harembed.recordings.tables.table import column_name
from harembed.recordings.tables.time_column import time_column

ACCELERATIONS: tuple[Sensor, ...] = ("total", "accel", "linear")

_ROLES = ("time", *AXES, *TEXT_ROLES)
_NAMELESS = re.compile(r"|Unnamed: \d+")
_BY_NAME = "Choose with --columns, such as --columns 'ax=NAME,ay=NAME,az=NAME'."


class OtherSensor(NoTable):
    """A table of a magnetometer, a barometer or the like."""


@dataclass(frozen=True)
class Triple:
    """The x, y and z columns of a sensor."""

    columns: tuple[int, ...]
    unit: str | None


@dataclass(frozen=True)
class Columns:
    """`names` are those that the roles were read from. `unnamed` is a triple whose sensor differs
    from row to row, as the column `texts["sensor"]` says. `doubts` are for the user to check."""

    names: tuple[str, ...]
    time: int | None
    time_unit: str | None
    sensors: dict[Sensor, Triple]
    texts: dict[str, int]
    unnamed: Triple | None = None
    guessed: bool = False
    doubts: tuple[str, ...] = ()


def find_columns(
    file: SourceFile, dialect: Dialect, options: ReadOptions, header: tuple[str, ...]
) -> Columns:
    """`header` is the file's own, or what its device has in place of it."""
    in_order, by_role = given_columns(options)
    if in_order and len(in_order) != dialect.width and not _only_padding(dialect, len(in_order)):
        raise InputError(
            f"--columns names {len(in_order)} columns, and {file.name} has {dialect.width}. "
            "Name each one, with - for those to leave out."
        )
    guessed = not (in_order or by_role or header)
    if not (in_order or header) and sensor_of_file(file) == "other":
        raise OtherSensor(f"{file.name} is named as another sensor's. Give an accelerometer's.")
    names = in_order or (guess_names(file, dialect) if guessed else header)
    meanings = [meaning(name) for name in names] + [meaning("")] * (dialect.width - len(names))
    if in_order and dialect.names:
        stated = (meaning(name).unit for name in header)
        meanings = [
            replace(given, unit=given.unit or stated_unit)
            for given, stated_unit in zip(meanings, stated, strict=True)
        ]
    meanings = _with_shared_units(meanings)
    if by_role:
        meanings = _with_roles(file, dialect, meanings, by_role)
    texts = _text_columns(meanings)
    if "label" in texts and meanings[texts["label"]].stem == "target" and not in_order:
        cells = {row[texts["label"]] for row in dialect.sample}
        if len(cells) > 1 + len(dialect.sample) / 8:  # A quantity to predict, and no class.
            del texts["label"]
    for at in texts.values():
        if meanings.count(meanings[at]) > 1:
            raise _twice(file, names[at])
    doubts = []
    if "label" not in texts and not in_order and _ends_with_labels(dialect, meanings):
        texts["label"] = dialect.width - 1
        doubts.append(
            "The last column has no name, and was taken as the label. If it is not, give it a name."
        )
    keys = [at for role, at in texts.items() if role != "label"]
    time = time_column(dialect, meanings, keys, bool(in_order) or "time" in by_role)
    doubts += [
        f"{name!r} has marks between its thousands, and was not used as the time. Another clock "
        "may not match the other sensors'. Save the numbers without thousands separators."
        for at, (name, cell) in enumerate(zip(names, dialect.sample[0], strict=False))
        if meanings[at].is_time and time not in (at, None) and MILLIONS.fullmatch(cell)
    ]
    try:
        sensors, unnamed = _sensors(file, dialect, names, meanings, "sensor" in texts)
    except InputError:
        if "ax" not in by_role or "gx" in by_role:
            raise
        meanings = _with_one_gyro(names, meanings)
        sensors, unnamed = _sensors(file, dialect, names, meanings, "sensor" in texts)
        if "gyro" not in sensors:
            doubts.append(
                "The gyroscopes were left out, as no one of them is named like the accelerometer. "
                "To use one, add gx=NAME,gy=NAME,gz=NAME to --columns."
            )
    if not unnamed:
        texts.pop("sensor", None)
    time_unit = None if time is None else meanings[time].unit
    return Columns(tuple(names), time, time_unit, sensors, texts, unnamed, guessed, tuple(doubts))


def _with_shared_units(meanings: list[Meaning]) -> list[Meaning]:
    """In "x, y, z (m/s2)" the unit is that of all three."""
    meanings = list(meanings)
    for at in range(len(meanings) - 2):
        three = meanings[at : at + 3]
        units = [named.unit for named in three if named.unit]
        if len(units) == 1 and {named.axis for named in three} == set("xyz"):
            is_triple = len({named.stem for named in three}) == 1
            in_turn = sum(bool(named.axis) for named in meanings[:at]) % 3 == 0
            if is_triple and in_turn:
                meanings[at : at + 3] = [replace(named, unit=units[0]) for named in three]
    return meanings


def _ends_with_labels(dialect: Dialect, meanings: list[Meaning]) -> bool:
    """Whether the header has no name for a last column of words or classes' numbers that last."""
    if not dialect.names or meanings[-1].axis or not _NAMELESS.fullmatch(dialect.names[-1]):
        return False
    cells = [row[-1] for row in dialect.sample]
    changes = sum(before != after for before, after in pairwise(cells))
    classes = (
        cell.isdecimal() or not (NUMBER.fullmatch(cell) or CLOCK.fullmatch(cell)) for cell in cells
    )
    return any(cells) and all(classes) and changes <= len(cells) / 8 and not meanings[-1].is_time


def _with_one_gyro(names: Sequence[str], meanings: list[Meaning]) -> list[Meaning]:
    """Without the gyroscopes that are not named for the accelerometer's place, as hip_gyro_x is
    for that of hip_acc_x."""

    def place(at: int) -> set[str]:
        name = names[at] if at < len(names) else ""
        words = (word for word in words_of(name) if word in meaning(name).stem)
        return {word for word in words if not meaning(word).sensor and word not in set("xyz")}

    wanted = [place(at) for at, named in enumerate(meanings) if named.sensor in ACCELERATIONS]
    gyros = [at for at, named in enumerate(meanings) if named.axis and named.sensor == "gyro"]
    kept = [at for at in gyros if place(at) in wanted]
    spare = set(gyros) - set(kept if len(kept) == 3 else ())
    return [meaning("") if at in spare else named for at, named in enumerate(meanings)]


def given_columns(options: ReadOptions) -> tuple[tuple[str, ...], dict[str, str]]:
    """The option as names in order, or as the column of each role."""
    given = options.columns or []
    if isinstance(given, dict):
        return (), {role: str(column) for role, column in given.items()}
    entries = [entry.strip() for entry in (given.split(",") if isinstance(given, str) else given)]
    pairs = [entry.partition("=") for entry in entries if "=" in entry]
    if not pairs:
        return tuple(entries), {}
    if len(pairs) < len(entries):
        raise InputError(f"--columns mixes names in order with role=column pairs. {NAME_IN_ORDER}")
    return (), {role.strip(): column.strip() for role, _, column in pairs}


def _only_padding(dialect: Dialect, start: int) -> bool:
    return start < dialect.width and not any(any(row[start:]) for row in dialect.sample)


def _with_roles(
    file: SourceFile, dialect: Dialect, meanings: list[Meaning], by_role: dict[str, str]
) -> list[Meaning]:
    """Each named column takes its role and keeps its unit; its rivals for the role lose theirs."""
    names = [name.lower() for name in dialect.names]
    bare = [name.partition(" (")[0] for name in names]  # A name may be given without its unit.
    chosen = {}
    for role, column in by_role.items():
        if role not in _ROLES:
            raise unknown_name("role for --columns called", role, _ROLES)
        if column.lower() in names:
            at = names.index(column.lower())
        elif bare.count(wanted := column.lower().partition(" (")[0]) == 1:
            at = bare.index(wanted)
        elif column.isdecimal() and len(column) < 9 and 0 < int(column) <= dialect.width:
            at = int(column) - 1
        else:
            known = dialect.names or map(str, range(1, dialect.width + 1))
            raise unknown_name(f"column in {file.name} called", column, known)
        named = meanings[at]
        linear = role in AXES[:3] and named.sensor == "linear"
        chosen[at] = replace(meaning(f"linear_{role}" if linear else role), unit=named.unit)

    def is_rival(candidate: Meaning) -> bool:
        if candidate.axis:
            return ("gx" if candidate.sensor == "gyro" else "ax") in by_role
        texts = (role for role in TEXT_ROLES if candidate.rank_as(role) is not None)
        return ("time" if candidate.is_time else next(texts, None)) in by_role

    return [
        chosen.get(at, meaning("") if is_rival(candidate) else candidate)
        for at, candidate in enumerate(meanings)
    ]


def _sensors(
    file: SourceFile,
    dialect: Dialect,
    names: Sequence[str],
    meanings: list[Meaning],
    has_sensor_column: bool,
) -> tuple[dict[Sensor, Triple], Triple | None]:
    groups: dict[tuple[str, Sensor | None, str | None], dict[str, int]] = defaultdict(dict)
    for at, named in enumerate(meanings):
        if named.axis and named.sensor != "other":
            if named.axis in groups[named.stem, named.sensor, named.unit]:
                raise _twice(file, names[at])
            groups[named.stem, named.sensor, named.unit][named.axis] = at
    of_file = sensor_of_file(file)
    found: dict[Sensor, list[Triple]] = defaultdict(list)
    for (stem, sensor, unit), axes in groups.items():
        if len(axes) < 3:
            if sensor in (*ACCELERATIONS, "gyro") or not stem:
                present = listing(column_name(dialect, at) for at in axes.values())
                absent = " or ".join(sorted(set("xyz") - set(axes)))
                raise InputError(
                    f"{file.name} has {present} but no {absent} "
                    f"axis of the same name and unit. Add it. {_BY_NAME}"
                )
            continue
        triple = Triple(tuple(axes[axis] for axis in "xyz"), unit)
        if sensor is None and (unit in PER_G or not stem):
            if has_sensor_column and unit not in PER_G:
                return {}, triple
            sensor = of_file if of_file and (of_file != "gyro" or unit not in PER_G) else "accel"
        elif sensor == "accel" and of_file == "linear":
            sensor = of_file
        if sensor and sensor != "other":
            found[sensor].append(triple)
    if not found:
        if of_file == "other" and groups:
            raise OtherSensor(f"{file.name} is named as another sensor's. Give an accelerometer's.")
        is_other = of_file == "other" or any(named.sensor == "other" for named in meanings)
        refusal = OtherSensor if is_other else NoTable
        of_field = {meaning(name).unit for name in names if meaning(name).axis} == {"other"}
        remedy = "Give an accelerometer's file." if of_field else NAME_IN_ORDER
        raise refusal(
            f"{file.name} has no columns that are named as an accelerometer's, such as ax_g, ay_g "
            f"and az_g; it has {listing(names)}. {remedy}"
        )
    return {sensor: _only(file, names, triples) for sensor, triples in found.items()}, None


def _only(file: SourceFile, names: Sequence[str], triples: list[Triple]) -> Triple:
    """Raw counts may stand beside the same readings in a unit; two sensors need a choice."""
    scaled = [
        triple for triple in triples if triple.unit in PER_G or triple.unit in PER_DPS
    ] or triples
    scaled = [triple for triple in scaled if not HIGH_G.search(names[triple.columns[0]])] or scaled
    # iOS logs the gyroscope's readings, and again less their bias.
    if len(scaled) == 2 and "motionrotationrate" in names[scaled[1].columns[0]].lower():
        del scaled[1]
    if len(scaled) > 1:
        rivals = listing(names[triple.columns[0]] for triple in scaled)
        raise InputError(f"{file.name} has several sensors of one kind: {rivals}. {_BY_NAME}")
    return scaled[0]


def _text_columns(meanings: list[Meaning]) -> dict[str, int]:
    """For each role of text that has a column, the first of those whose names fit best."""
    texts = {}
    for role in (*TEXT_ROLES, "sensor"):
        ranks = [named.rank_as(role) for named in meanings]
        if fitting := [rank for rank in ranks if rank is not None]:
            texts[role] = ranks.index(min(fitting))
    return texts


def _twice(file: SourceFile, name: str) -> InputError:
    return InputError(f"{file.name} has {name!r} twice in its header. Keep one. {NAME_IN_ORDER}")
