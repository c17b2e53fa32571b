"""Samples from a stream: its line formats and its rate, and `predict MODEL -`."""

import gc
import io
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from itertools import chain

import numpy as np
import pytest

import harembed
from harembed.device.serial.labelling import label_stream
from harembed.device.serial.sources import Chunk
from harembed.device.serial.stream import SampleStream
from harembed.framing.gesture_signals import simulated_gestures
from harembed.recordings.datasets.simulate import simulate
from stages.test_spotter import BURST, IMPACT, gesture_model
from support import axis_model

WALK = next(iter(simulate(1, seconds=6).only(["walking"]))).values
IN_SI = WALK * np.repeat([9.80665, np.pi / 180], 3)
RAW = np.rint(WALK * np.repeat([8192, 65.5], 3)).astype(int)


class Played:
    name = "The board"

    def __init__(self, chunks, is_live=False):
        self.chunks, self.is_live = lambda: chunks, is_live


def lines(form, values, header=""):
    rows = (form.format(*row, ms=1000 + 20 * at, s=at / 50) for at, row in enumerate(values))
    return header + "".join(f"{row}\n" for row in rows)


def received(stream):
    batches = list(chain(stream.opening, stream))
    return (np.concatenate([getattr(one, part) for one in batches]) for part in ("times", "values"))


def test_a_piped_stream_without_gravity_may_open_at_rest():
    values = np.r_[np.zeros((2000, 3)), np.sin(np.outer(range(100), [0.2, 0.3, 0.4]) + 1) / 3]
    text = lines("{s},{},{},{}", values, "time_s,ax_g,ay_g,az_g\n")
    stream = SampleStream(Played([Chunk(line.encode(), 0.0) for line in text.splitlines(True)]), {})
    _, found = received(stream)
    assert found == pytest.approx(values) and not stream.has_gravity


@pytest.fixture
def piped(cli, monkeypatch):
    def call(content, *arguments):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
        return cli("predict", *arguments, "-")

    return call


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (lines("{ms},{:.3f},{:.3f},{:.3f}", WALK), {}),
        (lines("{:.2f}\t{:.2f}\t{:.2f}\t{:.2f}\t{:.2f}\t{:.2f}", IN_SI), {"recorded_rate": 50}),
        (lines("ax: {:.2f}  ay: {:.2f}  az: {:.2f}", IN_SI), {"recorded_rate": 50}),
        (lines("12:00:{s:06.3f} -> ax:{:.2f},ay:{:.2f},az:{:.2f}", WALK), {}),
        (lines("({}, {}, {})", WALK), {"recorded_rate": 50, "ios_sign": True}),
        (lines("START {:.3f} {:.3f} {:.3f} END", WALK), {"recorded_rate": 50}),
        (lines("{3:.4f},{4:.4f},{5:.4f},{ms},{0},{1},{2}", IN_SI, "gx,gy,gz,t,ax,ay,az\n"), {}),
        (lines("{s};{:.3f};{:.3f};{:.3f}", WALK, "t;x;y;z\ns;g;g;g\n").replace(".", ","), {}),
        (
            lines("{ms} {} {} {} 21 {} {} {}", RAW),
            {
                "columns": "time_ms,ax,ay,az,-,gx,gy,gz",
                "counts_per_g": 8192,
                "counts_per_dps": 65.5,
            },
        ),
        (lines("{ms},{},{},{}", WALK, "t,p,q,r\n"), {"columns": "ax=r,ay=q,az=p"}),
        (
            lines(
                "{ms},{},{},{},0,0,1",
                WALK - [0, 0, 1, 0, 0, 0],
                "t,linear_x (g),linear_y (g),linear_z (g),"
                "gravity_x (g),gravity_y (g),gravity_z (g)\n",
            ),
            {},
        ),
    ],
    ids=lambda value: value.partition("\n")[0][:30] if isinstance(value, str) else "",
)
def test_a_stream_is_read_as_its_file_would_be(tmp_path, text, options):
    (tmp_path / "log.txt").write_text(text)
    (expected,) = harembed.load(tmp_path / "log.txt", **options)
    content = b"rst cause:2, boot mode:(3,6)\nfound 1 sensor, at 0x68, OK\n" + text.encode()
    chunks = (Chunk(content[at : at + 37], 0) for at in range(0, len(content), 37))
    times, values = received(SampleStream(Played(chunks), options))
    assert np.array_equal(values, expected.values) and np.allclose(times, expected.times)


@pytest.mark.parametrize("rate_hz", [12.5, 104, 119])
def test_with_no_time_column_the_rate_is_that_of_arrival(rate_hz):
    """USB gives bursts, and the first holds what waited. Later the board pauses."""
    rows = lines("{:.3f},{:.3f},{:.3f}", np.tile(WALK, (3, 1))).encode().splitlines(keepends=True)
    moments = np.arange(0, 5, 0.016)
    ends = (40 + moments * rate_hz).astype(int)
    bursts = zip([0, *ends], ends, moments, strict=False)
    chunks = [Chunk(b"".join(rows[first:stop]), at) for first, stop, at in bursts]
    chunks += [*(Chunk(b"", 5 + at / 10) for at in range(20)), Chunk(b"".join(rows[:5]), 7)]
    stream = SampleStream(Played(iter(chunks), is_live=True), {})
    times, _ = received(stream)
    assert stream.rate_hz == pytest.approx(rate_hz, rel=0.01)
    assert np.diff(times)[-5] == pytest.approx(2, abs=0.3)


def test_a_gyroscope_at_rest_is_never_given_the_wrong_unit(piped):
    """With the noise of an MPU-6050."""
    noise = np.random.default_rng(0).normal(size=(300, 6)) * np.repeat([0.003, 0.03], 3)
    rest = np.array([0, 0, 1, 1.4, -0.7, 0.2]) + noise
    form = "{ms}" + ",{:.5f}" * 6
    status, _, err = piped(lines(form, rest, "t,ax,ay,az,gx,gy,gz\n").encode(), "everyday")
    assert status == 2 and "Give --gyro-unit" in err
    in_si = rest * np.repeat([9.80665, np.pi / 180], 3)
    named = "t,ax_g,ay_g,az_g,gx_dps,gy_dps,gz_dps\n"
    for text in (lines(form, in_si), lines(form, rest, named)):
        status, _, err = piped(text.encode(), "everyday")
        assert status == 0 and "--gyro-unit" not in err


@pytest.mark.parametrize(
    ("steps_ms", "message"),
    [
        ([20] * 1100, None),
        ([20] * 2500 + [24] * 600, "not kept to 50 Hz"),
        (([20] * 99 + [300]) * 4 + [20] * 300, "keep pausing"),
        (([20] * 299 + [300]) * 4 + [20], None),
        ([20] * 300 + [400] * 300, "only lines that are left out"),
    ],
    ids=range(5),
)
def test_samples_that_do_not_keep_their_pace_are_told_of(steps_ms, message, caplog):
    rows = zip(np.cumsum(steps_ms), np.resize(WALK, (len(steps_ms), 6)), strict=True)
    text = lines("{:.0f},{:.3f},{:.3f},{:.3f}", ([at, *row] for at, row in rows), "t,x,y,z\n")
    chunks = (Chunk(text[at : at + 2000].encode(), 0) for at in range(0, len(text), 2000))
    model = axis_model(3, window=128)
    assert list(label_stream(model, SampleStream(Played(chunks), {})))
    warnings = {one.message for one in caplog.records if one.levelname == "WARNING"}
    assert [message in one for one in warnings] == [True] * bool(message)


@pytest.mark.parametrize(("rate_hz", "options"), [(50, []), (104, []), (50, ["--events"])])
def test_a_pipe_gives_what_its_file_gives(piped, cli, tmp_path, rate_hz, options):
    first, second, *_ = simulate(1, seconds=16, rate_hz=rate_hz)
    paused = replace(second, times=second.times + 3 * (second.times > 9))
    harembed.convert(harembed.Dataset([first, paused]), tmp_path / "two.csv")
    status, expected, _ = cli("predict", "everyday", tmp_path / "two.csv", *options)
    assert status == 0 and expected.count("\n") > 2
    assert piped((tmp_path / "two.csv").read_bytes(), "everyday", *options)[:2] == (0, expected)


def test_a_label_is_written_before_the_next_sample_comes():
    rows = lines("{s},{},{},{},{},{},{}", WALK, "time_s,ax_g,ay_g,az_g,gx_dps,gy_dps,gz_dps\n")
    rows = rows.encode().splitlines(keepends=True)
    command = sys.executable, "-m", "harembed", "predict", "phone-activity", "-"
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        for given, expected in (
            (rows[:129], [b"recording,", b"stdin,0.000,"]),
            (rows[129:193], [b"stdin,1.280,"]),
        ):
            process.stdin.writelines(given)
            process.stdin.flush()
            assert all(process.stdout.readline().startswith(start) for start in expected)
    assert process.returncode == 0


def test_memory_does_not_grow():
    content, sizes = lines("{:.3f},{:.3f},{:.3f}", WALK).encode(), []

    def chunks():
        for at in range(20):
            yield Chunk(content, 0)
            if at in (4, 19):
                gc.collect()  # Garbage and free lists depend on what ran before.
                sizes.append(tracemalloc.get_traced_memory()[0])

    stream = SampleStream(Played(chunks()), {"recorded_rate": 50})
    tracemalloc.start()
    try:
        assert sum(1 for _ in label_stream(axis_model(3), stream)) > 100
    finally:
        tracemalloc.stop()
    assert sizes[1] - sizes[0] < 15 * len(WALK) * 6  # Less than the samples would take as int16.


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("", ["everyday"], "gave no line"),
        (lines("{},{},{}", WALK), ["everyday"], "--recorded-rate"),
        (lines("{ms},{},{},{}", WALK[:60]), ["everyday"], "without a gap"),
        (lines("{ms},{},{},{}", WALK), ["phone-activity"], "needs a gyroscope"),
        (lines("{ms},{},{},{}", WALK), ["everyday", "--no-gravity"], "includes gravity"),
        ("", ["everyday", "--only", "a"], "--only cannot apply"),
    ],
    ids=range(6),
)
def test_a_pipe_that_cannot_be_labelled_is_refused(piped, text, arguments, message):
    status, out, err = piped(text.encode(), *arguments)
    assert (status, out) == (2, "") and message in err


@pytest.mark.parametrize("spotter", [BURST, IMPACT])
def test_gestures_come_from_a_pipe_as_from_a_file(spotter, piped, cli, tmp_path):
    model = gesture_model(spotter).model_copy(update={"sensor_rate_hz": 50})
    model.save(tmp_path / "model.json")
    counts = simulated_gestures(spotter, 30)[: -spotter.wait]  # The last ends with the input.
    text = lines("{s},{:.6f},{:.6f},{:.6f},{},{},{}", counts / np.repeat([2048, 16], 3))
    (tmp_path / "stdin").write_text("time_s,ax_g,ay_g,az_g,gx_dps,gy_dps,gz_dps\n" + text)
    from_file = cli("predict", tmp_path / "model.json", tmp_path / "stdin", "--gravity")[1]
    assert from_file.count("\n") > 5
    assert (
        piped((tmp_path / "stdin").read_bytes(), tmp_path / "model.json", "--gravity")[1]
        == from_file
    )


def test_so_do_tightly_cut_gestures_that_pass_through_the_feed(piped, cli, tmp_path):
    model = gesture_model(BURST).model_copy(update={"sensor_rate_hz": 100})
    model.save(tmp_path / "model.json")
    counts = simulated_gestures(BURST, 12)
    starts, lengths, _ = BURST.spot(counts)
    text = "time_s,ax_g,ay_g,az_g,gx_dps,gy_dps,gz_dps,recording\n"
    for start, length in zip(starts, lengths, strict=True):
        values = np.repeat(counts[start : start + length], 2, axis=0) / np.repeat([2048, 16], 3)
        for at, row in enumerate(values.tolist()):
            text += ",".join(map(str, [at / 100, *row, f"from {start}"])) + "\n"
    (tmp_path / "cut.csv").write_text(text)
    from_file = cli("predict", tmp_path / "model.json", tmp_path / "cut.csv", "--gravity")[1]
    assert from_file.count(",1\n") > 2
    assert piped(text.encode(), tmp_path / "model.json", "--gravity")[1] == from_file
