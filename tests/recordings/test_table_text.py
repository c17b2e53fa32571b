"""The ways in which one table may be saved, damaged, or too large."""

import gzip
import io
import re
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import harembed
from harembed.recordings import limits
from recordings.tables import (
    CLEAN,
    NAMES,
    ROWS,
    TIMES,
    VALUES,
    assert_holds,
    read,
    said,
    table,
    write,
)

BODY = CLEAN.removeprefix(NAMES + "\n")
LINES = CLEAN.splitlines()
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def with_line(number, line):
    return "\n".join([*LINES[: number - 1], line, *LINES[number - 1 :]]) + "\n"


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


SAVED = {
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "aligned with spaces": " " + CLEAN.replace(",", "   ").replace("\n", " \n "),
    "decimal commas": EUROPEAN,
    "quoted decimal commas": re.sub(r"[^;\n]+", r'"\g<0>"', EUROPEAN).replace(";", ","),
    "sep line": "sep=;\n" + EUROPEAN,
    "byte order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.replace("_dps", " (°/s)").encode("cp1252"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "zeros at the end": CLEAN + "\0" * 300,
    "capitals and spaces": NAMES.upper().replace(",", " , ") + "\n" + BODY,
    "titles": 'A 5" phone\nStarted,2024,3,9\n\n# x, y and z\n' + CLEAN,
    "header as a comment": "# " + CLEAN,
    "line breaks in the header": re.sub(r"(\w+)_(\w+)", '"\\1\n(\\2)"', NAMES) + "\n" + BODY,
    "units in a second row": "t,ax,ay,az,gx,gy,gz\ns,g,g,g,deg/s,deg/s,deg/s\n" + BODY,
    "empty rows": CLEAN.replace("\n", "\n\n,,,,,,\n"),
    "a comment among the rows": with_line(50, "# battery low"),
    "a repeated header": with_line(50, NAMES),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "extra columns": table(f"n,{NAMES},note", range(ROWS), TIMES, VALUES, ['"a,\nb"'] * ROWS),
    "reversed columns": table(",".join(NAMES.split(",")[::-1]), VALUES[:, ::-1], TIMES),
    "no header": BODY,
    "tuples": re.sub(".+", r"(\g<0>)", BODY.replace(",", ", ")),
    "gzip": gzip.compress(CLEAN.encode()),
    "keys on each line": "".join(
        "t:{} aX:{} aY:{} aZ:{}, gX = {}, gY = {}, gZ = {}\n".format(*line.split(","))
        for line in LINES[1:]
    ),
}


@pytest.fixture(params=[2**22, 700], ids=["whole", "in blocks"])
def any_block_size(request, monkeypatch):
    monkeypatch.setattr("harembed.recordings.tables.text.BLOCK_BYTES", request.param)


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_samples(tmp_path, way, any_block_size):
    # A block of a dozen rows is too short to tell units from.
    assert_holds(read(tmp_path, SAVED[way], accel_unit="g", gyro_unit="deg/s"), within=0)


def test_archives_in_a_folder_and_gzip_in_an_archive(tmp_path):
    inner = zipped(**{"Raw.csv.gz": gzip.compress(CLEAN.encode()), "meta/device.csv": "a,b\n"})
    write(tmp_path / "set/walk.zip", inner)
    dataset = harembed.load(tmp_path / "set")
    assert_holds(dataset)
    assert (dataset.parts[0].name, dataset.warnings) == ("walk.zip/Raw.csv", ())


@pytest.mark.parametrize(("encoding", "label"), [("cp1252", "côté"), ("cp1251", "быстрая ходьба")])
def test_a_code_page_is_reported_and_can_be_given(tmp_path, encoding, label):
    content = table(f"{NAMES},label", TIMES, VALUES, [label] * ROWS).encode(encoding)
    guessed, told = read(tmp_path, content), read(tmp_path, content, encoding=encoding)
    assert guessed.classes == told.classes == [label]
    assert ("--encoding" in said(guessed), told.warnings) == (True, ())


@pytest.mark.parametrize("lost", [1, 2, 3, 7, 8, 9, 20])
@pytest.mark.parametrize("last_column", ["number", "label"])
def test_a_cut_off_last_line_is_dropped_and_counted(tmp_path, lost, last_column, any_block_size):
    last = np.char.mod("%.4f", TIMES) if last_column == "number" else ["walking"] * ROWS
    dataset = read(tmp_path, table(f"{NAMES},{last_column}", TIMES, VALUES, last)[: -1 - lost])
    assert_holds(dataset, VALUES[:-1], TIMES[:-1])
    assert f"dropped: 1 (t.csv, line {ROWS + 1})" in dataset.warnings[0]


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (with_line(2, "0,n/a,n/a,n/a,n/a,n/a,n/a"), "line 2: ax_g is 'n/a'"),
        (with_line(90, "1,2,3"), "line 90: az_g is empty"),
        (with_line(90, "1,2,3,4,5,6,7,8"), "line 90, has 8 fields where 7"),
        (with_line(90, "1,2,1e999,4,5,6,7"), "line 90: ay_g is '1e999'"),
        (with_line(90, '1,2,3,4,5,6,"seven'), "line 90: a quote is never closed"),
        ("title\n\n" + with_line(90, "1,2,?,4,5,6,7").replace("\n", "\r\n"), "line 92: ay_g"),
        (EUROPEAN.replace("\n1,0;", "\n1.000;"), "line 52: time_s is '1.000'"),
        (CLEAN.replace(".", ","), "line 2, has 14 fields.*quotes"),
        ("ms;ax_mg;ay_mg;az_mg\n980;1;2;999\n1,000;1;2;999\n", "line 3: 1,000 may have"),
        (table(f"{NAMES},note", TIMES, VALUES, ["", '"'] * 100), "line 3: a quote is never"),
        (CLEAN.replace("ay_g", "ax_g"), "'ax_g' twice"),
        (CLEAN.replace("ay_g", "other"), "no y axis"),
        (gzip.compress(CLEAN.encode())[:-40], "Cannot read t.csv"),
        (with_line(9, "1" * 200_000), "line 9, is longer than the limit of 100,000"),
        (table("", np.ones((3, 2001))), "2,001 columns, and the limit is 2,000"),
        (table(NAMES, TIMES / 1e6, VALUES), "the limit is 20,000.*--time-unit"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_damage_is_located_and_explained(tmp_path, content, complaint, any_block_size):
    with pytest.raises(harembed.InputError, match=complaint):
        read(tmp_path, content, strict=True)


def test_what_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FREELY_UNPACKED_BYTES", 10**5)
    flood = CLEAN + LINES[-1].join("\n" * 10**5)
    for name, content in ("t.zip", zipped(a=flood)), ("t.gz", gzip.compress(flood.encode())):
        with pytest.raises(harembed.InputError, match="limit of 200 times its packed size"):
            read(tmp_path, content, name)
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(harembed.InputError, match=r"limit of \d+ GiB"):
        read(tmp_path, zipped(a=CLEAN), "t.zip")


@settings(max_examples=60)
@given(
    separator=st.sampled_from(",;\t|"),
    decimal_comma=st.booleans(),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    order=st.permutations(range(8)),
    title=st.text("ab ,;:#é", max_size=12),
    label=st.text('ab ,;\t|"\né#', min_size=1, max_size=6).filter(str.strip),
    rows=st.integers(1, 40),
    block_bytes=st.integers(150, 2000),
)
def test_any_mix_of_ways_loses_nothing(
    tmp_path,
    monkeypatch,
    separator,
    decimal_comma,
    line_end,
    encoding,
    order,
    title,
    label,
    rows,
    block_bytes,
):
    def cell(value):
        text = str(value).replace(".", ",") if decimal_comma else str(value)
        return '"' + text.replace('"', '""') + '"' if set(text) & set(f'{separator}"\n') else text

    monkeypatch.setattr("harembed.recordings.tables.text.BLOCK_BYTES", block_bytes)
    cells = [[*NAMES.split(","), "label"]]
    cells += [[time, *row, label] for time, row in zip(TIMES[:rows], VALUES, strict=False)]
    lines = [title, *(separator.join(cell(row[at]) for at in order) for row in cells), ""]
    dataset = read(tmp_path, line_end.join(lines).encode(encoding), gravity=True)
    assert_holds(dataset, VALUES[:rows], TIMES[:rows], within=0)
    assert dataset.classes == [label.strip()]


def test_a_quoted_cell_may_span_blocks_that_hold_no_quote(tmp_path, any_block_size):
    notes = ['"' + "no quote here\n" * 300 + '"', *["plain"] * (len(TIMES) - 1)]
    assert_holds(read(tmp_path, table(f"{NAMES},note", TIMES, VALUES, notes[::-1])))
    assert_holds(read(tmp_path, table(f"{NAMES},note", TIMES, VALUES, np.roll(notes, 100))))


def test_the_only_subject_and_recording_lose_their_guards(tmp_path):
    texts = [["'=ann", "'@1"]] * len(TIMES)
    (recording,) = read(tmp_path, table(f"{NAMES},subject,recording", TIMES, VALUES, texts))
    assert (recording.subject, recording.name) == ("=ann", "@1")


def test_labels_that_each_fill_their_blocks_count_towards_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("harembed.recordings.tables.sensor_file.MAX_LABELS", 3)
    rows = [f"{at / 50:.2f},0.01,0.02,1.00,{'abcd'[at // 50]}\n" for at in range(200)]
    header = "time_s,ax_g,ay_g,az_g,label".ljust(50 * len(rows[0]) - 1) + "\n"
    monkeypatch.setattr("harembed.recordings.tables.text.BLOCK_BYTES", len(header))
    with pytest.raises(harembed.InputError, match="over 3 different values"):
        read(tmp_path, header + "".join(rows))


@settings(max_examples=150)
@given(st.data())
def test_a_mangled_table_is_refused_or_accounted_for(tmp_path, data):
    """A line that was not touched comes back, unless a warning says that something is amiss."""
    lines = [line.encode() for line in LINES[:30]]
    junk = st.binary(max_size=3) | st.sampled_from(
        [b'"', b",", b";", b"\n", b"\r", b"#", b"-", b":", b"nan", b"e99", b"9" * 40, b" ", b""]
    )
    touched = data.draw(st.sets(st.integers(0, len(lines) - 1), min_size=1, max_size=3))
    for at in sorted(touched):
        start = data.draw(st.integers(0, len(lines[at])))
        stop = start + data.draw(st.integers(0, 12))
        lines[at] = lines[at][:start] + data.draw(junk) + lines[at][stop:]
    try:
        dataset = read(tmp_path, b"\n".join(lines) + b"\n")
        harembed.inspect(dataset)
    except harembed.InputError as refusal:
        assert "t.csv" in str(refusal) or "Time never advances" in str(refusal)
    else:
        found = {tuple(row[:3]) for recording in dataset for row in recording.values}
        intact = {tuple(VALUES[at - 1, :3]) for at in range(1, len(lines)) if at not in touched}
        assert intact <= found or dataset.warnings


@settings(max_examples=150)
@given(st.lists(st.sampled_from([*'\n\n\n,,,;\t ":=#-.0119e', "ax", "ay", "az", "t", "x", "nan"])))
def test_any_text_is_read_or_refused_by_name(tmp_path, tokens):
    for content in ("".join(tokens), "t,ax,ay,az\n0,0,0,1\n" + "".join(tokens)):
        try:
            assert len(read(tmp_path, content)) > 0
        except harembed.InputError as refusal:
            assert "t.csv" in str(refusal)
