"""Kernels and their stand-ins."""

import importlib
import pkgutil
import subprocess
import sys

import numpy as np
import pytest

import battery
from generators import compiled


def test_a_stand_in_serves_until_its_kernel_has_earned_its_place(monkeypatch):
    monkeypatch.setattr(compiled.Kernel, "patient", True)
    made = compiled.kernel_after(10, lambda values: "stand-in")(lambda values: None)
    monkeypatch.setattr(
        made, "compiled_for", lambda kinds, only_if_cached=False: None if only_if_cached else lambda values: "compiled"
    )
    assert [made(np.zeros(4)) for _ in range(3)] == ["stand-in", "stand-in", "compiled"]
    assert made(np.zeros(4, np.uint8)) == "stand-in"
    compiled.expect_much_work()
    assert made(np.zeros(4, np.uint8)) == "compiled"


def streams():
    rng = np.random.default_rng(3)
    for size, count in (
        (2, 70_001),
        (6, 30_001),
        (2**16, 2**20 + 5),
        (10**6, 9_999),
        (2**32, 2**15 + 3),
        (2**64, 2**14),
    ):
        values = rng.integers(0, size, count, dtype=np.uint64)
        yield size, values
        yield size, np.where(rng.random(5000) < 0.3, size - 1, values[:5000] & values[1:5001])


def test_no_result_depends_on_which_form_ran(use_form):
    results = {}
    for form in ("stand-in", "compiled"):
        called = use_form(form)
        results[form] = [battery.audit(values, range=(0, size - 1)).results for size, values in streams()]
    assert results["stand-in"] == results["compiled"]
    for package in map(importlib.import_module, ("battery.empirical", "battery.kernels")):
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            for each in vars(importlib.import_module(found.name)).values():
                assert not (isinstance(each, compiled.Kernel) and each.stand_in) or called[each], each.__qualname__


@pytest.mark.parametrize("faces", ["123456", "1234566666"])
def test_a_hundred_dice_need_neither_numba_nor_scipy(tmp_path, faces):
    (path := tmp_path / "dice.txt").write_text("\n".join(np.random.default_rng(1).choice(list(faces), 100)))
    code = f"import battery, sys; battery.audit({str(path)!r}); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numba", "scipy.stats", "pandas"} & set(modules)


def test_cached_code_takes_over_once_the_loader_has_been_paid_for(monkeypatch):
    monkeypatch.setattr(compiled.Kernel, "patient", True)
    made = compiled.kernel_after(100, lambda values: "stand-in")(lambda values: None)
    monkeypatch.setattr(made, "compiled_for", lambda kinds, only_if_cached: lambda values: "cached")
    for loaded, form in ((False, "stand-in"), (True, "cached")):
        monkeypatch.setattr(compiled.direct, "has_loaded", lambda loaded=loaded: loaded)
        assert made(np.zeros(4)) == form
