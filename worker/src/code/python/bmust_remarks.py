"""Tells bmust what happens during a call, through lines in the log. `remarks.rs` reads them."""

from __future__ import annotations

import contextlib
import os
import warnings
from typing import TextIO

from bmust_loading import users_frame

# A copy, since the user's code may redirect its own output.
LOG = os.dup(2)


def write(line: str) -> None:
    with contextlib.suppress(OSError):
        os.write(LOG, line.replace("\n", " ")[:1000].encode(errors="replace") + b"\n")


def mark(remark: str) -> None:
    write(f"\x1ebmust {remark}")


def show_warning(
    message: Warning | str,
    category: type[Warning],
    filename: str,
    lineno: int,
    file: TextIO | None = None,
    line: str | None = None,
) -> None:
    """In Python's usual form, but at the user's own line, where a library would name its own."""
    if frame := users_frame():
        filename, lineno = frame.f_code.co_filename, frame.f_lineno
    write(f"{filename}:{lineno}: {category.__name__.removesuffix('Warning')}Warning: {message}")


def install() -> None:
    warnings.showwarning = show_warning
    # bmust itself has chosen that backend of Matplotlib's.
    warnings.filterwarnings("ignore", message=".*(is non-interactive|a non-GUI backend)")


def show_warnings_anew() -> None:
    """Python shows a warning once, until the filters change. Each point must get to see its own."""
    warnings.filterwarnings("default", message="(?!)", append=True)
