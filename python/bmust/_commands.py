"""`run` on this machine, and `connect` to a coordinator."""

from __future__ import annotations

import json
import os
import re
import sys
import warnings
from dataclasses import replace
from datetime import timedelta
from typing import Any, TypeAlias

import pandas as pd

from ._campaign import Campaign, argument_and_input
from ._process import CampaignWarning, Ending, Error, call
from ._results import Results

Location: TypeAlias = str | os.PathLike[str] | None
TimeLimit: TypeAlias = str | timedelta | None

_OUT_OF_TIME = 3


class PointsFailed(Error):
    """Some points could not be computed. `results` holds all rows, and `status` marks those."""

    def __init__(self, message: str, results: Results) -> None:
        super().__init__(message)
        self.results = results


class UnfinishedWarning(UserWarning):
    """`max_time` came first. Rows whose `status` is "running" are provisional."""


def run(
    campaign: Campaign,
    *,
    db: Location = None,
    out: Location = None,
    threads: int | None = None,
    max_time: TimeLimit = None,
    strict: bool = False,
    progress: bool = True,
) -> Results:
    """Runs a campaign here, as `bmust run` does. After an interrupt, the same call resumes it.

    The paths in a dict start at the current folder. Python models run in this Python. After
    `max_time`, such as "8h", it warns and returns the results so far.
    """
    flags = _flags(out=out, threads=threads, max_time=_spell(max_time), strict=strict)
    # Other users can see a flag, and a database's URL may hold a password.
    variables = _interpreter() | ({} if db is None else {"BMUST_DB": os.fspath(db)})
    with argument_and_input(campaign, strict) as (argument, text):
        arguments = ["run", "--json", *flags, "--", argument]
        ending = call(arguments, stdin=text, variables=variables, progress=progress)
    if ending.code == 1 and (folder := _folder(ending)):
        raise PointsFailed(ending.error, Results(folder))
    return _results(_allow_unfinished(ending))


def connect(url: str, token: str | None = None, *, ca_file: Location = None) -> Connection:
    """The coordinator at `url`. By default the token is that of `BMUST_TOKEN`."""
    return Connection(url, token, ca_file=ca_file)


class Connection:
    """A coordinator that `bmust serve` runs."""

    def __init__(self, url: str, token: str | None = None, *, ca_file: Location = None) -> None:
        self.url = url
        self._flags = _flags(server=url, ca_file=ca_file)
        self._variables = _interpreter() | ({} if token is None else {"BMUST_TOKEN": token})

    def submit(
        self,
        campaign: Campaign,
        *,
        wait: bool = False,
        max_time: TimeLimit = None,
        strict: bool = False,
        progress: bool = True,
    ) -> dict[str, Any]:
        """Starts a campaign, and returns its status. An interrupt ends only the waiting."""
        flags = _flags(wait=wait, max_time=_spell(max_time), strict=strict)
        arguments = ["submit", "--json", *self._flags, *flags]
        with argument_and_input(campaign, strict) as (argument, text):
            ending = call(
                [*arguments, "--", argument],
                stdin=text,
                variables=self._variables,
                progress=progress and wait,
            )
        status: dict[str, Any] = json.loads(_allow_unfinished(ending).output())
        return status

    def status(self) -> pd.DataFrame:
        """A row for each campaign, with its `name`, `state` and `progress`."""
        ending = call(["status", "--json", *self._flags], variables=self._variables)
        return pd.DataFrame(json.loads(ending.output())).drop(columns="studies", errors="ignore")

    def results(self, name: str, *, out: Location = None) -> Results:
        """Writes a campaign's folder, finished or not, as `bmust export` does, and reads it."""
        arguments = ["export", *self._flags, *_flags(out=out), "--", name]
        results = _results(call(arguments, variables=self._variables))
        for doubt in results.manifest.get("doubts", []):
            warnings.warn(doubt["message"], CampaignWarning, stacklevel=2)
        return results

    def __repr__(self) -> str:
        return f"<bmust.Connection to {self.url}>"


def _flags(**values: Location | int) -> list[str]:
    flags = {f"--{name.replace('_', '-')}": value for name, value in values.items()}
    given = {flag: value for flag, value in flags.items() if not (value is None or value is False)}
    return [flag if value is True else f"{flag}={value}" for flag, value in given.items()]


def _spell(limit: TimeLimit) -> str | None:
    return f"{limit.total_seconds():f}s" if isinstance(limit, timedelta) else limit


def _allow_unfinished(ending: Ending) -> Ending:
    if ending.code != _OUT_OF_TIME:
        return ending
    message = " ".join(ending.stderr.rpartition("Unfinished: ")[2].split())
    warnings.warn(message, UnfinishedWarning, stacklevel=3)
    return replace(ending, code=0)


def _interpreter() -> dict[str, str]:
    return {"BMUST_PYTHON": os.environ.get("BMUST_PYTHON", sys.executable)}


def _folder(ending: Ending) -> str | None:
    written = re.search(
        r"^Wrote \d+ files? to (.*); open report\.html", ending.stderr, re.MULTILINE
    )
    return written[1] if written else None


def _results(ending: Ending) -> Results:
    ending.output()
    folder = _folder(ending)
    if folder is None:
        raise Error(f"bmust wrote no folder of results: {ending.stderr}")
    return Results(folder)
