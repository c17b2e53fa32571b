"""Made the fixtures of this folder, with the release's own code. It overwrites nothing.

PYTHONPATH=RELEASE:RELEASE/codegen:RELEASE/tests:tests python -m release.first.make
"""

import pickle
import tomllib
from functools import partial

import numpy as np
from phone import Phone, in_step

import harembed
from harembed.models.learner import Learner
from harembed.models.settings import Settings
from harembed.recordings.options import ReadOptions
from release import FOLDER, observe, signals, stubs
from release.making import PUBLIC, keep_in, keys_of, promised_keys, scratch, write_archive
from support import ODD_LABELS

KINDS = "threshold tree logistic forest network blend lda svm bayes neighbours"
SMALL = {"window": 32, "max_features": 6, "trees": 3, "leaves": 6, "hidden": 4, "jobs": 1}
STORED_VARIANTS = "by-period adaptive semor pairs pool soft-pool hierarchy everything"
EXPORT = ["name", "package", "layout", "spare"]
TRAINING = [
    *Settings.model_fields,
    *("recipe", "variant", "max_features", "trees", "leaves", "hidden", "voting"),
]
KEYWORDS = {
    **dict.fromkeys(("train", "crossval", "sweep", "feature_table"), TRAINING),
    **dict.fromkeys(("export", "verify", "profile"), EXPORT),
    "build": TRAINING + EXPORT,
    "demo": [*TRAINING, *EXPORT, "folds", "targets", "jobs"],
    "load": list(ReadOptions.model_fields),
}
RECIPE = FOLDER / "every-key.toml"
TABLES = (
    "convert data.csv",
    "convert free.csv",
    "features data.csv --of model.json --jobs 1",
    "predict model.json data.csv --jobs 1",
    "predict model.json data.csv --jobs 1 --events",
)

keep = partial(keep_in, FOLDER)


def models():
    data = signals.labelled()
    cases = {kind: (data, SMALL | {"model": kind}) for kind in KINDS.split()}
    cases["hard-forest"] = data, SMALL | {"model": "forest", "voting": "hard"}
    cases["gravity-free"] = signals.labelled(gravity=False), SMALL | {"model": "logistic"}
    cases |= {name: observe.recipe_options(FOLDER, name) for name in STORED_VARIANTS.split()}
    for name, (given, options) in cases.items():
        keep(
            f"models/{name}.json",
            lambda path, d=given, o=options: harembed.train(d, **o).save(path),
        )
    for name in observe.SHIPPED:
        keep(f"models/{name}.json", harembed.load_model(name).save)
    names = sorted(path.stem for path in FOLDER.glob("models/*.json"))
    loaded = {name: harembed.load_model(observe.model_file(name)) for name in names}
    tables = {kind: signals.write_clocks(scratch() / "clocks.csv", kind) for kind in (True, False)}

    def predictions(name):
        return observe.predictions(
            observe.model_file(name), tables[loaded[name].gravity], scratch()
        )

    keep("expected/bits.json", lambda _: {one: observe.model_bits(loaded[one]) for one in names})
    keep("expected/predictions.json", lambda _: {name: predictions(name) for name in names})
    keep("expected/long.json", lambda _: {"phone-activity": observe.long_recording()})


def recipe():
    assert keys_of([RECIPE]) >= {*Settings.model_fields, *Learner.model_fields}
    variants = ["base", *tomllib.loads(RECIPE.read_text())["variants"]]
    keep(
        "expected/recipe.json",
        lambda _: {name: observe.recipe_outcome(FOLDER, name, scratch()) for name in variants},
    )


def table(header, *columns, separator=","):
    rows = [header, *np.column_stack(columns).tolist()]
    return "".join(separator.join(map(str, row)) + "\n" for row in rows if row)


def app_recordings(folder):
    phone, micros = Phone(scratch()), signals.clock(25, 12, jitter=3000)
    for label, subject, axes in ("walk", "s1", 6), ("%3D%E8%B5%B0%2C+%22fast%22", "Zo%C3%AB", 3):
        values = (signals.motion(micros, "walk") / signals.COUNTS_PER_UNIT)[:, :axes]
        events = in_step(micros / signals.SECOND, values)
        phone.play("record", folder, label, subject, axes, sessions=[events])
    # Not every file system keeps a name in Unicode as it is.
    for at, path in enumerate(sorted(folder.iterdir())):
        path.rename(folder / f"{at + 1}.csv")


def datasets():
    assert keys_of(FOLDER.glob("datasets/*/dataset.toml")) >= {*ReadOptions.model_fields}
    micros = signals.clock(25, 1)
    for style in "rest", "walk", "run", "up":
        text = table([], micros, -signals.motion(micros, style), ["Юля"] * 25, separator=" ")
        keep(f"datasets/counts/{style}_1.txt", lambda _, text=text: text.encode("cp1251"))
    free, worn = signals.motion(micros, "run", gravity=False), signals.motion(micros, "walk") // 2
    keep("datasets/units/free.csv", lambda _: table([], micros, 60 * free[:, 3:], free[:, :3] // 2))
    header = ["when", "Hip 2", "Hip 1", "Hip 3", "doing", "take"]
    columns = micros // 1000, worn[:, :3], ["w"] * 25, ["a"] * 12 + ["b"] * 13
    keep("datasets/roles/hip.csv", lambda _: table(header, *columns))
    keep("datasets/app", app_recordings)
    keep(
        "expected/datasets.json",
        lambda _: {one.name: observe.reading(one) for one in sorted(FOLDER.glob("datasets/*"))},
    )


def exports(path):
    data, folder = signals.labelled(), scratch()
    labels = [ODD_LABELS[at] for at in (0, 5, 6, 9, 10)]
    model = harembed.train(data.relabel(dict(zip(data.classes, labels, strict=True))), **SMALL)
    for target in "c", "java":
        harembed.export(model, folder / target, target=target)
    write_archive(folder, path)


def transformers(_):
    windows = signals.samples(64).reshape(2, 32, 6)
    named = harembed.FeatureTransformer(["jerk.quantile:25", "acc_smv.correlation:vertical"])
    both = named, harembed.FeatureTransformer(channels="smv")
    return pickle.dumps([one.fit(windows) for one in both], protocol=4)


def programs():
    keep("exports.zip", exports)
    keep("transformers.pickle", transformers)
    keep("programs/c.txt", lambda _: observe.c_program(FOLDER, scratch()))
    keep("programs/java.txt", lambda _: observe.java_program(FOLDER, scratch()))
    for part in "recordings", "stored_model", "transformer", "training", "tools":
        keep(
            f"programs/{part}.txt",
            lambda _, part=part: observe.python_program(FOLDER, part, scratch()),
        )


def interfaces():
    keep("expected/usage.json", lambda _: observe.usage())
    keep("expected/json.json", lambda _: {name: promised_keys(name) for name in observe.CALLS})
    keep("expected/headers.json", lambda _: observe.csv_headers(TABLES, scratch()))
    public = {name: members.split() for name, members in PUBLIC.items()}
    keep("api.pyi", lambda _: stubs.stub(public, KEYWORDS) + "\n")


if __name__ == "__main__":
    for step in models, recipe, datasets, programs, interfaces:
        step()
