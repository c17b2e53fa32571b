"""What a column's or a file's name says: its sensor, its axis and its unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from math import pi
from typing import Literal

from harembed.recordings.units import STANDARD_GRAVITY

Sensor = Literal["total", "accel", "linear", "gravity", "gyro", "other"]

# How many of each unit make one g, one degree a second, and one second.
PER_G = {"g": 1.0, "m/s2": STANDARD_GRAVITY, "mg": 1e3, "cm/s2": 100 * STANDARD_GRAVITY}
PER_DPS = {"deg/s": 1.0, "rad/s": pi / 180, "mdeg/s": 1e3}
PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9, "min": 1 / 60, "days": 1 / 86_400}

_SPELLINGS = {
    "g": "g gs gforce",
    "m/s2": "ms2 mss mps2 mpss msec2 msq mpers2",
    "mg": "mg millig",
    "cm/s2": "cms2",
    "deg/s": "dps degs degs1 degsec degps degpers degreess degreespersecond degreessecond",
    "rad/s": "rads rads1 radsec radps radpers radianss radianspersecond",
    "mdeg/s": "mdps mdegs",
    "s": "s sec secs second seconds",
    "ms": "ms msec millis millisec millisecond milliseconds",
    "us": "us usec micros microsecond microseconds",
    "ns": "ns nsec nano nanos nanosecond nanoseconds",
    "min": "min minutes",
    "days": "days",
    "counts": "lsb count counts adc",
    "other": "ut microtesla gauss mgauss mga deg degrees rad hpa mbar degc degf celsius kelvin",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}

# Stems in other languages, which are no part of everyday words.
FOREIGN_ACCELERATION = "beschleunig|versnel|przyspiesz|akceler|ivme|ускорен|акселером|加速度|가속도"
FOREIGN_ROTATION = "[zżj][iy]rosk|drehrate|гироскоп|陀螺|角速度|ジャイロ|자이로"
FOREIGN_GRAVITY = "schwerkraft|zwaartekracht|grawitac|гравитац|重力|중력"
FOREIGN_FIELD = "magn[eé]t|manyet|магнит|磁|자기장"
_ACCELERATION = f"acc(?!ura)|acel|{FOREIGN_ACCELERATION}"
# The first that fits a name, with all but its letters removed.
_SENSORS: tuple[tuple[Sensor, str], ...] = (
    ("other", "magn|^m$|^mag|mag$|compass|orient|euler|angle|quat|attitude|bias|drift|angularacc"),
    ("other", f"{FOREIGN_FIELD}|^(azimuth|pitch|roll|yaw)$"),
    (
        "gyro",
        f"gyr|giro|^(gy?|w)$|omega|rot(ation)?rate|ang(ular)?(vel|rate|speed)|{FOREIGN_ROTATION}",
    ),
    ("total", "^gf$|gforce|total.*acc|acc.*total|(including|with)g(ravity)?$"),
    ("linear", f"(lin[eé]|^lin|user|body|free|线性|線形|선형|линейн).*({_ACCELERATION})"),
    ("linear", f"({_ACCELERATION}).*(lin[eé]a[ril]|liniow|user|(without|no|excluding)g(ravity)?$)"),
    ("linear", "^lin(ear)?a?$|^lac[cm]"),
    ("gravity", f"grav|^grv|{FOREIGN_GRAVITY}"),
    ("accel", f"{_ACCELERATION}|^ac?$"),
    ("other", "^(pos|vel|rot|loc|gps|baro|pressure|light|proxim|pedom|micro|meta|annot|batter)"),
)
_TIME = re.compile(
    r"\b(t|ts|tstamp|time\w*|\w*time|\w*stamp|epoch|elapsed|date|clock|utc|unix|ticks?|zeit\w*"
    r"|temps|tiempo|tempo|tijd|czas|время|时间|時間)\b"
)
_TEXT_ROLES = {
    "label": "label labels activity class activitylabel activityname gesture exercise gt action "
    "activityid classlabel targetname labelname classname gesturename exercisename targetlabel "
    "activitytype gesturelabel labelid classid gestureid target",
    "subject": "subject user participant person subjectid userid participantid personid volunteer",
    "recording": "recording recordingid session sessionid trial trialid file filename",
    "sensor": "sensor sensortype sensorname type",
}


@dataclass(frozen=True)
class Meaning:
    """`stem` is the name without its axis and unit: the three axes of a sensor share it."""

    stem: str
    axis: str | None
    unit: str | None
    is_time: bool
    named: Sensor | None = None

    @property
    def sensor(self) -> Sensor | None:
        """The one that is named, unless the unit says otherwise."""
        named = self.named
        if self.unit in PER_DPS and (named != "other" or self.stem.startswith("rot")):
            return "gyro"
        if self.unit in PER_G and self.stem == "g":
            return "accel"
        return "other" if self.unit == "other" and named != "gyro" else named

    def rank_as(self, role: str) -> int | None:
        """How well the name fits a role of text, such as "label": 0 is best."""
        names = _TEXT_ROLES[role].split()
        return names.index(self.stem) if self.stem in names and not self.axis else None


@lru_cache(maxsize=4096)
def meaning(name: str) -> Meaning:
    name = re.sub(r"/\(([^()]*)\)", r"/\1", name)  # As in m/(s^2).
    brackets = re.findall(r"[(\[]([^()\[\]]*)[)\]]", name)
    unit = next(filter(None, map(unit_named, brackets)), None)
    # Brackets may hold the axis too, as in "Acceleration (x)".
    axes = [text for text in brackets if text.strip().lower() in ("x", "y", "z")]
    words = words_of(" ".join([re.sub(r"[(\[][^()\[\]]*[)\]]", " ", name), *axes]))
    if unit is None:
        for start in range(1, len(words)):
            if unit := _UNITS.get("".join(words[start:])):
                words = words[:start]
                break
    if _TIME.search(" ".join(words)) or (len(words) == 1 and _UNITS.get(words[0]) in PER_SECOND):
        stated = (_UNITS[word] for word in words if _UNITS.get(word) in PER_SECOND)
        if not set(words) & set("xyz") and unit in (None, "counts", *PER_SECOND):
            return Meaning("".join(words), None, unit or next(stated, None), True)
    words = [word for word in words if word not in ("axis", "raw", "value", "values", "in")]
    words, axis = _without_axis(words, unit in PER_G or unit in PER_DPS)
    stem = "".join(words)
    # In "hip_ax" the sensor is in the last word alone.
    named = sensor_named(stem) or sensor_named("".join(words[-1:]))
    return Meaning(stem, axis, unit or ("g" if stem in ("gf", "gforce") else None), False, named)


def unit_named(text: str) -> str | None:
    return _UNITS.get("".join(words_of(text)))


def sensor_named(text: str) -> Sensor | None:
    letters = "".join(filter(str.isalpha, text.lower()))
    return next((sensor for sensor, pattern in _SENSORS if re.search(pattern, letters)), None)


def words_of(text: str) -> list[str]:
    text = unicodedata.normalize("NFKC", re.sub("[°º]", "deg", text)).replace("μ", "u")
    # In "accX" a capital starts a word; in "gFx" and "mG" it does not.
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    return re.findall(r"[xyz](?![a-z])|[^\W\d_]+|\d+", text.lower())


def _without_axis(words: list[str], has_motion_unit: bool) -> tuple[list[str], str | None]:
    axes = [word for word in words if word in ("x", "y", "z")]
    if len(axes) == 1:
        return [word for word in words if word != axes[0]], axes[0]
    # The axis may be joined to the sensor: "ax", "GYROZ", "xacc". "gravity" is no y axis.
    for at, word in enumerate(words):
        for axis, rest in ((word[-1], word[:-1]), (word[0], word[1:])):
            if axis in "xyz" and sensor_named(rest) and not re.search("(ity|[^y]ry)$", word):
                return [*words[:at], rest, *words[at + 1 :]], axis
    if has_motion_unit and len(words) == 1 and len(words[0]) <= 4 and words[0][-1] in "xyz":
        return [words[0][:-1]], words[0][-1]
    return words, None
