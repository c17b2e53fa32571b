"""The unit of each column: from an option, else the header, else the values; else we ask."""

from dataclasses import dataclass, field

import numpy as np

from harembed.arrays import Floats
from harembed.errors import InputError, listing
from harembed.recordings.findings import Findings
from harembed.recordings.tables.clock import mean_step, unit_of_ticks
from harembed.recordings.tables.evidence import Level, is_whole, unit_of_rotation
from harembed.recordings.tables.header import PER_DPS, PER_G, PER_SECOND, Sensor, meaning
from harembed.recordings.tables.sense import check_counts, check_header, likely_scale, offset_advice
from harembed.recordings.tables.sensor_file import SensorFile
from harembed.recordings.tables.table import column_name

_MOST_SWUNG_G = 1.85
_LARGEST_STEADY_G = 16
_ASSUMED_RATE_HZ = 50
_FEWEST_STILL = 8

Precedents = dict[tuple[str, tuple[str, ...]], tuple[str, str]]
"""By quantity and header: the unit that the values of a file showed, and that file's name. For
gravity, "g" or nothing, and no name."""


class Undecided(InputError):
    """A file's values do not tell a unit. Those of another file with the same header may."""


@dataclass
class Scales:
    """Settles the units of one recording from the first block of each of its files."""

    precedents: Precedents
    findings: Findings
    may_wait: bool = False
    """Whether the file can be read again, once the others have been."""
    _questions: list[tuple[str, str]] = field(default_factory=list)

    def per_second(self, source: SensorFile, ticks: Floats) -> float:
        """Ticks a second. Without a time column, a tick is a row."""
        options, column = source.options, source.time
        if column is None:
            if source.rate_hz:
                basis = "as given" if options.recorded_rate else "as the top of the file says"
                self.findings.note(f"The rate is {source.rate_hz:g} Hz, {basis}.")
            else:
                cause = "has no time column"
                if named := [name for name in source.columns.names if meaning(name).is_time]:
                    cause += f" ({listing(named)} does not rise)"
                self._questions.append((cause, "the rate with --recorded-rate HZ"))
            return source.rate_hz or _ASSUMED_RATE_HZ
        name = column_name(source.dialect, column)
        if len(source.clock_fields) > 1:
            names = listing(
                column_name(source.dialect, clock_field.column)
                for clock_field in source.clock_fields
            )
            self.findings.note(f"Time is put together from {names}.")
            return 1.0
        if len(ticks) > _FEWEST_STILL and not np.ptp(ticks):
            cause = f"has the same time in {name!r} on every row"
            self._questions.append((cause, "the rate with --recorded-rate HZ"))
            return 1.0
        if source.has_clock:
            self.findings.note(f"Time is the clock text in {name!r}.")
            return 1.0
        if source.ticks_per_second and not options.time_unit:
            self.findings.note(f"Time is {name!r}, at {source.ticks_per_second:,.10g} a second.")
            return source.ticks_per_second
        unit, basis = options.time_unit, "as given"
        if unit is None:
            unit, basis = source.columns.time_unit, "by its name"
        if unit not in PER_SECOND:
            unit, basis = self._learnt("time", source, unit_of_ticks(ticks))
            if unit is None:
                cause = f"has steps of {mean_step(ticks):g} in {name!r}, which do not tell its unit"
                self._questions.append((cause, "--time-unit s|ms|us|ns (or --recorded-rate HZ)"))
                return _ASSUMED_RATE_HZ * (mean_step(ticks) or 1.0)
        if (name, unit) != ("time_s", "s"):
            self.findings.note(f"Time is {name!r}, in {unit} {basis}.")
        return PER_SECOND[unit]

    def per_g(self, source: SensorFile, kind: Sensor, level: Level, values: Floats) -> float:
        options, stated = source.options, source.columns.sensors[kind].unit
        if advice := offset_advice(source, values, level):
            cause = "has counts that are never negative, as if their zero had an offset"
            self._questions.append((cause, advice))
            return level.magnitude
        if options.zero_counts:
            self.findings.note(f"{options.zero_counts:g} counts were taken as 0 g.")
        if options.counts_per_g:
            self._say(source, kind, f"at {options.counts_per_g:g} counts per g")
            check_counts(source, kind, level, options.counts_per_g)
            return self._plausible(source, level, options.counts_per_g)
        unit = options.accel_unit
        basis = f"as set for {source.device}" if source.device else "as given"
        if unit is None and stated in PER_G:
            unit, basis = stated, "by the header"
            check_header(source, level, stated)
        elif unit is None:
            unit, basis = self._learnt("acceleration", source, level.unit)
        if unit is None:
            self._ask_for_acceleration(level, bool(options.zero_counts))
            return max(level.steady, 1e-9)
        self._say(source, kind, f"in {unit} {basis}")
        return self._plausible(source, level, PER_G[unit])

    def per_dps(self, source: SensorFile, rotation: Floats, acceleration_g: Floats) -> float | None:
        """None for raw counts of an unknown scale: the accelerometer is of use without them."""
        options, unit = source.options, source.columns.sensors["gyro"].unit
        if options.counts_per_dps:
            self._say(source, "gyro", f"at {options.counts_per_dps:g} counts per deg/s")
            return options.counts_per_dps
        basis = "by the header"
        if options.gyro_unit:
            unit, basis = options.gyro_unit, "as given"
        elif unit in PER_DPS:
            shown = unit_of_rotation(rotation, acceleration_g) if rotation.any() else None
            if {shown, unit} == {"deg/s", "rad/s"}:
                text = f"Files whose rotation does not look like {unit} (--gyro-unit corrects it)"
                self.findings.count(text, 1, source.file.name)
        else:
            whole = rotation.any() and is_whole(rotation)
            if whole and (options.counts_per_g or unit == "counts" or self._questions):
                self.findings.warn(
                    "The gyroscope was left out: its values are raw counts. To use it, give "
                    "--counts-per-dps N (131 for an MPU-6050 at 250 deg/s)."
                )
                return None
            shown = unit_of_rotation(rotation, acceleration_g)
            unit, basis = self._learnt("rotation", source, shown)
        if unit is None:
            cause = "has gyroscope values that do not tell their unit"
            self._questions.append((cause, "--gyro-unit deg/s|rad/s (or --counts-per-dps N)"))
            return None
        self._say(source, "gyro", f"in {unit} {basis}")
        return PER_DPS[unit]

    def has_gravity(self, source: SensorFile, kind: Sensor, level: Level, per_g: float) -> bool:
        if source.options.gravity is not None:
            return source.options.gravity
        if kind == "linear" and level.is_gravity_in(per_g):
            self.findings.warn(
                "The header calls the acceleration linear, yet it stays near 1 g. If it does "
                "include gravity, give --gravity."
            )
        if kind == "linear":
            return False
        key = ("gravity", source.columns.names)
        if not level.lacks_gravity_in(per_g):
            if level.is_gravity_in(per_g):
                self.precedents.setdefault(key, ("g", ""))
            return True
        if not level.is_vigorous_in(per_g):
            self.precedents[key] = ("", "")
            return False
        if self.may_wait:
            raise Undecided(f"{source.place} may lack gravity. Give --gravity or --no-gravity.")
        like_others = bool(self.precedents.get(key, ("",))[0])
        verb, remedy = ("have", "--no-gravity") if like_others else ("lack", "--gravity")
        self.findings.count(
            f"Files too vigorous to show gravity, taken to {verb} it "
            f"(if they do not, give {remedy})",
            1,
            source.file.name,
        )
        return like_others

    def zeros_are_missing(self, source: SensorFile) -> bool:
        """Of a file that has nothing else. They are if the files like it have gravity."""
        if source.options.gravity is not None:
            return source.options.gravity
        if self.may_wait:
            raise Undecided(f"{source.place} has only zeros. Give --gravity or --no-gravity.")
        return bool(self.precedents.get(("gravity", source.columns.names), ("",))[0])

    def ask(self, source: SensorFile) -> None:
        """Everything that is missing, in one message."""
        if self._questions:
            causes, remedies = zip(*dict.fromkeys(self._questions), strict=True)
            names = ",".join(source.columns.names)
            message = f"{source.place}, {', and '.join(causes)}. Give {', and '.join(remedies)}."
            if source.columns.guessed:
                message += f" With no header, its columns were taken as {names}."
            raise Undecided(message)

    def _learnt(self, what: str, source: SensorFile, unit: str | None) -> tuple[str | None, str]:
        key = (what, (*source.columns.names, *source.columns.sensors))
        if unit is None:
            return self.precedents.get(key, (None,))[0], "like the files with the same header"
        before, other = self.precedents.setdefault(key, (unit, source.file.name))
        if what == "rotation" and before != unit:
            raise InputError(
                f"The gyroscope seems to be in {unit} in {source.file.name}, and in {before} in "
                f"{other}. Give --gyro-unit deg/s|rad/s, or put the unit in each header."
            )
        return unit, "by the values"

    def _ask_for_acceleration(self, level: Level, is_raw: bool) -> None:
        if is_raw or level.magnitude > 40:
            cause = f"has acceleration of about {level.magnitude:,.0f}, which looks like raw counts"
            remedy = f"the scale with --counts-per-g N ({likely_scale(level)})"
        else:
            cause = "has acceleration without a unit, and without the gravity that would tell it"
            remedy = "--accel-unit g|m/s2, or better, a recording that includes gravity"
        self._questions.append((cause, remedy))

    def _plausible(self, source: SensorFile, level: Level, per_g: float) -> float:
        steady_g = level.steady / per_g
        if steady_g > _LARGEST_STEADY_G:
            raise InputError(
                f"{source.place}: the acceleration would stay near {steady_g:,.0f} g, where "
                "gravity is 1 g. Check the unit, and give --accel-unit or --counts-per-g."
            )
        # A swung arm adds a steady pull of its own, but a wrong range at least doubles it.
        is_swung = level.pull and 1 < level.pull / per_g < _MOST_SWUNG_G
        # Motion without gravity has a mean too, but one that is small beside the motion.
        is_motion = level.lacks_gravity_in(per_g) and level.steady < 0.6 * level.magnitude
        if (
            level.pull
            and not (level.is_gravity_in(per_g) or is_swung or is_motion)
            and steady_g > 0.05
        ):
            text = "Files whose acceleration is steady, but not near 1 g (is the scale right?)"
            self.findings.count(text, 1, source.file.name)
        return per_g

    def _say(self, source: SensorFile, kind: Sensor, how: str) -> None:
        what = "Rotation" if kind == "gyro" else "Acceleration"
        names = [column_name(source.dialect, at) for at in source.columns.sensors[kind].columns]
        if names[0] not in ("ax_g", "gx_dps") or "header" not in how:
            self.findings.note(f"{what} is {listing(names)}, {how}.")
