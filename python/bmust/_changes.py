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
import warnings
from dataclasses import dataclass, field
from pathlib import Path as File
from typing import Any

from ._local import is_edited
from ._process import CampaignWarning
from ._snapshot import Mark, Path, Snapshot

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
    """What turns a new import of `modules` into this session's, in the order of the fields."""

    modules: list[str] = field(default_factory=list)
    removed: list[Path] = field(default_factory=list)
    values: dict[Path, Any] = field(default_factory=dict)
    aliases: dict[Path, Path] = field(default_factory=dict)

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
    fresh = _marks_of_new_import(modules) if modules else None
    changes = _difference(modules, fresh) if fresh is not None else Changes(modules)
    if edited and changes.names():
        # An edit in the file cannot be told from a change in the session, and is the likelier.
        warnings.warn(
            f"`{edited[0]}` has been edited since its import. The workers take it from its file, "
            f"and so differ from this session in {', '.join(changes.names())}; reload it",
            CampaignWarning,
            stacklevel=1,
        )
        return Changes(modules)
    return changes


def _difference(modules: list[str], fresh: dict[Path, Mark]) -> Changes:
    live, changes = Snapshot(modules), Changes(modules)
    replaced: set[Path] = set()

    def is_in_replaced(path: Path) -> bool:
        return any(path[:length] in replaced for length in range(2, len(path) + 1))

    for path, mark in live.marks.items():
        if isinstance(mark, str) and mark != fresh.get(path) and not is_in_replaced(path):
            changes.values[path] = live.values[path]
            replaced.add(path)
    for path, mark in live.marks.items():
        if isinstance(mark, str) or is_in_replaced(path):
            continue
        if mark != fresh.get(path) or is_in_replaced(mark):
            changes.aliases[path] = mark
    for path in sorted(fresh.keys() - live.marks.keys()):
        owner = path[:-1]
        is_owner_kept = len(owner) == 1 or live.marks.get(owner) == fresh[owner]
        if is_owner_kept and not is_in_replaced(path):
            changes.removed.append(path)
    return changes


def _marks_of_new_import(modules: list[str]) -> dict[Path, Mark] | None:
    with tempfile.TemporaryDirectory() as folder:
        answer = File(folder, "marks")
        asked = subprocess.run(
            [sys.executable, "-B", "-c", _ASK, answer],
            input=pickle.dumps(([str(File(__file__).parent)], sys.path, modules)),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            check=False,
        )
        if answer.exists():
            marks: dict[Path, Mark] = pickle.loads(answer.read_bytes())
            return marks
    reason = asked.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    warnings.warn(
        f"a new import of {', '.join(modules)} fails ({reason}), so what this session has changed "
        "there does not reach the workers",
        CampaignWarning,
        stacklevel=1,
    )
    return None


def _answer(modules: list[str], file: str) -> None:
    for module in modules:
        importlib.import_module(module)
    File(file).write_bytes(pickle.dumps(Snapshot(modules).marks))
