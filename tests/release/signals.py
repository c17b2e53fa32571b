"""Signals from integer arithmetic alone, so that no library's version can change them."""

import numpy as np

import harembed

COUNTS_PER_UNIT = np.repeat([2048, 16], 3)
SECOND = 1_000_000
# The period in microseconds, and the level in counts.
STYLES = {
    "rest": (1_900_000, 12),
    "walk": (560_000, 700),
    "run": (340_000, 2400),
    "up": (760_000, 450),
    "down": (470_000, 1100),
}
PAIRS = {"rest": "slow+a", "up": "slow+b", "walk": "fast+a", "run": "fast+b", "down": "fast+b"}


def samples(length=3000):
    time, axis = np.arange(length)[:, None], np.arange(6)
    period, level = 12 + 2 * axis + time // 250 % 5 * 6, 3 ** (time // 200 % 8)
    triangle = (np.abs(2 * (time % period) - period) * 2 - period) * level // period
    noise = ((time * 7919 + axis * 104729) ** 2 % 65521 % 33 - 16) * (level + 32) // 64
    return (triangle + noise + 2048 * (axis == 2)).astype(np.int16)


def scatter(numbers, reach):
    """From -reach to reach."""
    return (numbers % 65521 * 7919 + 13) ** 2 % 65521 % (2 * reach + 1) - reach


def motion(micros, style=None, gravity=True):
    """Counts at these times, in one style or in each for three seconds."""
    time, axis = micros[:, None], np.arange(6)
    styles = time // (3 * SECOND) % len(STYLES) if style is None else list(STYLES).index(style)
    period, level = (np.array(column)[styles] for column in zip(*STYLES.values(), strict=True))
    level = level * (3 + (axis + styles) % 3) // 4
    turn = (time + axis * period // 7) % period
    triangle = (np.abs(2 * turn - period) * 2 - period) * level // period
    noise = scatter(time // 100 + axis * 104729, 16) * (level + 32) // 80
    return triangle + noise + 2048 * gravity * (axis == 2)


def clock(rate_hz, seconds=15, jitter=0, start=0):
    """In microseconds, as `jitter` is."""
    steps = np.arange(rate_hz * seconds)
    return start * SECOND + jitter + steps * SECOND // rate_hz + scatter(steps, jitter)


CLOCKS = {
    "20 Hz": clock(20),
    "25 Hz": clock(25),
    "50 Hz": clock(50),
    "100 Hz": clock(100),
    "47 Hz, uneven": clock(47, jitter=2000),
    "50 Hz, nearly even": clock(50, jitter=200),
    "50 Hz, uneven": clock(50, jitter=4000),
    "51 Hz, uneven": clock(51, jitter=4000),
    "104 Hz, uneven": clock(104, jitter=1900),
    "50 Hz, then 100": np.r_[clock(50, 8), clock(100, 7, start=8)],
    "120 Hz, then 40": np.r_[clock(120, 6, jitter=500), clock(40, 9, jitter=500, start=6)],
    "a gap": np.r_[clock(50, 7), clock(60, 7, start=8)],
    "lost samples": np.delete(clock(50), np.s_[30::41]),
}


def recording(name, micros, style=None, subject="", gravity=True):
    values = motion(micros, style, gravity) / COUNTS_PER_UNIT
    return harembed.Recording(name, micros / SECOND, values, style or "", subject, gravity)


def labelled(gravity=True):
    """Three subjects in each style, at 25 Hz."""
    return harembed.Dataset(
        recording(f"{style}-{at}", clock(25, 8, start=11 * at), style, f"s{at}", gravity)
        for at in range(3)
        for style in STYLES
    )


def paused():
    """A walk with a rest in it, from which a model learns what is quiet."""
    micros = clock(25, 8)
    counts = np.r_[motion(micros[:130], "walk"), motion(micros[130:], "rest")]
    return harembed.Recording("paused", micros / SECOND, counts / COUNTS_PER_UNIT, "walk", "s0")


def write_clocks(path, gravity=True):
    """One table, with a recording on each clock and one whose timestamps come in pairs."""
    timed = [(name, micros, micros) for name, micros in CLOCKS.items()]
    timed.append(("repeated times", clock(100) // 20_000 * 20_000, clock(100)))
    axes = [f"{'' if gravity else 'linear_'}a{axis}_g" for axis in "xyz"]
    lines = [",".join(["time_s", *axes, "gx_dps,gy_dps,gz_dps,recording"])]
    for name, stamps, micros in timed:
        rows = np.column_stack([stamps / SECOND, motion(micros, None, gravity) / COUNTS_PER_UNIT])
        lines += [",".join([*map(repr, row), f'"{name}"']) for row in rows.tolist()]
    path.write_text("\n".join(lines) + "\n")
    return path


# For each gesture: the axes that it moves, each with its level in counts and its turns.
GESTURES = {
    "left": {0: (2000, 1)},
    "right": {0: (-2000, 1)},
    "circle": {1: (1800, 2), 2: (900, 1), 4: (700, 1)},
    "twist": {5: (3000, 1)},
    "shrug": {1: (-900, 3), 2: (1200, 2)},
    "nod": {0: (500, 3), 2: (-1500, 1)},
}


def rest(rate_hz, tenths):
    """No motion, for so many tenths of a second."""
    return np.zeros((rate_hz * tenths // 10, 6), np.int64)


def gesture(name, rate_hz, take):
    """Each take has a pace and a force of its own."""
    moved = rest(rate_hz, 10 + take * 7 % 5)
    length = len(moved)
    for axis, (level, turns) in GESTURES[name].items():
        ramp = (4 * turns * np.arange(length) + 3 * length) % (4 * length)
        moved[:, axis] = (np.abs(ramp - 2 * length) - length) * level * (9 + take % 4) // length
    return moved // 10


def blow(name, rate_hz, take):
    """Ten seconds with a hard landing after four. A fall ends lying down; a jump as it began."""
    moved, landing = rest(rate_hz, 100), 4 * rate_hz + take % 5
    moved[landing - rate_hz // 3 : landing, 2] = -1400
    moved[landing : landing + rate_hz // 8, :3] = 2000 + 90 * take, 1800 - 70 * take, 5200
    if name == "fall":
        lying = [(2048, 0), (0, 2048), (-1448, 1448), (1448, -1448)][take % 4]
        moved[landing + rate_hz // 8 :, :3] = *lying, -2048
    return moved


def sensed(*parts):
    """The counts of a sensor that lies face up and makes these motions."""
    moved, axis = np.vstack(parts), np.arange(6)
    noise = scatter(np.arange(len(moved))[:, None] * 400 + axis * 104729, 12)
    return moved + noise + 2048 * (axis == 2)


def performance(rate_hz):
    """Each gesture twice, a fall and a jump, and then each style of motion."""
    gestures = [gesture(name, rate_hz, take) for take in (11, 14) for name in GESTURES]
    parts = [part for moved in gestures for part in (rest(rate_hz, 13), moved)]
    blows = [blow(name, rate_hz, 7) for name in ("fall", "jump")]
    return np.vstack([sensed(*parts, *blows), motion(clock(rate_hz)), sensed(rest(rate_hz, 60))])


def evenly(name, counts, rate_hz, label="", subject=""):
    times = np.arange(len(counts)) / rate_hz
    return harembed.Recording(name, times, counts / COUNTS_PER_UNIT, label, subject)


def activities(rate_hz):
    """Three subjects in each style."""
    return harembed.Dataset(
        recording(f"{style}-{at}", clock(rate_hz, 8, start=11 * at), style, f"s{at}")
        for at in range(3)
        for style in STYLES
    )


def gesture_examples(rate_hz, names):
    """Six takes of each by two subjects, between rests."""
    pause = rest(rate_hz, 10)
    return harembed.Dataset(
        evenly(f"{name}-{take}", counts, rate_hz, name, f"s{take % 2}")
        for name in names
        for take in range(6)
        for counts in [sensed(pause, gesture(name, rate_hz, take), pause)]
    )


def fall_examples(rate_hz):
    return harembed.Dataset(
        evenly(f"{name}-{take}", sensed(blow(name, rate_hz, take)), rate_hz, name, f"s{take % 2}")
        for name in ("fall", "jump")
        for take in range(6)
    )


def tightly_cut(rate_hz, kind):
    """Each ends before a detector of this kind has finished waiting."""
    if kind == "impact":
        cut = {name: blow(name, rate_hz, 8)[: 5 * rate_hz] for name in ("fall", "jump")}
    else:
        cut = {name: gesture(name, rate_hz, 8) for name in GESTURES}
    return [evenly(f"cut {name}", sensed(moved), rate_hz) for name, moved in cut.items()]


def bursts():
    """Motion of every level up to saturation, for ever longer, with rests between."""
    counts = np.clip(samples(6000).astype(np.int64) * [1, 4, 1, 16, 1, 1], -32767, 32767)
    time = np.arange(len(counts))[:, None]
    return np.where(time % 150 < 10 + time // 60, counts, [0, 0, 2048, 0, 0, 0])
