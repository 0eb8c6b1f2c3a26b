"""A campaign's folder of results."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd


@dataclass(frozen=True)
class Figure:
    """A notebook shows it. It holds its files' contents, so a later run does not change it."""

    name: str
    _contents: Mapping[str, bytes] = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it in the format that `path` ends in: `.svg`, `.pdf` or `.png`.

        `.tex` is for pgfplots. `.py` is for matplotlib, and reads the `.csv` of the same name.
        """
        suffix = Path(path).suffix.lower()
        if suffix not in self._contents:
            raise ValueError(f"end the name in one of {', '.join(self._contents)}")
        Path(path).write_bytes(self._contents[suffix])

    def _repr_svg_(self) -> str:
        return self._contents[".svg"].decode()

    def _repr_png_(self) -> bytes:
        return self._contents[".png"]


class Results(Mapping[str, pd.DataFrame]):
    """The rows of each study, by its name. `Results(folder)` reads a folder that bmust wrote."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).absolute()
        self.manifest: dict[str, Any] = json.loads((self.folder / "manifest.json").read_bytes())
        self._studies = {
            study["name"]: _read_rows(self._files(study)) for study in self.manifest["studies"]
        }
        self._figures = {
            figure["name"]: Figure(
                figure["name"],
                {suffix: path.read_bytes() for suffix, path in self._files(figure).items()},
            )
            for figure in self.manifest["figures"]
        }

    @property
    def finished(self) -> bool:
        """Whether every row is final, and no point failed."""
        return bool(self.manifest["state"] == "finished")

    @property
    def figures(self) -> list[str]:
        """The names of the figures. Each study has one under its own name."""
        return list(self._figures)

    def figure(self, name: str) -> Figure:
        if name not in self._figures:
            raise KeyError(f"there is no figure {name!r}; the figures are {self.figures}")
        return self._figures[name]

    def __getitem__(self, study: str) -> pd.DataFrame:
        if study not in self._studies:
            raise KeyError(f"there is no study {study!r}; the studies are {list(self)}")
        return self._studies[study]

    def __iter__(self) -> Iterator[str]:
        return iter(self._studies)

    def __len__(self) -> int:
        return len(self._studies)

    def __repr__(self) -> str:
        state = "" if self.finished else f" ({self.manifest['state']}, not finished)"
        contents = f"the studies {list(self)} and the figures {self.figures}"
        return f"<bmust.Results{state} with {contents}>"

    def _files(self, entry: Mapping[str, Any]) -> dict[str, Path]:
        return {Path(name).suffix: self.folder / name for name in entry["files"]}


def _read_rows(files: Mapping[str, Path]) -> pd.DataFrame:
    """Only the JSON file tells the text "011" from a number. With no rows, it names no column."""
    rows = json.loads(files[".json"].read_bytes())
    if not rows:
        return pd.read_csv(files[".csv"])
    cells = {
        name: [math.nan if row[name] is None else row[name] for row in rows] for name in rows[0]
    }
    return pd.DataFrame(cells)
