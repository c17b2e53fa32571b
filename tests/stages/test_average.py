"""Features averaged over several windows: in tables, on a device and in the search."""

from dataclasses import replace

import numpy as np
import pytest

import harembed
from device.test_avr import assert_parity
from harembed.device.profile.cross import CORES, CrossCompiler
from harembed.device.profile.measure import footprint
from harembed.evaluation.folds import Folding, make_folds
from harembed.features.extract import extract
from harembed.framing.hard_signals import simulated_activities
from harembed.models.model import Model
from harembed.models.table import build_table
from harembed.pipeline.runner import Block, Runner
from harembed.recordings import store
from harembed.training.adapting import lesson_and_test
from harembed.training.prepare import prepare
from support import (
    SANITISED,
    assert_verified,
    axis_model,
    compile_c,
    export_c,
    needs,
    needs_compilers,
    needs_mcu,
    run,
    run_java,
)

MODEL = axis_model(3, average=3, version=3, hop=16)
SAMPLES = simulated_activities(200, MODEL.rate_hz)[:192, :3] * np.int16([1, -1, 1])
SMALL = {"rate": 25, "channels": "smv"}


def mean_of(rows):
    """Ties go away from zero."""
    exact = np.mean(rows, axis=0)
    return (np.sign(exact) * np.floor(np.abs(exact) + 0.5)).astype(int).tolist()


def plain_features():
    return extract(MODEL.cut(SAMPLES), MODEL.parsed_features)


def test_each_feature_is_its_mean_over_the_windows_so_far():
    plain = plain_features()
    expected = [mean_of(plain[max(at - 2, 0) : at + 1]) for at in range(len(plain))]
    assert MODEL.classify(MODEL.cut(SAMPLES)).features.tolist() == expected


def test_a_table_averages_across_pieces_but_not_across_a_gap_or_a_recording(monkeypatch):
    monkeypatch.setattr(store, "PIECE_ROWS", 100)
    monkeypatch.setattr("harembed.pipeline.runner._ROWS_MEASURED", 5)
    times = np.arange(2 * len(SAMPLES)) / 50 + np.repeat([0, 60], len(SAMPLES))
    twice = harembed.Recording("a", times, np.vstack([SAMPLES, SAMPLES]) / 2048)
    dataset = harembed.Dataset([twice, replace(twice, name="b")])
    table = build_table(dataset, MODEL.framing, MODEL.parsed_features)
    assert table.values.tolist() == 4 * MODEL.classify(MODEL.cut(SAMPLES)).features.tolist()


def test_a_live_recogniser_keeps_its_average_between_calls_and_drops_it_at_a_gap():
    model = MODEL.model_copy(
        update={"classifier": MODEL.classifier.model_copy(update={"shift": 14})}
    )
    runner, expected = Runner(model.stages()), model.classify(model.cut(SAMPLES)).confidences
    for stream in range(2):
        parts = np.array_split(SAMPLES, 9)
        batches = [rows for part in parts for rows in runner([Block(part, stream=stream)])]
        assert np.array_equal(np.concatenate([rows.confidences for rows in batches]), expected)
    assert len(set(expected.tolist())) > 5


@needs_compilers
def test_c_and_java_agree_with_python_while_they_learn(dataset):
    options = {"window": 16, "average": 5, "model": "lda", "max_features": 7, "unknown": True}
    model = harembed.train(dataset, **SMALL, **options)
    assert (model.hop, model.average) == (16, 5)
    assert_verified(model, harembed.Dataset(dataset.parts[:2]), teachable=True)


# For each window: how often it is classified; or with -1, once but too late. Then a new start.
SCRIPT = [1, 2, 1, 0, 1, -1, 2, 0, 0, 0, 1, 1]
LATE = 9


def scripted():
    plain, rows = plain_features(), []
    for at, times in enumerate(SCRIPT):
        measured = [own for own in range(max(at - 2, 0), at + 1) if SCRIPT[own] > 0]
        rows += [mean_of(plain[measured])] * times if times > 0 else []
    return 2 * rows


def numbers(values):
    return ", ".join(map(str, np.ravel(values)))


def printed(text):
    return [list(map(int, line.split())) for line in text.splitlines()]


@needs_compilers
def test_c_leaves_out_windows_that_were_missed_and_counts_none_twice(tmp_path):
    main = f"""#include <stdio.h>
        #include "activity.h"
        static const int16_t samples[] = {{{numbers(SAMPLES)}}};
        static const int script[] = {{{numbers(SCRIPT)}}};
        int main(void) {{
            static activity_t recogniser;
            activity_result_t result;
            for (int pass = 0; pass < 2; ++pass) {{
                activity_init(&recogniser);
                for (int at = 0; at < {len(SAMPLES)}; ++at) {{
                    const int ended = activity_push(&recogniser, samples + 3 * at);
                    if (at > 16 && at % 16 == {LATE} && script[at / 16 - 1] < 0) {{
                        activity_classify(&recogniser, &result);
                        if (result.status != ACTIVITY_OVERRUN) return 1;
                    }}
                    for (int time = 0; ended && time < script[at / 16]; ++time) {{
                        activity_classify(&recogniser, &result);
                        for (int one = 0; one < ACTIVITY_FEATURES; ++one)
                            printf("%d ", recogniser.features[one]);
                        puts("");
                    }}
                }}
            }}
        }}"""
    program = compile_c(tmp_path, main, *SANITISED, *export_c(MODEL, tmp_path / "c"))
    assert printed(run(program)) == scripted()


@needs_compilers
def test_so_does_java(tmp_path):
    harembed.export(MODEL, tmp_path, target="java", package="a")
    main = f"""import a.ActivityRecogniser;
        public class Main {{
            static short[] samples = {{{numbers(SAMPLES)}}};
            static int[] script = {{{numbers(SCRIPT)}}};
            public static void main(String[] arguments) {{
                ActivityRecogniser recogniser = new ActivityRecogniser();
                ActivityRecogniser.Result result = new ActivityRecogniser.Result();
                for (int pass = 0; pass < 2; ++pass, recogniser.reset()) {{
                    for (int at = 0; at < {len(SAMPLES)}; ++at) {{
                        boolean ended = recogniser.push(
                                java.util.Arrays.copyOfRange(samples, 3 * at, 3 * at + 3));
                        if (at > 16 && at % 16 == {LATE} && script[at / 16 - 1] < 0)
                            recogniser.classify(result);
                        for (int time = 0; ended && time < script[at / 16]; ++time) {{
                            recogniser.classify(result);
                            for (short one : result.features) System.out.print(one + " ");
                            System.out.println();
                        }}
                    }}
                }}
            }}
        }}"""
    assert printed(run_java(tmp_path, main)) == scripted()


@needs("avr-gcc", "simavr")
def test_an_avr_agrees_on_the_longest_average(tmp_path):
    assert_parity(MODEL.model_copy(update={"average": 16}), tmp_path)


def test_blocks_of_time_share_no_sample_through_the_average(dataset):
    own = harembed.Dataset(part for part in dataset.parts if part.subject == dataset.subjects[0])
    tables = [
        prepare(own, SMALL | {"window": 16, "hop": 16, "average": one}).tables[0] for one in (1, 6)
    ]

    def samples(table, rows):
        rows = rows & (table.labels.codes == 0)
        ends = np.rint(25 * (table.starts_s[rows] - table.starts_s[0])).astype(int) + 16
        return {at for end in ends for at in range(max(end - table.framing.reach, 0), end)}

    for fold in make_folds(tables, Folding("time")):
        seen, tested = (
            set().union(*(samples(table, rows(table)) for table in tables))
            for rows in (fold.seen, fold.tested)
        )
        assert seen and tested and not seen & tested


def test_recordings_that_are_too_short_for_it_draw_a_warning(dataset, caplog):
    clips = harembed.Dataset(
        replace(one, times=one.times[:300], values=one.values[:300])
        if one.label == "static"
        else one
        for one in dataset
    )
    prepare(dataset, SMALL | {"average": 4})
    assert "near the start" not in caplog.text
    prepare(clips, SMALL | {"average": 4})
    assert "Most windows of 'static' lie too near the start" in caplog.text
    assert not averages(clips, instructions="9k")


@pytest.mark.parametrize(("windows", "warned"), [(5, True), (6, False)])
def test_half_the_windows_must_have_a_whole_average(dataset, caplog, windows, warned):
    rows = 2 * 32 * windows + 20
    clips = (replace(one, times=one.times[:rows], values=one.values[:rows]) for one in dataset)
    prepare(harembed.Dataset(clips), SMALL | {"average": 4, "window": 32})
    assert ("near the start" in caplog.text) == warned


def test_a_lesson_shares_no_sample_with_its_test(dataset):
    own = harembed.Dataset(dataset.parts[:1])
    table = build_table(own, MODEL.framing, MODEL.parsed_features)
    lesson, test = lesson_and_test(table, 5)
    assert table.starts_s[test].min() - table.starts_s[lesson].max() == pytest.approx(48 / 50)


@pytest.mark.parametrize(
    "other", [{"still": "static"}, {"quiet_ratio": 3}, {"gestures": True}, {"recipe": "kharatsidi"}]
)
def test_what_skips_features_is_refused_beside_it(dataset, other):
    with pytest.raises(
        harembed.InputError, match=r"(average and \w+|gestures and average) cannot be used together"
    ):
        harembed.train(dataset, average=4, **other)


@pytest.mark.parametrize(
    ("changes", "cause"), [({"version": 1}, "version 3"), ({"average": 17}, "2 to 16")]
)
def test_a_model_file_is_checked(changes, cause):
    with pytest.raises(ValueError, match=cause):
        Model.model_validate(MODEL.model_dump(exclude_none=True) | changes)
    still = harembed.load_model("everyday").model_dump(exclude_none=True)
    with pytest.raises(ValueError, match="both average and still"):
        Model.model_validate(still | {"average": 2})


def averages(dataset, **options):
    framings = (table.framing for table in prepare(dataset, SMALL | options).tables)
    return {(one.window, one.hop, one.average) for one in framings if one.average}


def test_a_search_tries_it_where_a_long_window_has_no_room(dataset):
    tight = {"ram": "2k", "channels": "all"}
    assert averages(dataset, **tight) == {(32, 32, 4)}
    assert averages(dataset, instructions="9k", hop=16, latency="3.3s") == {(32, 16, 3)}
    assert not averages(dataset, flash="3k")
    for against in {"average": 1}, {"window": 32}, {"still": "static"}:
        assert not averages(dataset, ram="1k", **against)


def test_an_open_window_is_cut_to_suit_it(dataset):
    assert averages(dataset, average=2) == {(64, 64, 2)}
    assert averages(dataset, average=4) == {(32, 32, 4)}
    assert max(averages(dataset, average=4, flash="8k")) == (32, 32, 4)
    assert averages(dataset, average=4, hop=8) == {(64, 8, 4)}
    assert averages(dataset, average=8, phase=40) == {(40, 40, 8)}
    assert averages(dataset, average=4, hop=50, instructions="30k") == {(56, 50, 4)}


def test_the_recordings_are_not_blamed_for_that_cut(dataset, caplog):
    assert harembed.train(dataset, **SMALL, average=4).window == 32
    assert "are short" not in caplog.text


def test_latency_counts_all_the_windows(dataset):
    assert averages(dataset, average=4, latency="3.6s") == {(18, 18, 4)}
    assert averages(dataset, average=4, latency="3s") == {(16, 16, 4)}
    assert averages(dataset, average=4, latency="3.6s", instructions="30k") == {(16, 16, 4)}
    with pytest.raises(harembed.InputError, match=r"takes 2\.56 s"):
        averages(dataset, average=4, latency="1s")
    with pytest.raises(harembed.InputError, match=r"takes 5\.12 s .* --window or --average"):
        averages(dataset, average=4, window=32, latency="3s")
    for held in "average", "hop", "phase":
        with pytest.raises(harembed.InputError, match=f"a smaller --{held}, or a higher"):
            averages(dataset, latency="1s", **{held: 8 if held == "average" else 32})


@needs_mcu
@pytest.mark.slow
def test_its_cost_is_estimated_and_profiled(dataset):
    def costs(average):
        options = {"window": 32, "hop": 32, "model": "lda", "average": average}
        prepared = prepare(dataset, SMALL | options)
        model, how = prepared.train().model, prepared.settings.model.hyperparameters
        guess = prepared.budget.estimate(prepared.tables[0], prepared.tables[0].features[:40], how)
        same = model.model_copy(update={"features": prepared.tables[0].names[:40]})
        return same, np.array([guess, footprint(same, CrossCompiler(CORES["cortex-m4"]))])

    (model, after), (_, before) = costs(8), costs(1)
    guessed, real = after - before
    assert guessed == pytest.approx(real, rel=0.25, abs=60)
    assert harembed.profile(model).stages["average"] == pytest.approx(real[2], rel=0.2)
