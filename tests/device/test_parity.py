"""Python = C = Java, for every kernel and classifier; and `verify` notices when they are not."""

import json
import re
import sys

import pytest
from hypothesis import given, settings

import harembed
from harembed.classifiers.hierarchy import Hierarchy
from harembed.classifiers.linear import Linear
from harembed.classifiers.pool import Member, Pool
from harembed.device.export import read_manifest
from harembed.device.verify.parity import compare, hard_cases, make_case
from harembed.device.verify.replay import replay
from support import (
    assert_verified,
    every_kernel,
    linear_model,
    model_of,
    needs_compilers,
    signals,
    slow,
)

pytestmark = needs_compilers


def drawn(strategy, count):
    """Seeded examples in a list: one compilation then serves them all."""
    examples = []
    settings(max_examples=count)(given(strategy)(lambda example: examples.append(example)))()
    return examples


@pytest.mark.parametrize(
    ("window", "hop"),
    [
        (16, 1),
        (17, 17),
        (40, 7),
        (128, 64),
        slow(200, 100),
        (255, 99),
        slow(256, 128),
        slow(512, 256),
        slow(1000, 333),
        slow(2048, 1024),
    ],
)
def test_every_kernel_agrees_on_random_signals(window, hop, tmp_path):
    model = linear_model(every_kernel(window), window, hop=hop)
    examples = drawn(signals(window + 3 * hop), 40 if window < 500 else 8)
    cases = [make_case(model, f"example {at}", one) for at, one in enumerate(examples)]
    cases += hard_cases(model)
    for target in ("c", "java"):
        harembed.export(model, tmp_path / target, target=target)
        replayed = replay(tmp_path / target, read_manifest(tmp_path / target), cases, tmp_path)
        assert compare(model, cases, replayed.outputs, target).first_difference is None


@pytest.mark.parametrize("layout", ["code", "table"])
def test_every_kind_agrees_in_either_layout(any_model, dataset, layout):
    result = assert_verified(any_model, dataset, layout=layout)
    assert result.mismatches == {"c": 0, "java": 0}
    assert result.recorded_windows == 280 < result.windows


@pytest.mark.parametrize("kind", ["logistic", "network", "forest"])
def test_two_classes_and_no_gyroscope_agree(dataset, kind):
    two = dataset.only(["upstairs", "walking"])
    assert_verified(harembed.train(two, model=kind, gyro=False, voting="hard", jobs=1), two)


def test_a_pool_within_a_hierarchy_reads_its_own_features():
    linear = Linear(weights=[[9], [-9]], biases=[0, 0], shift=12)
    pool = Pool(members=[Member(weight=1, inputs=[0], classifier=linear)])
    node = Hierarchy(inputs=[1], classifier=pool, branches=[0, 1])
    assert_verified(model_of(node, ["acc_x.mean", "acc_z.mean"]))


def alter(path, pattern, replacement):
    text, count = re.subn(pattern, replacement, path.read_text(), count=1)
    assert count == 1
    path.write_text(text)


JAVA = "src/main/java/harembed/activity/"


@pytest.mark.parametrize(
    ("target", "file", "pattern", "replacement", "complaint"),
    [
        (
            "c",
            "src/activity.c",
            r"(score_0\(const int16_t \*features\) \{\s*return )-?\d+",
            r"\g<1>7",
            "the score of 'downstairs'",
        ),
        ("c", "src/harembed/har_fixed.h", "13856", "13000", r"window 0: feature \w+\.log_"),
        ("c", "src/activity.h", "ACTIVITY_RATE_HZ 50", "ACTIVITY_RATE_HZ 25", "the rate is 50"),
        ("c", "src/activity.h", "HOP 64", "HOP 65", "samples given"),
        ("c", "src/activity.c", '"static"', '"still"', "list of classes"),
        ("java", JAVA + "runtime/Fixed.java", "13856", "13000", r"window 0: feature \w+\.log_"),
        (
            "java",
            JAVA + "ActivityTracker.java",
            r"Patience\(160,",
            "Patience(16,",
            "activity changed",
        ),
    ],
)
def test_one_altered_constant_fails(
    logistic, tmp_path, cli, target, file, pattern, replacement, complaint
):
    harembed.export(logistic, tmp_path, target=target)
    alter(tmp_path / file, pattern, replacement)
    status, out, _ = cli("verify", tmp_path, "--json")
    result = json.loads(out)
    assert status == 1
    assert result["mismatches"][target] > 0
    assert re.search(complaint, result["problems"][target])


@pytest.mark.parametrize("damage", ["syntax error", "*(volatile int *)0 = 1;"])
def test_code_that_fails_to_compile_or_crashes_is_not_verified(tree, tmp_path, damage):
    harembed.export(tree, tmp_path, target="c")
    alter(tmp_path / "src/activity.c", "har_stream_reset", f"{damage} har_stream_reset")
    result = harembed.verify(tmp_path)
    assert (result.ok, result.mismatches) == (False, {"c": None})


def test_missing_compilers_are_never_a_pass(tree, tmp_path, monkeypatch, cli):
    tree.save(tmp_path / "model.json")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setitem(sys.modules, "ziglang", None)
    for variable in ("JAVA_HOME", "CC"):
        monkeypatch.delenv(variable, raising=False)
    status, out, _ = cli("verify", tmp_path / "model.json")
    assert status == 1
    assert out.count("not verified") == 2
    assert "mismatches" not in out


def test_an_export_of_another_model_fails(tree, logistic, tmp_path):
    harembed.export(tree, tmp_path, target="c")
    assert not harembed.verify(logistic, folder=tmp_path).ok


def test_a_build_folder_cannot_pass_with_a_language_left_out(tree, tmp_path):
    tree.save(tmp_path / "model.json")
    for target in ("c", "java"):
        harembed.export(tree, tmp_path / target, target=target)
    (tmp_path / "java/harembed-export.json").unlink()
    with pytest.raises(harembed.InputError, match="no java export"):
        harembed.verify(tmp_path)
