"""Turns the ways of giving a campaign into what the binary takes."""

from __future__ import annotations

import inspect
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import tomli_w

Campaign: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
"""The path of a file, the name of a preset, or a dict with the keys of a file."""


def argument_and_input(campaign: Campaign) -> tuple[str, str]:
    """The binary's argument, and the text for its standard input."""
    if isinstance(campaign, Mapping):
        return "-", tomli_w.dumps(_plain(campaign, "campaign"))
    return os.fspath(campaign), ""


def _plain(value: Any, key: str) -> Any:
    """`value` in TOML's types. A key whose value is None is left out, and so has its default."""
    if isinstance(value, Mapping):
        return {name: _plain(item, name) for name, item in value.items() if item is not None}
    if hasattr(value, "tolist"):
        return _plain(value.tolist(), key)
    if isinstance(value, list | tuple | range):
        return [_plain(item, key) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, float):
        # NumPy's ranges give 0.30000000000000004, which would be another point than 0.3.
        short = float(f"{value:.12g}")
        return short if abs(short - value) <= 1e-15 * abs(value) else value
    if isinstance(value, str | int):
        return value
    if key == "python" and inspect.isfunction(value):
        return _reference(value)
    raise TypeError(f"`{key}` cannot be a {type(value).__name__}; give numbers, text or lists")


def _reference(function: Any) -> str:
    file = Path(inspect.getfile(function)).resolve()
    is_importable = function.__module__ != "__main__" and function.__qualname__.isidentifier()
    if not (is_importable and file.is_file() and file.is_relative_to(Path.cwd().resolve())):
        raise ValueError(
            f"workers import `{function.__name__}` from its file, so define it at the top of a "
            "module in this folder or below; in a notebook, `%%writefile sim.py` makes one"
        )
    return f"{file.relative_to(Path.cwd().resolve()).as_posix()}:{function.__name__}"
