"""Devices whose tables need more than their header says. To add one, add an entry to DEVICES."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

_NUMBER = r"(\d{1,5}(?:[.,]\d{1,9})?)"
_ANY_RATE = (
    # Without Hz, a data rate may be the wire's, and FS the full scale.
    r"(?:(?:sampl[a-z]{1,3}|update|output|measurement)[ _]?(?:rate|freq[a-z]*)|\bodr"
    r"|(?:data[ _]?(?:rate|freq[a-z]*)|\bfs)(?=[\W\d_]{0,30}hz))"
    rf"(?:[ _(\[]{{0,2}}hz[)\]]?)?[ \t:=,;\"]{{1,9}}{_NUMBER}(?= ?hz|[ \t,;\"]*$)"
)
_OF_OTHER_SENSOR = re.compile(
    r"(?i)\b(gps|gnss|mag|baro|pressure|temp|light|audio|mic|ppg|ecg|emg|eda|heart|display)"
    r"[a-z]*[ _](?=sampl|update|output|data|measurement|odr|fs)[^,;\n]*"
)
_MAYBE_THOUSANDS = re.compile(r"([1-9]\.|1?\d,)\d{3}")


@dataclass(frozen=True)
class Device:
    """The patterns are searched in the top of a file, whatever its case."""

    name: str
    mark: str
    """What tells its files from all others."""
    refusal: str = ""
    """For a file that holds no raw samples: what it does hold, and what to do."""
    rate: str = _ANY_RATE
    """Its group is the rate in Hz, for a table with no time column."""
    start: str = ""
    """Its group is the first row's time in seconds since 1970, likewise."""
    title_rows: int = 0
    """Rows above the samples that would pass for samples. The patterns are then searched in these
    alone, written with commas between plain numbers."""
    columns: tuple[str, ...] = ()
    """Names for a table of this width that has no header."""
    renames: Mapping[str, str] = field(default_factory=dict)
    """The first pattern that fits a column's whole name gives the name that it is read by."""
    spare: str = ""
    """Columns of a second accelerometer, which is read only if it is the only one."""
    clocks: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """Columns that count time, best first, with their ticks a second: the first figure that gives
    a motion sensor's rate, or with none, the rate."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """Reading options that always hold for it. The user's outrank them."""

    def rate_in(self, top: str) -> float | None:
        """None where several rates are stated, as they may be other sensors'."""
        texts = re.findall(f"(?im){self.rate}", _OF_OTHER_SENSOR.sub("", top))
        if any(map(_MAYBE_THOUSANDS.fullmatch, texts)):
            return None
        rates = {float(text.replace(",", ".")) for text in texts}
        return rates.pop() or None if len(rates) == 1 else None

    def start_in(self, top: str) -> float:
        found = self.start and re.search(f"(?im){self.start}", top)
        return float(found[1]) if found else 0.0

    def renamed(self, name: str) -> str:
        fits = ((re.fullmatch(old, name, re.I), new) for old, new in self.renames.items())
        return next((found.expand(new) for found, new in fits if found), name)


_EPOCHS = (
    "holds {} for each epoch, which are not acceleration and cannot be turned back into it. "
    "In {}, export the raw data as CSV."
)
_ACTIGRAPH = r"created by actigraph"
_GENEACTIV = r"^\W*device type\W+geneactiv"

DEVICES = (
    Device(
        "ActiGraph",
        mark=r"^\W*epoch period \(hh:mm:ss\) (?!00:00:00)\d(?![\s\S]*accelerometer x)"
        r"|\baxis ?3\W.*\b(steps|vm|vector m).*\n(.*[,;\t])?(\d+[,;\t]){3}",
        refusal=_EPOCHS.format("ActiGraph's activity counts", "ActiLife"),
    ),
    Device(
        "ActiGraph",
        mark=_ACTIGRAPH,
        rate=rf"{_ACTIGRAPH}.* at {_NUMBER} ?hz",
        columns=("ax", "ay", "az"),
        options={"accel_unit": "g", "gravity": True},
    ),
    Device(
        "GENEActiv",
        mark=rf"{_GENEACTIV}[\s\S]*^\d{{4}}-[-\d :]+(,-?[\d.]+){{11}}$",
        refusal=_EPOCHS.format("GENEActiv's means", "the GENEActiv PC software"),
    ),
    Device(
        "GENEActiv",
        mark=_GENEACTIV,
        columns=("time", "ax", "ay", "az", "light", "button", "temperature"),
        options={"accel_unit": "g", "gravity": True},
    ),
    Device(
        "Empatica E4",
        # The start and the rate, each written once for every axis.
        mark=r"\A(\d{9,10}(?:\.\d+)?|\d{4}-[-\d T:.]+),\1,\1\n([1-9]\d{0,2}),\2,\2$",
        rate=r"\n(\d+)",
        start=r"\A(\d{9,10}(?:\.\d+)?),",
        title_rows=2,
        columns=("ax", "ay", "az"),
        options={"counts_per_g": 64.0, "gravity": True},
    ),
    Device(
        "Shimmer",
        mark=r"accel[_ ](ln|wr)[_ ]x",
        renames={
            r".*[_ ]uncal\b.*": "-",
            r".*?((?:accel|gyro)[_ ](?:\w+[_ ])?[xyz])(?:[_ ]cal)?( \(.*\))?": r"\1\2",
            r".*timestamp[\w ]*?( \(.*\))?": r"timestamp\1",
            r".*[_ ]cal\b.*": "-",
        },
        spare=r"accel[_ ](wr|highg)",
    ),
    Device(
        "Xsens MT Manager",
        mark=r"^//[\s\S]*^\W*(packet)?counter\b.*acc_x|^packetcounter\t.*acc_x",
        renames={
            r"(free)?acc_[xyz]": r"\g<0> (m/s2)",
            r"gyr_[xyz]": r"\g<0> (rad/s)",
            r"utc\w*|year|month|day|second|sampletimecoarse|(acc|gyr)hr_.": "-",
        },
        clocks={"SampleTimeFine": (10_000,), "PacketCounter": (), "Counter": ()},
    ),
    Device(
        "Xsens DOT",
        mark=r"^\W*devicetag\b[\s\S]*^packetcounter\W+sampletimefine",
        renames={r"(free)?acc_[xyz]": r"\g<0> (m/s2)", r"gyr_[xyz]": r"\g<0> (deg/s)"},
        clocks={"SampleTimeFine": (1_000_000,)},
    ),
    # Either of those, with its title cut off.
    Device(
        "Xsens",
        mark=r"\A\W*packetcounter\W+sampletimefine",
        clocks={"SampleTimeFine": (10_000, 1_000_000)},
    ),
    Device(
        "Polar Sensor Logger",
        mark=r"\A\W*phone timestamp\W+sensor timestamp",
        renames={r"([xyz]) \[g\]": r"\1 [gauss]"},
    ),
    # The title that devices/createai.py writes.
    Device("micro:bit CreateAI", mark=r"\Amicro:bit createai$", options={"gravity": True}),
)
ANY_DEVICE = Device("", mark="")


def recognise(top: str, first_rows: str) -> tuple[Device, str]:
    """The device, and the text to search for its rate and start."""
    for device in DEVICES:
        text = first_rows if device.title_rows else top
        if re.search(f"(?im){device.mark}", text):
            return device, text
    return ANY_DEVICE, top
