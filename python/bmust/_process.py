"""Runs the binary, and shows its progress."""

from __future__ import annotations

import json
import os
import shutil
import signal
import subprocess
import tempfile
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib import metadata

from tqdm.auto import tqdm

# The binary needs under two seconds to save its last results.
_WIND_DOWN_SECONDS = 10


class Error(Exception):
    """bmust refused or failed. The message is what it printed."""


class CampaignWarning(UserWarning):
    """The campaign runs, but probably not as it was meant."""


@dataclass(frozen=True)
class Ending:
    code: int
    stdout: str
    stderr: str

    @property
    def error(self) -> str:
        start = ("\n" + self.stderr).find("\nerror: ")
        return self.stderr[max(start, 0) :].removeprefix("error: ").strip()

    def output(self) -> str:
        if self.code != 0:
            raise Error(self.error or f"bmust ended with code {self.code}")
        return self.stdout


def _binary() -> str:
    """The one that came with this package, since another on PATH may be of another version."""
    try:
        files = metadata.files("bmust") or []
    except metadata.PackageNotFoundError:
        files = []
    own = (str(file.locate()) for file in files if file.name in ("bmust", "bmust.exe"))
    found = next(own, None) or shutil.which("bmust")
    if found is None:
        raise Error("the bmust binary is missing; install the package with `pip install .`")
    return found


def call(
    arguments: Sequence[str],
    *,
    stdin: str = "",
    variables: Mapping[str, str] | None = None,
    progress: bool = False,
) -> Ending:
    environment = {**os.environ, "BMUST_PROGRESS": "json", **(variables or {})}
    # Files take the place of pipes that could fill up while stderr is being read.
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as output:
        source.write(stdin.encode())
        source.seek(0)
        with subprocess.Popen(
            [_binary(), *arguments],
            stdin=source,
            stdout=output,
            stderr=subprocess.PIPE,
            env=environment,
            encoding="utf-8",
            errors="replace",
        ) as process:
            try:
                stderr = _follow(process.stderr or [], progress)
            except BaseException:
                _interrupt(process)
                raise
        output.seek(0)
        return Ending(process.returncode, output.read().decode(), stderr)


def _interrupt(process: subprocess.Popen[str]) -> None:
    """Finished chunks are in the database either way, so the same call resumes."""
    process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
    try:
        process.wait(_WIND_DOWN_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()


def _follow(lines: Iterable[str], progress: bool) -> str:
    """Shows the progress and the warnings as they come, and returns all other text."""
    text: list[str] = []
    warning: list[str] = []
    layout = "{l_bar}{bar}| {elapsed}{postfix}"
    with tqdm(total=1.0, bar_format=layout, disable=not progress, miniters=0) as bar:
        for line in lines:
            if line.startswith('{"') and not warning:
                status = json.loads(line)
                bar.desc, bar.postfix = status["name"], status["summary"].split("%, ", 1)[-1]
                bar.update(status["progress"] - bar.n)
            elif line.startswith("warning: ") or (warning and line.strip()):
                warning.append(line.removeprefix("warning: "))
            elif warning:
                warnings.warn("".join(warning).strip(), CampaignWarning, stacklevel=4)
                warning.clear()
            else:
                text.append(line)
    return "".join(text + warning)
