"""Made the fixtures of this folder, with the release's own code. It overwrites nothing.

In a checkout of the release, with this package in place of its tests/release:

PYTHONPATH=.:tests python -m release.second.make
"""

import json
from functools import partial

import harembed
from release import SECOND, observe, signals
from release.making import keep_in, scratch

keep = partial(keep_in, SECOND)

SHIPPED = [*observe.SHIPPED, "everyday", "everyday-small"]
FEW = {"max_features": 8, "trees": 3, "leaves": 6, "hidden": 4, "jobs": 1}
SMALL = FEW | {"rate": 25, "window": 32}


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


if __name__ == "__main__":
    for step in (models,):
        step()
