class Dataset:
    classes: object
    subjects: object
    has_gyro: object
    has_gravity: object
    rate_hz: object
    def relabel(self, mapping): ...
    def only(self, labels): ...
    def __iter__(self): ...
    def __len__(self): ...
    sources: object
    def __init__(self, recordings, layout="arrays", notes=(), warnings=()): ...

class FeatureTransformer:
    def fit(self, X, y=None): ...
    def transform(self, X): ...
    def get_feature_names_out(self, input_features=None): ...
    def __init__(self, features=None, orientation="free", channels="all"): ...

class InputError: ...

class Model:
    classes: object
    features: object
    rate_hz: object
    window: object
    hop: object
    needs_gyro: object
    def cut(self, samples): ...
    def classify(self, windows): ...
    def episode(self): ...
    def tracker(self): ...
    def save(self, path): ...
    average: object
    def feed(self, sensor_rate=None): ...

class Recording:
    has_gravity: object
    has_gyro: object
    label: object
    name: object
    source: object
    def stretches(self): ...
    subject: object
    times: object
    values: object
    def __init__(self, name, times, values, label="", subject="", has_gravity=True, source=""): ...

def adapt(model, data, *, jobs=None): ...
def build(
    data,
    output,
    *,
    folds=None,
    split=None,
    adapt=None,
    targets=None,
    jobs=None,
    recipe=None,
    variant=None,
    orientation=None,
    channels=None,
    gyro=None,
    rate=None,
    window=None,
    phase=None,
    hop=None,
    average=None,
    model=None,
    max_features=None,
    trees=None,
    leaves=None,
    hidden=None,
    voting=None,
    flash=None,
    ram=None,
    instructions=None,
    latency=None,
    mcu=None,
    two_outputs=None,
    unknown=None,
    still=None,
    gestures=None,
    background=None,
    gesture_kind=None,
    smooth=None,
    hold=None,
    seed=None,
    features=None,
    low_pass_hz=None,
    low_pass_alpha=None,
    phase_by=None,
    parameter=None,
    sweep=None,
    templates=None,
    quiet_ratio=None,
    weighted=None,
    halves=None,
    sensor_rate=None,
    name=None,
    package=None,
    layout=None,
    kernels=None,
    spare=None,
    teachable=None,
): ...
def cluster(address): ...
def convert(data, output): ...
def crossval(
    data,
    *,
    folds=None,
    split=None,
    adapt=None,
    jobs=None,
    recipe=None,
    variant=None,
    orientation=None,
    channels=None,
    gyro=None,
    rate=None,
    window=None,
    phase=None,
    hop=None,
    average=None,
    model=None,
    max_features=None,
    trees=None,
    leaves=None,
    hidden=None,
    voting=None,
    flash=None,
    ram=None,
    instructions=None,
    latency=None,
    mcu=None,
    two_outputs=None,
    unknown=None,
    still=None,
    gestures=None,
    background=None,
    gesture_kind=None,
    smooth=None,
    hold=None,
    seed=None,
    features=None,
    low_pass_hz=None,
    low_pass_alpha=None,
    phase_by=None,
    parameter=None,
    sweep=None,
    templates=None,
    quiet_ratio=None,
    weighted=None,
    halves=None,
): ...
def cut_windows(dataset, *, rate=None, window=None, hop=None): ...
def decompose(data, *, body, hand, rate=50, window=256, plot=None): ...
def demo(
    output="harembed-demo",
    *,
    folds=None,
    targets=None,
    jobs=None,
    recipe=None,
    variant=None,
    orientation=None,
    channels=None,
    gyro=None,
    rate=None,
    window=None,
    phase=None,
    hop=None,
    average=None,
    model=None,
    max_features=None,
    trees=None,
    leaves=None,
    hidden=None,
    voting=None,
    flash=None,
    ram=None,
    instructions=None,
    latency=None,
    mcu=None,
    two_outputs=None,
    unknown=None,
    still=None,
    gestures=None,
    background=None,
    gesture_kind=None,
    smooth=None,
    hold=None,
    seed=None,
    features=None,
    low_pass_hz=None,
    low_pass_alpha=None,
    phase_by=None,
    parameter=None,
    sweep=None,
    templates=None,
    quiet_ratio=None,
    weighted=None,
    halves=None,
    sensor_rate=None,
    name=None,
    package=None,
    layout=None,
    kernels=None,
    spare=None,
    teachable=None,
): ...
def demo_data(): ...
def evaluate(model, data, *, adapt=None, jobs=None): ...
def export(
    model,
    output,
    *,
    target,
    sensor_rate=None,
    name=None,
    package=None,
    layout=None,
    kernels=None,
    spare=None,
    teachable=None,
): ...
def feature_table(
    data,
    *,
    of=None,
    jobs=None,
    recipe=None,
    variant=None,
    orientation=None,
    channels=None,
    gyro=None,
    rate=None,
    window=None,
    phase=None,
    hop=None,
    average=None,
    model=None,
    max_features=None,
    trees=None,
    leaves=None,
    hidden=None,
    voting=None,
    flash=None,
    ram=None,
    instructions=None,
    latency=None,
    mcu=None,
    two_outputs=None,
    unknown=None,
    still=None,
    gestures=None,
    background=None,
    gesture_kind=None,
    smooth=None,
    hold=None,
    seed=None,
    features=None,
    low_pass_hz=None,
    low_pass_alpha=None,
    phase_by=None,
    parameter=None,
    sweep=None,
    templates=None,
    quiet_ratio=None,
    weighted=None,
    halves=None,
): ...
def inspect(data, *, plot=None): ...
def load(
    data,
    *,
    relabel=None,
    only=None,
    pattern=None,
    intervals=None,
    same_people=None,
    columns=None,
    time_unit=None,
    recorded_rate=None,
    accel_unit=None,
    gyro_unit=None,
    counts_per_g=None,
    counts_per_dps=None,
    ios_sign=None,
    gravity=None,
    encoding=None,
    strict=None,
): ...
def load_model(model): ...
def predict(model, data, *, events=False, jobs=None): ...
def profile(
    model,
    data=None,
    *,
    mcu="cortex-m4",
    cc=None,
    sensor_rate=None,
    name=None,
    package=None,
    layout=None,
    kernels=None,
    spare=None,
    teachable=None,
): ...
def recipe_names(): ...
def recipe_text(recipe): ...
def show_progress(): ...
def sweep(
    data,
    *,
    folds=None,
    split=None,
    plot=None,
    jobs=None,
    recipe=None,
    variant=None,
    orientation=None,
    channels=None,
    gyro=None,
    rate=None,
    window=None,
    phase=None,
    hop=None,
    average=None,
    model=None,
    max_features=None,
    trees=None,
    leaves=None,
    hidden=None,
    voting=None,
    flash=None,
    ram=None,
    instructions=None,
    latency=None,
    mcu=None,
    two_outputs=None,
    unknown=None,
    still=None,
    gestures=None,
    background=None,
    gesture_kind=None,
    smooth=None,
    hold=None,
    seed=None,
    features=None,
    low_pass_hz=None,
    low_pass_alpha=None,
    phase_by=None,
    parameter=None,
    sweep=None,
    templates=None,
    quiet_ratio=None,
    weighted=None,
    halves=None,
): ...
def to_counts(values): ...
def train(
    data,
    *,
    jobs=None,
    recipe=None,
    variant=None,
    orientation=None,
    channels=None,
    gyro=None,
    rate=None,
    window=None,
    phase=None,
    hop=None,
    average=None,
    model=None,
    max_features=None,
    trees=None,
    leaves=None,
    hidden=None,
    voting=None,
    flash=None,
    ram=None,
    instructions=None,
    latency=None,
    mcu=None,
    two_outputs=None,
    unknown=None,
    still=None,
    gestures=None,
    background=None,
    gesture_kind=None,
    smooth=None,
    hold=None,
    seed=None,
    features=None,
    low_pass_hz=None,
    low_pass_alpha=None,
    phase_by=None,
    parameter=None,
    sweep=None,
    templates=None,
    quiet_ratio=None,
    weighted=None,
    halves=None,
): ...
def verify(
    model,
    data=None,
    *,
    folder=None,
    targets=None,
    sensor_rate=None,
    name=None,
    package=None,
    layout=None,
    kernels=None,
    spare=None,
    teachable=None,
): ...

class AdaptationScores:
    after: object
    before: object
    per_class: object
    per_subject: object
    seconds: object

class Build:
    candidates: object
    data: object
    folder: object
    model: object
    ok: object
    profile: object
    rotation: object
    scores: object
    steadiness: object
    verification: object

class Candidate:
    chosen: object
    description: object
    flash_bytes: object
    instructions_per_window: object
    macro_f1: object
    ram_bytes: object

class Changes:
    delay_s: object
    false_changes: object
    missed: object

class ClassScore:
    f1: object
    precision: object
    recall: object
    windows: object

class CrossvalScores:
    accuracy: object
    adaptation: object
    advice: object
    caveats: object
    classes: object
    confusion: object
    false_alarms_per_hour: object
    float_macro_f1: object
    folds: object
    macro_f1: object
    mean_recall: object
    optimistic: object
    output_accuracy: object
    per_class: object
    per_source: object
    per_subject: object
    quiet_share: object
    recording_confusion: object
    recording_macro_f1: object
    split: object
    stream_macro_f1: object
    unknown_share: object
    voted_macro_f1: object
    voted_mean_recall: object
    windows: object

class Decisions:
    labels: object
    confidences: object
    scores: object

class Decomposition:
    body: object
    hand: object
    recording: object
    start_s: object
    unexplained: object

class Episode:
    def add(self, decisions, rows=...): ...
    def label(self): ...

class Event:
    activity: object
    changed: object
    previous: object
    smoothed: object

class FeatureTable:
    names: object
    values: object
    starts_s: object
    def write_csv(self, stream): ...
    def __len__(self): ...

class Feed:
    def __call__(self, samples): ...

class Gain:
    after: object
    before: object

class Movement:
    gain_g: object
    name: object
    shift: object
    stretch: object

class Predictions:
    classes: object
    labels: object
    confidences: object
    starts_s: object
    def to_frame(self, guarded=False): ...
    def __len__(self): ...
    durations_s: object

class Profile:
    compiler: object
    feed_flash_bytes: object
    feed_ram_bytes: object
    first_difference: object
    flash_by_symbol: object
    flash_bytes: object
    instructions_at_rest: object
    instructions_per_sample: object
    instructions_per_second: object
    instructions_per_window: object
    lesson_bytes: object
    mcu: object
    mean_instructions_per_window: object
    mismatches: object
    ram_bytes: object
    sensor_rate_hz: object
    stack_bytes: object
    stages: object
    state_bytes: object
    static_bytes: object
    steps: object
    still_instructions_per_second: object
    tracker_flash_bytes: object
    tracker_ram_bytes: object
    windows: object

class RotationScores:
    macro_f1: object
    same_labels: object

class Scores:
    accuracy: object
    adaptation: object
    advice: object
    classes: object
    confusion: object
    false_alarms_per_hour: object
    macro_f1: object
    mean_recall: object
    output_accuracy: object
    per_class: object
    per_source: object
    per_subject: object
    quiet_share: object
    recording_confusion: object
    recording_macro_f1: object
    stream_macro_f1: object
    unknown_share: object
    voted_macro_f1: object
    voted_mean_recall: object
    windows: object

class SourceScore:
    macro_f1: object
    mean_recall: object
    recall: object
    windows: object

class Steadiness:
    events: object
    true_changes: object
    windows: object

class StepCost:
    function: object
    instructions: object
    name: object
    stage: object

class SubjectScore:
    accuracy: object
    macro_f1: object
    windows: object

class Summary:
    balance: object
    classes: object
    gaps: object
    has_gravity: object
    has_gyro: object
    layout: object
    mean_accel_g: object
    notes: object
    rate_hz: object
    recordings: object
    samples: object
    seconds: object
    subjects: object
    warnings: object

class SweepPoint:
    accuracy: object
    macro_f1: object
    optimistic: object
    parameter: object
    smape: object

class Tracker:
    def seconds(self, label): ...
    def track(self, label, confidence, skipped=0, *, overrun=False): ...

class Verification:
    mismatches: object
    ok: object
    problems: object
    recorded_windows: object
    windows: object
