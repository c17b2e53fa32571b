"""Any input gives a result or an InputError, and any accepted dialect gives the same recording.

The examples are few and seeded. HAREMBED_FUZZ=50 tries fifty times as many, at random.
"""

import json
import os
import re
from contextlib import suppress
from datetime import datetime, timedelta

import cbor2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import harembed
from harembed.training.settings import Settings
from recordings.tables import ACCEL, CLEAN, GYRO, TIMES, VALUES, G, assert_holds, read, table, write
from recordings.test_devices import SHAPES
from recordings.test_exports import (
    LISTED,
    PACKETS,
    PAYLOAD,
    SERIES,
    WINDOWS,
    write_sensor_logger,
    write_sensors,
)
from recordings.test_formats import SAVERS
from recordings.test_label_sources import UPLOAD, region

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
TIMES_AS_MANY = int(os.environ.get("HAREMBED_FUZZ", "0"))
fuzzed = settings(max_examples=30 * (TIMES_AS_MANY or 1), derandomize=not TIMES_AS_MANY)

TOKENS = [
    *"\n\n\r,,;\t \"':=#-./0019e{}[]*\0\xff",
    "nan",
    "inf",
    "1e308",
    "1e-320",
    "9" * 40,
    "-,-,-\n",
    "\n\n",
    "٣",
    "²",
    "",
]
JUNK = st.sampled_from(TOKENS).map(str.encode) | st.binary(max_size=3)
ODD_NUMBERS = st.sampled_from(
    [0, -1, 1, 2, 255, 2**16, 2**31, 2**63, 10**400, 1e308, 1e-320, 0.5, float("nan")]
)
ODD_VALUES = st.recursive(
    ODD_NUMBERS | st.none() | st.booleans() | st.text("a:0/.\0\ud800", max_size=4),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["a", "kind"]), inner)
    ),
    max_leaves=4,
)
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "recorded_rate": st.sampled_from([0.01, 50, 20_000]),
        "counts_per_g": st.sampled_from([1e-6, 1, 1e12]),
        "gyro_unit": st.just("rad/s"),
        "zero_counts": st.sampled_from([0, 31.5, -1e12]),
        "strict": st.booleans(),
    },
)


@st.composite
def mangled(draw, content):
    """With a few stretches replaced, often near the top, or one byte changed throughout."""
    content = content.encode() if isinstance(content, str) else content
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, min(len(content), 400)) | st.integers(0, len(content)))
        length = draw(st.sampled_from([0, 1, 1, 2, 9, 60, len(content), None]))
        if length is None:
            content = content.replace(content[start : start + 1] or b",", draw(JUNK))
        else:
            content = content[:start] + draw(JUNK) + content[start + length :]
    return content


@st.composite
def altered(draw, content):
    """JSON with one value, at any depth, replaced or removed."""
    if not (content and isinstance(content, dict | list)) or draw(st.integers(0, 9)) == 9:
        return draw(ODD_NUMBERS | ODD_VALUES)
    content = content.copy()
    key = draw(st.sampled_from(list(content) if isinstance(content, dict) else range(len(content))))
    if draw(st.integers(0, 9)) == 9:
        del content[key]
    else:
        content[key] = draw(altered(content[key]))
    return content


def read_or_refuse(folder, content, name="t.csv", **options):
    try:
        dataset = read(folder, content, name, **options)
        found = harembed.inspect(dataset)
    except harembed.InputError as refusal:
        assert str(refusal)
    else:
        assert found.samples == sum(len(recording.times) for recording in dataset) > 0
        assert np.isfinite([found.seconds, found.mean_accel_g]).all()


TABLES = [
    *(content for content, _ in SHAPES.values()),
    CLEAN,
    table("", VALUES.reshape(5, -1), separator=" "),
    table("t,sensor,x,y,z,label", TIMES, ["acc", "gyro"] * 100, ACCEL, ["a"] * 200),
    table("t,ax,ay,az,grav_x,grav_y,grav_z", TIMES, ACCEL - 1, ACCEL),
    table("# t, x, y, z (g)", TIMES, ACCEL * (TIMES < 3)[:, None], ["a"] * 200),
    table("T,date,ticks,x,y,z", ACCEL[:, 0], 45_000 + TIMES // 1 / 86_400, TIMES * 125, ACCEL),
    *WINDOWS.values(),
]


@fuzzed
@given(st.sampled_from(TABLES).flatmap(mangled), OPTIONS)
def test_tables(tmp_path, content, options):
    read_or_refuse(tmp_path, content, **options)


@fuzzed
@given(
    st.sampled_from(["time", "ms", "time_s", "clock,millis", "hour,min,sec"]),
    st.lists(
        ODD_NUMBERS.map(str)
        | st.integers(0, 70_000).map(str)
        | st.from_regex(
            r"(\d{4}-\d\d?-\d\d[ T])?\d{1,3}:\d\d(:\d\d)?([.:]\d{1,12})?( PM|Z)?", fullmatch=True
        ),
        min_size=1,
        max_size=12,
    ),
    st.integers(1, 9),
)
def test_clocks(tmp_path, names, stamps, repeats):
    columns = [np.roll(np.repeat(stamps, repeats), at) for at in range(names.count(",") + 1)]
    read_or_refuse(tmp_path, table(f"{names},ax,ay,az", *columns, ACCEL[: len(columns[0])]))


@fuzzed
@given(
    st.lists(
        st.sampled_from(["{label}", "{subject}", "{", "}", "**", *"***/\\_a1.é[(\n", ".csv"]),
        max_size=12,
    ).map("".join),
    st.text("a1_é. ", min_size=1, max_size=6),
    st.integers(1, 12),
)
def test_patterns(tmp_path, pattern, word, repeats):
    read_or_refuse(tmp_path, CLEAN, f"s1/{word * repeats}.csv", pattern=pattern)


INTERVALS = [
    "start,end,label,recording,subject\n0.5,1.5,a,t,s\n2,2.5,b,t.csv,s\n",
    "from;to;label\n2024-03-09 0:00:00.5;2024-03-09 0:00:01;a\n0:02;0:03;b\n",
    "0.5\t1.5\ta\n",
    f'annotation_id,annotator,csv,label\n1,1,{UPLOAD}t.csv,"[{{""start"":1,""end"":2,""timeserieslabels"":[""a""]}}]"\n',
]
RESULTS = [
    {"value": region(1, 2, "a")},
    {"value": region("0:02", "0:03", "b")},
    {"value": {"choices": ["c"]}},
]
TASKS = [{"data": {"csv": f"{UPLOAD}t.csv"}, "annotations": [{"result": RESULTS}]}]


@fuzzed
@given(
    st.tuples(st.just("i.csv"), st.sampled_from(INTERVALS).flatmap(mangled))
    | st.tuples(st.just("i.json"), altered(TASKS).map(json.dumps))
)
def test_intervals(tmp_path, labels):
    read_or_refuse(tmp_path, CLEAN, intervals=write(tmp_path / labels[0], labels[1]))


SENSORS = [{"name": f"acc{axis}", "units": "g"} for axis in "XYZ"]
JSON_RECORDINGS = [
    {"payload": {"interval_ms": 20, "sensors": SENSORS, "values": ACCEL[:9].tolist()}},
    *PACKETS.values(),
    [{"name": "a", "recordings": [{"data": dict(zip("xyz", ACCEL[:9].T.tolist(), strict=True))}]}],
]


@fuzzed
@given(st.sampled_from(JSON_RECORDINGS).flatmap(altered))
def test_json(tmp_path, content):
    read_or_refuse(tmp_path, json.dumps(content), "t.json")


@fuzzed
@given(st.sampled_from(list(SERIES.values())).flatmap(mangled), OPTIONS)
def test_series(tmp_path, content, options):
    read_or_refuse(tmp_path, content, "t.ts", **{"recorded_rate": 50} | options)


@fuzzed
@given(mangled(cbor2.dumps(PAYLOAD)))
def test_cbor(tmp_path, content):
    read_or_refuse(tmp_path, content, "t.cbor")


@fuzzed
@given(altered(LISTED).map(json.dumps))
def test_exported_labels(tmp_path, content):
    write(tmp_path / "info.labels", content)
    read_or_refuse(tmp_path, json.dumps(PAYLOAD), "training/b.json")


@fuzzed
@given(st.sampled_from([write_sensors, write_sensor_logger]), st.data())
def test_folders_of_sensors(tmp_path, write_folder, data):
    write_folder(folder := tmp_path / write_folder.__name__)
    path = data.draw(st.sampled_from(sorted(folder.iterdir())))
    write(path, data.draw(mangled(path.read_bytes())))
    with suppress(harembed.InputError):
        assert harembed.inspect(harembed.load(folder)).samples


@fuzzed
@given(
    st.dictionaries(
        st.sampled_from(["X", "y", "t", "acc", "gyro", "fs", "label", "X_test"]),
        st.tuples(
            st.lists(st.sampled_from([0, 1, 3, 6, 20]), max_size=4), st.sampled_from("fiU?c")
        ),
        max_size=4,
    )
)
def test_arrays(tmp_path, shapes):
    arrays = {key: np.resize(ACCEL, shape).astype(kind) for key, (shape, kind) in shapes.items()}
    np.savez(tmp_path / "t.npz", **arrays)
    read_or_refuse(tmp_path, (tmp_path / "t.npz").read_bytes(), "t.npz", recorded_rate=50)


@fuzzed
@given(st.sampled_from(["t.npy", "t.npz", "t.xlsx"]), st.data())
def test_binary_files(tmp_path, name, data):
    if not (whole := tmp_path / f"whole-{name}").exists():
        SAVERS[name](whole)
    read_or_refuse(tmp_path, data.draw(mangled(whole.read_bytes())), name)


@fuzzed
@given(
    mangled('recorded_rate = 50\ncolumns = "ax=2"\nencoding = "utf-8"\nonly = ["a"]\nmap.a = "b"')
)
def test_dataset_toml(tmp_path, content):
    write(tmp_path / "dataset.toml", content)
    read_or_refuse(tmp_path, CLEAN)


@fuzzed
@given(st.sampled_from(harembed.recipe_names()), st.data())
def test_recipes(tmp_path, name, data):
    text = re.sub(r"(?m)^#.*\n", "", harembed.recipe_text(name))
    value = data.draw(st.sampled_from(list(re.finditer(r"(?m)(?<= = ).*$", text))))
    odd = json.dumps(data.draw(ODD_NUMBERS | ODD_VALUES)).replace("NaN", "nan")
    content = data.draw(st.just(text[: value.start()] + odd + text[value.end() :]) | mangled(text))
    path = write(tmp_path / "r.toml", content)
    variant = data.draw(st.sampled_from([None, *re.findall(r"\[variants\.([\w-]+)", text)]))
    with suppress(harembed.InputError):
        assert isinstance(Settings.from_options({"recipe": path, "variant": variant}), Settings)


@fuzzed
@given(st.data())
def test_model_files(tmp_path, tree, logistic, data):
    saved = data.draw(
        st.sampled_from([tree, logistic, harembed.load_model("phone-activity")])
    ).to_json()
    content = data.draw(altered(json.loads(saved)).map(json.dumps) | mangled(saved))
    with suppress(harembed.InputError):
        model = harembed.load_model(write(tmp_path / "model.json", content))
        assert harembed.load_model(write(tmp_path / "again.json", model.to_json())) == model
        harembed.predict(model, write(tmp_path / "t.csv", CLEAN))


START = datetime(2024, 2, 1, 23, 59, 58)
DATES = [START + timedelta(seconds=time) for time in TIMES]
CLOCKS = {
    "time_s": [TIMES],
    "millis": [np.arange(200) * 20],
    "timestamp": [np.arange(200) * 2 * 10**7 + 17 * 10**17],
    "Date": [[date.isoformat(timespec="milliseconds") for date in DATES]],
    "Clock\0ms": [[f"{date:%T}" for date in DATES], [date.microsecond // 1000 for date in DATES]],
}


@fuzzed
@given(
    clock=st.sampled_from(list(CLOCKS)),
    accelerometer=st.sampled_from(
        [("a{}_g", 1), ("acc{}", G), ("Acceleration {} (m/s^2)", G), ("{} [mg]", 1000)]
    ),
    gyroscope=st.sampled_from(
        [("g{}_dps", 1), ("Gyroscope {} (rad/s)", np.pi / 180), ("gyr{}", 1)]
    ),
    separator=st.sampled_from([",", ", ", ";", "\t", "|", " ", "   "]),
    decimal_comma=st.booleans(),
    quoted=st.booleans(),
    title=st.sampled_from(["", "# A comment", "Recorded on 9 March, at home\n", "sep=;"]),
    among=st.sampled_from(["", "\n", "# battery low\n", "header"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\r\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"]),
    order=st.randoms(use_true_random=False),
)
def test_any_accepted_dialect_reads_back_the_same(
    tmp_path,
    clock,
    accelerometer,
    gyroscope,
    separator,
    decimal_comma,
    quoted,
    title,
    among,
    line_end,
    encoding,
    order,
):
    def cell(value):
        text = str(value)
        text = text.replace(".", ",") if decimal_comma and isinstance(value, float) else text
        return f'"{text}"' if quoted or separator[0] in text else text

    columns = [
        [name, *np.array(cells).tolist()]
        for name, cells in zip(clock.split("\0"), CLOCKS[clock], strict=True)
    ]
    for (name, scale), values in (accelerometer, ACCEL), (gyroscope, GYRO):
        columns += [
            [name.format(axis), *(cells * scale).tolist()]
            for axis, cells in zip("xyz", values.T, strict=True)
        ]
    columns.append(["Activity", *["côté"] * len(TIMES)])
    order.shuffle(columns)
    lines = [separator.join(map(cell, row)) + "\n" for row in zip(*columns, strict=True)]
    lines.insert(order.randint(1, len(lines)), among.replace("header", lines[0]))
    dataset = read(
        tmp_path, "".join([title, "\n", *lines]).replace("\n", line_end).encode(encoding)
    )
    assert_holds(dataset)
    assert dataset.classes == ["côté"]
