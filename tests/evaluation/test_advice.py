"""Advice is given where the data shows it, and only there."""

import re
from dataclasses import replace

import numpy as np
import pytest

import harembed
from harembed.recordings.datasets.simulate import simulate
from training.test_little_data import machine

QUICK = {"model": "logistic", "max_features": 10}


@pytest.fixture(scope="module")
def easy():
    return simulate(subjects=4, seconds=32).only(["static", "walking", "running"])


def advice(recordings, **options):
    return " ".join(harembed.crossval(harembed.Dataset(recordings), **QUICK, **options).advice)


def test_good_data_gets_none(easy):
    assert advice(easy) == ""


def postures(turned):
    random, times = np.random.default_rng(0), np.arange(1600) / 50
    for subject in "abcd":
        for label, up in (("sitting", [0, 0, 1]), ("standing", [0, 1, 0])):
            own = random.normal(0, 1, 3) if turned else np.array(up)
            values = own / np.linalg.norm(own) + random.normal(0, 0.01, (len(times), 3))
            yield harembed.Recording(f"{subject}/{label}", times, values, label, subject)


def test_postures_are_told_to_fix_the_orientation_with_the_gain_that_it_gives():
    data = harembed.Dataset(postures(turned=False))
    free, fixed = (harembed.crossval(data, orientation=one, **QUICK) for one in ("free", "fixed"))
    assert (
        f"fixed: that raised macro F1 from {free.macro_f1:.3f} to {fixed.macro_f1:.3f}"
        in free.advice[0]
    )
    assert len(free.advice) == 1
    assert fixed.advice == []


def test_a_sensor_that_is_worn_anyhow_is_not_told_so():
    said = advice(postures(turned=True))
    assert "--orientation" not in said
    assert "no better than guessing, which gives about 0.500 for 2 classes" in said


def test_two_classes_that_are_alike_are_named(easy):
    twins = [
        replace(recording, label="strolling") if recording.label == "walking" else recording
        for recording in simulate(subjects=4, seconds=32, seed=1).only(["walking"])
    ]
    said = advice([*easy, *twins])
    assert "'strolling' and 'walking' are confused most" in said
    assert "guessing" not in said


def test_random_labels_are_called_chance_and_get_no_cure(tmp_path, cli):
    random = np.random.default_rng(0)
    shuffled = [
        replace(recording, label=random.choice(list("abcd")).item())
        for recording in simulate(subjects=6, seconds=12)
    ]
    harembed.convert(harembed.Dataset(shuffled), tmp_path / "random.csv")
    out = cli("crossval", tmp_path / "random.csv", "--model", "tree")[1]
    assert "Chance        this is no better than guessing" in out
    assert "Likely causes: the labels are wrong" in out
    assert re.search(r"Interval      0\.\d+ to 0\.\d+ per window, at 95% over 6 subjects", out)
    assert "--orientation" not in out


def test_a_rate_that_hides_the_vibration_is_named():
    assert re.search(
        r"Leave out --rate: .* to 1.000", advice([machine("a", 130), machine("b", 170)], rate=50)
    )


def test_a_tilt_that_does_not_carry_over_to_another_subject_is_not_advised():
    """On average the two classes are 25° apart, but the two subjects swap their order."""
    degrees = {"a/sitting": 0, "a/standing": 70, "b/sitting": 70, "b/standing": 50}
    random, times = np.random.default_rng(0), np.arange(1600) / 50
    recordings = []
    for name, angle in zip(degrees, np.radians(list(degrees.values())), strict=True):
        values = random.normal([0, np.sin(angle), np.cos(angle)], 0.01, (len(times), 3))
        subject, label = name.split("/")
        recordings.append(harembed.Recording(name, times, values, label, subject))
    said = advice(recordings)
    assert "no better than guessing" in said
    assert "--orientation" not in said


def test_a_class_with_too_little_data_is_named(easy, caplog):
    few = [
        replace(one, times=one.times[:200], values=one.values[:200])
        if one.label == "running"
        else one
        for one in easy
    ]
    assert "only 16 s of 'running', against 128 s of" in advice(few)
    harembed.train(harembed.Dataset(few), **QUICK)
    assert "only 16 s of 'running'" in caplog.text


def test_a_subject_far_below_the_rest_is_named(easy):
    swap = {"walking": "running", "running": "walking"}
    mixed = [
        replace(one, label=swap.get(one.label, one.label)) if one.subject == "simulated-3" else one
        for one in easy
    ]
    model = harembed.train(easy, **QUICK)
    said = " ".join(harembed.evaluate(model, harembed.Dataset(mixed)).advice)
    assert "Subject 'simulated-3' has accuracy 0.33, where the others have about 1.00" in said


def test_unknown_from_one_person_is_warned_of(easy):
    assert "from one subject" in advice(
        (one for one in easy if one.subject == "simulated-1"), unknown=True
    )
    assert "from one subject" not in advice(easy, unknown=True)


def test_saturation_is_named_on_the_command_line(easy, tmp_path, cli):
    clipped = (replace(one, values=np.clip(one.values[:, :3], -2, 2)) for one in easy)
    harembed.convert(harembed.Dataset(clipped), tmp_path / "clipped.csv")
    out = cli("crossval", tmp_path / "clipped.csv", "--model", "threshold")[1]
    assert "Advice        The sensor saturates in" in out
    assert "of the samples of 'running'" in out
