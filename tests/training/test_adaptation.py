"""Adapting a model to its wearer, on the desktop."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

import harembed
from harembed import InputError
from harembed.classifiers.lesson import MOST_WINDOWS
from harembed.recordings.datasets.simulate import simulate
from harembed.stages.quiet import Quiet
from harembed.training.adapting import lesson_and_test
from harembed.training.prepare import prepare
from support import assert_verified, needs_compilers, slow

SWAP = {"walking": "upstairs", "upstairs": "walking"}


@pytest.fixture(scope="module")
def odd_wearer():
    """Walks as others climb stairs, and the reverse. A lesson, and later time."""
    whole = simulate(subjects=1, seconds=50).relabel(SWAP)
    return [
        harembed.Dataset(
            replace(one, times=one.times[rows], values=one.values[rows]) for one in whole
        )
        for rows in (slice(1000), slice(1200, None))
    ]


def recalls(model, data):
    return {name: own.recall for name, own in harembed.evaluate(model, data).per_class.items()}


@pytest.mark.parametrize("kind", ["blend", "logistic", "network", "svm", "lda"])
def test_a_lesson_corrects_the_model(dataset, odd_wearer, kind):
    lesson, later = odd_wearer
    model = harembed.train(dataset, model=kind, max_features=20)
    assert max(recalls(model, later)[name] for name in SWAP) < 0.3
    assert min(recalls(harembed.adapt(model, lesson), later).values()) > 0.9


def test_two_classes_are_taught_and_the_others_kept(logistic, odd_wearer):
    lesson, later = odd_wearer
    before, after = (
        recalls(one, later) for one in (logistic, harembed.adapt(logistic, lesson.only(SWAP)))
    )
    assert min(after[name] for name in SWAP) > 0.9
    assert all(after[name] == before[name] for name in before.keys() - SWAP.keys())


def test_the_order_does_not_matter_nor_the_number_of_sittings(logistic, odd_wearer):
    lesson, _ = odd_wearer
    at_once, in_turn = harembed.adapt(logistic, lesson), logistic
    for name in reversed(lesson.classes):
        in_turn = harembed.adapt(in_turn, lesson.only([name]))
    assert in_turn.to_json() == at_once.to_json()


def test_a_long_lesson_counts_from_its_start_to_its_end(logistic):
    first, second = simulate(subjects=2, seconds=400).only(["walking"])
    lessons = [
        harembed.adapt(logistic, harembed.Dataset(order)).lesson
        for order in ([first, second], [second, first])
    ]
    assert lessons[0] == lessons[1] and max(lessons[0].windows) == MOST_WINDOWS


def test_what_was_taught_is_no_longer_unknown(dataset, odd_wearer):
    lesson, later = odd_wearer
    model = harembed.train(dataset, model="logistic", unknown=True)
    adapted = harembed.adapt(model, lesson)
    assert min(recalls(adapted, later).values()) > 0.8
    shaken = np.random.default_rng(0).integers(-30000, 30000, (4, model.window, 6))
    assert (adapted.classify(shaken).labels == -1).all()


@needs_compilers
@pytest.mark.parametrize("name", ["phone-activity", slow("everyday")])
def test_the_command_writes_an_ordinary_model_with_its_credit(cli, odd_wearer, tmp_path, name):
    harembed.convert(odd_wearer[0], tmp_path / "me.csv")
    status, out, _ = cli("adapt", name, tmp_path / "me.csv", "-o", tmp_path / "me.json", "--json")
    assert status == 0 and set(json.loads(out)["taught_windows"]) == set(odd_wearer[0].classes)
    model = harembed.load_model(tmp_path / "me.json")
    assert model.version == 3 and model.with_lesson(None) == harembed.load_model(name)
    assert_verified(model, odd_wearer[1])
    harembed.export(model, tmp_path / "c", target="c")
    assert "MotionSense" in (tmp_path / "c/NOTICE").read_text()
    assert "activity_teach" not in (tmp_path / "c/src/activity.h").read_text()
    status, _, said = cli(
        "adapt", tmp_path / "me.json", tmp_path / "me.csv", "-o", tmp_path / "me.json"
    )
    assert status == 2 and "also the input" in said


def test_refusals_name_the_cause(tree, logistic, dataset, tmp_path):
    for attempt in (
        lambda: harembed.adapt(tree, dataset),
        lambda: harembed.export(tree, tmp_path, target="c", teachable=True),
        lambda: harembed.crossval(dataset, model="tree", adapt=20),
    ):
        with pytest.raises(InputError, match=r"kind 'tree'.*cannot adapt.*'logistic'"):
            attempt()
    with pytest.raises(InputError, match=r"does not know: 'skating'.*--map"):
        harembed.adapt(logistic, dataset.relabel({"walking": "skating"}))
    with pytest.raises(InputError, match="less than a window"):
        harembed.evaluate(logistic, dataset, adapt=1)
    with pytest.raises(InputError, match="Give seconds"):
        harembed.crossval(dataset, adapt=0)
    with pytest.raises(InputError, match="folds are by time"):
        harembed.crossval(simulate(subjects=1, seconds=20), adapt=10)


def test_a_poor_lesson_is_warned_of(logistic, odd_wearer, dataset, caplog):
    harembed.adapt(logistic, odd_wearer[0].only(["walking"]))
    assert "took 'walking' for 'upstairs', which was not taught" in caplog.text
    harembed.adapt(logistic, dataset)
    assert "of 4 subjects" in caplog.text and "little or nothing" not in caplog.text
    harembed.adapt(logistic, simulate(subjects=1, seconds=5).only(["running"]))
    assert "little or nothing to learn 'running'" in caplog.text


@pytest.mark.parametrize(
    "spoil",
    [
        lambda fields: fields.update(version=2),
        lambda fields: fields["lesson"]["scales"].pop(),
        lambda fields: fields["lesson"]["windows"].__setitem__(0, 255),
        lambda fields: fields["lesson"]["sums"][0].__setitem__(0, 2**30),
        lambda fields: fields["lesson"]["heard"][0].__setitem__(0, 60000),
    ],
)
def test_a_damaged_lesson_in_a_model_file_is_refused(logistic, odd_wearer, tmp_path, spoil):
    fields = json.loads(harembed.adapt(logistic, odd_wearer[0]).to_json())
    spoil(fields)
    (tmp_path / "model.json").write_text(json.dumps(fields))
    with pytest.raises(InputError, match="damaged"):
        harembed.load_model(tmp_path / "model.json")


def test_no_sample_is_both_taught_and_scored(logistic):
    first, second = simulate(subjects=2, seconds=60).only(["walking"])
    alone = harembed.feature_table(harembed.Dataset([first]), of=logistic)
    lesson, test = lesson_and_test(alone, 20)
    assert alone.starts_s[lesson].max() + 2.56 <= alone.starts_s[test].min() + 1e-6
    assert (lesson.sum(), (~lesson & ~test).sum()) == (14, 1)
    both = harembed.feature_table(harembed.Dataset([first, second]), of=logistic)
    lesson, test = lesson_and_test(both, 20)
    assert np.array_equal(test, both.recordings.codes == 1) and lesson.sum() == 14
    assert lesson_and_test(alone, 600)[0].sum() == len(alone) // 2


def test_what_is_scored_is_not_taught(logistic):
    """The lesson's labels are swapped and the later ones are not, so only a leak can score well."""
    whole = simulate(subjects=1, seconds=60).only(SWAP)
    lesson = [
        replace(one, name=f"a {one.name}", times=one.times[:1000], values=one.values[:1000])
        for one in whole.relabel(SWAP)
    ]
    later = [
        replace(one, name=f"b {one.name}", times=one.times[1000:], values=one.values[1000:])
        for one in whole
    ]
    gain = harembed.evaluate(logistic, harembed.Dataset(lesson + later), adapt=15).adaptation
    assert gain.before > 0.8 and gain.after < 0.2


def test_only_held_out_subjects_teach_a_fold(dataset):
    experiment = prepare(dataset, {"model": "lda", "features": ["acc_smv.{mean,std}"]})
    for outcome in experiment.crossval(2):
        subjects = experiment.tested(outcome).subjects
        assert {subjects.names[code] for code in subjects.codes} == outcome.fold.held_out


def test_quiet_windows_are_not_taught(logistic, odd_wearer):
    deaf = logistic.model_copy(update={"quiet": Quiet(inputs=[0], level=32767)})
    assert not any(harembed.adapt(deaf, odd_wearer[0]).lesson.windows)


def test_a_hierarchy_is_refused_though_its_nodes_have_weights(dataset, tmp_path):
    kind = 'kind = "lda"\nfeatures = ["acc_smv.{mean,std}"]\n'
    groups = 'groups = [["walking", "upstairs"]]\n'
    (tmp_path / "steps.toml").write_text(f"[model]\n{kind}{groups}[model.within]\n{kind}")
    model = harembed.train(dataset, recipe=tmp_path / "steps.toml", features=["acc_smv.{mean,std}"])
    with pytest.raises(InputError, match=r"kind 'hierarchy'.*cannot adapt"):
        harembed.adapt(model, dataset)


@needs_compilers
@pytest.mark.slow
def test_a_build_shows_the_gain_and_exports_what_it_scored(cli, tmp_path):
    people = list(simulate(subjects=4, seconds=24))
    people[-5:] = harembed.Dataset(people[-5:]).relabel(SWAP)
    harembed.convert(harembed.Dataset(people), tmp_path / "all.csv")
    options = "--model", "logistic", "--max-features", 12, "--adapt", 10, "--target", "c", "--json"
    status, out, _ = cli("build", tmp_path / "all.csv", "-o", tmp_path / "out", *options)
    gain = json.loads(out)["crossval"]["adaptation"]
    odd = gain["per_subject"][people[-1].subject]
    assert status == 0 and odd["before"] < 0.7 and odd["after"] > 0.9
    assert f"{gain['after']:.3f}" in (tmp_path / "out/report.html").read_text()
    assert "activity_teach" in (tmp_path / "out/c/src/activity.h").read_text()


def test_evaluate_shows_the_gain(cli, logistic, tmp_path):
    harembed.convert(simulate(subjects=2, seconds=40).relabel(SWAP), tmp_path / "odd.csv")
    logistic.save(tmp_path / "model.json")
    said = cli("evaluate", tmp_path / "model.json", tmp_path / "odd.csv", "--adapt", 15)[1]
    assert re.search(r"mean recall 0\.[56]\d+ before and (0\.9|1\.0)\d+ after.* 15 s", said)
