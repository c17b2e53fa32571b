"""Several data sets at once: reading them, who is who, and how they are trained on and scored."""

import json
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import harembed
from harembed.evaluation.folds import Folding, inner_folds, make_folds
from harembed.features.feature import expand
from harembed.models.table import build_table
from harembed.training.defaults import choose_framing
from harembed.training.tables import evened

QUICK = {"model": "tree", "channels": "smv", "window": 32}
SWINGS = {"static": 0.01, "walking": 0.4}


def made(take, subjects=("s1", "s2"), rate=25, axes=3, seconds=6, swings=SWINGS, seed=0):
    """Each subject bounces by so many g for each label. `take` starts the recordings' names."""
    random = np.random.default_rng([seed, *take.encode()])
    times = np.arange(rate * seconds) / rate
    recordings = []
    for subject in subjects:
        for label, swing in swings.items():
            values = random.normal(0, 0.003, (len(times), axes))
            values[:, 2] += 1 + swing * np.sin(2 * np.pi * 2 * times)
            name = f"{take}-{subject}-{label}"
            recordings.append(harembed.Recording(name, times, values, label, subject))
    return harembed.Dataset(recordings)


def listed(*sets, top=""):
    Path("sets.toml").write_text("\n[[set]]\n".join([top, *sets]))
    return "sets.toml"


def table_of(dataset):
    return build_table(dataset, choose_framing(dataset, window=32), expand(["jerk.mean"], 32))


def names(column):
    return set(column.series())


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    """All have s1 and s2. The wrist and the ankle were worn at once."""
    monkeypatch.chdir(tmp_path)
    takes = {"pocket": "monday", "wrist": "friday", "ankle": "friday"}
    for seed, (name, take) in enumerate(takes.items()):
        harembed.convert(made(take, seed=seed), f"{name}.csv")


@pytest.fixture
def raw(tmp_path):
    """A folder of counts, with no time and no labels in the files."""
    for recording in made("raw", swings={"sit": 0.01, "go": 0.4, "hop": 0.8}):
        folder = tmp_path / "raw" / recording.subject
        folder.mkdir(parents=True, exist_ok=True)
        file = folder / f"{recording.label}.csv"
        np.savetxt(file, recording.values * 1000, "%d", ",", header="ax,ay,az", comments="")
    return 'pattern = "{subject}/{label}.csv"\ncounts_per_g = 1000\nrecorded_rate = 20\n'


def test_each_listed_set_has_its_own_options_and_labels(raw, tmp_path, monkeypatch):
    listed(
        f'path = "raw"\nname = "logger"\n{raw}map = {{ sit = "static", go = "walking" }}',
        'path = "pocket.csv"\nmap = { walking = "running" }',
        top='only = ["static", "walking", "running"]',
    )
    monkeypatch.chdir(tmp_path / "raw")
    dataset = harembed.load("../sets.toml")
    logger, pocket = dataset.by_source()
    assert dataset.sources == ["logger", "pocket"]
    assert (logger.classes, pocket.classes) == (["static", "walking"], ["running", "static"])
    assert (logger.rate_hz, pocket.rate_hz) == pytest.approx((20, 25))
    assert [recording.values[:, 2].mean() for recording in dataset] == pytest.approx(
        [1] * 8, abs=0.01
    )


def test_a_flag_outranks_a_set_and_that_the_top_of_the_list_and_that_a_dataset_toml(raw, tmp_path):
    (tmp_path / "raw/dataset.toml").write_text(raw)

    def rates(data, **options):
        return [round(source.rate_hz) for source in harembed.load(data, **options).by_source()]

    assert rates(["pocket.csv", "raw"]) == [25, 20]
    both = listed('path = "pocket.csv"\nrecorded_rate = 40', 'path = "raw"', top="recorded_rate=30")
    assert rates(both) == [40, 30]
    assert rates(both, recorded_rate=50) == [50, 50]


def test_intervals_are_found_beside_the_list(tmp_path, monkeypatch):
    harembed.convert(made("long", ["s1"], swings={"": 0.4}), "long.csv")
    (tmp_path / "marks.csv").write_text("start,end,label\n0,3,first\n3,6,second\n")
    listed('path = "long.csv"\nintervals = "marks.csv"', 'path = "pocket.csv"')
    monkeypatch.chdir(tmp_path.parent)
    assert harembed.load(tmp_path / "sets.toml").by_source()[0].classes == ["first", "second"]


def test_sets_are_named_by_file_by_path_or_by_place(tmp_path):
    (tmp_path / "again").mkdir()
    harembed.convert(made("sunday"), "again/wrist.csv")
    dataset = harembed.load(["pocket.csv", "wrist.csv", "again/wrist.csv", made("own")])
    assert dataset.sources == ["again/wrist.csv", "pocket", "set 4", "wrist.csv"]
    first = next(iter(dataset))
    assert (first.source, first.name) == ("pocket", "pocket/monday-s1-static")
    assert harembed.load(["pocket.csv"]).subjects == ["s1", "s2"]


@pytest.mark.parametrize(
    ("other", "same_people", "subjects", "warning"),
    [
        ("pocket", None, "pocket/s1 pocket/s2 wrist/s1 wrist/s2", "give --same-people"),
        ("pocket", True, "s1 s2", None),
        ("ankle", None, "wrist/s1 wrist/s2", "give --no-same-people"),
        ("ankle", False, "ankle/s1 ankle/s2 wrist/s1 wrist/s2", None),
    ],
)
def test_who_is_who_is_guessed_aloud_unless_it_is_given(other, same_people, subjects, warning):
    dataset = harembed.load(["wrist.csv", f"{other}.csv"], same_people=same_people)
    assert dataset.subjects == subjects.split()
    assert [warning in text for text in dataset.warnings] == [True] * bool(warning)


def test_a_list_says_who_is_who_and_nothing_is_guessed():
    harembed.convert(made("sunday", ["phone-a", "phone-b"]), "phones.csv")
    dataset = harembed.load(
        listed(
            'path = "ankle.csv"\npeople = "ankle"',
            'path = "wrist.csv"\npeople = "trial"',
            'path = "phones.csv"\npeople = "trial"\nsubjects = { phone-a = "s2" }',
        )
    )
    assert dataset.subjects == ["ankle/s1", "ankle/s2", "trial/phone-b", "trial/s1", "trial/s2"]
    assert not dataset.warnings


def test_a_list_that_does_not_say_who_is_who_is_guessed_aloud():
    dataset = harembed.load(listed('path = "ankle.csv"', 'path = "wrist.csv"'))
    assert dataset.subjects == ["ankle/s1", "ankle/s2"]
    assert "count as the same people" in dataset.warnings[0]


def test_a_list_of_one_set_renames_its_subjects():
    assert harembed.load(listed('path = "ankle.csv"\nsubjects = { s1 = "s2" }')).subjects == ["s2"]


def test_sets_that_name_nobody_are_one_person_unless_told_apart():
    for name in "ab":
        harembed.convert(made(name, [""]), f"{name}.csv")

    def folds(data, **options):
        return make_folds([table_of(harembed.load(data, **options))], Folding("source"))

    def whose(first, second):
        return listed(f'path = "a.csv"\npeople = "{first}"', f'path = "b.csv"\npeople = "{second}"')

    assert len(folds(["a.csv", "b.csv"], same_people=False)) == len(folds(whose("x", "y"))) == 2
    for data in (["a.csv", "b.csv"], whose("x", "x")):
        with pytest.raises(harembed.InputError, match="share their people"):
            folds(data)


def test_no_output_overwrites_a_file_that_a_list_names(cli):
    before = Path("wrist.csv").read_bytes()
    both = listed('path = "pocket.csv"', 'path = "wrist.csv"')
    status, _, err = cli("predict", "everyday", both, "-o", "wrist.csv")
    assert (status, "would be lost" in " ".join(err.split())) == (2, True)
    assert Path("wrist.csv").read_bytes() == before


def test_the_rates_of_the_sets_are_told_and_so_is_their_loss_in_one_table(caplog):
    dataset = harembed.load([made("a", rate=100), made("b", rate=20)])
    assert "set 1: recorded at 100 Hz." in harembed.inspect(dataset).notes
    assert "set 2 is the slowest" in " ".join(dataset.notes)
    harembed.convert(dataset, "all.csv")
    assert "one data set" in caplog.text


def test_files_that_one_pattern_names_share_their_people():
    files = ["s1_static.csv", "s1_walking.csv"]
    for file in files:
        harembed.convert(made(file, [""], swings={"": 0.1}), file)
    assert harembed.load(files, pattern="{subject}_{label}.csv").subjects == ["s1"]


@pytest.mark.parametrize("split", [None, "subject", "source"])
def test_one_person_in_two_files_is_never_on_both_sides(split):
    for name in ("wrist", "ankle", "pocket", "waist"):
        harembed.convert(made(name, ["s1", "s2", "s3"]), f"{name}.csv")
    trial = (f'path = "{name}.csv"\npeople = "trial"' for name in ("wrist", "ankle"))
    table = table_of(harembed.load(listed(*trial, 'path = "pocket.csv"', 'path = "waist.csv"')))

    def people(rows):
        """From the recordings' names, which do not depend on how the sets were joined."""
        takes = (name.split("/")[1].split("-") for name in names(rows.recordings))
        return {("trial" if take in ("wrist", "ankle") else take, who) for take, who, _ in takes}

    folds = make_folds([table], Folding(split))
    assert len(folds) == (3 if split == "source" else 9)
    for fold in folds:
        seen = table.take(fold.seen(table))
        assert people(seen).isdisjoint(people(table.take(fold.tested(table))))
        inner = inner_folds(seen)
        assert len(inner) == 3
        for learnt, tested in inner:
            assert people(seen.take(learnt)).isdisjoint(people(seen.take(tested)))


def test_a_fold_by_source_holds_out_every_recording_of_the_sets_that_share_a_person():
    """Their names are neighbours, so dealing the sets out in turn would part them."""
    shared = (f'path = "{name}.csv"\npeople = "trial"' for name in ("ankle", "pocket"))
    dataset = harembed.load(listed(*shared, 'path = "wrist.csv"\npeople = "others"'))
    folds = make_folds([table_of(dataset)], Folding("source"))
    held = [Counter(part.source for part in dataset.parts if fold.holds(part)) for fold in folds]
    assert held == [{"ankle": 4, "pocket": 4}, {"wrist": 4}]


def test_several_sets_make_ten_folds_and_one_set_a_fold_a_subject():
    crowd = made("crowd", [f"p{number}" for number in range(12)])
    assert len(make_folds([table_of(crowd)], Folding())) == 12
    table = table_of(harembed.load([crowd, made("a"), made("b")]))
    assert len(make_folds([table], Folding())) == 10
    assert len(make_folds([table], Folding("source", 2))) == 2


@pytest.mark.parametrize(
    ("rates", "model_hz", "sensor_hz"), [((100, 20), 20, 20), ((100, 100), 50, 100)]
)
def test_the_slowest_set_gives_the_rate(rates, model_hz, sensor_hz):
    sets = [made("large", rate=rates[0], seconds=12), made("small", rate=rates[1])]
    model = harembed.train(sets, **QUICK)
    assert (model.rate_hz, model.sensor_rate_hz) == (model_hz, sensor_hz)
    assert harembed.evaluate(model, sets).accuracy == 1


@pytest.mark.parametrize("axes", [3, 6])
def test_the_gyroscope_is_used_only_if_every_set_has_one(axes, cli):
    harembed.convert(made("a", axes=6), "a.csv")
    harembed.convert(made("b", axes=axes), "b.csv")
    status, _, err = cli("features", "a.csv", "b.csv", "--channels", "smv", "-o", "table.csv")
    assert (status, "gyro_smv" in Path("table.csv").read_text()) == (0, axes == 6)
    assert ("only the accelerometer" in " ".join(err.split())) == (axes == 3)


def counts(table):
    return Counter(zip(table.sources.series(), table.labels.series(), strict=True))


def test_each_set_has_the_same_say_in_a_class_but_a_tiny_one_is_not_blown_up():
    large = made("large", seconds=60, swings=SWINGS | {"running": 0.9})
    table = table_of(harembed.load([large, made("small", seconds=12)]))
    before, after = counts(table), counts(evened(table))
    for label in SWINGS:
        assert before["set 1", label] > after["set 1", label] == after["set 2", label]
    assert after["set 1", "running"] == before["set 1", "running"]

    table = table_of(harembed.load([large, made("tiny", ["s1"], seconds=2)]))
    assert counts(evened(table))["set 2", "static"] == 10 * counts(table)["set 2", "static"]
    assert len(evened(table).take(evened(table).labels.codes == 1)) == pytest.approx(
        (table.labels.codes == 1).sum(), abs=1
    )


def test_a_large_set_is_thinned_evenly_over_its_people():
    large = made("large", ["s1", "s2", "s3", "s4"], seconds=30)
    table = evened(table_of(harembed.load([large, made("small", ["s1"])])))
    kept = Counter(table.subjects.series())
    assert [kept[f"set 1/s{number}"] for number in (2, 3, 4)] == pytest.approx(
        [kept["set 1/s1"]] * 3, abs=2
    )


def test_a_large_set_does_not_drown_a_small_one():
    """The small set's walking is like a quarter of the large set's static, which outnumbers it."""
    large = [
        *made("calm", seconds=45, swings={"static": 0.01}),
        *made("restless", seconds=15, swings={"static": 0.1}),
        *made("brisk", seconds=60, swings={"walking": 0.4}),
    ]
    small = made("small", swings={"static": 0.01, "walking": 0.1})
    options = QUICK | {"leaves": 2}
    as_one = harembed.train(harembed.Dataset([*large, *small]), **options)
    as_two = harembed.train([harembed.Dataset(large), small], **options)
    assert harembed.evaluate(as_one, small).mean_recall < 0.7
    assert harembed.evaluate(as_two, small).mean_recall == 1


def test_each_set_is_scored_over_its_own_classes():
    good, poor = made("good"), made("poor", swings={"walking": 0.005})
    model = harembed.train(good, **QUICK)
    scores = harembed.evaluate(model, [good, poor])
    first, second = scores.per_source["set 1"], scores.per_source["set 2"]
    assert (first.macro_f1, first.recall) == (1, {"static": 1, "walking": 1})
    assert (second.macro_f1, second.mean_recall, second.recall) == (0, 0, {"walking": 0})
    assert first.windows == 2 * second.windows == scores.windows - second.windows
    assert harembed.evaluate(model, good).per_source == {}


def test_the_command_line_takes_several_sets(cli):
    data, quick = ("pocket.csv", "wrist.csv"), ("--model", "tree", "--channels", "smv")
    status, out, err = cli("crossval", *data, *quick, "--split", "source", "--json")
    scores = json.loads(out)
    assert (status, scores["split"], scores["folds"], scores["optimistic"]) == (
        0,
        "source",
        2,
        False,
    )
    assert list(scores["per_source"]) == ["pocket", "wrist"]
    assert "--same-people" in err

    assert cli("train", *data, *quick, "--map", "walking=moving", "-o", "model.json")[0] == 0
    assert list(harembed.load_model("model.json").classes) == ["moving", "static"]
    both = listed('path = "pocket.csv"', 'path = "wrist.csv"', top='map = { walking = "moving" }')
    status, out, _ = cli("evaluate", "model.json", both)
    assert status == 0
    assert all(word in out for word in ("Data set", "pocket", "wrist"))

    assert cli("convert", *data, "--same-people", "-o", "both.csv")[0] == 0
    assert harembed.load("both.csv").subjects == ["s1", "s2"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("inspect pocket.csv ./pocket.csv", "given twice"),
        ("inspect missing.toml", "does not exist"),
        ("inspect pocket.csv missing.csv", "missing.csv"),
        ("convert pocket.csv wrist.csv -o wrist.csv", "wrist.csv"),
        ("crossval pocket.csv --split source", "only one data set"),
        ("crossval wrist.csv ankle.csv --split source", "share their people"),
        ("crossval pocket.csv wrist.csv --split source --folds 3", "--folds from 2 to 2"),
    ],
)
def test_a_command_that_cannot_work_is_refused(arguments, message, cli):
    status, _, err = cli(*arguments.split())
    assert status == 2
    assert message in " ".join(err.split())


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("path = ", "not valid TOML"),
        ('name = "wrist"', "set 2: give its path"),
        ('path = "wrist.csv"\npeople = 3', "set 2: give its path"),
        ('path = "wrist.csv"\nsubjects = ["s1"]', "Write subjects as"),
        ('path = "wrist.csv"\nsubjects = { s9 = "s1" }', "wrist: There is no subject"),
        ('path = "pocket.csv"\nname = "again"', "given twice"),
        ('path = "wrist.csv"\nonly = ["static", "wlak"]', "No data set has"),
        ('path = "wrist.csv"\nname = "pocket"', "Two data sets are called 'pocket'"),
        ('path = "wrist.csv"\nmap = { walkin = "walking" }', "walkin"),
        ('path = "wrist.csv"\nmap = "walking"', "map is not a table"),
        ('path = "wrist.csv"\nrecorded_rat = 25', "recorded_rat"),
    ],
)
def test_a_faulty_list_is_refused(second, message):
    with pytest.raises(harembed.InputError, match=message):
        harembed.load(listed('path = "pocket.csv"', second))


def test_what_cannot_be_joined_is_refused():
    weightless = harembed.Dataset(
        replace(recording, has_gravity=False) for recording in made("linear")
    )
    for data, options, message in (
        (listed(top="recorded_rate = 25"), {}, "lists no data sets"),
        ([], {}, "There is no data"),
        (["pocket.csv", 3], {}, "is not data"),
        (3, {}, "is not data"),
        ([harembed.load([made("a"), made("b")]), made("c")], {}, "Two data sets are called"),
        (["pocket.csv", made("own")], {"recorded_rate": 25}, "cannot change a Dataset"),
        (["pocket.csv", weightless], {}, "includes gravity"),
    ):
        with pytest.raises(harembed.InputError, match=message):
            harembed.load(data, **options)


def test_a_split_by_source_needs_classes_that_the_sets_share():
    sets = [made("a"), made("b", swings={"running": 0.9, "jumping": 1.5})]
    with pytest.raises(harembed.InputError, match="each is in only one source"):
        harembed.crossval(sets, split="source", **QUICK)
