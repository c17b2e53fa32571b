"""Written against the first release, with every public name and keyword. Never change it.

Each part runs in an empty folder. Of anything trained, it prints only what the options dictate.
"""

import io
import pickle
from pathlib import Path

import numpy as np

import harembed
from release import FOLDER, signals

MODEL = FOLDER / "models/everything.json"
RECIPE = FOLDER / "every-key.toml"
EXPORT = {"name": "wrist", "package": "com.example.wrist", "layout": "code", "spare": 4}
PLAIN = {
    "model": "forest",
    "max_features": 4,
    "trees": 2,
    "leaves": 4,
    "hidden": 3,
    "voting": "hard",
    "orientation": "fixed",
    "channels": "all",
    "gyro": False,
    "rate": 25,
    "window": 40,
    "hop": 20,
    "smooth": 4,
    "hold": 3,
    "weighted": False,
    "seed": 3,
    "features": ["acc_x.spline:2:$:0", "acc_smv.std"],
    "parameter": 2,
    "sweep": [2],
    "jobs": 1,
}
RULED = PLAIN | {
    "unknown": True,
    "low_pass_hz": 8,
    "phase": 4,
    "phase_by": "maximum",
    "quiet_ratio": 10,
    "halves": {"feature": "gravity.strength", "falling": "up", "rising": "down"},
}
BUDGET = {"flash": "32k", "ram": 8000, "instructions": "1m", "mcu": "cortex-m0plus"}
SCORES = """macro_f1 accuracy mean_recall recording_macro_f1 recording_confusion voted_macro_f1
voted_mean_recall output_accuracy unknown_share quiet_share windows classes confusion per_class
per_subject"""


def plain(value):
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return round(value, 6) if isinstance(value, float) else value


def show(*values):
    print(*map(plain, values))


def show_values(result, names):
    show(*(getattr(result, name) for name in names.split()))


def show_types(result, names):
    kinds = bool, int, float, str, list, dict, object
    for name in names.split():
        value = getattr(result, name)
        print(f"{name}: {next(kind for kind in kinds if isinstance(value, kind)).__name__}")


def recordings():
    times = np.arange(100) / 25
    values = signals.motion(signals.clock(25, 4)) / signals.COUNTS_PER_UNIT
    one = harembed.Recording("one", times, values, "walk", "s1", True)
    other = harembed.Recording(
        name="other", times=times, values=values[:, :3], label="sit", subject="s2", has_gravity=True
    )
    show_values(one, "name label subject has_gravity has_gyro")
    show(one.times[:3], one.values[0], len(list(one.stretches())))
    data = harembed.Dataset(recordings=[one, other], layout="mine", notes=["a"], warnings=["b"])
    show_values(data, "classes subjects has_gyro has_gravity rate_hz layout notes warnings")
    show(len(data), [one.name for one in data.relabel({"sit": "rest"}).only(["rest"])])
    show(harembed.to_counts(values)[:2], harembed.to_counts(values=values).dtype)

    harembed.convert(data, output="table.csv")
    show(harembed.load("table.csv", relabel={"sit": "rest"}, only=["rest"]).classes)
    summary = harembed.inspect(Path("table.csv"), plot="signals.svg")
    show_values(summary, "recordings subjects classes samples seconds rate_hz has_gyro")
    show_values(summary, "has_gravity mean_accel_g gaps")
    show_types(summary, "layout notes warnings")
    show(summary.balance["s1"]["walk"], Path("signals.svg").exists())

    Path("s1_walk.txt").write_text("".join(f"{20 * at} 0 {at} 1000 1 2 3\n" for at in range(50)))
    Path("intervals.csv").write_text("start,end,label\n0,0.5,run\n")
    for options in (
        {"time_unit": "ms", "accel_unit": "mg", "gyro_unit": "rad/s", "ios_sign": True},
        {"recorded_rate": 10, "counts_per_g": 1000, "counts_per_dps": 2, "gravity": True},
        {"accel_unit": "mg", "encoding": "cp1252", "pattern": "{subject}_{label}.txt"},
        {"accel_unit": "mg", "intervals": "intervals.csv", "gravity": None},
    ):
        options = {"gyro_unit": None if "counts_per_dps" in options else "deg/s"} | options
        (read,) = harembed.load("s1_walk.txt", columns="time,ax,ay,az,gx,gy,gz", **options)
        show(read.label, read.subject, read.times[-1], read.values[-1])
    try:
        harembed.load("absent.csv")
    except harembed.InputError as failure:
        show(isinstance(failure, ValueError))


def stored_model():
    data, model = signals.labelled(), harembed.load_model(model=MODEL)
    show_values(model, "classes features rate_hz window hop needs_gyro")
    model.save(path="model.json")
    show(isinstance(model, harembed.Model), harembed.load_model(".") == model)
    show(harembed.load_model("phone-activity-accel").needs_gyro)

    decisions = model.classify(windows=model.cut(samples=signals.motion(signals.clock(25))))
    show(decisions.labels, decisions.confidences, decisions.scores[8])
    tracker, episode = model.tracker(), model.episode()
    for label, confidence in zip(decisions.labels, decisions.confidences, strict=True):
        show_values(tracker.track(label, confidence), "smoothed activity previous changed")
    smoothed, activity, previous = tracker.track(label=2, confidence=200, skipped=3)
    show(smoothed, activity, previous, [tracker.seconds(label=label) for label in range(-1, 5)])
    episode.add(decisions, rows=slice(0, 9))
    show(episode.label())
    episode.add(decisions=decisions)
    show(episode.label())

    for events in False, True:
        found = harembed.predict(model, data.only(["run"]), events=events, jobs=1)
        show_values(found, "classes labels confidences starts_s")
        frame = found.to_frame(guarded=events).select("recording", "start_s", "label", "confidence")
        show(len(found), frame.row(0))
    scores = harembed.evaluate(model=str(MODEL), data=data, jobs=1)
    show_values(scores, SCORES.replace("per_class", "").replace("per_subject", ""))
    show_values(scores.per_class["run"], "precision recall f1 windows")
    show_values(scores.per_subject["s1"], "macro_f1 accuracy windows")
    table, stream = harembed.feature_table(data, of=model, jobs=1), io.BytesIO()
    table.write_csv(stream)
    show(len(table), table.names, table.values[20], table.starts_s[20], bool(stream.getvalue()))

    harembed.export(model, output="c", target="c", **EXPORT)
    harembed.export("c", Path("java"), target="java", **EXPORT)
    files = "c/src/wrist.h", "java/src/main/java/com/example/wrist/WristRecogniser.java"
    show([Path(name).exists() for name in files])


def transformer():
    from sklearn.base import clone
    from sklearn.pipeline import make_pipeline
    from sklearn.tree import DecisionTreeClassifier

    windows, labels, subjects = harembed.cut_windows(signals.labelled(), rate=25, window=32, hop=24)
    show(windows.shape, windows.dtype, labels[::40], subjects[::40])
    named = harembed.FeatureTransformer(["acc_smv.std", "jerk.quantile:25"])
    show(clone(named).fit_transform(windows)[10], named.fit(X=windows).get_feature_names_out())
    usual = harembed.FeatureTransformer(features=None, orientation="fixed", channels="all")
    pipeline = make_pipeline(usual.set_params(orientation="free"), DecisionTreeClassifier())
    show(pipeline.fit(windows, labels).predict(windows).shape, usual.get_params()["channels"])
    for stored in pickle.loads((FOLDER / "transformers.pickle").read_bytes()):
        values = make_pipeline(stored).transform(windows).astype(np.int64)
        show(isinstance(stored, harembed.FeatureTransformer), stored.get_feature_names_out()[:3])
        show(values.shape, values.sum(axis=0) @ np.arange(1, values.shape[1] + 1))
        show_values(clone(stored), "features orientation channels")


def training():
    data = signals.labelled()
    show(set(harembed.recipe_names()) >= {"anikeyev", "kharatsidi", "liu", "ostapets", "proskurin"})
    show("[model]" in harembed.recipe_text("liu"), len(harembed.recipe_text(recipe=RECIPE)))
    cases = [
        (data, RULED),
        (data.relabel(signals.PAIRS), PLAIN | {"two_outputs": True, "low_pass_alpha": 0.5}),
        (data.only(["walk", "run"]), PLAIN | {"templates": "acc_x", "hop": 40}),
        (data, {"recipe": RECIPE, "variant": "splines", "window": None, "sweep": [3], "jobs": 1}),
    ]
    for given, options in cases:
        with harembed.show_progress():
            show_values(harembed.train(given, **options), "classes rate_hz window hop")
        show(harembed.feature_table(given, **options).names[:2])
        scores = harembed.crossval(given, folds=2, split="recording", **options)
        show_values(scores, "classes split folds optimistic")
        (point,) = harembed.sweep(given, folds=2, split="subject", **options)
        show_values(point, "parameter optimistic")
    show_types(scores, f"{SCORES} float_macro_f1")
    show_types(point, "accuracy macro_f1 smape")
    show(harembed.feature_table(data, **PLAIN, **BUDGET).names)


def tools():
    from distributed import LocalCluster

    data = signals.labelled()
    verified = harembed.verify(MODEL, data, targets=["c"], **EXPORT)
    show_values(verified, "ok recorded_windows mismatches problems")
    show_types(verified, "windows")
    profile = harembed.profile(MODEL, data.only(["run"]), mcu="rv32imc", cc=None, **EXPORT)
    show_values(profile, "mcu mismatches first_difference")
    show_types(profile, "compiler flash_bytes tracker_flash_bytes tracker_ram_bytes ram_bytes")
    show_types(profile, "state_bytes static_bytes stack_bytes instructions_per_window windows")
    show_types(profile, "mean_instructions_per_window stages steps flash_by_symbol")
    show_types(profile.steps[0], "stage name function instructions")

    built = harembed.build(data, "out", folds=2, targets=["c"], **RULED, **BUDGET, **EXPORT)
    show_values(built, "ok folder data candidates")
    show(built.model.window, built.scores.folds, built.verification.ok, built.profile.mcu)
    show_types(built.rotation, "macro_f1 same_labels")
    show_types(built.steadiness, "true_changes")
    show_types(built.steadiness.events, "false_changes missed")
    show([Path("out", name).exists() for name in ("model.json", "c", "report.html")])
    show(harembed.verify(built.model, folder="out").mismatches)
    show(harembed.train(data, **PLAIN, **BUDGET).window)
    show(harembed.crossval(data, folds=2, **PLAIN, **BUDGET).folds)
    show(len(harembed.sweep(data, folds=2, plot="sweep.svg", **PLAIN, **BUDGET)))

    show(isinstance(harembed.demo_data(), harembed.Dataset))
    demo = harembed.demo(output="demo", folds=2, targets=["java"], **PLAIN, **EXPORT)
    show_values(demo, "ok folder profile")

    walk, run = data.only(["walk"]), data.only(["run"])
    found = harembed.decompose(walk, body=walk, hand=run, rate=25, window=128, plot="fit.svg")
    show([(one.recording, one.start_s) for one in found])
    show_types(found[0], "unexplained")
    show_types(found[0].body, "name stretch shift gain_g")
    show_types(found[0].hand, "name")

    local = LocalCluster(
        n_workers=1, processes=False, protocol="tcp://", host="127.0.0.1", dashboard_address=None
    )
    with local, harembed.cluster(address=local.scheduler_address):
        show(harembed.feature_table(data, of=MODEL).values[20])
