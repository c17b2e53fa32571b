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

class Recording:
    has_gravity: object
    has_gyro: object
    label: object
    name: object
    def stretches(self): ...
    subject: object
    times: object
    values: object
    def __init__(self, name, times, values, label="", subject="", has_gravity=True): ...

def build(
    data,
    output,
    *,
    folds=None,
    targets=None,
    jobs=None,
    model=...,
    orientation=...,
    channels=...,
    gyro=...,
    rate=...,
    window=...,
    hop=...,
    flash=...,
    ram=...,
    instructions=...,
    mcu=...,
    unknown=...,
    smooth=...,
    hold=...,
    seed=...,
    weighted=...,
    features=...,
    low_pass_hz=...,
    low_pass_alpha=...,
    phase=...,
    phase_by=...,
    parameter=...,
    sweep=...,
    templates=...,
    two_outputs=...,
    quiet_ratio=...,
    halves=...,
    recipe=...,
    variant=...,
    max_features=...,
    trees=...,
    leaves=...,
    hidden=...,
    voting=...,
    name=...,
    package=...,
    layout=...,
    spare=...,
): ...
def cluster(address): ...
def convert(data, output): ...
def crossval(
    data,
    *,
    folds=None,
    split=None,
    jobs=None,
    model=...,
    orientation=...,
    channels=...,
    gyro=...,
    rate=...,
    window=...,
    hop=...,
    flash=...,
    ram=...,
    instructions=...,
    mcu=...,
    unknown=...,
    smooth=...,
    hold=...,
    seed=...,
    weighted=...,
    features=...,
    low_pass_hz=...,
    low_pass_alpha=...,
    phase=...,
    phase_by=...,
    parameter=...,
    sweep=...,
    templates=...,
    two_outputs=...,
    quiet_ratio=...,
    halves=...,
    recipe=...,
    variant=...,
    max_features=...,
    trees=...,
    leaves=...,
    hidden=...,
    voting=...,
): ...
def cut_windows(dataset, *, rate=None, window=None, hop=None): ...
def decompose(data, *, body, hand, rate=50, window=256, plot=None): ...
def demo(
    output="harembed-demo",
    *,
    model=...,
    orientation=...,
    channels=...,
    gyro=...,
    rate=...,
    window=...,
    hop=...,
    flash=...,
    ram=...,
    instructions=...,
    mcu=...,
    unknown=...,
    smooth=...,
    hold=...,
    seed=...,
    weighted=...,
    features=...,
    low_pass_hz=...,
    low_pass_alpha=...,
    phase=...,
    phase_by=...,
    parameter=...,
    sweep=...,
    templates=...,
    two_outputs=...,
    quiet_ratio=...,
    halves=...,
    recipe=...,
    variant=...,
    max_features=...,
    trees=...,
    leaves=...,
    hidden=...,
    voting=...,
    name=...,
    package=...,
    layout=...,
    spare=...,
    folds=...,
    targets=...,
    jobs=...,
): ...
def demo_data(): ...
def evaluate(model, data, *, jobs=None): ...
def export(model, output, *, target, name=..., package=..., layout=..., spare=...): ...
def feature_table(
    data,
    *,
    of=None,
    jobs=None,
    model=...,
    orientation=...,
    channels=...,
    gyro=...,
    rate=...,
    window=...,
    hop=...,
    flash=...,
    ram=...,
    instructions=...,
    mcu=...,
    unknown=...,
    smooth=...,
    hold=...,
    seed=...,
    weighted=...,
    features=...,
    low_pass_hz=...,
    low_pass_alpha=...,
    phase=...,
    phase_by=...,
    parameter=...,
    sweep=...,
    templates=...,
    two_outputs=...,
    quiet_ratio=...,
    halves=...,
    recipe=...,
    variant=...,
    max_features=...,
    trees=...,
    leaves=...,
    hidden=...,
    voting=...,
): ...
def inspect(data, *, plot=None): ...
def load(
    data,
    *,
    relabel=None,
    only=None,
    columns=...,
    time_unit=...,
    accel_unit=...,
    gyro_unit=...,
    counts_per_g=...,
    counts_per_dps=...,
    recorded_rate=...,
    ios_sign=...,
    gravity=...,
    encoding=...,
    pattern=...,
    intervals=...,
): ...
def load_model(model): ...
def predict(model, data, *, events=False, jobs=None): ...
def profile(
    model, data=None, *, mcu="cortex-m4", cc=None, name=..., package=..., layout=..., spare=...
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
    model=...,
    orientation=...,
    channels=...,
    gyro=...,
    rate=...,
    window=...,
    hop=...,
    flash=...,
    ram=...,
    instructions=...,
    mcu=...,
    unknown=...,
    smooth=...,
    hold=...,
    seed=...,
    weighted=...,
    features=...,
    low_pass_hz=...,
    low_pass_alpha=...,
    phase=...,
    phase_by=...,
    parameter=...,
    sweep=...,
    templates=...,
    two_outputs=...,
    quiet_ratio=...,
    halves=...,
    recipe=...,
    variant=...,
    max_features=...,
    trees=...,
    leaves=...,
    hidden=...,
    voting=...,
): ...
def to_counts(values): ...
def train(
    data,
    *,
    jobs=None,
    model=...,
    orientation=...,
    channels=...,
    gyro=...,
    rate=...,
    window=...,
    hop=...,
    flash=...,
    ram=...,
    instructions=...,
    mcu=...,
    unknown=...,
    smooth=...,
    hold=...,
    seed=...,
    weighted=...,
    features=...,
    low_pass_hz=...,
    low_pass_alpha=...,
    phase=...,
    phase_by=...,
    parameter=...,
    sweep=...,
    templates=...,
    two_outputs=...,
    quiet_ratio=...,
    halves=...,
    recipe=...,
    variant=...,
    max_features=...,
    trees=...,
    leaves=...,
    hidden=...,
    voting=...,
): ...
def verify(
    model, data=None, *, folder=None, targets=None, name=..., package=..., layout=..., spare=...
): ...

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
    classes: object
    confusion: object
    float_macro_f1: object
    folds: object
    macro_f1: object
    mean_recall: object
    optimistic: object
    output_accuracy: object
    per_class: object
    per_subject: object
    quiet_share: object
    recording_confusion: object
    recording_macro_f1: object
    split: object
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

class Profile:
    compiler: object
    first_difference: object
    flash_by_symbol: object
    flash_bytes: object
    instructions_per_window: object
    mcu: object
    mean_instructions_per_window: object
    mismatches: object
    ram_bytes: object
    stack_bytes: object
    stages: object
    state_bytes: object
    static_bytes: object
    steps: object
    tracker_flash_bytes: object
    tracker_ram_bytes: object
    windows: object

class RotationScores:
    macro_f1: object
    same_labels: object

class Scores:
    accuracy: object
    classes: object
    confusion: object
    macro_f1: object
    mean_recall: object
    output_accuracy: object
    per_class: object
    per_subject: object
    quiet_share: object
    recording_confusion: object
    recording_macro_f1: object
    unknown_share: object
    voted_macro_f1: object
    voted_mean_recall: object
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
    def track(self, label, confidence, skipped=0): ...

class Verification:
    mismatches: object
    ok: object
    problems: object
    recorded_windows: object
    windows: object
