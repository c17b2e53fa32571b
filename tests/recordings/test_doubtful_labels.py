"""Labels that would be mistaken for another draw a warning that names the remedy."""

import shlex

import numpy as np
import pytest

import harembed
from harembed.classifiers.decision import label_names
from harembed.stages.quiet import Quiet
from support import axis_model


def table(path, runs):
    labels = [label for label, rows in runs for _ in range(rows)]
    values = np.random.default_rng(0).normal([0, 0, 1], 0.1, (len(labels), 3))
    lines = (f"{at / 50},{x},{y},{z},{labels[at]}" for at, (x, y, z) in enumerate(values))
    path.write_text("\n".join(["time_s,ax_g,ay_g,az_g,label", *lines]), encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("odd", "rows"),
    [("Sit down", 50), ("sit  down", 50), ("sit dwn", 1), ("#@", 1), ("si\ufffd down", 50)],
)
def test_the_map_that_is_named_mends_the_label(odd, rows, tmp_path, cli):
    path = table(tmp_path / "a.csv", [("sit down", 100), (odd, rows), ("sit down", 100)])
    (warning,) = harembed.load(path).warnings
    flags = shlex.split(warning[warning.index("--map") :])
    assert flags == ["--map", f"{odd}=sit down"]
    assert "--map" not in cli("inspect", path, *flags)[1]


def test_a_label_of_one_sample_does_not_stop_training(tmp_path):
    path = table(tmp_path / "a.csv", [("sit", 400), ("#@", 1), ("sit", 400), ("walk", 800)])
    assert {"sit", "walk"} <= set(harembed.train(path, model="threshold", channels="smv").classes)


def test_labels_are_compared_across_data_sets(tmp_path):
    paths = table(tmp_path / "a.csv", [("walk", 99)]), table(tmp_path / "b.csv", [("Walk", 50)])
    assert "--map Walk=walk" in harembed.load(paths).warnings[-1]


def test_real_classes_with_like_names_draw_none(tmp_path):
    path = table(tmp_path / "a.csv", [("walk 1", 500), ("walk 2", 10), ("tap", 1)])
    assert harembed.load(path).warnings == ()


def test_an_answer_gives_way_to_a_class_of_its_name(dataset, tmp_path, caplog):
    assert label_names(["unknown", "(unknown)"])[-2:] == ("quiet", "((unknown))")
    deaf = axis_model(3, classes=["quiet", "unknown"], quiet=Quiet(inputs=[0], level=32767))
    assert set(harembed.predict(deaf, dataset).to_frame()["label"]) == {"(quiet)"}
    for target, source in (("c", "activity.c"), ("java", "ActivityRecogniser.java")):
        harembed.export(deaf, tmp_path / target, target=target)
        assert '? "(quiet)" : "(unknown)"' in next(tmp_path.rglob(source)).read_text()
    harembed.train(dataset.relabel({"static": "quiet"}), model="threshold", channels="smv")
    assert "give --map quiet=other" in caplog.text
