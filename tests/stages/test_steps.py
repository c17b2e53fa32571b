"""The shipped model `steps`, on made-up walks and on every device."""

import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import harembed
from benchmarks import steps as benchmark
from harembed.framing.hard_signals import rhythm
from harembed.models.counter import Counter
from harembed.pipeline.runner import Block, all_rows
from harembed.stages.steps import LARGEST_WEIGHT, Bout, BoutRule
from support import (
    AVR,
    SANITISED,
    STRICT,
    assert_clean,
    assert_verified,
    build_for_uno,
    compile_c,
    export_c,
    needs,
    needs_compilers,
    needs_mcu,
    needs_public_data,
    run,
    run_java,
    simulate_avr,
    slow,
)


def walk(steps, steps_a_second=1.8, size_g=0.4, rate_hz=25, rest_s=4):
    """In g, with a rest at either end."""
    length = round(steps / steps_a_second * rate_hz)
    moving = rhythm(length, steps_a_second / rate_hz, size_g)[:, :3] / 2048
    rest = np.tile([0.0, 0, 1], (round(rest_s * rate_hz), 1))
    return np.concatenate([rest, moving, rest])


def recording(values, rate_hz=25, name="walk"):
    return harembed.Recording(name, np.arange(len(values)) / rate_hz, values)


def counted(values, rate_hz=25):
    return harembed.count("steps", harembed.Dataset([recording(values, rate_hz)])).counts[0]


def readings(*blocks):
    stages = harembed.load_model("steps").stages()
    return all_rows(stages, [Block(harembed.to_counts(block)) for block in blocks]).readings


@pytest.mark.parametrize(("pace", "size_g"), [(1.1, 0.12), (1.8, 0.4), (2.8, 1.2), (4, 2)])
def test_it_counts_from_a_stroll_to_a_sprint_and_gives_the_cadence(pace, size_g):
    counts, cadences = readings(walk(200, pace, size_g)).T
    assert counts[-1] == pytest.approx(200, abs=6)
    assert (np.diff(counts) >= 0).all()
    assert np.median(cadences[cadences > 0]) == pytest.approx(60 * pace, rel=0.02)
    assert cadences[0] == cadences[-1] == 0


@pytest.mark.parametrize("rate_hz", [12.5, 26, 104, 400])
def test_any_rate_and_any_orientation_count_alike(rate_hz):
    turned = Rotation.random(rng=round(rate_hz)).apply(walk(100, rate_hz=rate_hz))
    assert counted(turned, rate_hz) == pytest.approx(100, abs=3)


def test_the_first_steps_come_together_and_a_few_alone_never_do():
    counts = readings(walk(40))[:, 0]
    assert counts[counts > 0][0] >= 5
    assert counted(walk(3)) == 0


def test_rest_counts_nothing_and_violent_shaking_under_100_an_hour():
    five_minutes = np.random.default_rng(0).normal(0, 1, (7500, 3))
    counts = [counted(size_g * five_minutes + np.array([0, 0, 1])) for size_g in (0, 0.01, 0.3)]
    assert counts[:2] == [0, 0] and 12 * counts[2] < 100


def test_any_cut_into_blocks_gives_the_same_bits():
    values = walk(60)
    cuts = np.sort(np.random.default_rng(0).integers(0, len(values), 80))
    assert np.array_equal(readings(*np.split(values, cuts)), readings(values))


def test_a_stumble_is_credited_only_if_the_walk_goes_on():
    rule = BoutRule(
        doubt=0, steady=0, most_gain=10, most_loss=10, enough=20, most_evidence=30, lead=512
    )

    def counts(scores):
        bout = Bout(rule)
        return [bout.take([512], [score]) or bout.count for score in scores]  # A step a hop.

    assert counts([9, 9, 9, -9, 9]) == [0, 0, 5, 5, 7]
    assert counts([9, 9, 9, -9, -9, -9, 9]) == [0, 0, 5, 5, 5, 5, 5]


@needs_compilers
@pytest.mark.parametrize("rate_hz", [12.5, slow(25), slow(50), slow(104)])
def test_c_and_java_agree(rate_hz):
    data = harembed.Dataset([recording(walk(60, rate_hz=rate_hz), rate_hz)])
    assert assert_verified("steps", data, sensor_rate=rate_hz).recorded_windows > 50


@needs_compilers
@pytest.mark.slow
def test_c_and_java_agree_on_how_many_steps_may_wait():
    fields = harembed.load_model("steps").model_dump()
    fields["counter"]["bout"] |= {"most_gain": 1, "enough": 70, "most_evidence": 70}
    hesitant, data = Counter.model_validate(fields), harembed.Dataset([recording(walk(100))])
    assert 64 <= harembed.count(hesitant, data).counts[0] < 90
    assert_verified(hesitant, data)


@needs("cc")
@pytest.mark.slow
def test_the_largest_weights_overflow_nothing(tmp_path):
    fields = harembed.load_model("steps").model_dump()
    fields["counter"]["units"] = [[LARGEST_WEIGHT] * 30] * 32
    counter = Counter.model_validate(fields)
    assert_verified(counter, targets=["c"])
    signals = np.concatenate(list(counter.framing.hard_signals().values()))[:, :3]
    sources = export_c(counter, tmp_path)
    run("cc", *SANITISED, *sources, tmp_path / "examples/host/count_csv.c", "-o", tmp_path / "run")
    rows = (f"{at / 25},{x},{y},{z}" for at, (x, y, z) in enumerate(signals / 2048))
    assert int(run(tmp_path / "run", input="\n".join(rows))) > 0


ASKED_ONCE = """#include <stdio.h>
#include "activity_self_test.h"
static const int16_t samples[][3] = {%s};
int main(void) {
    static activity_t recogniser;
    static activity_feed_t feed;
    const int wrong = activity_self_test(&recogniser);
    size_t at;
    activity_init(&recogniser);
    activity_feed_init(&feed);
    for (at = 0; at < sizeof samples / sizeof *samples; ++at) {
        activity_feed(&feed, &recogniser, samples[at]);
    }
    printf("%%d %%lu", wrong, (unsigned long)activity_count(&recogniser));
}"""


@needs("cc", "c++")
def test_the_c_is_clean_and_may_be_asked_only_at_the_end(tmp_path):
    sources = export_c("steps", tmp_path, sensor_rate=50)
    assert_clean(sources, tmp_path)
    values = walk(40, rate_hz=50)
    rows = ",".join(f"{{{x},{y},{z}}}" for x, y, z in harembed.to_counts(values))
    assert run(compile_c(tmp_path, ASKED_ONCE % rows, *sources)) == f"0 {counted(values, 50)}"
    golden = (tmp_path / "src/activity_self_test.h").read_text().partition("golden[")[2]
    assert re.search(r"[1-9]\d*, [1-9]\d*\n", golden), "The self-test must see a bout."


@needs("javac")
@pytest.mark.slow
def test_the_java_is_clean(tmp_path):
    harembed.export("steps", tmp_path, target="java")
    run_java(tmp_path)


@needs_mcu
@pytest.mark.slow
@pytest.mark.parametrize("mcu", ["cortex-m4", "cortex-m0plus"])
def test_it_fits_its_budget(mcu):
    data = harembed.Dataset([recording(walk(60, rate_hz=50, rest_s=0), 50)])
    found = harembed.profile("steps", data, mcu=mcu, sensor_rate=50)
    assert found.mismatches == 0 and found.flash_bytes <= 5000 and found.ram_bytes <= 1500
    assert found.still_instructions_per_second < found.instructions_per_second / 3
    assert mcu != "cortex-m4" or found.instructions_per_second <= 55_000


@needs("avr-gcc", "simavr", "arduino-builder")
@pytest.mark.slow
def test_the_self_test_passes_on_an_uno(tmp_path):
    library = tmp_path / "libraries/activity"
    harembed.export("steps", library, target="c")
    run(*AVR, *STRICT, "-c", library / "src/activity.c", "-o", tmp_path / "strict.o")
    program, _ = build_for_uno(library, "SelfTest", tmp_path / "build")
    assert "passed: 0 wrong values" in simulate_avr(program, seconds=5)


@needs_public_data
@pytest.mark.slow
def test_real_walks_of_strangers_are_counted():
    ((_, result),) = benchmark.errors("brajdic-steps", {"": lambda _: True})
    assert float(result.partition("%")[0]) < 3
