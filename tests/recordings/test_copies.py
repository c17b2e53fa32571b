"""Samples that are there twice are named, and count once."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import harembed
from harembed import Dataset, Recording
from harembed.recordings import copies
from harembed.recordings.counted_once import counted_once

QUICK = {"model": "neighbours", "channels": "smv", "max_features": 6, "window": 64}


def motion(seed, rows=400):
    random = np.random.default_rng(seed)
    swing = np.sin(np.arange(rows)[:, None] * random.uniform(0.1, 0.5, 3))
    return random.uniform(0.1, 0.5, 3) * swing + random.normal([0, 0, 1], 0.03, (rows, 3))


def recording(name, values, label="walk", subject=""):
    return Recording(name, np.arange(len(values)) / 50, values, label, subject)


def meaningless(subject=lambda number: ""):
    """The labels say nothing of the motion."""
    return [
        recording(f"take {number}", motion(number), "abcd"[number % 4], subject(number))
        for number in range(16)
    ]


def said(*recordings):
    warnings = harembed.inspect(Dataset(recordings)).warnings
    return " ".join(warning for warning in warnings if "twice" in warning or "Copies" in warning)


@pytest.fixture
def folder(tmp_path):
    for take in meaningless():
        rows = (
            f"{t},{x},{y},{z},{take.label}"
            for t, (x, y, z) in zip(take.times, take.values, strict=True)
        )
        (tmp_path / f"{take.name}.csv").write_text(
            "\n".join(["time_s,ax_g,ay_g,az_g,label", *rows])
        )
    return tmp_path


def test_a_copy_of_every_file_changes_no_score_and_is_still_predicted(folder, cli):
    before, windows = harembed.crossval(folder, **QUICK), len(harembed.predict("everyday", folder))
    for path in list(folder.iterdir()):
        shutil.copy(path, path.with_stem(f"{path.stem} - Copy"))
    assert harembed.crossval(folder, **QUICK) == before
    assert len(harembed.predict("everyday", folder)) == 2 * windows
    assert cli("inspect", folder)[1].count(" is a copy of ") == 16


def test_a_converted_table_in_the_folder_counts_once(folder, caplog):
    windows = harembed.crossval(folder, **QUICK).windows
    harembed.convert(folder, folder / "all.csv")
    scores = harembed.crossval(folder, **QUICK)
    assert (scores.windows, scores.at_chance) == (windows, True)
    assert "and 13 more, which `inspect` names" in caplog.text


def test_a_second_subject_or_data_set_with_the_same_samples_counts_once():
    takes = meaningless(lambda number: f"s{number // 4}")
    twins = [replace(take, subject=f"twin of {take.subject}") for take in takes]
    before = harembed.crossval(Dataset(takes), **QUICK)
    assert harembed.crossval(Dataset(twins + takes), **QUICK) == before
    model = harembed.train(Dataset(takes), **QUICK)
    assert harembed.train(Dataset(takes + twins), **QUICK) == model
    assert harembed.evaluate(model, Dataset(takes + twins)).windows == before.windows
    assert harembed.crossval([Dataset(takes), Dataset(twins)], **QUICK).windows == before.windows


@pytest.mark.parametrize("step_s", [0, 8])
def test_a_file_of_all_the_others_is_the_copy(step_s):
    takes = meaningless()
    merged = [
        replace(take, name="all", times=take.times + step_s * number)
        for number, take in enumerate(takes)
    ]
    kept = counted_once(Dataset(merged + takes))
    assert [part.name for part in kept.parts] == [take.name for take in takes]
    assert "'all' shares 6,400 samples with 'take 0' and 15 more" in said(*merged, *takes)


def test_a_recording_outranks_the_pieces_that_were_cut_from_it():
    pieces = [recording(str(at), motion(1)[at : at + 200]) for at in (0, 200)]
    kept = counted_once(Dataset([*pieces, recording("whole", motion(1))]))
    assert [part.name for part in kept.parts] == ["whole"]


def test_a_copy_with_two_decimals_is_found():
    takes = meaningless()
    rounded = [replace(take, name=f"{take.name}b", values=take.values.round(2)) for take in takes]
    assert said(*takes, *rounded).count(" is a copy of ") == 16


def test_a_part_is_found_with_fewer_digits_and_no_gyroscope():
    values = np.hstack([motion(1), 100 * motion(2)])
    part = recording("part", values[137:237, :3].round(3))
    assert "'part' is part of 'whole'" in said(part, recording("whole", values))


def test_overlapping_recordings_become_the_one_that_they_were_cut_from():
    values = motion(1, 700)
    cuts = [
        recording(f"cut {number}", values[start : start + 300], subject=f"s{number}")
        for number, start in enumerate((200, 0, 400))
    ]
    assert "'cut 1' (subject 's1') shares 100 samples with 'cut 0'" in said(*cuts)
    (whole,) = counted_once(Dataset(cuts)).wholes
    assert len(whole.samples.spans) == 1
    assert np.array_equal(whole.samples.whole()[1], values)


def test_a_chain_of_overlaps_becomes_one_recording():
    values = motion(1, 700)
    cuts = [
        recording(f"cut {at}", values[at : at + 300], subject=f"s{at:03}") for at in (0, 200, 400)
    ]
    (whole,) = counted_once(Dataset(cuts)).wholes
    assert len(whole.samples.spans) == 1


def test_a_copy_teaches_once():
    takes = meaningless()
    logistic = harembed.train(Dataset(takes), **QUICK | {"model": "logistic"})
    twins = [replace(take, name=f"{take.name} - Copy") for take in takes]
    once = harembed.adapt(logistic, Dataset(takes))
    assert harembed.adapt(logistic, Dataset(takes + twins)) == once


def test_a_recording_that_was_pasted_in_twice_counts_once():
    twice = Dataset([recording("twice", np.vstack([motion(1), motion(2), motion(1)]))])
    assert len(counted_once(twice).wholes[0].samples) == 800


def test_copies_with_different_labels_draw_a_warning():
    first, second = recording("a", motion(1)), recording("b", motion(1), "run")
    assert "different labels: 'run' in 'b' is 'walk' in 'a'" in said(first, second)
    assert "different labels" not in said(replace(first, label=""), second)
    assert counted_once(Dataset([replace(first, label=""), second])).classes == ["run"]


def test_a_still_sensor_or_a_pure_tone_is_no_copy():
    random, level = np.random.default_rng(0), np.tile([0.0, 0, 1], (2000, 1))
    flickers = (level + random.binomial(1, 0.1, level.shape) / 256 for _ in range(20))
    noises = (level + random.normal(0, 0.0003, level.shape) for _ in range(20))
    tone = level + np.sin(np.arange(2000) * np.pi / 20)[:, None]
    signals = enumerate([level, level, tone, tone, *flickers, *noises])
    assert said(*(recording(str(number), values) for number, values in signals)) == ""


def test_the_work_grows_with_the_data_and_not_with_its_pairs(monkeypatch):
    compared, compare = [], copies._around
    monkeypatch.setattr(copies, "_around", lambda *given: compared.append(1) or compare(*given))
    takes = [recording(str(number), motion(number % 100)) for number in range(400)]
    assert len(copies.find_copies(Dataset(takes))) == len(compared) == 300
