"""The counter of repetitions."""

import re
import sys

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import harembed
from benchmarks import data
from benchmarks.exercise import RATE_HZ, exercise_set, handling, movement, rest
from harembed.device.verify.parity import make_case
from support import (
    SANITISED,
    STRICT,
    assert_clean,
    assert_verified,
    compile_c,
    export_c,
    needs,
    needs_compilers,
    needs_public_data,
    run,
)


@pytest.fixture
def random():
    return np.random.default_rng(0)


def recording(parts, name="set", label=""):
    values = np.concatenate(parts)
    return harembed.Recording(name, np.arange(len(values)) / RATE_HZ, values, label)


def count(*parts):
    return harembed.count("reps", harembed.Dataset([recording(parts)])).counts[0]


def expected_counts(values):
    case = make_case(harembed.load_model("reps"), "", harembed.to_counts(values))
    return case.expected[:, 1].tolist()


def c_array(values):
    return ",".join(f"{{{x},{y},{z}}}" for x, y, z in harembed.to_counts(values))


@pytest.mark.parametrize(
    ("repetitions", "period_s"), [(3, 2), (5, 4), (8, 1), (13, 2.5), (21, 0.6)]
)
def test_a_set_is_counted_without_the_rest_and_handling_around_it(repetitions, period_s, random):
    done = exercise_set(movement(repetitions), repetitions, period_s, random)
    values = np.concatenate([handling(4, random), rest(2, random), done, handling(4, random)])
    assert count(values) == repetitions
    assert count(Rotation.random(rng=random).apply(values)) == repetitions


@pytest.mark.parametrize(("repetitions", "period_s"), [(50, 5), (100, 2), (300, 0.6)])
def test_a_long_set_may_slow_down_and_pause(repetitions, period_s, random):
    done = exercise_set(movement(1), repetitions, period_s, random, slowing=1.4, pause_every=23)
    assert count(rest(3, random), done, rest(3, random)) == pytest.approx(repetitions, rel=0.02)


@pytest.mark.parametrize("before_s", [20, 33, 41, 70])
def test_the_count_outlasts_the_memory_of_the_set(before_s, random):
    done = exercise_set(movement(2), 7, 2, random)
    assert count(rest(before_s, random), done, rest(60, random)) == 7


def test_no_rhythm_counts_nothing(random):
    assert count(rest(60, random)) == 0
    assert count(rest(60, random) + random.normal(0, 0.5, (60 * RATE_HZ, 3))) == 0
    assert count(handling(60, random)) == 0
    assert count(rest(3, random), exercise_set(movement(0), 1, 2, random), rest(3, random)) == 0


@pytest.mark.parametrize("sensor_hz", [12.5, 52, 200])
def test_the_sensor_may_have_any_rate(sensor_hz, random):
    done = recording([rest(2, random), exercise_set(movement(3), 9, 2, random), rest(2, random)])
    times = np.arange(0, done.times[-1], 1 / sensor_hz)
    values = np.column_stack([np.interp(times, done.times, axis) for axis in done.values.T])
    dataset = harembed.Dataset([harembed.Recording("set", times, values)])
    assert harembed.count("reps", dataset).counts == [9]


ASKING = """#include <stdio.h>
#include <stdlib.h>
#include "activity.h"
static const int16_t samples[][3] = {%s};
int main(int argc, char **argv) {
    static activity_t recogniser;
    const size_t every = (size_t)atoi(argv[argc - 1]);
    activity_init(&recogniser);
    for (size_t at = 0; at < sizeof samples / sizeof *samples; ++at) {
        activity_push(&recogniser, samples[at]);
        if (at %% every == every - 1) {
            activity_count(&recogniser);
        }
    }
    printf("%%lu", (unsigned long)activity_count(&recogniser));
}"""


@needs("cc")
def test_the_count_in_c_is_the_same_however_often_it_is_asked_for(tmp_path, random):
    values = np.concatenate([exercise_set(movement(4), 60, 1.1, random), rest(2, random)])
    sources = export_c("reps", tmp_path)
    assert_clean(sources, tmp_path)
    program = compile_c(tmp_path, ASKING % c_array(values), "-O1", *SANITISED, *sources)
    assert {int(run(program, every)) for every in (1, 333, 10**6)} == {count(values)} == {60}


INTERRUPTED = """#include <stdio.h>
#include "harembed/har_rhythm.h"
static bool interrupted_step(har_rhythm_t *search, const int8_t *points);
#define har_rhythm_step interrupted_step
#include "harembed/har_reps.h"
#undef har_rhythm_step

static const int16_t samples[][3] = {%s};
static har_reps_t reps;
static size_t given, steps;

/* A sample arrives after every 100 steps of a count. */
static bool interrupted_step(har_rhythm_t *search, const int8_t *points) {
    if (search != &reps.search && ++steps %% 100 == 0 && given < sizeof samples / sizeof *samples) {
        har_reps_push(&reps, samples[given++]);
    }
    return har_rhythm_step(search, points);
}

int main(void) {
    while (given < sizeof samples / sizeof *samples) {
        har_reps_push(&reps, samples[given++]);
        const size_t before = given;
        const unsigned long count = har_reps_count(&reps);
        printf("%%zu %%zu %%lu\\n", before, given, count);
    }
}"""


@needs("cc")
def test_a_count_that_samples_interrupt_is_one_that_held_meanwhile(tmp_path, random):
    values = exercise_set(movement(5), 70, 1, random)
    export_c("reps", tmp_path)
    program = compile_c(tmp_path, INTERRUPTED % c_array(values), "-O1", "-I", tmp_path / "src")
    after_hops = [0, *expected_counts(values)]
    calls = [map(int, line.split()) for line in run(program).splitlines()]
    for before, after, counted in calls:
        assert counted in after_hops[before // 16 : after // 16 + 1]
    assert counted > 60


@needs_compilers
@pytest.mark.slow
def test_c_and_java_agree_with_python(random):
    # A tremor matches nearly everywhere, so the search behind the feed takes the most steps.
    tremor = exercise_set(movement(6), 130, 0.4, random)
    slow = exercise_set(20 * movement(7), 8, 7, random)
    sets = [recording([tremor], "tremor"), recording([handling(9, random), slow], "slow")]
    assert_verified("reps", harembed.Dataset(sets))


ON_AVR = """#include <avr/interrupt.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>
#include <stdlib.h>
#include "activity.h"
static const int16_t samples[][3] PROGMEM = {%s};
static activity_t recogniser;
static void print(uint32_t number) {
    char text[16] = "count ";
    ultoa(number, text + 6, 10);
    for (const char *letter = text; letter == text || letter[-1]; ++letter) {
        loop_until_bit_is_set(UCSR0A, UDRE0);
        UDR0 = *letter ? *letter : '\\n';
    }
}
int main(void) {
    UCSR0B = _BV(TXEN0);
    activity_init(&recogniser);
    for (unsigned at = 0; at < sizeof samples / sizeof *samples; ++at) {
        int16_t sample[3];
        memcpy_P(sample, samples[at], sizeof sample);
        activity_push(&recogniser, sample);
    }
    print(recogniser.reps.settled);
    print(activity_count(&recogniser));
    cli();
    sleep_mode();
}"""


@needs("avr-gcc", "simavr")
@pytest.mark.slow
def test_it_counts_where_an_int_has_16_bits(tmp_path, random):
    values = np.concatenate([exercise_set(6 * movement(8), 11, 4, random), rest(3, random)])
    avr = "avr-gcc", "-mmcu=atmega1284p", "-Os", "-std=gnu99"
    sources = export_c("reps", tmp_path)
    run(*avr, *STRICT, "-c", *sources, "-o", tmp_path / "strict.o")
    (tmp_path / "main.c").write_text(ON_AVR % c_array(values))
    run(*avr, tmp_path / "main.c", *sources, "-o", tmp_path / "main.elf")
    said = run(
        "sh", "-c", "timeout 120 simavr -m atmega1284p -f 16000000 main.elf 2>&1", cwd=tmp_path
    )
    settled, counted = map(int, re.findall(r"count (\d+)", said))
    assert settled > 0
    assert counted == count(values) == 11


@needs_public_data
def test_barbell_sets_are_within_one():
    sets = data.FOLDER / "counts/barbell-reps"
    scores = harembed.count("reps", f"{sets}.csv.gz", truth=f"{sets}-counts.csv").scores
    assert scores.within_one >= 0.9


@pytest.mark.slow
def test_the_example_names_and_counts_the_sets_of_a_workout(tmp_path, random):
    exercises = {"squat": (movement(10), 2.5), "curl": (movement(11), 1.8)}

    def doing(name, repetitions):
        exercise, period_s = exercises[name]
        return exercise_set(exercise, repetitions, period_s, random)

    def resting():
        return np.concatenate([rest(10, random), handling(3, random), rest(12, random)])

    taught = [recording([doing(name, 30)], name, name) for name in exercises]
    taught.append(recording([resting() for _ in range(4)], "rest", "rest"))
    harembed.train(harembed.Dataset(taught), model="forest", jobs=1).save(tmp_path / "model.json")
    sets = doing("squat", 10), resting(), doing("curl", 7), resting(), doing("squat", 12)
    workout = harembed.Dataset([recording([resting(), *sets, resting()])])
    harembed.convert(workout, tmp_path / "workout.csv")
    example = data.ROOT / "examples/workout.py"
    said = run(sys.executable, example, tmp_path / "model.json", tmp_path / "workout.csv")
    assert said.splitlines() == ["squat 10", "curl 7", "squat 12"]
