"""Turns the ways of giving a campaign into what the binary takes."""

from __future__ import annotations

import hashlib
import inspect
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeAlias

import tomli_w

from ._cells import CellModule
from ._definitions import Unsendable, assigned_attributes
from ._numbers import tidy, tidy_ranges

Campaign: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
"""The path of a file, the name of a preset, or a dict with the keys of a file."""


@contextmanager
def argument_and_input(campaign: Campaign) -> Iterator[tuple[str, str]]:
    """The binary's argument, and the text for its standard input. Their files last as long."""
    if not isinstance(campaign, Mapping):
        yield os.fspath(campaign), ""
        return
    with ExitStack() as files:
        if isinstance(models := campaign.get("model"), Mapping):
            owner = str(campaign.get("name"))
            models = {name: _with_file(it, owner, files) for name, it in models.items()}
            campaign = {**campaign, "model": models}
        yield "-", tomli_w.dumps(_plain(campaign, "campaign"))


def _plain(value: Any, key: str) -> Any:
    """`value` in TOML's types. A key whose value is None is left out, and so has its default."""
    if isinstance(value, Mapping):
        return {name: _plain(item, name) for name, item in value.items() if item is not None}
    if hasattr(value, "tolist"):
        return _plain(value.tolist(), key)
    if isinstance(value, list | tuple | range):
        return tidy_ranges([_plain(item, key) for item in value])
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, float):
        return tidy(value, key)
    if isinstance(value, str | int):
        return value
    raise TypeError(f"`{key}` cannot be a {type(value).__name__}; give numbers, text or lists")


def _with_file(model: Any, campaign: str, files: ExitStack) -> Any:
    """The model's table, with a file and a name in place of a function."""
    function = model.get("python") if isinstance(model, Mapping) else None
    if not callable(function):
        return model
    settings = _settings_of_local_modules()
    is_imported = inspect.isfunction(function) and function.__module__ != "__main__"
    if is_imported and not (settings and _local_source(function.__module__.partition(".")[0])):
        return {**model, "python": _reference(function)}
    try:
        module = CellModule(function, settings)
    except Unsendable as error:
        name = getattr(function, "__name__", "the function")
        raise ValueError(f"`{name}` cannot be sent to the workers: {error}") from error
    # A point's name holds that of its file, which under a `version` must outlast an edit.
    named_by = module.text if model.get("version") is None else f"{campaign} {model['version']}"
    digest = hashlib.sha256(named_by.encode()).hexdigest()[:12]
    path = Path(f"cell_{module.function}_{digest}.py").absolute()
    path.write_bytes(module.text.encode())
    files.callback(path.unlink, missing_ok=True)
    listed = model.get("files") or []
    listed = [listed] if isinstance(listed, str | os.PathLike) else list(listed)
    local = [name for name in map(_local_source, sorted(module.imports)) if name]
    return {**model, "python": f"{path.name}:{module.function}", "files": listed + local or None}


def _settings_of_local_modules() -> dict[str, Any]:
    """What cells have set, as in `params.GAIN = 2`. A new import of that module would lack it."""
    namespace, settings = vars(sys.modules["__main__"]), {}
    for target in assigned_attributes(namespace):
        root, _, path = target.partition(".")
        module = namespace.get(root)
        if inspect.ismodule(module) and _local_source(module.__name__.partition(".")[0]):
            with suppress(AttributeError):
                settings[target] = attrgetter(path)(module)
    return settings


def _local_source(module: str) -> str | None:
    """The files of a module or a package that lies in the current folder."""
    found = sys.modules.get(module)
    places = [getattr(found, "__file__", None), *getattr(found, "__path__", [])]
    for place in (Path(place).resolve() for place in places if place):
        if place.parent == Path.cwd().resolve():
            return f"{place.name}/**/*.py" if place.is_dir() else place.name
    return None


def _reference(function: Any) -> str:
    file = Path(inspect.getfile(function)).resolve()
    is_here = file.is_file() and file.is_relative_to(Path.cwd().resolve())
    if not (is_here and function.__qualname__.isidentifier()):
        raise ValueError(
            f"workers cannot import `{function.__name__}`; define it in a notebook's cell, in the "
            "script itself, or at the top of a module in this folder or below"
        )
    return f"{file.relative_to(Path.cwd().resolve()).as_posix()}:{function.__name__}"
