"""Made the fixtures of this folder, with the release's own code. It overwrites nothing.

In a checkout of the release, with this package in place of its tests/release:

PYTHONPATH=.:tests python -m release.second.make
"""

import json
import re
import tomllib
from functools import partial

import numpy as np

import harembed
from harembed.features.catalogue import CHANNELS, KERNELS
from harembed.recordings.options import ReadOptions
from harembed.training.classifier_settings import ClassifierSettings
from harembed.training.settings import Settings
from release import FIRST, RELEASES, SECOND, expected, observe, signals, stubs
from release.making import PUBLIC, keep_in, keys_of, promised_keys, scratch, write_archive

keep = partial(keep_in, SECOND)

SHIPPED = [*observe.SHIPPED, "everyday", "everyday-small"]
FEW = {"max_features": 8, "trees": 3, "leaves": 6, "hidden": 4, "jobs": 1}
SMALL = FEW | {"rate": 25, "window": 32}
ADDED = {"Dataset": "sources", "Model": "average feed", "Predictions": "durations_s"}
TABLES = (
    "features falls.csv --of impact.json --jobs 1",
    "predict impact.json falls.csv --jobs 1",
    "predict impact.json - < lone.csv",
    "predict model.json - < lone.csv",
)


def train(data, layout="auto", kernels="small", **options):
    return harembed.train(data, **options).with_layout(layout, kernels)


def of_activities(sensor_hz, **options):
    return train(signals.activities(sensor_hz), **SMALL | options)


def of_gestures(data, **options):
    return train(data, gestures=True, **FEW | {"max_features": 16, "hidden": 8} | options)


def taught(model, labels):
    """By a wearer whose styles go by other names."""
    data = signals.activities(50).only(labels).relabel(labels)
    return harembed.adapt(model, data, jobs=1)


MODELS = {
    "same-rate": lambda: of_activities(25),
    "halved": lambda: of_activities(50, model="logistic", low_pass_alpha=0.75, phase=8),
    "interpolated": lambda: of_activities(104, model="network", unknown=True),
    "rising": lambda: of_activities(20, model="lda", gyro=False),
    "as-code": lambda: of_activities(50, layout="code"),
    "as-table": lambda: of_activities(50, model="forest", layout="table"),
    "quick": lambda: of_activities(50, kernels="quick", max_features=40, window=64),
    "still": lambda: of_activities(
        50, model="logistic", still="rest", features=["gyro_smv.log_std", "acc_smv.log_peak"]
    ),
    "averaged": lambda: of_activities(50, model="logistic", average=3, window=16),
    "taught": lambda: taught(
        of_activities(50, model="network", unknown=True), {"walk": "up", "down": "walk"}
    ),
    "taught-format-1": lambda: taught(
        "phone-activity", {"walk": "walking", "up": "upstairs", "rest": "static"}
    ),
    "burst": lambda: of_gestures(
        signals.gesture_examples(25, ["left", "right", "circle"]), gyro=False
    ),
    "burst-fed": lambda: of_gestures(
        signals.gesture_examples(50, signals.GESTURES), background="shrug,nod", unknown=True
    ),
    "impact": lambda: of_gestures(signals.fall_examples(25), background="jump", model="tree"),
    "impact-fed": lambda: of_gestures(signals.fall_examples(50), background="jump", rate=16),
}


def stored(name):
    return json.loads(observe.model_file(name).read_text())


def gesture_events(name):
    """Checks that a device would list the stream's events, and none of the cuts."""
    model, found = harembed.load_model(observe.model_file(name)), 0
    for rate_hz, recordings in observe.gesture_recordings(name).items():
        for recording in recordings:
            windows = model.cut(model.feed(rate_hz)(harembed.to_counts(recording.values)))
            assert recording.name == "stream" or not len(windows), (name, recording.name)
            found += sum(model.classify(windows).labels >= 0) if len(windows) else 0
    events = observe.gesture_events(name, scratch())
    assert 0 < found == sum(row.startswith("stream,") for rows in events.values() for row in rows)
    return events


def models():
    for name, make in MODELS.items():
        keep(f"models/{name}.json", lambda path, make=make: make().save(path))
    gestures = [name for name in MODELS if "gestures" in stored(name)]
    windows = [name for name in [*MODELS, *SHIPPED] if name not in [*gestures, *observe.SHIPPED]]
    table = signals.write_clocks(scratch() / "clocks.csv")

    def predictions(name):
        return observe.predictions(observe.stored_or_shipped(name), table, scratch())

    keep(
        "expected/fed.json",
        lambda _: {name: observe.fed_bits(name, scratch()) for name in [*MODELS, *SHIPPED]},
    )
    keep("expected/predictions.json", lambda _: {name: predictions(name) for name in windows})
    keep("expected/gestures.json", lambda _: {name: gesture_events(name) for name in gestures})


def recipe():
    known = keys_of(release / "every-key.toml" for release in RELEASES)
    assert known >= {*Settings.model_fields, *ClassifierSettings.model_fields}
    variants = tomllib.loads((SECOND / "every-key.toml").read_text())["variants"]
    keep(
        "expected/recipe.json",
        lambda _: {name: observe.recipe_outcome(SECOND, name, scratch()) for name in variants},
    )


def kernels():
    names = " ".join((release / "features.txt").read_text() for release in RELEASES)
    used = {*re.split(r"[\s.:]", names), "mars", "singular", "smooth_knots", "joined_knots"}
    assert used >= {*KERNELS, *CHANNELS}, {*KERNELS, *CHANNELS} - used
    keep("expected/kernels.json", lambda _: {"features.txt": observe.kernels(SECOND)})


def table(style, damaged_row=None):
    micros = signals.clock(25, 2)
    rows = np.column_stack([micros / signals.SECOND, signals.motion(micros, style)[:, :3] / 2048])
    lines = [",".join(map(repr, row)) for row in rows.tolist()]
    if damaged_row:
        lines[damaged_row] = lines[damaged_row].rpartition(",")[0] + ",oops"
    return "\n".join(["time_s,ax,ay,az", *lines, ""])


def datasets():
    known = keys_of(path for release in RELEASES for path in release.glob("datasets/**/*.toml"))
    assert known >= {*ReadOptions.model_fields}
    keep("datasets/wrist/s1_walk.csv", lambda _: table("walk", damaged_row=20))
    keep("datasets/wrist/s2_up.csv", lambda _: table("up"))
    keep("datasets/pocket/phone-a_run.csv", lambda _: table("run"))
    names = "wrist", "list.toml"
    keep(
        "expected/datasets.json",
        lambda _: {name: observe.reading(SECOND / "datasets" / name) for name in names},
    )


def export(path, model, target, **options):
    folder = scratch()
    harembed.export(observe.model_file(model), folder / target, target=target, **options)
    write_archive(folder, path)


def lesson(_):
    """What the C program teaches when it has no stored lesson to restore."""
    folder = scratch()
    (folder / "lesson.bin").touch()
    observe.c_program(SECOND, folder)
    return (folder / "taught.bin").read_bytes()


def programs():
    for target in "c", "java":
        teachable = partial(export, model="taught", teachable=True, sensor_rate=104.17)
        keep(f"exports/teachable-{target}.zip", partial(teachable, target=target))
        keep(f"exports/gestures-{target}.zip", partial(export, model="burst-fed", target=target))
    keep("lesson.bin", lesson)
    keep("programs/c.txt", lambda _: observe.c_program(SECOND, scratch()))
    keep("programs/java.txt", lambda _: observe.java_program(SECOND, scratch()))
    for part in "sets", "stored_model", "teaching", "training", "tools":
        keep(
            f"programs/{part}.txt",
            lambda _, part=part: observe.python_program(SECOND, part, scratch()),
        )


def added_keys(name):
    """Whether there is anything to advise or to warn of depends on training."""
    earlier = expected(FIRST, "json").get(name, [])
    keys = [key for key in promised_keys(name) if key not in earlier]
    return [key for key in keys if not key.endswith(("advice[]: string", "caveats[]: string"))]


def interfaces():
    calls = observe.CALLS | observe.SECOND_CALLS
    keep("expected/usage.json", lambda _: observe.usage())
    keep("expected/json.json", lambda _: {name: added_keys(name) for name in calls})
    keep("expected/headers.json", lambda _: observe.csv_headers(TABLES, scratch()))
    public = {name: f"{members} {ADDED.get(name, '')}".split() for name, members in PUBLIC.items()}
    keep("api.pyi", lambda _: stubs.stub(public) + "\n")


if __name__ == "__main__":
    for step in models, recipe, kernels, datasets, programs, interfaces:
        step()
