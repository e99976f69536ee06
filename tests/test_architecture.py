"""What docs/architecture.md says about the inside."""

import inspect
import re
import sys
import threading
import types
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from reference import RATIONAL

import qons_sym as Q
from qons_sym.errors import GaveUp
from qons_sym.rendering.layout import table
from qons_sym.rendering.registry import FORMATS, Format
from qons_sym.runtime.caching import cached_property
from qons_sym.spectra import METHODS, About
from qons_sym.spectra.methods import matrix


def public_functions():
    found = {name: getattr(Q, name) for name in Q.__all__}
    found |= {name: getattr(module, name) for module in (Q.catalogue, Q.plots, Q.strategies) for name in module.__all__}
    for cls in (Q.Chain, Q.Operator, Q.Parameters, Q.NormalForm, Q.Expression):
        found |= {f"{cls.__name__}.{name}": getattr(cls, name) for name in vars(cls) if not name.startswith("_")}
    return {name: x for name, x in found.items() if inspect.isfunction(x) or inspect.ismethod(x)}


def test_every_public_function_has_an_example():
    functions = public_functions()
    assert len(functions) > 70
    assert [name for name, function in functions.items() if ">>>" not in (function.__doc__ or "")] == []


def plug_in(monkeypatch, name, **functions):
    module = types.ModuleType(name)
    vars(module).update(functions)
    monkeypatch.setitem(sys.modules, name, module)


def test_a_spectral_method_is_a_module_and_a_line(monkeypatch):
    def levels(problem):
        if len(problem.sites) > 1:
            raise GaveUp("This one stops at one site")
        return matrix.levels(problem)

    plug_in(monkeypatch, "qons_sym.spectra.methods.own", applies=lambda problem: True, levels=levels)
    for module in ("spectra", "spectra.solving"):
        monkeypatch.setattr(f"qons_sym.{module}.METHODS", {"own": About("a test")} | METHODS)
    assert [Q.Chain(sites, RATIONAL).spectrum().method for sites in (1, 2)] == ["own", "matrix"]
    with pytest.raises(Q.UndecidedError, match="stops at one site"):
        Q.Chain(2, RATIONAL).spectrum(method="own")


def test_an_export_is_a_module_and_a_line(monkeypatch, tmp_path):
    plug_in(monkeypatch, "qons_sym.rendering.own", write=lambda result: f"{len(table(result).rows)} rows")
    monkeypatch.setattr(sys.modules["qons_sym.rendering"], "own", sys.modules["qons_sym.rendering.own"], raising=False)
    monkeypatch.setitem(FORMATS, "own", Format((".own",), "own:write", "table"))
    Q.save(Q.roots("x^3 - 1"), tmp_path / "roots.own")
    assert (tmp_path / "roots.own").read_text() == "3 rows"
    with pytest.raises(Q.InputError, match="cannot be written"):
        Q.export(Q.prove("W0 = W0"), "own")


def test_a_cached_property_never_waits_for_another_object():
    """Python 3.11's own does, which deadlocked two threads when one of them also held Arb's precision."""
    inside, released = threading.Event(), threading.Event()

    class Slow:
        def __init__(self, waits):
            self.waits = waits

        @cached_property
        def value(self):
            inside.set()
            return released.wait(10) if self.waits else []

    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(lambda: Slow(waits=True).value)
        inside.wait()
        other = Slow(waits=False)
        assert other.value is other.value
        released.set()
        assert first.result()
    sources = [path for path in Path(Q.__file__).parent.rglob("*.py") if path.name != "caching.py"]
    assert not [path.name for path in sources if re.search(r"functools.*cached_property", path.read_text("utf-8"))]
