"""The installed package, away from the checkout; and the direction of its imports."""

import ast
import os
import shutil
import sys
import zipfile

import pytest

import harembed
from benchmarks.data import ROOT
from support import needs, needs_compilers, run

LAYERS = [
    "recipes",
    "recordings",
    "framing",
    "features",
    "classifiers",
    "pipeline",
    "stages",
    "models",
    "device",
    "evaluation",
    "training",
    "keywords",
    "analysis",
    "report",
    "api",
    "workflow",
    "cli",
]


def imports(path):
    nodes = list(ast.walk(ast.parse(path.read_text())))
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    return names + [
        alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names
    ]


def test_imports_run_one_way():
    for at, layer in enumerate(LAYERS):
        later = tuple(f"harembed.{name}" for name in LAYERS[at + 1 :])
        paths = [
            *(ROOT / "harembed" / layer).rglob("*.py"),
            *(ROOT / "harembed").glob(f"{layer}.py"),
        ]
        assert paths
        assert not [
            (path, name) for path in paths for name in imports(path) if name.startswith(later)
        ]
    for path in (ROOT / "codegen").rglob("*.py"):
        assert "harembed" not in [name.partition(".")[0] for name in imports(path)]


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A repository of the files that are here now, committed or not."""
    copy = tmp_path_factory.mktemp("repository")
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
    for command in (
        "init -q",
        "add -A",
        "-c user.name=test -c user.email=test@example.com commit -qm all",
    ):
        run("git", *command.split(), cwd=copy)
    return copy


@needs("git")
@needs_compilers
@pytest.mark.parametrize("route", ["wheel", "git"])
@pytest.mark.slow
def test_the_demo_runs_when_installed_elsewhere(repository, route, tmp_path):
    source = f"git+{repository.as_uri()}"
    if route == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path, repository)
        (source,) = tmp_path.glob("*-py3-none-any.whl")
        assert "harembed/models/shipped/phone-activity.json" in zipfile.ZipFile(source).namelist()
    site = tmp_path / "site"
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        site,
        source,
    )
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = "import harembed_codegen.printer as p; print(p.runtime_folder('c_runtime'))"
    assert run(sys.executable, "-c", where, **options).startswith(str(site))
    printed = run(site / "bin/harembed", "demo", "--model", "threshold", "--jobs", 1, **options)
    assert printed.count(" 0 mismatches") >= 2
    licences = [path.read_text() for path in tmp_path.rglob("LICENSE") if site not in path.parents]
    assert licences == 2 * [(ROOT / "LICENSE").read_text()]


def test_every_public_name_is_there():
    assert all(getattr(harembed, name).__name__ == name for name in harembed.__all__)


def test_predict_does_not_wait_for_scikit_learn(csv_file, tmp_path):
    script = "import sys; from harembed.cli.main import run; run(sys.argv[1:]); print(*sys.modules)"
    modules = run(
        sys.executable,
        "-c",
        script,
        "predict",
        "phone-activity",
        csv_file,
        "-o",
        tmp_path / "a.csv",
    ).split()
    assert not {"sklearn", "scipy.stats", "matplotlib"} & set(modules)
    assert (tmp_path / "a.csv").exists()
