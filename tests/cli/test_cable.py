"""`record` and `live`, with a board on a pseudo-terminal."""

import json
import os
from contextlib import closing
from threading import Event

import numpy as np
import pytest

import harembed
from cli.board import BOOT_NOISE, board, play, sketch_lines
from harembed.device.serial.sources import Port
from harembed.recordings.datasets.simulate import simulate
from support import needs


def motion(label, subject=0, seconds=12):
    values = list(simulate(subject + 1, seconds=seconds).only([label]))[subject].values
    return harembed.to_counts(values) / np.repeat([2048, 16], 3)


def record(cli, folder, content, *options, label="walking", end="unplug", countdown=0):
    with board(content, end) as port:
        options = "-o", folder, "--label", label, "--countdown", countdown, "--json", *options
        status, out, err = cli("record", port, *options)
    return status, out and json.loads(out), err


def live(cli, model, content, *options, end="ctrl-c"):
    with board(content, end) as port:
        return cli("live", model, port, *options)


def counts_in(path):
    return harembed.to_counts(np.concatenate([one.values for one in harembed.load(path)]))


@needs("cc")
def test_record_build_and_live(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("harembed.workflow.has_mcu_extra", lambda: False)
    for subject in range(2):
        for label in ("walking", "running"):
            content = BOOT_NOISE + b"".join(sketch_lines(motion(label, subject)))
            options = "--subject", f"s{subject}", "--seconds", 10
            status, found, _ = record(
                cli, tmp_path / "data", content, *options, label=label, end=""
            )
            assert (status, found["samples"], found["rate_hz"]) == (0, 500, pytest.approx(50))
    options = "--model", "logistic", "--max-features", 6, "--target", "c", "--json"
    status, out, _ = cli("build", tmp_path / "data", "-o", tmp_path / "out", *options)
    built = json.loads(out)
    assert (status, built["data"], built["crossval"]["split"]) == (0, "canonical CSV", "subject")

    values = np.concatenate([motion("walking", 2), motion("running", 2)])
    content = BOOT_NOISE + b"".join(sketch_lines(values))
    status, out, _ = live(cli, tmp_path / "out", content, "--json")
    shown = list(map(json.loads, out.splitlines()))
    model = harembed.load_model(tmp_path / "out")
    device = model.classify(model.cut(harembed.to_counts(values)))
    assert status == 0
    assert [one["label"] for one in shown] == [model.classes[at] for at in device.labels]
    assert [round(255 * one["confidence"]) for one in shown] == device.confidences.tolist()
    assert [one["activity"] for one in shown if one["changed"]] == ["walking", "running"]


@pytest.mark.parametrize(("end", "expected"), [("unplug", 1), ("ctrl-c", 0)])
def test_an_end_loses_nothing_that_was_received(cli, tmp_path, end, expected):
    values = motion("walking", seconds=4)
    *whole, last = sketch_lines(values)
    status, found, err = record(cli, tmp_path, BOOT_NOISE + b"".join(whole) + last[:-4], end=end)
    assert (status, found["garbled_lines"], "disconnected" in err) == (expected, 0, bool(expected))
    assert np.array_equal(counts_in(tmp_path), harembed.to_counts(values[:-1]))


def test_the_port_is_read_while_the_computer_is_busy():
    """Far more than the system keeps comes, and the cable is pulled, before any is asked for."""
    content, (master, slave) = b"".join(sketch_lines(np.ones((2000, 6)))), os.openpty()
    with closing(Port(os.ttyname(slave), 9600, Event())) as port:
        play(master, content, slave)
        os.close(master)
        assert b"".join(chunk.content for chunk in port.chunks()) == content and port.lost
    os.close(slave)


def damaged(lines):
    """Returns the bytes, and the samples that they lack."""
    lines = list(lines)
    lines[10] = lines[10].replace(b"ay_g", b"a\xf3_g")
    lines[70] = lines[70].replace(b".", b"", 1)
    lines[90] = lines[90][:30]  # It runs into the next.
    lines[120] = lines[120].replace(b"time_us:2", b"time_us:")
    lines[140] = lines[140][:-3] + b"\r\n"
    lines[160] += b"Battery low\r\n"
    return b"".join(lines), [10, 70, 90, 91, 120, 140]


def test_garbled_lines_are_left_out_and_counted(cli, tmp_path):
    values = motion("walking", seconds=4)
    content, lost = damaged(sketch_lines(values))
    _, found, err = record(cli, tmp_path, BOOT_NOISE + content)
    assert (found["garbled_lines"], found["gaps"], found["rate_hz"]) == (5, 0, pytest.approx(50))
    assert "says: Battery low" in err
    assert np.array_equal(counts_in(tmp_path), harembed.to_counts(np.delete(values, lost, axis=0)))
    (recording,) = harembed.load(tmp_path)
    assert np.allclose(recording.times, np.delete(np.arange(200) / 50, lost))


def test_live_keeps_its_windows_over_garbled_lines_and_tells_of_a_disconnect(cli):
    lines = sketch_lines(motion("running"))
    _, clean, _ = live(cli, "everyday", BOOT_NOISE + b"".join(lines))
    status, out, err = live(cli, "everyday", BOOT_NOISE + damaged(lines)[0], end="unplug")
    assert status == 1 and "was disconnected" in err and "left out: 5" in err
    assert "now: running" in out and "%" in out
    assert [line.split()[:3] for line in out.splitlines()] == [
        line.split()[:3] for line in clean.splitlines()
    ]


def test_a_board_that_restarts_leaves_a_gap_and_a_counter_that_wraps_none(cli, tmp_path):
    values = motion("walking", seconds=4)
    before, after = sketch_lines(values, 2**32 - 2_000_000), sketch_lines(values)
    _, found, _ = record(cli, tmp_path, b"".join([BOOT_NOISE, *before, BOOT_NOISE, *after]))
    (recording,) = harembed.load(tmp_path)
    assert [len(one.times) for one in recording.stretches()] == [200, 200]
    assert (found["gaps"], found["seconds"]) == (1, pytest.approx(2 * 199 / 50))


def test_the_countdown_is_not_recorded(cli, tmp_path):
    values = motion("walking", seconds=8)
    content = b"".join(sketch_lines(values, rate_hz=49.9))
    _, found, err = record(cli, tmp_path, content, countdown=3)
    assert err.index("Ready in 3") < err.index("Recording walking")
    assert "Ready in 4" not in err
    assert 0 < found["samples"] <= 200
    assert np.array_equal(counts_in(tmp_path), harembed.to_counts(values[-found["samples"] :]))


def test_half_a_first_line_and_an_impossible_value_are_not_recorded(cli, tmp_path):
    values = np.round(motion("walking", seconds=20)[:, :3], 2)
    values[0, 0], values[950, 1] = -0.5, 9000
    content = "".join("{:.2f} {:.2f} {:.2f}\n".format(*row) for row in values).encode()
    record(cli, tmp_path, content.removeprefix(b"-"), "--recorded-rate", 50)
    assert np.array_equal(counts_in(tmp_path), harembed.to_counts(np.delete(values, [0, 950], 0)))


def test_a_file_says_that_gravity_was_removed(cli, tmp_path):
    record(cli, tmp_path, b"".join(sketch_lines(motion("walking", seconds=2))), "--no-gravity")
    assert not harembed.load(tmp_path).has_gravity


def test_counts_with_an_offset_are_recorded_from_a_sensor_that_wakes_late(cli, tmp_path):
    counts = np.rint(motion("walking", seconds=4)[:, :3] * 128).astype(int)
    lines = ["0 0 0\n"] * 3 + ["{} {} {}\n".format(*row) for row in counts + 512]
    scale = "--counts-per-g", 128, "--zero-counts", 512
    record(cli, tmp_path, "".join(lines).encode(), "--recorded-rate", 50, *scale)
    assert np.array_equal(counts_in(tmp_path)[-len(counts) :], counts * 16)


def test_a_given_rate_that_the_lines_contradict_is_told(cli, tmp_path):
    content = b"".join(sketch_lines(motion("walking")))
    assert "times are for 2 Hz" in record(cli, tmp_path, content, "--recorded-rate", 2)[2]


def test_a_sensor_that_falls_asleep_is_told_of_and_not_recorded(cli, tmp_path):
    values = motion("walking", seconds=2)
    content = b"".join(sketch_lines(np.concatenate([values, np.zeros((600, 6))])))
    _, found, err = record(cli, tmp_path, b"Ready\n" + content)
    assert (found["samples"], found["garbled_lines"]) == (100, 600)
    assert err.count("only lines that are left out") == 1 and "ax_g:0.0000" in err


@pytest.mark.parametrize("label", [" ", "two\rlines", "x" * 201])
def test_a_label_that_a_file_cannot_keep_is_refused(cli, tmp_path, label):
    status, _, err = cli("record", tmp_path / "absent", "-o", tmp_path, "--label", label)
    assert status == 2 and "Give --label" in err


def test_takes_never_replace_each_other_and_labels_stay_text(cli, tmp_path):
    content = b"".join(sketch_lines(motion("walking", seconds=2)))
    labels = ["../gyro", "../gyro", '=1+1,"走"', "歩く\u3000速く", "007"]
    for label in labels:
        record(cli, tmp_path / "data", content, "--seconds", 1, label=label, end="")
    assert [one.label for one in harembed.load(tmp_path / "data")] == labels
    assert [path.name for path in tmp_path.iterdir()] == ["data"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (bytes(range(128, 256)) * 9, "--baud is its speed"),
        (b"The sensor does not answer.\r\n" * 3, "last line was 'The sensor does not answer.'"),
        (
            b"".join(b"%d,%d,16%03d\n" % (at % 7, at % 5, at % 9) for at in range(99)),
            "--counts-per-g",
        ),
        (b"".join(sketch_lines(np.zeros((99, 6)))), "gives zeros"),
    ],
    ids=["wrong speed", "no sensor", "raw counts", "asleep"],
)
def test_a_stream_that_cannot_be_read_is_explained(cli, tmp_path, content, message):
    status, _, err = record(cli, tmp_path, content)
    assert status == 2 and message in err and not list(tmp_path.iterdir())


def test_ports_are_listed_and_a_wrong_or_busy_one_is_explained(cli, tmp_path, monkeypatch):
    import serial
    from serial.tools.list_ports_common import ListPortInfo

    builtin, usb = (ListPortInfo(name, skip_link_detection=True) for name in ("COM1", "COM7"))
    usb.vid, usb.description = 0x2341, "Arduino Uno"
    monkeypatch.setattr("harembed.device.serial.sources.comports", lambda: [builtin, usb])
    assert cli("record")[1].split() == ["COM7", "Arduino", "Uno", "COM1"]
    status, _, err = cli("live", "everyday", tmp_path / "absent")
    assert status == 2 and "Choose from 'COM7', 'COM1'" in err
    with board(b"", end="") as port, serial.Serial(port, exclusive=True):
        assert "Close any serial monitor" in cli("live", "everyday", port)[2]
        assert "--label" in cli("record", port, "-o", tmp_path)[2]


def test_the_sketch_needs_no_model_and_spares_a_changed_one(cli, tmp_path):
    sketch = tmp_path / "Record/Record.ino"
    for sensor, library in [("mpu6050", "Wire.h"), ("nano33ble", "Arduino_LSM9DS1.h")]:
        assert cli("record", "--sketch", sensor, "-o", tmp_path)[0] == 0
        assert library in sketch.read_text()
    sketch.write_text("mine")
    assert cli("record", "--sketch", "mpu6050", "-o", tmp_path)[0] == 2
    assert sketch.read_text() == "mine"
