"""Names the files that the user's code looks for in vain, which `files` may have missed."""

from __future__ import annotations

import functools
import os
import sys
from collections.abc import Callable
from typing import Any

from bmust_loading import FOLDER, is_users, users_frame
from bmust_remarks import mark

MAX_PATHS = 1000

told: set[str] = set()
status = os.stat


def tell(path: object, is_pattern: bool = False) -> None:
    if not isinstance(path, (str, bytes, os.PathLike)) or len(told) > MAX_PATHS:
        return
    try:
        whole = os.path.abspath(os.fsdecode(path))
    except OSError:
        return
    # The folder above counts too, for a path such as `../data/code.txt`.
    if whole in told or not whole.startswith(str(FOLDER.parent)) or users_frame() is None:
        return
    told.add(whole)
    try:
        status(whole)
    except (OSError, ValueError):
        mark(f"{'pattern' if is_pattern else 'sought'} {os.path.relpath(whole, FOLDER)}")


def audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and not arguments[2] & (os.O_WRONLY | os.O_CREAT):
        tell(arguments[0])
    elif event == "glob.glob":
        tell(arguments[0], is_pattern=True)
    elif event in ("pathlib.Path.glob", "pathlib.Path.rglob"):
        between = "**" if event.endswith("rglob") else ""
        tell(os.path.join(arguments[0], between, arguments[1]), is_pattern=True)
    elif event in ("os.listdir", "os.scandir") and is_users(sys._getframe(1).f_code.co_filename):
        # A list of the model's own folder does not say which of its files is meant.
        folder = arguments[0]
        if isinstance(folder, (str, os.PathLike)) and os.path.abspath(folder) != str(FOLDER):
            tell(os.path.join(folder, "*"), is_pattern=True)


def telling(look: Callable[..., Any]) -> Callable[..., Any]:
    """Python's audit events leave out what `os.path.exists` and its like do."""

    @functools.wraps(look)
    def tell_and_look(path: Any, *arguments: Any, **keywords: Any) -> Any:
        if keywords.get("dir_fd") is None:
            tell(path)
        return look(path, *arguments, **keywords)

    # Unlike a function, this does not become a method where a class keeps it, as `pathlib` does.
    return functools.partial(tell_and_look)


class LastFinder:
    """Sees the imports that fail, which the code may catch and go on without."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> None:
        frame = sys._getframe(1)
        while frame.f_back and "importlib" in frame.f_code.co_filename:
            frame = frame.f_back
        if is_users(frame.f_code.co_filename):
            for folder in filter(lambda place: is_users(f"{place}{os.sep}"), path or sys.path):
                stem = os.path.join(folder, name.rpartition(".")[2])
                tell(f"{stem}.py")
                tell(f"{stem}.*so", is_pattern=True)
                tell(os.path.join(stem, "*.py"), is_pattern=True)


def install() -> None:
    sys.addaudithook(audit)
    for name in ("stat", "lstat", "access"):
        plain = getattr(os, name)
        setattr(os, name, telling(plain))
        for abilities in (os.supports_dir_fd, os.supports_fd, os.supports_follow_symlinks):
            if plain in abilities:
                abilities.add(getattr(os, name))
    sys.meta_path.append(LastFinder())
