"""Compiled kernels and a cluster change the speed, and nothing else."""

import importlib.util
import socket
import threading

import numpy as np
import pytest

import harembed
from harembed import parallel
from harembed.features import native
from harembed.features.extract import extract
from harembed.parallel import ahead, on_threads, using_cores
from harembed.stages.windows import Windows
from recordings.tables import write
from support import cut, every_kernel, needs

needs_dask = pytest.mark.skipif(
    not importlib.util.find_spec("distributed"), reason="the dask extra is not installed"
)


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(native, "_WORTH_COMPILING", 1)
    native._extractor.cache_clear()
    yield
    native._extractor.cache_clear()


@needs("cc")
def test_compiled_kernels_give_the_bits_of_the_reference(eager, monkeypatch):
    framing, features = Windows(50, 100, 50), every_kernel(100)
    windows = np.concatenate([cut(framing, samples) for samples in framing.hard_signals().values()])
    expected = extract(windows, features)
    native.extract_fast(windows[:1], features)
    monkeypatch.delattr(native, "extract")  # From here on, only C can answer.
    assert np.array_equal(native.extract_fast(windows, features), expected)


@pytest.mark.parametrize("compiler", ["no-such-compiler", "false"])
def test_without_a_working_compiler_numpy_does_the_work(
    eager, monkeypatch, logistic, dataset, compiler
):
    monkeypatch.setenv("CC", compiler)
    windows = harembed.cut_windows(dataset)[0]
    assert np.array_equal(
        harembed.feature_table(dataset, of=logistic).values,
        extract(windows, logistic.parsed_features),
    )


@needs_dask
@pytest.mark.slow
def test_a_cluster_of_two_workers_gives_the_same_bytes(csv_file, tmp_path, cli, monkeypatch):
    from distributed import Client, LocalCluster

    options = ["--model", "logistic", "--flash", "5k", "--rate", 25, "--window", 64]
    assert cli("train", csv_file, "-o", tmp_path / "local.json", "--jobs", 1, *options)[0] == 0
    scores = harembed.crossval(csv_file, model="tree", jobs=1)
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster, set_as_default=False) as watcher,
    ):
        address = cluster.scheduler_address
        assert (
            cli(
                "train", csv_file, "-o", tmp_path / "spread.json", "--scheduler", address, *options
            )[0]
            == 0
        )
        with harembed.cluster(address):
            assert harembed.crossval(csv_file, model="tree") == scores
        assert sum(watcher.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 9
        monkeypatch.setattr("harembed.pipeline.runner._ROWS_MEASURED", 32)
        for name in "abc":
            write(tmp_path / "files" / f"{name}.csv", csv_file.read_bytes())
        predict = "predict", tmp_path / "local.json", tmp_path / "files"
        before = watcher.run(lambda dask_worker: dask_worker.state.executed_count)
        assert cli(*predict, "--scheduler", address)[:2] == cli(*predict)[:2]
        after = watcher.run(lambda dask_worker: dask_worker.state.executed_count)
        assert all(after[worker] > count for worker, count in before.items())
    assert (tmp_path / "spread.json").read_bytes() == (tmp_path / "local.json").read_bytes()


@needs_dask
def test_a_scheduler_that_does_not_answer_is_explained(csv_file, cli, monkeypatch):
    monkeypatch.setattr(parallel, "_CONNECT_TIMEOUT_S", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        status, _, err = cli(
            "crossval", csv_file, "--scheduler", f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        )
    assert status == 2
    assert "Cannot reach" in err


@pytest.mark.parametrize("jobs", [1, 2])
def test_work_ahead_keeps_its_order_and_stays_only_a_little_ahead(jobs):
    taken = []

    def tasks():
        for task in range(20):
            taken.append(threading.current_thread())
            yield (task,)

    with using_cores(jobs):
        leads = [(result, len(taken) - 1 + result) for result in ahead(lambda task: -task, tasks())]
    assert [-result for result, _ in leads] == list(range(20))
    assert leads[0][1] == 0 and max(lead for _, lead in leads) <= (6 if jobs > 1 else 0)
    assert len(set(taken)) == jobs


def test_threads_take_only_a_few_tasks_beyond_the_result_in_use():
    tasks = iter(range(100))
    with using_cores(2):
        results = on_threads(abs, zip(tasks))
        assert [next(results), next(results)] == [0, 1]
    results.close()
    assert next(tasks) == 10
