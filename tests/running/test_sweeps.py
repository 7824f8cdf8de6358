import os
import time
import warnings
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from itertools import groupby
from multiprocessing import get_context

import cloudpickle
import nbformat
import numpy as np
import pytest
from distributed import Client, LocalCluster
from nbclient import NotebookClient

import fomlab as fl


def pool(workers=2):
    return ProcessPoolExecutor(workers, get_context("spawn"))


@contextmanager
def dask():
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None)
    with cluster, Client(cluster) as client:
        yield client.get_executor()


@pytest.mark.parametrize("start", [nullcontext, ThreadPoolExecutor, pool, dask])
def test_every_executor_gives_the_same_bits_and_keeps_the_cells_that_work(start):
    def trial(method, noise, seed):
        return fl.run(method(fl.cycle(20).with_noise(noise, seed)), steps=30)

    def big_product(seed):  # large enough for BLAS to share it among threads
        x, y = np.random.default_rng(seed).normal(size=(2, 10**6))
        return x @ y

    def match(player):
        return fl.play(fl.small_game("lopsided"), player, player, 10).row.bound

    grid = {"method": [fl.gd, fl.axgd], "noise": [0.1, -1], "seed": range(3)}
    with start() as executor:
        with pytest.warns(UserWarning, match="method=gd, noise=-1, seed=0: ValueError: var"):
            runs = fl.sweep(trial, executor=executor, **grid)
        products = fl.sweep(big_product, executor=executor, seed=range(3)).array()
        bounds = fl.sweep(match, executor=executor, player=[fl.omd()]).array()
    assert np.array_equal(products, fl.sweep(big_product, seed=range(3)).array())
    assert np.array_equal(bounds, [match(fl.omd())])
    for method in grid["method"]:
        found = [trace.last.gap for trace in runs.select(method=method)]
        assert np.array_equal(found, [trial(method, 0.1, seed).last.gap for seed in range(3)])
    assert [failure.settings for failure in runs.failures] == [
        {"method": method, "noise": -1, "seed": seed}
        for method in grid["method"]
        for seed in range(3)
    ]
    assert "with_noise" in runs.failures[0].traceback
    assert "axgd" in repr(fl.gaps(runs.select(method=fl.axgd)))


def test_a_function_from_a_notebook_runs_on_dask_and_on_a_fresh_pool():
    source = """
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from distributed import Client
import fomlab as fl

game = fl.random_game(10, 10)

@fl.method
def cautious(problem):
    yield from fl.pda(problem, step=0.05)

def trial(seed):
    return fl.run(cautious(game.with_noise(0.01, seed)), steps=50, q=1).average[1].gap

here = fl.sweep(trial, seed=range(4)).array()
with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
    on_dask = fl.sweep(trial, seed=range(4), executor=client.get_executor()).array()
with ProcessPoolExecutor(1, get_context("spawn")) as pool:
    on_pool = fl.sweep(trial, seed=range(4), executor=pool).array()
(here == on_dask).all() and (here == on_pool).all() and len(set(here[:, -1]))
"""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    NotebookClient(notebook).execute()
    assert notebook.cells[0].outputs[-1].data["text/plain"] == "4"


def test_arrays_have_one_axis_for_each_free_parameter_and_nan_for_a_failure():
    with pytest.warns(UserWarning, match="2 a × 3 b: 1 failed\n  a=1, b=1: ZeroDivisionError"):
        runs = fl.sweep(lambda a, b: [a * b, 6 / (a - b)], a=[1, 4], b=iter([1, 2, 3]))
    assert runs.array().shape == (2, 3, 2)
    np.testing.assert_equal(runs.array(a=1), [[np.nan, np.nan], [2, -6], [3, -3]])
    np.testing.assert_equal(runs.array(a=4, b=2), [8, 3])
    np.testing.assert_equal(runs.mean("b")[:, 0], [np.nan, 8])
    np.testing.assert_equal(runs.mean("a", b=2), [5, -1.5])
    with pytest.raises(ValueError, match="Every one of these cells failed"):
        runs.array(a=1, b=1)
    with pytest.raises(ValueError, match=r"a should be one of \[1, 4\], not 2"):
        runs.select(a=2)
    with pytest.raises(ValueError, match="should be one of 'a', 'b', not 'c'"):
        runs.select(c=2)


def test_a_dead_worker_or_a_result_that_cannot_travel_loses_no_finished_cell():
    def trial(k):
        return os._exit(1) if k == 2 else (i for i in [k]) if k == 1 else k

    with pool(1) as executor, pytest.warns(UserWarning, match="2 failed"):
        runs = fl.sweep(trial, k=range(3), executor=executor)
    assert runs.select() == [0]
    assert [f.error.split(":")[0] for f in runs.failures] == ["TypeError", "BrokenProcessPool"]


def test_an_interrupt_returns_what_has_finished():
    def trial(k):
        if k == 2:
            raise KeyboardInterrupt
        return k

    with pytest.warns(UserWarning, match="k=3: interrupted"):
        assert fl.sweep(trial, k=range(4)).select() == [0, 1]


@pytest.mark.parametrize(
    ("grid", "words"),
    [
        ({}, "needs a parameter"),
        ({"k": 3}, "k should be a list"),
        ({"k": "abc"}, "k should be a list"),
        ({"k": []}, "one or more"),
        ({"k": [1], "typo": [1]}, "typo"),
        ({"k": [1], "executor": 4}, "get_executor"),
    ],
)
def test_a_bad_grid_is_refused_before_anything_runs(grid, words):
    with warnings.catch_warnings(action="error"), pytest.raises(TypeError, match=words):
        fl.sweep(lambda k: k, **grid)


@pytest.mark.parametrize("wrapped", [False, True])
def test_ctrl_c_inside_solve_ends_a_solve_alone_and_a_sweep_as_a_whole(monkeypatch, wrapped):
    def interrupted(*arguments):
        if wrapped:  # as Numba reports it
            raise SystemError from KeyboardInterrupt()
        raise KeyboardInterrupt

    monkeypatch.setattr("fomlab.solving.image_plan.image_steps", interrupted)
    photo = fl.Denoising(np.eye(4), 0.5)
    assert not fl.solve(photo).converged
    with pytest.warns(UserWarning, match="k=0: interrupted\n  k=1: interrupted"):
        fl.sweep(lambda k: fl.solve(photo), k=range(2))


def test_no_cell_sees_what_another_did_to_its_arguments():
    draws = fl.sweep(lambda rng, k: rng.normal(), rng=[np.random.default_rng(0)], k=range(3))
    assert draws.select() == [np.random.default_rng(0).normal()] * 3


def test_a_setting_is_found_despite_rounding_and_a_missing_return_is_named():
    assert fl.sweep(lambda a: round(10 * a), a=np.linspace(0, 1, 11)).select(a=0.3) == [3]
    with pytest.raises(TypeError, match="`return` missing"):
        fl.sweep(lambda a: None, a=[1]).array()


def test_a_problem_travels_without_the_code_of_its_kernels():
    assert b"numba" not in cloudpickle.dumps([fl.Denoising(np.eye(3)), fl.cycle(5)])


def test_cells_that_the_executor_cancels_are_failures_and_the_others_are_kept():
    class Closing(Executor):
        """It cancels its queue as `shutdown(cancel_futures=True)` does, waking no waiter."""

        def submit(self, function, *arguments):
            future = Future()
            future.cancel() if served else future.set_result(function(*arguments))
            served.append(future)
            return future

    served = []
    with pytest.warns(UserWarning, match="2 failed\n  k=6: CancelledError"):
        assert fl.sweep(lambda k: k, k=[5, 6, 7], executor=Closing()).select() == [5]


def test_stiff_flows_on_threads_take_turns_since_older_lsoda_cannot_be_entered_twice(tmp_path):
    @fl.flow(stiff=True)
    def decay(problem, rate):
        def velocity(t, x):
            if t < 0.5:  # inside the solver. A sweep copies a list, but not a file
                with (tmp_path / "turns").open("a") as turns:
                    turns.write(str(rate))
                time.sleep(1e-4)
            return -rate * x

        return velocity, problem.start, lambda x: x

    def end(rate):
        return fl.follow(decay(fl.quadratic(), rate), 1, samples=1).last.point

    with ThreadPoolExecutor(3) as threads:
        ends = fl.sweep(end, executor=threads, rate=[1, 2, 3]).array()
    assert np.allclose(ends, np.outer(np.exp([-1, -2, -3]), fl.quadratic().start))
    assert len(list(groupby((tmp_path / "turns").read_text()))) == 3
