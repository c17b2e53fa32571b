"""`count`, and the other commands when they meet a counter."""

import json
from dataclasses import replace

import numpy as np
import pytest

import harembed
from benchmarks.exercise import RATE_HZ, exercise_set, movement, rest
from cli.board import board, sketch_lines
from stages.test_steps import counted, recording, walk
from support import needs

WALK = walk(50)


@pytest.fixture
def walks(tmp_path):
    found = [recording(WALK, name="=a,b"), recording(WALK[:5], name="short")]
    harembed.convert(harembed.Dataset(found), tmp_path / "walks.csv")
    return tmp_path / "walks.csv"


def test_every_recording_has_a_row(cli, walks):
    status, printed, _ = cli("count", "steps", walks)
    assert (status, printed) == (0, f'recording,count\n"\'=a,b",{counted(WALK)}\nshort,0\n')


def test_its_own_output_is_a_truth_file_and_a_picture_is_drawn(cli, walks, tmp_path):
    truth, plot = tmp_path / "truth.csv", tmp_path / "plot.svg"
    truth.write_text(cli("count", "steps", walks)[1].replace("short,0", "short,2\nabsent,1"))
    _, printed, said = cli("count", "steps", walks, "--truth", truth, "--plot", plot)
    assert printed.endswith("short,0,2\n") and "1.00, or 50.0%" in said and "'absent'" in said
    assert "truly 2" in plot.read_text()
    scores = json.loads(cli("count", "steps", walks, "--truth", truth, "--json")[1])["scores"]
    assert (scores["recordings"], scores["exact"], scores["within_one"]) == (2, 0.5, 0.5)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "names of its columns"),
        ("short,3\n", "names of its columns"),
        ("recording,count\nshort,many\n", "whole number"),
        ("recording;count\nshort;-1\n", "whole number"),
        ("recording,count\nshort\n", "whole number"),
        ("recording,count\nshort,1\nshort,2\n", "twice"),
        ("recording,count\nanother,1\n", "Name them as"),
    ],
)
def test_a_bad_truth_file_is_refused(cli, walks, tmp_path, text, complaint):
    (tmp_path / "truth.csv").write_text(text)
    status, printed, said = cli("count", "steps", walks, "--truth", tmp_path / "truth.csv")
    assert (status, printed) == (2, "") and complaint in said


def test_labels_change_nothing(tmp_path):
    rows = (f"{at / 25},{x},{y},{z},{'ab'[at // 70 % 2]}\n" for at, (x, y, z) in enumerate(WALK))
    (tmp_path / "walk.csv").write_text("time_s,ax_g,ay_g,az_g,label\n" + "".join(rows))
    assert harembed.count("steps", tmp_path / "walk.csv").counts == [counted(WALK)]


def test_counts_add_up_over_a_gap_and_not_over_recordings():
    twice = recording(np.concatenate([WALK, WALK]))
    broken = replace(twice, times=twice.times + 60 * (np.arange(len(twice.times)) >= len(WALK)))
    found = harembed.count("steps", harembed.Dataset([broken, recording(WALK, name="next")]))
    assert found.counts == [2 * counted(WALK), counted(WALK)]


def test_dropped_samples_are_warned_of_and_may_be_counted_across(cli, tmp_path):
    whole = recording(WALK)
    kept = whole.times % 4 < 3.8
    dropping = replace(whole, times=whole.times[kept], values=WALK[kept])
    harembed.convert(harembed.Dataset([dropping]), tmp_path / "walk.csv")
    said = cli("count", "steps", tmp_path / "walk.csv")[2]
    assert "Gaps in time: 8, in 'walk'" in said and "--recorded-rate" in said
    _, printed, said = cli("count", "steps", tmp_path / "walk.csv", "--recorded-rate", 25, "--json")
    assert json.loads(printed)["counts"] == [pytest.approx(50, abs=3)] and "Gaps" not in said


def test_a_sensor_that_is_too_slow_only_in_part_is_warned_of(caplog):
    whole = recording(WALK)
    kept = (whole.times < 25) | (np.arange(len(WALK)) % 6 == 0)
    slowing = replace(whole, name="slowing", times=whole.times[kept], values=WALK[kept])
    harembed.count("steps", harembed.Dataset([whole, slowing, recording(WALK[::4], 6.25, "slow")]))
    gaps, slow = caplog.messages
    assert "in 'slowing'." in gaps and "in 'slow', where" in slow


def test_a_slow_sensor_and_data_without_gravity_are_refused(tmp_path):
    with pytest.raises(harembed.InputError, match=r"12\.5 Hz or more"):
        counted(WALK, rate_hz=8)
    with pytest.raises(harembed.InputError, match=r"12\.5 Hz or more"):
        harembed.export("steps", tmp_path, target="c", sensor_rate=10)
    linear = replace(recording(WALK - [0, 0, 1]), has_gravity=False)
    with pytest.raises(harembed.InputError, match="gravity"):
        harembed.count("steps", harembed.Dataset([linear]))


def test_each_kind_of_model_is_refused_where_the_other_is_needed(cli, walks, tmp_path):
    output = "-o", tmp_path / "output"
    for command in (
        ["predict", "steps", walks],
        ["evaluate", "steps", walks],
        ["adapt", "steps", walks, *output],
        ["features", walks, "--of", "steps", *output],
    ):
        status, _, said = cli(*command)
        assert status == 2 and "harembed count" in said
    status, _, said = cli("count", "everyday", walks)
    assert status == 2 and "does not count" in said
    status, _, said = cli("export", "steps", "--target", "c", "--teachable", *output)
    assert status == 2 and "takes no lesson" in said


def test_a_counter_is_saved_and_opened_and_damage_is_found(tmp_path):
    counter, path = harembed.load_model("steps"), tmp_path / "counter.json"
    counter.save(path)
    assert isinstance(counter, harembed.Counter) and harembed.load_model(path) == counter
    fields = json.loads(path.read_text())
    fields["counter"]["units"][0].pop()
    path.write_text(json.dumps(fields))
    with pytest.raises(harembed.InputError, match="damaged"):
        harembed.load_model(path)


@needs("cc")
def test_verify_finds_an_altered_export(cli, tmp_path):
    harembed.export("steps", tmp_path, target="c")
    header = tmp_path / "src/harembed/har_steps.h"
    header.write_text(header.read_text().replace("48000", "48500"))
    status, printed, _ = cli("verify", tmp_path)
    assert status == 1 and "the cadence is" in printed


def test_live_shows_each_change(cli):
    values = walk(30, rate_hz=50)
    with board(b"".join(sketch_lines(np.pad(values, ((0, 0), (0, 3)))))) as port:
        shown = [json.loads(line) for line in cli("live", "steps", port, "--json")[1].splitlines()]
    assert (shown[0]["count"], shown[-1]["count"]) == (0, counted(values, 50))
    assert max(line["cadence"] for line in shown) > 100 and shown[-1]["cadence"] == 0


def test_live_counts_repetitions_and_warns_once_of_gaps(cli):
    random = np.random.default_rng(0)
    done = np.concatenate([exercise_set(movement(3), 5, 2, random), rest(2, random)])
    lines = sketch_lines(np.pad(np.tile(done, (3, 1)), ((0, 0), (0, 3))), rate_hz=RATE_HZ)
    del lines[len(done) : 2 * len(done)]
    with board(b"".join(lines)) as port:
        _, printed, said = cli("live", "reps", port)
    assert printed.endswith("count 10\n") and said.count("gaps in time") == 1
