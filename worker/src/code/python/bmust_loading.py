"""Finds the user's function, and tells the user's code from a library's."""

from __future__ import annotations

import importlib
import importlib.util
import inspect
import os
import sys
from collections.abc import Callable
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

# These are variables and not arguments, so that a spawned process gets them too.
FOLDER = Path(os.environ["BMUST_FOLDER"]).resolve()
FILE, _, FUNCTION = os.environ["BMUST_FUNCTION"].rpartition(":")


class UsageError(Exception):
    """A mistake that its message explains better than a traceback would."""


def is_users(file: object) -> bool:
    return isinstance(file, str) and file.startswith(f"{FOLDER}{os.sep}")


def users_frame() -> FrameType | None:
    """The innermost frame that runs one of the model's files."""
    frame: FrameType | None = sys._getframe(1)
    while frame and not is_users(frame.f_code.co_filename):
        frame = frame.f_back
    return frame


def load() -> Callable[..., Any]:
    path = FOLDER / FILE
    if 0 in path.read_bytes()[:4]:
        raise UsageError(f"{FILE} is saved as UTF-16, which Python cannot read; save it as UTF-8")
    sys.path[:0] = [str(path.parent), str(FOLDER)]
    sys.argv = [FILE]
    is_in_package = path.parent != FOLDER and (path.parent / "__init__.py").exists()
    module = (is_in_package and import_from_package(path)) or import_as_script(path)
    function: Callable[..., Any] | None = getattr(module, FUNCTION, None)
    if not callable(function):
        others = [key for key, value in vars(module).items() if inspect.isfunction(value)]
        listed = ", ".join(others) or "none"
        raise UsageError(f"{FILE} has no function `{FUNCTION}`; it has: {listed}")
    return function


def import_from_package(path: Path) -> ModuleType | None:
    """As `python -m` would. None if the file can only be meant as a script."""
    name, top = FILE.removesuffix(".py").replace("/", "."), FILE.split("/")[0]
    if top in sys.modules or FILE.count(".") > 1:
        return None
    if not (path.parent / f"{top}.py").exists():
        return importlib.import_module(name)
    # In `ldpc/ldpc.py`, the name `ldpc` may mean the package or the file.
    sys.path.insert(0, str(FOLDER))
    try:
        return importlib.import_module(name)
    except (ImportError, AttributeError) as error:
        if f"'{top}'" not in str(error):
            raise
        sys.path.remove(str(FOLDER))
        for loaded in [loaded for loaded in sys.modules if loaded.split(".")[0] == top]:
            del sys.modules[loaded]
        return None


def import_as_script(path: Path) -> ModuleType:
    name = "simulator" if path.stem in sys.modules else path.stem
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None:
        raise UsageError(f"{FILE} is not a Python file")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def refuse_imports_from(origin: Path) -> None:
    """PYTHONPATH can reach a file beside the campaign here, but on no other machine."""
    installed = [Path(place).resolve() for place in (sys.prefix, sys.base_prefix, FOLDER.parent)]
    for module in list(sys.modules.values()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if not isinstance(file, str) or "-packages" in file:
            continue
        if not (file := os.path.abspath(file)).startswith(str(origin)):
            continue
        path = Path(file)
        if path.is_relative_to(origin) and not any(map(path.resolve().is_relative_to, installed)):
            name = path.relative_to(origin).as_posix()
            raise UsageError(f"the simulator imports '{name}', which is not among its stored files")
