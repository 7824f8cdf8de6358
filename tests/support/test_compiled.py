import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numba import config

from fomlab.support.compiled import kernel

ROOT = Path(__file__).parents[2]


def halve(x):
    return x / 2


def compiles():
    """Use a kernel as a new process would, and count the compiles that it needed."""
    fresh = kernel(halve)
    assert fresh(3) == 1.5 and fresh(np.float32(5)) == 2.5
    return sum(fresh.compiled.stats.cache_misses.values())


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path))
    assert (compiles(), compiles()) == (2, 0)
    return tmp_path


def flip(data):
    middle = len(data) // 3
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: bytes(len(data)),
        flip,
    ],
    ids=["empty", "cut", "zeros", "flip"],
)
def test_a_damaged_cache_costs_one_compile(cache, suffix, damage):
    for file in cache.rglob(f"*.{suffix}"):
        file.write_bytes(damage(file.read_bytes()))
    assert compiles() > 0 and compiles() == 0


def test_the_code_of_another_signature_is_not_run(cache):
    first, second = cache.rglob("*.nbc")
    first.write_bytes(second.read_bytes())
    assert (compiles(), compiles()) == (1, 0)


@pytest.mark.parametrize("refused", ["os.replace", "os.makedirs"])
def test_an_unwritable_cache_costs_a_compile_each_time(tmp_path, monkeypatch, refused):
    def full(*_, **__):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(refused, full)
    assert (compiles(), compiles()) == (2, 2)


def test_numbas_own_cache_serves_if_its_private_names_have_moved(tmp_path, monkeypatch):
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path))
    monkeypatch.delitem(sys.modules, "fomlab.support.caching", raising=False)
    monkeypatch.delattr("numba.core.caching.FunctionCache")
    assert (compiles(), compiles()) == (2, 0)
    assert "fomlab.support.caching" not in sys.modules


def test_importing_fomlab_loads_none_of_the_slow_libraries():
    slow = {"numba", "PIL", "scipy.linalg", "scipy.sparse", "scipy.optimize", "scipy.special"}
    script = f"import sys, fomlab; print(*{slow} & set(sys.modules))"
    assert not subprocess.check_output([sys.executable, "-c", script], text=True).split()


def test_an_unreadable_index_costs_a_compile(cache):
    (index,) = cache.rglob("*.nbi")
    index.unlink()
    index.mkdir()
    assert compiles() == 2


@pytest.mark.slow
def test_the_cache_that_binder_warms_serves_another_processor(tmp_path):
    assert "binder/start python binder/warm_up.py" in (ROOT / "binder/postBuild").read_text()
    elsewhere = """
import llvmlite.binding as llvm, numba.core.codegen as codegen
llvm.get_host_cpu_name, codegen.get_host_cpu_features = lambda: "nehalem", lambda: "+sse2"
exec(open("binder/warm_up.py").read())
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_DEBUG_CACHE": "1"}
    built, used = (
        subprocess.check_output(
            ["binder/start", sys.executable, *arguments], cwd=ROOT, env=environment, text=True
        )
        for arguments in (["binder/warm_up.py"], ["-c", elsewhere])
    )
    assert "data saved" in built and "data loaded" in used and "data saved" not in used
