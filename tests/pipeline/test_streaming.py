"""Data that is spilled to disk and predicted in pieces gives what data in memory does."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import harembed
from harembed.evaluation.predictions import Predictions
from harembed.framing.feed import Feed, Ratio
from harembed.framing.resample import resample
from harembed.framing.streams import recorded_streams
from harembed.models.table import cut_streams
from harembed.recordings import store
from harembed.recordings.datasets.simulate import simulate
from harembed.stages.windows import Windows


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(store, "MEMORY_BYTES", 10_000)
    monkeypatch.setattr(store, "PIECE_ROWS", 900)
    monkeypatch.setattr("harembed.recordings.tables.text.BLOCK_BYTES", 50_000)
    monkeypatch.setattr("harembed.framing.counts._ROWS_TRIED", 20)
    monkeypatch.setattr("harembed.pipeline.runner._ROWS_MEASURED", 16)
    monkeypatch.setattr("harembed.pipeline.runner._ROWS_DECIDED", 20)


def long_recording(rate_hz):
    """Five activities in a row, with one gap."""
    values = np.concatenate([one.values for one in simulate(1, seconds=20, rate_hz=rate_hz)])
    times = 7 + np.arange(len(values)) / rate_hz
    times[len(times) * 3 // 4 :] += 60
    return harembed.Recording("long", times, values)


@pytest.mark.parametrize("rate_hz", [20, 50, 62.5, 100])
def test_pieces_join_without_a_seam(small_pieces, rate_hz):
    dataset = harembed.Dataset([long_recording(rate_hz)])
    pieces = [list(stream.blocks()) for stream in recorded_streams(dataset, 6, 50, None)[0]]
    assert len(pieces[0]) > 1
    for own, whole in zip(pieces, next(iter(dataset)).stretches(), strict=True):
        assert np.array_equal(
            np.concatenate(own), harembed.to_counts(resample(whole.times, whole.values, 50))
        )


@pytest.mark.parametrize("rate_hz", [26, 104])
def test_the_feed_goes_on_from_piece_to_piece(small_pieces, rate_hz):
    recording = long_recording(rate_hz)
    dataset, framing = harembed.Dataset([recording]), Windows(50, 16, 16, rate_hz)
    stream, _ = framing.streams(dataset, 6)
    fed = Feed(Ratio.of(rate_hz, 50))(harembed.to_counts(next(recording.stretches()).values))
    assert len(list(stream.blocks())) > 1
    windows, _ = cut_streams([stream], framing)
    assert np.array_equal(windows.reshape(-1, 6), fed[: len(fed) // 16 * 16])


@pytest.mark.parametrize(("events", "low_pass"), [(False, None), (True, None), (False, 60)])
def test_streamed_predictions_are_those_of_the_whole_table(
    tmp_path, cli, small_pieces, events, low_pass
):
    first = long_recording(50)
    dataset = harembed.Dataset([first, replace(first, name="again")])
    model = harembed.load_model("phone-activity").model_copy(update={"low_pass": low_pass})
    model.save(tmp_path / "m.json")
    table = harembed.feature_table(dataset, of=model)
    whole = Predictions.of(model, model.decide(table.values), table.origins)
    expected = harembed.predict(model, dataset, events=events).to_frame()
    assert expected.height >= 4
    if events:
        tracker, half = model.tracker(), len(whole) // 2
        tracked = map(tracker.track, whole.labels[:half], whole.confidences[:half])
        changes = [model.classes[event.activity] for event in tracked if event.changed]
        assert expected["label"].to_list() == 2 * changes
    else:
        assert expected.equals(whole.to_frame())
    harembed.convert(dataset, tmp_path / "long.csv")
    out = cli("predict", tmp_path / "m.json", tmp_path / "long.csv", *["--events"] * events)[1]
    assert out == expected.write_csv(float_precision=3)


def test_a_recording_too_short_for_an_event_gives_none():
    one = long_recording(50)
    short = harembed.Dataset([replace(one, times=one.times[:130], values=one.values[:130])])
    assert harembed.predict("phone-activity", short, events=True).to_frame().shape == (0, 4)


def test_spilled_recordings_come_back_exactly_and_are_stored_once(dataset, tmp_path, small_pieces):
    walking = dataset.only(["walking"])
    harembed.convert(walking, tmp_path / "t.csv")
    spilled = harembed.load(tmp_path / "t.csv")
    for copy in (spilled, spilled, pickle.loads(pickle.dumps(spilled))):
        for before, after in zip(walking, copy, strict=True):
            assert np.array_equal(before.times, after.times)
            assert np.array_equal(before.values, after.values)
    chosen = harembed.Dataset(one for one in spilled if one.subject == "simulated-2")
    assert chosen.parts[0].samples is spilled.parts[1].samples
