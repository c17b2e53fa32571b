"""What a file's path says of its sensor."""

import re
from dataclasses import replace
from pathlib import PurePosixPath

from harembed.recordings.source import SourceFile
from harembed.recordings.tables.header import (
    FOREIGN_ACCELERATION,
    FOREIGN_FIELD,
    FOREIGN_GRAVITY,
    FOREIGN_ROTATION,
    Sensor,
    sensor_named,
)

# Whole words, unlike in a header: a file may well be called "soccer" or "magnolia".
_MOTION = re.compile(
    r"(total|linear|user|lin|l)?(acc[elm]?|accel|ac+el[eé]r\w+)|g[iy]r(m|o|os[ck][oó]p\w*)?"
    r"|total|lin[eé]a(re?|l|ire)|liniowe|линейное|선형|lacm|gravity|grav|grvm|uncalibrated"
    rf"|(线性|線形)?({FOREIGN_ACCELERATION}|{FOREIGN_ROTATION}|{FOREIGN_GRAVITY})\w*"
)
_OTHER = re.compile(
    rf"mag[mn]?|地?({FOREIGN_FIELD})\w+|orientation|rotm|vector|quaternions?|euler|compass"
    r"|barometer|location|gps|meta(data)?"
)
HIGH_G = re.compile(r"(?i)hi(gh)?[ _-]?g(?=acc|[^a-z]|$)")
# An accelerometer for shocks, or the acceleration turned to the earth's frame.
_SECOND = re.compile(rf"{HIGH_G.pattern}|earth(?=[ _-]?acc)")
_FIRST = re.compile(r"(?i)low?[ _-]?g(?=acc|[^a-z]|$)|(?<![a-z])(imu|inertial)(?![a-z])")


def is_second_sensor(file: SourceFile) -> bool:
    return bool(_SECOND.search(PurePosixPath(file.name).name))


def is_of_watch(file: SourceFile) -> bool:
    """Sensor Logger puts a watch's files beside the phone's."""
    return bool(re.match("Watch[A-Z]", PurePosixPath(file.name).name))


def without_device(file: SourceFile) -> tuple[str, ...]:
    """As `without_sensor`, and also without the words that tell one device's sensors apart."""
    folder, slash, name = file.name.rpartition("/")
    name = _FIRST.sub("_", _SECOND.sub("_", name))
    return without_sensor(replace(file, name=folder + slash + name))


def sensor_of_file(file: SourceFile) -> Sensor | None:
    """From the words of the file's name, or else from a folder that is named as a sensor is."""
    path = PurePosixPath(file.name)
    folder = name_words(path.parent.name)
    for words in (name_words(path.stem), folder if len(folder) == 1 else []):
        if sensor := sensor_named("".join(filter(_MOTION.fullmatch, words))):
            return sensor
        if any(map(_OTHER.fullmatch, words)):
            return "other"
    return None


def without_sensor(file: SourceFile) -> tuple[str, ...]:
    """The parts of the path, without the words for a sensor and its rate."""
    path = re.sub(r"(?i)[\d.]+ ?hz", "", str(PurePosixPath(file.name).with_suffix("")))
    parts = map(name_words, path.split("/"))
    return tuple(" ".join(word for word in words if not _MOTION.fullmatch(word)) for words in parts)


def name_words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
