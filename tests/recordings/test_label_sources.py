"""Labels and subjects from other tools, from paths, and in any spelling."""

import csv
import io
import json
import unicodedata

import numpy as np
import pytest

import harembed
from recordings.tables import (
    ACCEL,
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

UPLOAD = "/data/upload/3/0a1b2c3d-"


def region(start, end, label):
    return {"start": start, "end": end, "instant": start == end, "timeserieslabels": [label]}


def export(folder, form, tasks):
    """Each task is a file's name, with its choice or its regions."""
    rows = [
        {
            "annotation_id": at,
            "annotator": 1,
            "csv": UPLOAD + name,
            "kind": given,
            "updated_at": f"2024-{at}",
        }
        for at, (name, given) in enumerate(tasks)
    ]
    if form == "csv":
        text = io.StringIO()
        writer = csv.DictWriter(text, rows[0])
        writer.writeheader()
        for row in rows:
            writer.writerow(
                row | ({} if isinstance(row["kind"], str) else {"kind": json.dumps(row["kind"])})
            )
        return write(folder / "export.csv", text.getvalue())
    for row in rows if form == "json" else ():
        given = row.pop("kind")
        values = [{"choices": [given]}] if isinstance(given, str) else given
        row["data"] = {"csv": row.pop("csv")}
        row["annotations"] = [
            {"result": [{"from_name": "kind", "value": value} for value in values]}
        ]
    return write(folder / "export.json", json.dumps(rows))


def contents(dataset):
    return [(recording.label, len(recording.times)) for recording in dataset]


@pytest.mark.parametrize("form", ["csv", "json", "json-min"])
def test_label_studio_by_file(tmp_path, form):
    for name in ("take 1.csv", "b.csv", "unlabelled.csv"):
        write(tmp_path / name, CLEAN)
    labels = export(tmp_path, form, [("take_1.csv", "walk"), ("b.csv", "sit"), ("b.csv", "run")])
    for options in ({}, {"intervals": labels}):
        dataset = harembed.load(tmp_path, **options)
        assert contents(dataset) == [("run", ROWS), ("walk", ROWS)]
    assert all(text in said(dataset) for text in ("labelled twice", "no label for: 1 (unlabelled"))
    with pytest.raises(harembed.InputError, match=r"Label Studio's export.*--intervals"):
        harembed.load(labels)


@pytest.mark.parametrize("form", ["csv", "json", "json-min"])
@pytest.mark.parametrize("clock", ["ms", "epoch", "text", "rows"])
def test_label_studio_by_region_in_the_recordings_own_ticks(tmp_path, form, clock):
    millis = np.arange(ROWS) * 20 + (17 * 10**11 if clock == "epoch" else 5000)
    ticks = {"text": [f"2024-03-09 14:05:{time:05.2f}" for time in TIMES], "rows": range(ROWS)}.get(
        clock, millis.tolist()
    )
    spans = [(25, 80, "a"), (75, 125, "b"), (150, 150, "c")]
    labels = export(
        tmp_path, form, [("t.csv", [region(ticks[a], ticks[b], name) for a, b, name in spans])]
    )
    content = table("ax,ay,az", ACCEL) if clock == "rows" else table("time,ax,ay,az", ticks, ACCEL)
    dataset = read(
        tmp_path, content, intervals=labels, recorded_rate=50 if clock == "rows" else None
    )
    assert contents(dataset) == [("a", 50), ("b", 45)]
    assert_holds(dataset.only(["a"]), ACCEL[25:75], TIMES[25:75])


def test_label_studio_never_guesses_between_files_of_one_name(tmp_path):
    for name in ("anna/t.csv", "ben/t.csv"):
        write(tmp_path / name, CLEAN)
    export(tmp_path, "json", [("t.csv", "walk")])
    with pytest.raises(harembed.InputError, match=r"may be anna/t\.csv or ben/t\.csv"):
        harembed.load(tmp_path)


def test_the_name_of_a_target_is_the_label_and_a_quantity_is_not(tmp_path):
    content = table(f"{NAMES},target,target_name", TIMES, VALUES, [0.0] * ROWS, ["up"] * ROWS)
    assert read(tmp_path, content).classes == ["up"]
    assert read(tmp_path, table(f"{NAMES},target", TIMES, VALUES, TIMES)).classes == []


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("{label}*.csv", {"nod": "nod", "nod12": "nod", "go_up_2": "go_up", "shake (1)": "shake"}),
        ("{label}{subject}.csv", {"walk12": "walk12", "sit3": "sit3"}),
        ("{subject}*.csv", {"s1_walk": "s1", "s12_walk": "s12"}),
        ("{subject}*.csv", {"anna1": "anna", "anna2": "anna", "ben": "ben"}),
    ],
)
def test_a_field_never_ends_inside_a_word(tmp_path, pattern, expected):
    for name in expected:
        write(tmp_path / f"{name}.csv", CLEAN)
    dataset = harembed.load(tmp_path, pattern=pattern)
    assert {
        recording.name[:-4]: recording.label + recording.subject for recording in dataset
    } == expected


def test_composed_and_decomposed_text_is_one_name(tmp_path):
    for at, form in enumerate(("NFC", "NFD")):
        write(tmp_path / unicodedata.normalize(form, f"{at}/José_côté.csv"), CLEAN)
    options = {"pattern": "{subject}_{label}.csv"}
    for data in (tmp_path, [tmp_path / "0", tmp_path / "1"]):
        dataset = harembed.load(data, same_people=True, **options)
        assert (dataset.subjects, dataset.classes) == (["José"], ["côté"])
    assert harembed.load(tmp_path / "1", relabel={"côté": "side"}, **options).classes == ["side"]


def test_subjects_that_differ_in_case_or_spaces_draw_a_warning(tmp_path):
    for at, name in enumerate(("Anna", "anna", "anna ")):
        write(tmp_path / f"{name}_{at}.csv", CLEAN)
    dataset = harembed.load(tmp_path, pattern="{subject}_*.csv")
    assert "'Anna', 'anna', 'anna ' are separate subjects" in dataset.warnings[0]


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        ("cp1251", "шаг ходьба"),
        ("cp1251", "сидя"),
        ("gbk", "跑步 坐"),
        ("gbk", "走路"),
        ("cp949", "걷기 달리기"),
        ("shift_jis", "歩く 走る"),
        ("cp1252", "größe ação"),
    ],
)
def test_code_pages_are_told_from_a_few_words(tmp_path, encoding, labels):
    cells = np.repeat(labels.split(), ROWS // len(labels.split()))
    content = table(f"{NAMES},label", TIMES, VALUES, cells).encode(encoding)
    assert read(tmp_path, content).classes == sorted(labels.split())
