"""The gesture detector, in Python and on the device."""

import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harembed
from gesture_data import examples, performance
from harembed.features.feature import expand
from harembed.framing.gesture_signals import borderline_signals, simulated_gestures
from harembed.framing.spotter import Spotter, Spotting, stretched
from support import (
    SANITISED,
    assert_clean,
    assert_verified,
    compile_c,
    export_c,
    linear_model,
    needs_compilers,
    needs_mcu,
    run,
    run_java,
    slow,
)

BURST = Spotter("burst", True, 3, 5000, 20000, 9, 12, 70)
IMPACT = Spotter("impact", False, 2, 90000, 90000, 20, 40, 40)


def gesture_model(spotter):
    features = expand(["acc_{x,z}.{part,outline}:5:*", "acc_y.{mean,log_std,sample:39}"], 40)
    changes = {"gestures": spotter, "background": ["b"], "version": 3}
    return linear_model(features, 40, "abc", 40).model_copy(update=changes)


def steps(*runs):
    """With a lag of one, each sample of a run is a change of its size."""
    changes = np.concatenate([[size] * count for size, count in runs])
    values = np.cumsum(changes * (-1) ** np.arange(len(changes)))
    return np.pad(values[:, None], ((0, 0), (0, 2))).astype(np.int16)


def spots(spotter, *runs):
    return np.column_stack(spotter.spot(steps((0, 5), *runs, (0, 30)))).tolist()


def test_a_burst_needs_its_level_and_its_length():
    spotter = Spotter("burst", False, 1, 10**2, 50**2, 4, 6, 12)
    assert spots(spotter, (204, 5)) == [[4, 6, 14]] and spots(spotter, (204, 11)) == [[4, 12, 20]]
    assert spots(spotter, (200, 8)) == spots(spotter, (204, 4)) == spots(spotter, (204, 12)) == []
    assert spots(spotter, (44, 2), (40, 3), (204, 1)) == [[4, 7, 15]]
    assert spots(spotter, (204, 5), (40, 4), (204, 5)) == [[4, 6, 14], [13, 6, 23]]


def test_an_impact_is_the_highest_level_with_the_time_around_it():
    spotter = Spotter("impact", False, 1, 50**2, 50**2, 10, 20, 20)
    assert spots(spotter, (300, 1), (0, 5), (400, 1), (0, 5), (300, 1)) == [[2, 20, 22]]
    assert spots(spotter, (300, 1), (0, 10), (300, 1)) == [[-4, 20, 16], [7, 20, 27]]


@pytest.mark.parametrize("spotter", [BURST, IMPACT])
@given(st.lists(st.integers(1, 400), max_size=30))
def test_pieces_give_what_the_whole_does(spotter, edges):
    samples, at_work = simulated_gestures(spotter, 6), Spotting(spotter)
    found = [at_work(piece) for piece in np.split(samples, sorted(set(edges))) if len(piece)]
    assert len(spotter.spot(samples).starts) >= 6
    assert np.array_equal(np.hstack(found), spotter.spot(samples))


def test_stretching_follows_straight_lines():
    samples = np.random.default_rng(0).integers(-32768, 32768, (90, 3)).astype(np.int16)
    for length in 2, 31, 48, 80:
        (window,) = stretched(samples, np.array([5]), np.array([length]), 48)
        exact = np.interp(np.linspace(5, 4 + length, 48), np.arange(90), samples[:, 1])
        assert np.abs(window[:, 1] - exact).max() <= 0.501


def test_the_built_in_signals_reach_both_limits_of_length():
    lengths = BURST.spot(borderline_signals(BURST)["lengths at the limits"]).lengths
    assert (lengths.min(), lengths.max()) == (BURST.shortest, BURST.longest)


@needs_compilers
@pytest.mark.parametrize(("spotter", "sensor_rate"), [(BURST, 119), (IMPACT, 50), slow(BURST, 26)])
def test_c_and_java_give_the_same_bits(spotter, sensor_rate, tmp_path):
    model = gesture_model(spotter)
    assert assert_verified(model, sensor_rate=sensor_rate).windows > 10
    sources = export_c(model, tmp_path, sensor_rate=sensor_rate)
    assert_clean(sources, tmp_path)
    run("cc", *SANITISED, *sources, tmp_path / "examples/host/self_test.c", "-o", tmp_path / "self")
    assert "passed" in run(tmp_path / "self")


LATE_IN_C = """
#include <stdio.h>
#include "activity.h"
static activity_t recogniser;
static void show(void) {
    activity_result_t result;
    activity_classify(&recogniser, &result);
    printf("%d %d\\n", result.status, result.skipped);
}
static void push(int count, int size) {
    while (count--) {
        const int16_t sample[6] = {(int16_t)(count % 2 * size)};
        activity_push(&recogniser, sample);
    }
}
int main(void) {
    activity_init(&recogniser);
    push(5, 0), show();
    push(20, 3000), push(20, 0), push(20, 3000), push(11 + 8, 0), show();
    push(1, 0), show();
}
"""
LATE_IN_JAVA = """
import harembed.activity.*;
public class Main {
    static final ActivityRecogniser RECOGNISER = new ActivityRecogniser();
    static void show() {
        ActivityRecogniser.Result result = new ActivityRecogniser.Result();
        RECOGNISER.classify(result);
        System.out.println(result.status.ordinal() + " " + result.skipped);
    }
    static void push(int count, int size) {
        while (count-- > 0) {
            RECOGNISER.push(new short[] {(short) (count % 2 * size), 0, 0, 0, 0, 0});
        }
    }
    public static void main(String[] arguments) {
        push(5, 0); show();
        push(20, 3000); push(20, 0); push(20, 3000); push(11 + 8, 0); show();
        push(1, 0); show();
    }
}
"""


@needs_compilers
def test_a_late_call_is_told_what_it_missed(tmp_path):
    model = gesture_model(BURST)
    in_c = run(compile_c(tmp_path, LATE_IN_C, *SANITISED, *export_c(model, tmp_path / "c")))
    harembed.export(model, tmp_path / "java", target="java")
    assert in_c == run_java(tmp_path / "java", LATE_IN_JAVA) == "1 0\n0 1\n2 0\n"


def with_steps(program, body):
    """One of the programs above, with other calls in its main."""
    return re.sub(r"push\(5, 0\).*push\(1, 0\). show\(\);", body, program, flags=re.DOTALL)


@needs_compilers
def test_a_level_equal_to_the_trigger_and_motion_before_a_reset_are_no_gesture(tmp_path):
    model = gesture_model(replace(BURST, trigger=150**2))
    body = """
        push(5, 0); push(20, 600); push(15, 0); show();
        push(20, 3000); RESET; push(5, 0); push(20, 400); push(15, 0); show();
        push(20, 604); push(15, 0); show();
    """
    in_c = with_steps(LATE_IN_C, body.replace("RESET", "activity_init(&recogniser)"))
    in_java = with_steps(LATE_IN_JAVA, body.replace("RESET", "RECOGNISER.reset()"))
    said = run(compile_c(tmp_path, in_c, *export_c(model, tmp_path / "c")))
    harembed.export(model, tmp_path / "java", target="java")
    assert said == run_java(tmp_path / "java", in_java) == "1 0\n1 0\n0 0\n"


@needs_compilers
def test_motion_too_long_for_16_bits_is_no_gesture(tmp_path):
    program = with_steps(LATE_IN_C, "push(5, 0); push(65536 + 20, 3000); push(15, 0); show();")
    sources = export_c(gesture_model(BURST), tmp_path / "c")
    assert run(compile_c(tmp_path, program, *sources)) == "1 0\n"


@needs_compilers
def test_the_host_example_prints_what_predict_does(tmp_path):
    model = harembed.train(examples("tight", count=4), gestures=True, model="logistic")
    show = harembed.Dataset([performance(["left", "circle"])[0]])
    harembed.convert(show, tmp_path / "show.csv")
    example = (tmp_path / "c/examples/host/classify_csv.c", "-o", tmp_path / "classify")
    run("cc", *export_c(model, tmp_path / "c"), *example)
    said = run(tmp_path / "classify", input=(tmp_path / "show.csv").read_text()).replace('"', "")
    found = harembed.predict(model, show).to_frame().drop("recording", "assumed_rest")
    assert len(found) == 2 and said == found.write_csv(float_precision=3)
    too_fast = "".join(f"{at / 200},0,0,1\n" for at in range(300))
    ended = subprocess.run(tmp_path / "classify", input=too_fast.encode(), capture_output=True)
    assert ended.returncode == 2 and b"--sensor-rate 200.0" in ended.stderr


@needs_mcu
@pytest.mark.parametrize("core", ["cortex-m4", slow("cortex-m0plus"), slow("rv32imc")])
def test_rest_costs_little_even_with_a_gyroscope(core):
    found = harembed.profile(gesture_model(BURST), mcu=core)
    assert found.mismatches == 0 and found.instructions_at_rest > 20
    assert found.instructions_at_rest <= (100 if core == "cortex-m4" else 150)
