"""The commands: their JSON, their exit status, and their answers to bad input."""

import inspect
import json
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import harembed
from benchmarks.data import ROOT
from harembed import keywords
from harembed.pipeline.export_settings import DEFAULT_EXPORT
from harembed.recordings.datasets import wrist
from harembed.recordings.options import ReadOptions
from harembed.training.settings import Settings
from support import HEADER, needs_compilers


def table(rows=300, labels=("a", "b"), subjects=("s", "t"), gyro=True):
    lines = [HEADER if gyro else HEADER.replace("gx_dps,gy_dps,gz_dps,", "")]
    for subject in subjects:
        for number, label in enumerate(labels):
            lines += [
                f"{at / 50},{at % (3 + number)},0,1,{'1,2,3,' * gyro}{label},{subject},{label}"
                for at in range(rows)
            ]
    return "\n".join(lines) + "\n"


@pytest.fixture
def folder(tmp_path, monkeypatch, logistic):
    monkeypatch.chdir(tmp_path)
    logistic.save("model.json")
    (tmp_path / "good.csv").write_text(table())
    return tmp_path


def test_the_commands_print_the_promised_json(folder, csv_file, cli):
    def fields(*arguments):
        status, out, _ = cli(*arguments, "--json")
        assert status == 0
        return json.loads(out)

    found = fields(
        "inspect",
        csv_file,
        "--map",
        "upstairs=stairs",
        "--map",
        "downstairs=stairs",
        "--only",
        "stairs,static",
    )
    assert (found["recordings"], found["subjects"], found["classes"]) == (
        12,
        4,
        ["stairs", "static"],
    )
    assert (found["rate_hz"], found["seconds"]) == pytest.approx((50, 240), rel=0.002)
    assert found["has_gyro"] is True
    assert found["mean_accel_g"] == pytest.approx(1.03, abs=0.05)
    assert (
        fields("train", csv_file, "--model", "tree", "--window", 64, "-o", "tree.json")["window"]
        == 64
    )
    assert fields("features", csv_file, "-o", "features.csv")["windows"] == 280
    for command in (
        ["crossval", csv_file, "--folds", 2, "--model", "tree", "--jobs", 1],
        ["evaluate", "tree.json", csv_file],
    ):
        assert fields(*command).keys() >= {
            "macro_f1",
            "accuracy",
            "recording_macro_f1",
            "confusion",
        }
    lines = cli("predict", "model.json", csv_file)[1].splitlines()
    assert (lines[0], len(lines)) == ("recording,start_s,label,confidence", 281)
    assert lines[2].startswith("simulated-1/static,1.280,static,")


@pytest.mark.parametrize(
    ("content", "command", "complaint"),
    [
        ("", "inspect", "is empty"),
        (HEADER + "\n", "inspect", "no rows"),
        (b"\x89PNG\r\n\x1a\n\0\0\xff\xfe", "inspect", "not .*text"),
        (table(labels=["a"]), "train", "only one class"),
        (table(labels=[""]), "train", "no labels"),
        (table(rows=12), "train", "shorter than a window.*--window"),
        (table().replace(",2,0,1", ",2,nan,1"), "train", "line 4: ay_g is 'nan'"),
        (table().replace(",2,0,1,1", ",2,0,1,"), "train", "line 4: gx_dps is empty"),
        (table(gyro=False), "predict", "needs a gyroscope.*--no-gyro"),
        (table(), "evaluate", "does not know: 'a', 'b'.*--map"),
        (table(rows=20, subjects=["s"]), "crossval", "too little of 'a', 'b'"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_bad_data_gets_one_message_and_status_2(folder, cli, content, command, complaint):
    (folder / "bad.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    before = (folder / "model.json").read_bytes()
    arguments = {
        "train": ["bad.csv", "-o", "model.json"],
        "predict": ["model.json", "bad.csv"],
        "evaluate": ["model.json", "bad.csv"],
    }
    status, out, err = cli(command, *arguments.get(command, ["bad.csv"]))
    assert (status, out, err.count("Error: ")) == (2, "", 1)
    assert re.search(complaint, err)
    assert (folder / "model.json").read_bytes() == before


@pytest.mark.parametrize(
    ("command", "complaint"),
    [
        ("inspect nowhere.csv", "does not exist"),
        ("inspect good.csv --map a", "old=new"),
        ("inspect good.csv --only aa", "Did you mean 'a'"),
        ("train good.csv -o m.json --model forrest", "Did you mean 'forest'"),
        ("train good.csv -o m.json --window 5", "from 16 to 2048"),
        ("train good.csv -o m.json --hop 999", "from 1 to 128"),
        ("train good.csv -o m.json --flash lots", "such as 3000 or 16k"),
        ("train good.csv -o m.json --mcu z80", "cortex-m4"),
        ("train good.csv -o m.json --jobs 0", "1 or more"),
        ("train good.csv -o .", "is a folder"),
        ("train good.csv -o good.csv/m.json", "is a file"),
        ("convert good.csv -o good.csv", "also the input"),
        ("crossval good.csv --folds 3", "3 folds from 2 subjects"),
        ("export model.json --target rust -o out", "'c', 'java'"),
        ("predict phone-activty good.csv", "phone-activity"),
        ("train good.csv", "Missing option"),
    ],
)
def test_bad_usage_gets_status_2(folder, cli, command, complaint):
    status, out, err = cli(*command.split())
    assert (status, out) == (2, "")
    assert complaint in err


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda text: text[: len(text) // 2], "not JSON"),
        (lambda _: "[" * 100_000, "not JSON"),
        (lambda _: "{}", "not a harembed model"),
        (lambda text: text.replace('"version": 4', '"version": 99'), "newer.*Upgrade"),
        (lambda text: text.replace("log_std", "log_sdt"), "no kernel 'log_sdt'"),
        (lambda text: text.replace('"static",', ""), "not 4 rows"),
        (lambda text: text.replace('"window": 128', '"window": 1e9'), "window"),
    ],
)
def test_a_damaged_or_newer_model_is_explained(folder, cli, damage, complaint):
    (folder / "model.json").write_text(damage((folder / "model.json").read_text()))
    status, _, err = cli("export", "model.json", "--target", "c", "-o", "out")
    assert status == 2
    assert re.search(complaint, err)
    assert not (folder / "out").exists()


@settings(max_examples=60)
@given(st.data())
def test_a_mangled_model_is_refused_or_still_runs(any_model, tmp_path, data):
    fields = any_model.model_dump(exclude_none=True)
    parent, key = None, None
    node = fields
    while (
        isinstance(node, dict | list) and node and (parent is None or data.draw(st.integers(0, 5)))
    ):
        parent, key = (
            node,
            data.draw(st.sampled_from(list(node if isinstance(node, dict) else range(len(node))))),
        )
        node = node[key]
    parent[key] = data.draw(
        st.sampled_from([None, -1, 0, 1, 255, 70_000, 2**70, 0.5, "x", [], {}, [[]], True])
    )
    (tmp_path / "model.json").write_text(json.dumps(fields))
    try:
        model = harembed.load_model(tmp_path / "model.json")
    except harembed.InputError as refusal:
        assert "model.json" in str(refusal)
    else:
        assert model.classify(np.ones((1, model.window, 6), dtype=int)).labels[0] < len(
            model.classes
        )


@needs_compilers
@pytest.mark.slow
def test_without_its_extra_the_demo_is_simulated_and_says_so(tmp_path, cli, monkeypatch):
    monkeypatch.setattr("harembed.workflow.wrist_file", lambda: None)
    status, out, err = cli("demo", "-o", tmp_path, "--model", "tree", "--jobs", 1)
    assert status == 0
    assert all("simulated" in text for text in (out, err, (tmp_path / "report.html").read_text()))
    assert {path.name for path in tmp_path.iterdir()} == {"model.json", "c", "java", "report.html"}


@pytest.mark.skipif(not wrist.wrist_file(), reason="the demo extra is not installed")
def test_with_its_extra_the_demo_has_real_recordings():
    found = harembed.inspect(harembed.demo_data())
    assert (found.subjects, len(found.classes), found.recordings) == (10, 7, 140)


def test_another_pickle_is_never_loaded(tmp_path):
    np.save(tmp_path / "watch.npy", {"X": []})
    with pytest.raises(harembed.InputError, match="was not loaded"):
        wrist.read_wrist(tmp_path / "watch.npy")


def test_gravity_free_data_never_reaches_a_model_that_expects_gravity(dataset, logistic):
    free = harembed.Dataset(
        replace(one, values=one.values - one.values.mean(axis=0), has_gravity=False)
        for one in dataset
    )
    for command in (harembed.predict, harembed.evaluate, harembed.verify):
        with pytest.raises(harembed.InputError, match="includes gravity, and this data lacks"):
            command(logistic, free)
    with pytest.raises(harembed.InputError, match="lacks gravity, and this data includes"):
        harembed.predict(harembed.train(free, model="tree", jobs=1), dataset)


@pytest.mark.parametrize(
    ("column", "values", "complaint"),
    [
        ("activity", 200_000, "'activity' has over 1,000 different values"),
        ("activity", 50, r"'activity' changes [\d,]+ times .* cannot be the label"),
        ("user", 200_000, r"'user' changes [\d,]+ times .* cannot be the subject"),
    ],
)
def test_a_wrong_column_is_refused_before_its_rows_become_recordings(
    folder, cli, monkeypatch, column, values, complaint
):
    rows = (f"{at / 50},0,0,1,{at % values}\n" for at in range(200_000))
    (folder / "wrong.csv").write_text(f"time_s,ax_g,ay_g,az_g,{column}\n" + "".join(rows))
    monkeypatch.delattr("harembed.recordings.labels.labeller.Labeller.add")
    status, _, err = cli("train", "wrong.csv", "-o", "m.json")
    assert status == 2
    assert re.search(complaint, err)


def test_more_labels_than_a_model_has_can_still_be_narrowed(folder, cli):
    (folder / "many.csv").write_text(table(140, [f"c{at}" for at in range(130)], ["s"], gyro=False))
    options = ["--counts-per-g", 100, "--gravity"]
    said = cli("train", "many.csv", "-o", "m.json", *options)[2]
    assert re.search(r"(?s)column 'label' has more labels.*130 classes", said)
    assert cli("train", "many.csv", "-o", "m.json", "--only", "c0,c1", *options)[0] == 0


def test_inspect_says_each_warning_once(folder, cli):
    (folder / "cut.csv").write_text(table() + "6.0,1")
    _, out, err = cli("inspect", "cut.csv")
    assert (out + err).count("Cut-off last lines") == 1


@pytest.mark.parametrize(
    "name",
    [
        "load",
        "feature_table",
        "train",
        "crossval",
        "export",
        "verify",
        "profile",
        "build",
        "demo",
        "sweep",
    ],
)
def test_every_option_is_a_keyword_of_the_signature(name):
    parameters = inspect.signature(getattr(harembed, name)).parameters
    assert not [one for one in parameters.values() if one.kind == one.VAR_KEYWORD]
    assert parameters.keys() & {"spare", "max_features", "counts_per_g"}


def test_the_keywords_are_all_the_settings():
    sizes = {"max_features", "trees", "leaves", "hidden", "voting"}
    assert keywords.keywords_of(keywords.TrainingKeywords).keys() == {
        *Settings.model_fields,
        *sizes,
        "recipe",
        "variant",
    }
    assert keywords.keywords_of(keywords.ReadKeywords).keys() == {
        *ReadOptions.model_fields,
        "same_people",
    }
    assert keywords.keywords_of(keywords.ExportKeywords).keys() == vars(DEFAULT_EXPORT).keys()


@pytest.mark.slow
def test_mypy_catches_a_misspelt_keyword(tmp_path):
    calls = [
        "train('a', max_features=3)",
        "train('a', max_feature=3)",
        "build('a', 'b', spare='8')",
    ]
    (tmp_path / "use.py").write_text(
        "import harembed\n" + "".join(f"harembed.{one}\n" for one in calls)
    )
    command = [sys.executable, "-m", "mypy", tmp_path / "use.py", "harembed"]
    said = subprocess.run(command, capture_output=True, text=True, cwd=ROOT).stdout
    assert re.findall(r"use.py:(\d): error", said) == ["3", "4"]


def test_two_renamings_in_one_map_draw_a_warning(csv_file, cli, tmp_path):
    for pair, warns in ("walking=a,static=a", True), ("walking=a,b=c", False):
        said = cli("convert", csv_file, "--map", pair, "-o", tmp_path / "a.csv")[2]
        assert ("give --map for each" in said) == warns
