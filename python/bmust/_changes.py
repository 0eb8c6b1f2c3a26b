"""Finds what this session has changed in the user's modules, by comparing them with a new import.

The workers import each module anew, so without this they would compute with other values than a
call in the session does.
"""

from __future__ import annotations

import importlib
import pickle
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ._local import is_edited
from ._snapshot import OPEN_FILE, Address, Mark, Snapshot

# The new process loads this package by another name and without its `__init__`, to spare pandas.
_ALIAS = "_bmust"
_ASK = f"""
import pickle, sys
package = sys.modules["{_ALIAS}"] = type(sys)("{_ALIAS}")
package.__path__, sys.path[:], modules = pickle.load(sys.stdin.buffer)
from {_ALIAS}._changes import _answer
_answer(modules, sys.argv.pop())
"""


@dataclass
class Changes:
    """What turns a new import of some modules into this session's, which `live` describes."""

    live: Snapshot = field(default_factory=lambda: Snapshot([]))
    removed: list[Address] = field(default_factory=list)
    values: dict[Address, Any] = field(default_factory=dict)
    aliases: dict[Address, Address] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    """Why the workers may still differ from this session."""

    def is_replaced(self, path: Address) -> bool:
        return any(path[:length] in self.values for length in range(2, len(path) + 1))

    def rebinds(self, module: str, name: str) -> bool:
        """Whether importing that name would give another object than this session has."""
        path = (module, f".{name}")
        return path in self.values or path in self.aliases

    def names(self) -> list[str]:
        """Such as `params.GAIN`, for each global that has changed as a whole or in a part."""
        paths = [*self.removed, *self.values, *self.aliases]
        return sorted({"".join(path[:2]) for path in paths})


def changes_in(modules: list[str]) -> Changes:
    if _ALIAS in sys.modules:
        raise RuntimeError(
            'the import starts a campaign; put that under `if __name__ == "__main__":`'
        )
    edited = [module for module in modules if is_edited(module)]
    live = Snapshot(modules)
    fresh = _marks_of_new_import(modules) if modules else {}
    if isinstance(fresh, str):
        doubt = f"a new import of {', '.join(modules)} fails ({fresh}), so what this session has "
        return Changes(live, doubts=[f"{doubt}changed there does not reach the workers"])
    changes = _difference(live, fresh)
    if edited and changes.names():
        # An edit in the file cannot be told from a change in the session, and is the likelier.
        doubt = (
            f"`{edited[0]}` has been edited since its import. The workers take it from its file, "
            f"and so differ from this session in {', '.join(changes.names())}; reload it"
        )
        return Changes(live, doubts=[doubt])
    return changes


def _difference(live: Snapshot, fresh: dict[Address, Mark]) -> Changes:
    changes = Changes(live)
    own = {
        path: mark
        for path, mark in live.marks.items()
        if isinstance(mark, str) and mark != OPEN_FILE
    }
    is_growing = True
    while is_growing:
        is_growing = False
        for path, mark in own.items():
            holds_replaced = any(map(changes.is_replaced, live.references.get(path, ())))
            if (mark != fresh.get(path) or holds_replaced) and not changes.is_replaced(path):
                changes.values[path], is_growing = live.values[path], True
    for path, first in live.marks.items():
        if isinstance(first, str) or changes.is_replaced(path):
            continue
        if first != fresh.get(path) or changes.is_replaced(first):
            changes.aliases[path] = first
    for path in sorted(fresh.keys() - live.marks.keys()):
        owner = path[:-1]
        is_owner_kept = len(owner) == 1 or live.marks.get(owner) == fresh[owner]
        if is_owner_kept and not changes.is_replaced(path):
            changes.removed.append(path)
    return changes


def _marks_of_new_import(modules: list[str]) -> dict[Address, Mark] | str:
    """Or why there are none."""
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder, "marks")
        asked = subprocess.run(
            [sys.executable, "-B", "-c", _ASK, answer],
            input=pickle.dumps(([str(Path(__file__).parent)], sys.path, modules)),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            check=False,
        )
        if answer.exists():
            marks: dict[Address, Mark] = pickle.loads(answer.read_bytes())
            return marks
    return asked.stderr.decode(errors="replace").strip().rpartition("\n")[2]


def _answer(modules: list[str], file: str) -> None:
    for module in modules:
        importlib.import_module(module)
    Path(file).write_bytes(pickle.dumps(Snapshot(modules).marks))
