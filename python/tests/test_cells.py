"""Functions of a notebook's cells."""

import json
import linecache
import os
import subprocess
import sys
from itertools import count
from pathlib import Path
from types import ModuleType

import pytest

import bmust
from bmust._cells import CellModule

CELLS = count()


@pytest.fixture
def cell(tmp_path, monkeypatch):
    """Runs a cell as IPython does, and gives the notebook's `f`."""
    main = ModuleType("__main__")
    main._ih = []
    monkeypatch.setitem(sys.modules, "__main__", main)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)

    def run(text):
        name = f"<cell {next(CELLS)}>"
        linecache.cache[name] = (len(text), None, text.splitlines(keepends=True), name)
        main._ih.append(text)
        exec(compile(text, name, "exec"), vars(main))
        return getattr(main, "f", None)

    yield run
    for name, module in list(sys.modules.items()):
        if str(vars(module).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


def campaign(function, **keys):
    study = {"kind": "mean", "model": "m", "stop": {"max_trials": 2}}
    return {"name": "a", "model": {"m": {"python": function, **keys}}, "study": [study]}


HABITS = {
    "helpers": "K = 2\ndef g(n): return K if n < 1 else n * g(n - 1)\ndef f(): return g(3)",
    "submodule": "import xml.dom.minidom\ndef f(): return xml.dom.minidom.Node.TEXT_NODE",
    "array": "import numpy as np\nH = np.random.rand(3)\nH[0] = 7\nf = lambda: H.tolist()",
    "stale default": "M = 4\ndef f(m=M, *, k=[M]): return [m, k, M]\nM = 16",
    "stale helper": "def g(): return 1\nold = {'g': g}\ndef g(): return 2\n"
    "def f(): return [old['g'](), g()]",
    "lambdas": "import math\nT = [lambda x: x + 1, lambda x: x - 1, lambda x: math.exp(x)]\n"
    "T += [lambda x, k=k: k * x for k in (2, 3)]\ndef f(): return [g(5) for g in T]",
    "closure": "def make(k):\n def g(n): return k if n < 1 else g(n - 1)\n return g\n"
    "a, b = make(1), make(2)\ndef f(): return [a(2), b(2)]",
    "decorators": "import functools\ndef twice(g):\n @functools.wraps(g)\n"
    " def h(*a): return 2 * g(*a)\n return h\n"
    "@twice\n@functools.lru_cache\ndef g(x): return x\n@twice\ndef f(): return g(3)",
    "partial": "from functools import partial\ndef g(a): return a\nf = partial(g, a=3)",
    "class": "import random\nclass A:\n k = random.random()\n"
    " def m(self): return self.k + ONE.j\n"
    "class B(A):\n @property\n def p(self): return super().m()\n"
    "ONE = B()\nA.j = 5\ndef f(): return [B().p, isinstance(ONE, A)]",
    "patched class": "class A:\n def m(self): return 1\ndef m(self): return 2\nA.m = m\n"
    "def f(): return A().m()",
    "records": "import enum, typing\nfrom dataclasses import dataclass, field\nM = 4\n"
    "@dataclass(frozen=True)\nclass C:\n m: int = M\n k: int = field(default=M)\n"
    " t: list = field(default_factory=list)\n"
    "class N(typing.NamedTuple):\n m: int = M\nclass E(enum.Enum):\n A = M\n"
    "M, c, e = 16, C(t=[1]), E.A\ndef f(): return [C().m, C().k, c.t, N().m, e.value, e is E.A]",
    "global generator": "from numpy.random import rand\nfrom random import random\n"
    "import numpy, random as r\ndef f():\n numpy.random.seed(1), r.seed(1)\n"
    " return [rand(), random()]",
    "one object": "a = b = []\ndef f():\n return a is b",
}


@pytest.mark.parametrize("text", HABITS.values(), ids=list(HABITS))
def test_the_module_gives_what_the_notebook_gives(cell, text):
    function = cell(text)
    module = CellModule(function)
    Path("written.py").write_text(module.text)
    code = f"import json, written; print(json.dumps(written.{module.function}()))"
    printed = subprocess.run([sys.executable, "-c", code], stdout=subprocess.PIPE, check=True)
    assert json.loads(printed.stdout) == function()


def test_what_cannot_be_sent_is_refused_by_name(cell):
    function = cell("draws = (k for k in [1])\ndef g(): return draws\ndef f(n): return g()")
    with pytest.raises(ValueError, match="`g`: `draws`: it cannot be pickled"):
        bmust.run(campaign(function))
    with pytest.raises(ValueError, match="its text is not known"):
        bmust.run(campaign(cell("exec('def f(n): pass')")))


def test_a_cell_is_named_by_what_it_uses(cell):
    def run(function, **keys):
        results = bmust.run(campaign(function, **keys))
        return results["mean"].x.item(), results.manifest["source"]

    Path("beside.py").write_text("OFFSET = 10")
    text = "import beside\nK = 1\ndef f(n): return {'x': [K + beside.OFFSET] * n}"
    first = run(cell(text))
    assert first[0] == 11
    assert run(cell(f"unused = 5\n# A comment\n{text}")) == first
    assert run(cell("K = 2"))[0] == 12
    assert [run(cell(f"K = {k}"), version=1)[0] for k in (3, 4)] == [13, 13]
    assert not list(Path().glob("cell_*"))


PARAMS = """
import argparse, functools
from dataclasses import dataclass
import numpy as np
GAIN, TAPS, CFG, H, LATER = 1, [1], {"g": 1, "list": [1]}, np.ones(2), None
rng = np.random.default_rng()
@dataclass(frozen=True)
class Link:
    g: int = 1
class Radio:
    power = 1
    def __init__(self): self.g, self.rng = 1, np.random.default_rng()
radio, link = Radio(), Link()
def set_gain(g):
    global GAIN
    GAIN = g
def zf(): return 1
def mmse(): return 2
DETECT = zf
def of_first(given=link): return given.g
def make(k): return (lambda: 1) if k else (lambda: 2)
made = make(1)
def amplifier(k): return lambda x: k * x
CHAIN = (amplifier(1),)
@functools.cache
def cached(): return GAIN
cached()
class Keys(dict): __getattr__ = dict.__getitem__
KEYS, parser = Keys(a=1), argparse.ArgumentParser()
"""
SIM = """
import params
from params import GAIN, CFG
SQUARE = GAIN**2
def simulate(n, *, _default=GAIN):
    p = params
    p.rng.random()
    later = p.LATER.g if p.LATER else 0
    factors = [GAIN, SQUARE, _default, CFG["g"], CFG["list"][-1], p.CFG["g"], p.GAIN, p.TAPS[0]]
    factors += [p.H[1], p.radio.g, p.radio.power, p.link.g, p.DETECT()]
    factors += [p.of_first(), p.made(), p.cached(), p.zf(), later, hasattr(p, "set_gain")]
    return {"x": [float(sum(3**place * it for place, it in enumerate(factors)))] * n}
"""
CHANGES = {
    "before an import": "import params\nparams.GAIN = 2\nparams.cached.cache_clear()",
    "after an import": "import sim, params\nparams.GAIN = 2\nparams.cached.cache_clear()\n"
    "params.TAPS[0] += 2",
    "by a call": "import params\nparams.set_gain(2)\nparams.cached.cache_clear()",
    "through a name": "from sim import CFG\nCFG['g'] = 5\nCFG['list'].append(4)",
    "one of two names": "import sim, params\nparams.CFG = {**params.CFG, 'g': 5}",
    "a new key": "from params import CFG\nCFG.update(g=5, new=1)",
    "an array": "from params import H\nH *= 2",
    "objects": "from params import *\nradio.g, Radio.power = 2, 3\n"
    "object.__setattr__(link, 'g', 4)",
    "a new object": "import params\nparams.LATER = params.Link(7)",
    "another function": "import params\nparams.DETECT = params.mmse",
    "a cell's function": "import params\ndef own(): return 5\nparams.DETECT = own",
    "one more module": "import params, other\nother.K = 6\nparams.DETECT = other.detect",
    "a new config": "import params\nparams.link = params.Link(5)",
    "a wrapper": "import params\nzf = params.zf\nparams.zf = lambda: 7 * zf()",
    "a removal": "import params\ndel params.set_gain",
}


def write_modules(folder="."):
    Path(folder, "params.py").write_text(PARAMS)
    Path(folder, "sim.py").write_text(SIM)
    Path(folder, "other.py").write_text("K = 1\ndef detect(): return K")


def campaign_value(function):
    return bmust.run(campaign(function, files=["params.py"]))["mean"].x.item()


@pytest.mark.parametrize("change", CHANGES.values(), ids=list(CHANGES))
def test_what_a_session_changes_in_its_modules_comes_along(cell, change):
    write_modules()
    function = cell(f"{change}\nfrom sim import simulate as f")
    assert campaign_value(function) == function(1)["x"][0]


def test_changes_come_along_from_a_folder_below_and_an_import_in_a_cells_function(
    cell, monkeypatch
):
    Path("lib").mkdir()
    write_modules("lib")
    monkeypatch.syspath_prepend("lib")
    function = cell(
        "import params\nparams.TAPS = [2]\ndef f(n):\n import sim\n return sim.simulate(n)"
    )
    expected = function(1)["x"][0]
    assert bmust.run(campaign(function))["mean"].x.item() == expected


def test_a_change_in_a_package_comes_along(cell):
    Path("pack").mkdir()
    Path("pack/settings.py").write_text("G = 1")
    Path("pack/link.py").write_text("from pack import settings\ndef gain(): return settings.G")
    cell("import pack.link\npack.settings.G = 2\ndef f(n): return {'x': [pack.link.gain()] * n}")
    assert bmust.run(campaign(cell("")))["mean"].x.item() == 2


def test_a_cell_and_a_module_keep_sharing_an_object(cell):
    write_modules()
    text = "import sim\nfrom params import CFG\ndef f(n):\n CFG['g'] = 7\n return sim.simulate(n)"
    assert campaign_value(cell(text)) == cell("")(1)["x"][0]


@pytest.mark.parametrize(
    "change",
    ["CFG = MappingProxyType({'g': 2})", "made = params.make(0)", "CHAIN = (params.amplifier(2),)"],
)
def test_a_change_that_cannot_be_sent_is_told(cell, change):
    write_modules()
    cell(f"import sim, params\nfrom types import MappingProxyType\nparams.{change}")
    study, name = campaign(cell("f = sim.simulate"), files=["params.py"]), change.split()[0]
    with pytest.warns(bmust.CampaignWarning, match=f"`params.{name}`: it cannot be pickled"):
        bmust.run(study)
    with pytest.raises(ValueError, match=name):
        bmust.run(study, strict=True)


def test_a_module_that_was_only_used_is_sent_as_its_file(cell):
    write_modules()
    function = cell("from sim import simulate as f\nf(1)")
    assert (
        "sim.py:simulate" in bmust.run(campaign(function, files=["params.py"])).manifest["source"]
    )


def test_an_edited_file_is_not_overruled_by_its_old_import(cell):
    write_modules()
    function = cell("from sim import simulate as f")
    before = campaign_value(function)
    Path("params.py").write_text(PARAMS + "TAPS = [2]")
    with pytest.warns(bmust.CampaignWarning, match="`params` has been edited.*params.TAPS"):
        assert campaign_value(function) == before + 3**7


def test_every_session_writes_the_same_module(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import numpy as np\nfrom bmust._cells import CellModule\n"
        "class C:\n    def __init__(self): self.names, self.h = set('abcdef'), np.eye(2)\n"
        "c, letters = C(), set('uvwxyz')\ndef f(): return c, letters\nprint(CellModule(f).text)"
    )
    sessions = ({**os.environ, "PYTHONHASHSEED": seed} for seed in "12")
    first, second = (subprocess.check_output([sys.executable, script], env=it) for it in sessions)
    assert first == second


def test_a_function_of_one_trial_gives_a_row_for_each_element(cell):
    f = cell("STEPS = [1, 2]\ndef f(rng, k): return {'x': k[:, None] * STEPS}")
    plan = campaign(f, per_trial=True, sweeps=["k"], output={"x": {"along": "step"}})
    plan["study"][0]["k"] = range(3, 5)
    rows = bmust.run(plan, strict=True)["mean"]
    assert rows.step.dtype.kind == "i"
    assert rows[["k", "step", "x"]].values.tolist() == [[3, 1, 3], [3, 2, 6], [4, 1, 4], [4, 2, 8]]
