"""SEMOR templates, `decompose`, and models with two outputs."""

import json
from itertools import product

import numpy as np
import pytest

import harembed
from device.test_java_export import run_java
from harembed.analysis.movements import KnownMovement
from harembed.analysis.superposition import Decomposer
from harembed.classifiers.templates import Matcher
from support import assert_verified, compile_c, needs_compilers, run

TIME = np.arange(256)
# Period in samples, amplitude in g, and the size of the second harmonic.
BODY = {"walk": (27, 0.4, 0.5), "run": (18, 1.0, -0.3)}
HAND = {"wave": (60, 0.3, 0.0), "lift": (125, 0.5, 0.6)}


def movement(shape, random, stretch=1.0):
    period, amplitude, overtone = shape
    angle = 2 * np.pi * (stretch * TIME / period + random.random())
    direction = random.normal(size=3)
    return np.outer(
        amplitude * (np.sin(angle) + overtone * np.cos(2 * angle)),
        direction / np.linalg.norm(direction),
    )


def recordings(labels, count, seed=0):
    """Each label names the movements to add up, joined by a plus."""
    random, shapes = np.random.default_rng(seed), BODY | HAND
    found = []
    for label, number in product(labels, range(count)):
        parts = [
            movement(shapes[name], random, random.uniform(0.93, 1.07))
            for name in label.split("+")
            if name in shapes
        ]
        values = sum(parts, np.array([0, 0, 1.0])) + random.normal(0, 0.01, (256, 3))
        found.append(
            harembed.Recording(f"{label}/{number}", TIME / 50, values, label, str(number % 2))
        )
    return harembed.Dataset(found)


@pytest.fixture(scope="module")
def known():
    return {
        name: KnownMovement(np.array([one.values * 2048 for one in recordings([name], 12)]))
        for name in BODY | HAND
    }


@pytest.fixture(scope="module")
def templates(known):
    return {name: one.template for name, one in known.items()}


def test_a_template_has_the_period_size_and_shape_of_its_movement(templates):
    walk = templates["walk"]
    assert (walk.period, walk.gain) == pytest.approx((27, 2048 * 0.4 * (1.25 / 2) ** 0.5), rel=0.05)
    segment = 2048 * movement(BODY["walk"], np.random.default_rng(1), stretch=1.1)
    matcher = Matcher(walk, 256)
    match = matcher.match(segment - segment.mean(axis=0))
    assert walk.period / match.stretch == pytest.approx(27 / 1.1, rel=0.01)
    assert np.std(segment - matcher.curve(match)) < 0.2 * np.std(segment)


def test_known_shifts_and_stretches_are_recovered_under_noise(known, templates):
    random = np.random.default_rng(2)
    decomposer = Decomposer(*({name: known[name] for name in side} for side in (BODY, HAND)))
    for body, hand in product(BODY, HAND):
        waves = [templates[body].wave(256, 1.08, 0.3), templates[hand].wave(256, 0.91, 0.7)]
        segment = np.column_stack(waves) @ [
            [templates[body].gain, 0, 0],
            [0.6 * templates[hand].gain, 0.8 * templates[hand].gain, 0],
        ]
        found = decomposer.explain(segment + random.normal(0, 0.1 * segment.std(), segment.shape))
        assert (found.body.name, found.hand.name) == (body, hand)
        assert (found.body.stretch, found.hand.stretch, found.body.shift) == pytest.approx(
            (1.08, 0.91, 0.3), abs=0.01
        )


def test_a_slow_movement_is_found_under_the_rattle_of_a_body(known):
    random = np.random.default_rng(4)

    def rattling():
        """Its fast noise holds many times the power of the hand's movement."""
        noise = np.diff(random.normal(0, 0.3, (258, 3)), 2, axis=0)
        return 2048 * (movement(BODY["run"], random) + noise)

    decomposer = Decomposer(
        {"run": KnownMovement(np.array([rattling() for _ in range(30)]))},
        {name: known[name] for name in HAND},
    )
    for _ in range(5):
        body = rattling()
        assert decomposer.explain(body).hand.name == "none"
        assert decomposer.explain(body + 2048 * movement(HAND["wave"], random)).hand.name == "wave"


def test_decompose_names_each_pair_and_none(tmp_path, cli):
    labels = ["+".join(pair) for pair in product([*BODY, "none"], [*HAND, "none"])]
    for name, dataset in (
        ("body", recordings(BODY, 12)),
        ("hand", recordings(HAND, 12)),
        ("both", recordings(labels, 1, seed=3)),
    ):
        harembed.convert(dataset, tmp_path / f"{name}.csv")
    arguments = [
        "decompose",
        tmp_path / "both.csv",
        "--body",
        tmp_path / "body.csv",
        "--hand",
        tmp_path / "hand.csv",
    ]
    status, out, _ = cli(*arguments, "--plot", tmp_path / "fit.png", "--json")
    assert status == 0
    assert [
        f"{one['body']['name']}+{one['hand']['name']}" for one in json.loads(out)["segments"]
    ] == labels
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
    assert "Stretch" in cli(*arguments)[1]


def test_semor_features_classify_and_are_not_exported(tmp_path):
    (tmp_path / "r.toml").write_text(
        'window = 256\nfeatures = ["gravity.strength"]\ntemplates = "linear_smv"'
    )
    model = harembed.train(
        recordings(BODY | HAND, 10), recipe=tmp_path / "r.toml", model="logistic", jobs=1
    )
    model.save(tmp_path / "model.json")
    assert (
        harembed.evaluate(tmp_path / "model.json", recordings(BODY | HAND, 5, seed=4)).accuracy
        >= 0.9
    )
    with pytest.raises(harembed.InputError, match=r"SEMOR.*autoregression"):
        harembed.export(model, tmp_path / "c", target="c")


@needs_compilers
@pytest.mark.slow
def test_two_outputs_name_a_pair_never_seen_in_all_three_languages(tmp_path):
    seen = recordings(["walk+wave", "walk+lift", "run+wave", "run+lift", "none+wave"], 30)
    model = harembed.train(seen, two_outputs=True, model="logistic", window=256, jobs=1)
    assert model.classes[:3] == ["none+lift", "none+wave", "run+lift"]
    assert harembed.evaluate(model, recordings(["none+lift"], 10, seed=5)).output_accuracy[0] >= 0.8
    assert (
        len(harembed.crossval(seen, two_outputs=True, model="tree", window=256, jobs=1).classes)
        == 6
    )
    assert_verified(model, seen)
    for target in ("c", "java"):
        harembed.export(model, tmp_path / target, target=target)
    program = compile_c(
        tmp_path,
        """#include <stdio.h>
        #include "activity.h"
        int main(void) {
            printf("%s %s ", activity_first_name(2), activity_second_name(2));
            printf("%d %d", activity_first(5) == ACTIVITY_FIRST_WALK, activity_second(-1));
        }""",
        *("-I", tmp_path / "c/src", tmp_path / "c/src/activity.c"),
    )
    printed = run_java(
        tmp_path / "java",
        """import static harembed.activity.ActivityRecogniser.*;
        public class Main {
            public static void main(String[] arguments) {
                System.out.print(firstName(2) + " " + secondName(2) + " ");
                System.out.print((first(5) == FIRST_WALK ? 1 : 0) + " " + second(-1));
            }
        }""",
    )
    assert run(program) == printed == "run lift 1 -1"


def test_two_outputs_need_pairs(dataset):
    with pytest.raises(harembed.InputError, match="'downstairs' is not"):
        harembed.train(dataset, two_outputs=True)
