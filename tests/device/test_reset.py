"""Wherever a stream is cut, C after `init` and Java after `reset` behave as new."""

import numpy as np
import pytest

import harembed
from harembed.device.export import read_manifest
from release import SECOND
from support import compile_c, export_c, needs, run, run_java, slow

# Between them, every stage that keeps something of the samples.
MODELS = ["burst-fed", *map(slow, ["impact", "averaged", "halved", "still", "interpolated"])]
SECONDS, CUTS = 24, 40

# Each prints a digest of all that it says after every sample, with the number of whole results:
# first when new, and then after each cut. It also asks before the first sample.
IN_C = """#include <stdio.h>
#include "activity.h"
static activity_t recogniser;
static activity_feed_t feed;
static int16_t samples[COUNT][6];

static void trace(int count) {
    uint32_t digest = 0;
    int whole = 0;
    activity_init(&recogniser);
    activity_feed_init(&feed);
    for (int at = 0; at < count; ++at) {
        activity_result_t result;
        activity_classify(&recogniser, &result);
        digest = 31 * digest + 4 * result.skipped + result.status;
        whole += result.status == ACTIVITY_OK;
        for (int index = 0; result.status == ACTIVITY_OK && index < ACTIVITY_FEATURES; ++index)
            digest = 31 * digest + recogniser.features[index];
        digest = 31 * digest + MORE;
        digest = 31 * digest + activity_feed(&feed, &recogniser, samples[at]);
    }
    if (count == COUNT) printf("%lu,%d ", (unsigned long)digest, whole);
}

int main(void) {
    if (!fread(samples, sizeof samples, 1, fopen("PATH", "rb"))) return 1;
    for (int cut = 0; cut < CUTS; ++cut) {
        trace(COUNT * cut / CUTS);
        trace(COUNT);
    }
}"""
IN_JAVA = """import harembed.activity.*;
import harembed.activity.ActivityRecogniser.*;
public class Main {
    static ActivityRecogniser recogniser = new ActivityRecogniser();
    static ActivityFeed feed = new ActivityFeed();
    static short[][] samples = new short[COUNT][6];

    static void trace(int count) {
        int digest = 0, whole = 0;
        for (int at = 0; at < count; at++) {
            Result result = new Result();
            recogniser.classify(result);
            digest = 31 * digest + 4 * result.skipped + result.status.ordinal();
            if (result.status == Status.OK) {
                whole++;
                for (short feature : result.features) digest = 31 * digest + feature;
            }
            digest = 31 * digest + (MORE);
            digest = 31 * digest + (feed.feed(recogniser, samples[at]) ? 1 : 0);
        }
        if (count == COUNT) System.out.print((digest & 0xffffffffL) + "," + whole + " ");
        recogniser.reset();
        feed.reset();
    }

    public static void main(String[] arguments) throws java.io.IOException {
        java.nio.ShortBuffer values = java.nio.ByteBuffer
            .wrap(java.nio.file.Files.readAllBytes(java.nio.file.Paths.get("PATH")))
            .order(java.nio.ByteOrder.nativeOrder()).asShortBuffer();
        for (short[] sample : samples) values.get(sample);
        trace(COUNT);
        for (int cut = 1; cut < CUTS; cut++) {
            trace(COUNT * cut / CUTS);
            trace(COUNT);
        }
    }
}"""
TIMES = "result.start_ms + result.duration_ms", "(int) result.startMs + result.durationMs"
SLEEP = (
    "activity_gyro_may_sleep(&recogniser, samples[at])",
    "recogniser.gyroMaySleep(samples[at]) ? 1 : 0",
)
MORE = {"burst-fed": TIMES, "impact": TIMES, "still": SLEEP}


def motion(rate_hz):
    """A hard shake of a second in every eight, and rest between."""
    time = np.arange(round(SECONDS * rate_hz))[:, None] / rate_hz
    shaking = abs(time % 8 - 2) < 0.5
    shake = shaking * 12000 * np.sin(time * [11, 13, 17, 19, 23, 29])
    return (shake + np.array([0, 0, 2048, 0, 0, 0])).astype(np.int16)


@needs("cc", "javac", "java")
@pytest.mark.parametrize("name", MODELS)
def test_after_a_reset_at_any_moment_it_is_as_new(name, tmp_path):
    model = harembed.load_model(SECOND / f"models/{name}.json")
    if name == "averaged":
        model = model.model_copy(update={"low_pass": 200})
    sources = export_c(model, tmp_path / "c")
    harembed.export(model, tmp_path / "java", target="java")
    samples = motion(read_manifest(tmp_path / "c").sensor_rate_hz)
    samples.tofile(tmp_path / "samples")

    def filled(program, more):
        program = program.replace("COUNT", str(len(samples))).replace("CUTS", str(CUTS))
        return program.replace("MORE", more).replace("PATH", (tmp_path / "samples").as_posix())

    more_in_c, more_in_java = MORE.get(name, ("0", "0"))
    in_c = run(compile_c(tmp_path, filled(IN_C, more_in_c), *sources)).split()
    in_java = run_java(tmp_path / "java", filled(IN_JAVA, more_in_java)).split()
    assert not in_c[0].endswith(",0")
    assert in_c == in_java == CUTS * in_c[:1]
