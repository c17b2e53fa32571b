"""Written against the second release, with every public name and keyword that it added. Never
change it.

Each part runs in an empty folder. Of anything trained, it prints only what the options dictate.
"""

from pathlib import Path

import harembed
from release import SECOND, signals
from release.first.programs.program import show, show_types, show_values

MODELS = SECOND / "models"
PLAIN = {"model": "lda", "features": ["acc_smv.log_std", "acc_x.part:2:0"], "jobs": 1}
WINDOWS = PLAIN | {"rate": 25, "window": 16}
EXPORT = {"sensor_rate": 104.17, "kernels": "quick", "teachable": True}


def sets():
    listed = harembed.load(SECOND / "datasets/list.toml")
    show(listed.sources, [(recording.source, recording.subject) for recording in listed])
    walk, run = (signals.labelled().only([label]) for label in ("walk", "run"))
    for same_people in True, False:
        show_values(harembed.load([walk, run], same_people=same_people), "sources subjects")
    first = next(iter(walk))
    made = harembed.Recording("made", first.times, first.values, "walk", "s1", True, source="lab")
    show(made.source, first.source)
    show(harembed.inspect(harembed.load(SECOND / "datasets/wrist", strict=False)).samples)
    try:
        harembed.load(SECOND / "datasets/wrist", strict=True)
    except harembed.InputError:
        show("refused")

    data = harembed.load([signals.labelled(), signals.labelled().only(["run"])], same_people=True)
    scores = harembed.evaluate(MODELS / "same-rate.json", data, jobs=1)
    show(list(scores.per_source), scores.adaptation, scores.stream_macro_f1)
    show_values(scores.per_source["set 2"], "macro_f1 mean_recall recall windows")
    show_types(scores, "advice")


def stored_model():
    model = harembed.load_model(MODELS / "averaged.json")
    show(model.average, harembed.load_model(MODELS / "halved.json").average)
    counts, feed = signals.motion(signals.clock(50)), model.feed()
    show(feed(counts[:20]), feed(samples=counts[20:22]), len(feed(counts[22:23])))
    decisions = model.classify(model.cut(model.feed(sensor_rate=50)(counts)))
    show(decisions.labels, decisions.confidences)
    tracker = model.tracker()
    for overrun in False, False, True, True, True, True:
        show_values(tracker.track(int(overrun), 200, 1, overrun=overrun), "smoothed activity")
    show(tracker.seconds(0))
    show(harembed.predict(model, signals.labelled().only(["run"]), jobs=1).durations_s)

    gestures = harembed.load_model(MODELS / "burst.json")
    show_values(gestures, "classes rate_hz window needs_gyro")
    stream = harembed.Dataset([signals.evenly("stream", signals.performance(25), 25)])
    found = harembed.predict(gestures, stream, jobs=1)
    show_values(found, "labels confidences starts_s durations_s")
    show(found.to_frame().row(0)[:5])
    table = harembed.feature_table(stream, of=gestures, jobs=1)
    show(len(table), table.starts_s, table.values[0])
    scores = harembed.evaluate(MODELS / "impact.json", signals.fall_examples(25), jobs=1)
    show_values(scores, "macro_f1 confusion stream_macro_f1 false_alarms_per_hour")

    for target in "c", "java":
        harembed.export(MODELS / "taught.json", target, target=target, **EXPORT)
    files = "c/examples/Teach/Teach.ino", "java/src/main/java/harembed/activity/ActivityLesson.java"
    show([Path(name).exists() for name in files])


def teaching():
    wearer = signals.activities(50)
    model = harembed.adapt(model=MODELS / "taught.json", data=wearer.only(["run"]), jobs=1)
    decisions = model.classify(model.cut(signals.motion(signals.clock(25))))
    show(isinstance(model, harembed.Model), decisions.labels, decisions.confidences)
    gains = harembed.evaluate(MODELS / "halved.json", wearer, adapt=3, jobs=1).adaptation
    show(gains.seconds, list(gains.per_class), list(gains.per_subject))
    for gain in gains, gains.per_class["run"], gains.per_subject["s1"]:
        show_types(gain, "before after")


def training():
    data = signals.activities(50)
    averaged = harembed.train(data, average=2, latency="3s", **WINDOWS)
    show_values(averaged, "average rate_hz window hop")
    show(len(averaged.feed()(signals.samples(100))))
    show(harembed.feature_table(data, average=2, latency=3.0, **WINDOWS).names)
    scores = harembed.crossval(data, folds=2, adapt=3, still="rest", **WINDOWS)
    show(scores.adaptation.seconds, scores.per_source)
    show_types(scores, "caveats advice")
    both = harembed.load([data, signals.labelled()], same_people=False)
    show_values(harembed.crossval(both, split="source", **WINDOWS), "split folds optimistic")

    moves = signals.gesture_examples(25, ["left", "right", "shrug", "nod"])
    options = PLAIN | {"gestures": True, "background": ["shrug", "nod"], "gesture_kind": "burst"}
    show_values(harembed.train(moves, rate=25, window=32, **options), "classes rate_hz window")
    show(harembed.feature_table(moves, **options).names)
    scores = harembed.crossval(moves, folds=2, **options)
    show_values(scores, "classes split folds")
    show_types(scores, "stream_macro_f1 false_alarms_per_hour")


def tools():
    data = signals.activities(50)
    show(harembed.verify(MODELS / "taught.json", targets=["c"], **EXPORT).ok)
    profile = harembed.profile(MODELS / "taught.json", data.only(["run"]), **EXPORT)
    show_values(profile, "mismatches sensor_rate_hz lesson_bytes instructions_at_rest")
    show_types(profile, "feed_flash_bytes feed_ram_bytes instructions_per_sample")
    show_types(profile, "instructions_per_second")
    show_types(harembed.profile(MODELS / "impact.json"), "instructions_at_rest")
    show_types(harembed.profile(MODELS / "still.json"), "still_instructions_per_second")
    options = {"folds": 2, "split": "subject", "adapt": 3, "targets": ["c"], "kernels": "small"}
    built = harembed.build(data, "out", sensor_rate=100, teachable=True, **options, **WINDOWS)
    show(built.ok, built.scores.split, built.scores.adaptation.seconds)
    show_values(built.profile, "sensor_rate_hz")
