"""Turns the ways of giving a campaign into what the binary takes."""

from __future__ import annotations

import hashlib
import inspect
import os
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import tomli_w

from ._cells import CellModule, UnsendableChange
from ._changes import Changes, changes_in
from ._definitions import Unsendable
from ._local import listed_in, pattern, used_by
from ._numbers import tidy, tidy_ranges
from ._process import CampaignWarning

Campaign: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
"""The path of a file, the name of a preset, or a dict with the keys of a file."""


@contextmanager
def argument_and_input(campaign: Campaign, strict: bool) -> Iterator[tuple[str, str]]:
    """The binary's argument, and the text for its standard input. Their files last as long."""
    if not isinstance(campaign, Mapping):
        yield os.fspath(campaign), ""
        return
    with ExitStack() as files:
        if isinstance(models := campaign.get("model"), Mapping):
            owner = str(campaign.get("name"))
            models = {name: _with_file(it, owner, files, strict) for name, it in models.items()}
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


def _with_file(model: Any, campaign: str, files: ExitStack, strict: bool) -> Any:
    """The model's table, with a file and a name in place of a function."""
    function = model.get("python") if isinstance(model, Mapping) else None
    if not callable(function):
        return model
    listed = model.get("files") or []
    listed = [listed] if isinstance(listed, str | os.PathLike) else list(listed)
    try:
        module, changes = _written(function, listed_in(listed))
    except Unsendable as error:
        name = getattr(function, "__name__", "the function")
        raise ValueError(f"`{name}` cannot be sent to the workers: {error}") from error
    for doubt in changes.doubts:
        if strict:
            raise ValueError(doubt)
        warnings.warn(doubt, CampaignWarning, stacklevel=1)
    if module is None:
        return {**model, "python": _reference(function)}
    if names := ", ".join(changes.names()):
        print(
            f"Sent as they are now, since a new import gives other values: {names}", file=sys.stderr
        )
    # A point's name holds that of its file, which under a `version` must outlast an edit.
    named_by = module.text if model.get("version") is None else f"{campaign} {model['version']}"
    digest = hashlib.sha256(named_by.encode()).hexdigest()[:12]
    path = Path(f"cell_{module.function}_{digest}.py").absolute()
    path.write_bytes(module.text.encode())
    files.callback(path.unlink, missing_ok=True)
    local = sorted(set(filter(None, map(pattern, changes.live.modules))) - set(listed))
    return {**model, "python": f"{path.name}:{module.function}", "files": listed + local or None}


def _written(function: Any, listed: list[str]) -> tuple[CellModule | None, Changes]:
    """There is no module to write if a new import gives the function as it is."""
    is_imported = inspect.isfunction(function) and function.__module__ != "__main__"
    changes = changes_in(used_by([function.__module__, *listed])) if is_imported else Changes()
    while changes.names() or not is_imported:
        try:
            module = CellModule(function, changes)
        except UnsendableChange as error:
            del changes.values[error.path]
            changes.doubts.append(
                f"the workers take this from a new import, which differs: {error}"
            )
            continue
        # A value that comes along may itself come from one more of the user's modules.
        if (modules := used_by([*module.imports, *listed])) == changes.live.modules:
            return module, changes
        changes = changes_in(modules)
    return None, changes


def _reference(function: Any) -> str:
    file = Path(inspect.getfile(function)).resolve()
    is_here = file.is_file() and file.is_relative_to(Path.cwd().resolve())
    if not (is_here and function.__qualname__.isidentifier()):
        raise ValueError(
            f"workers cannot import `{function.__name__}`; define it in a notebook's cell, in the "
            "script itself, or at the top of a module in this folder or below"
        )
    return f"{file.relative_to(Path.cwd().resolve()).as_posix()}:{function.__name__}"
