"""The user's own modules: those that are not installed."""

from __future__ import annotations

import ast
import glob
import importlib.util
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.machinery import ModuleSpec
from pathlib import Path

# For each module: its spec, which a reload replaces, and its text when that spec was first seen.
_SEEN: dict[str, tuple[ModuleSpec | None, bytes]] = {}


def place(module: str) -> Path | None:
    """The file or folder of the module's top-level package, if it lies below the current one."""
    path, here = _location(module), Path.cwd().resolve()
    return path.relative_to(here) if path and here in path.parents else None


def _location(module: str) -> Path | None:
    top = module.partition(".")[0]
    names = (
        vars(sys.modules[top])
        if top in sys.modules and top not in ("__main__", __package__)
        else {}
    )
    homes = [
        Path(prefix, library).resolve()
        for prefix in (sys.prefix, sys.base_prefix)
        for library in ("lib", "lib64", "Lib", "DLLs")
    ]
    for path in (
        Path(it).resolve() for it in [*names.get("__path__", []), names.get("__file__")] if it
    ):
        is_installed = {"site-packages", "dist-packages"} & set(path.parts)
        if not (is_installed or any(map(path.is_relative_to, homes))):
            return path
    return None


def listed_in(patterns: Iterable[str | os.PathLike[str]]) -> list[str]:
    """The loaded modules whose files these patterns of `files` match."""
    matches = {
        Path(it).resolve() for one in patterns for it in glob.glob(os.fspath(one), recursive=True)
    }
    loaded = [
        (name, getattr(it, "__dict__", {}).get("__file__"))
        for name, it in sys.modules.copy().items()
    ]
    own = [
        (name, Path(file).resolve())
        for name, file in loaded
        if matches
        and isinstance(file, str)
        and name.partition(".")[0] not in sys.stdlib_module_names
    ]
    return [name for name, file in own if not matches.isdisjoint([file, *file.parents])]


def pattern(module: str) -> str | None:
    """What `files` must list for the module."""
    path = place(module)
    return path.as_posix() + "/**/*.py" * path.is_dir() if path else None


def used_by(modules: Iterable[str]) -> list[str]:
    """The user's loaded modules among these, and those that they import, also inside a function."""
    found: set[str] = set()
    waiting = list(modules)
    while waiting:
        name = waiting.pop()
        if name not in found and name in sys.modules and _location(name):
            found.add(name)
            waiting += [name.rpartition(".")[0], *imported_in(_text(name), _package(name))]
    return sorted(found)


def imported_in(text: str | bytes, package: str | None = None) -> Iterator[str]:
    """Every name in an import statement that could be that of a module."""
    with suppress(SyntaxError, ValueError, ImportError):
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and (package or not node.level):
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                yield from (base, *(f"{base}.{alias.name}" for alias in node.names))


def is_edited(module: str) -> bool:
    """Whether its file has changed since it was imported, as far as that can be told."""
    found, text = sys.modules[module], _text(module)
    spec, first_text = _SEEN.get(module, (None, b""))
    if spec is not None and spec is found.__spec__:
        return text != first_text
    with suppress(OSError, KeyError, TypeError):
        # A compiled file begins with its flags, then the time and size of its source (PEP 552).
        head, source = (
            Path(vars(found)["__cached__"]).read_bytes(),
            os.stat(vars(found)["__file__"]),
        )
        words = (0, int(source.st_mtime), source.st_size)
        expected = b"".join((word % 2**32).to_bytes(4, "little") for word in words)
        if not sys.dont_write_bytecode and head[4] == 0 and head[4:16] != expected:
            return True
    _SEEN[module] = (found.__spec__, text)
    return False


def _package(module: str) -> str | None:
    return getattr(sys.modules[module], "__package__", None)


def _text(module: str) -> bytes:
    try:
        return Path(vars(sys.modules[module]).get("__file__") or "").read_bytes()
    except OSError:
        return b""
