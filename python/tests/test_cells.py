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

    return run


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


def test_what_a_cell_sets_in_a_module_beside_it_comes_along(cell):
    Path("tuned.py").write_text(
        "GAIN, TAPS = 1, [1]\ndef simulate(n): return {'x': [GAIN * TAPS[0]] * n}"
    )
    imported = cell("import tuned as t\nt.GAIN = 2\nt.TAPS[0] += 2\nf = t.simulate")
    own = cell("def f(n): return t.simulate(n)")
    assert [bmust.run(campaign(it))["mean"].x.item() for it in (imported, own)] == [6, 6]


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
