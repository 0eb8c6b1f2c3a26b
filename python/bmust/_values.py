"""Spells a live value as Python text, the same in every session where that can be done."""

from __future__ import annotations

import base64
import io
import math
import pickle
import sys
from collections.abc import Callable
from types import FunctionType, ModuleType
from typing import Any

from ._definitions import Unsendable

LOADER = """\
def _bmust_load(data, *parts):
    import base64, io, pickle

    class Loader(pickle.Unpickler):
        def persistent_load(self, index):
            return parts[index]

    return Loader(io.BytesIO(base64.b64decode(data))).load()"""

ATOMS = (type(None), bool, int, str, bytes)


class Speller:
    """`name_of` gives the variable of an object that is defined or imported, and else None.

    `shared` does the same for an object that one of the user's modules holds too.
    """

    def __init__(
        self, name_of: Callable[[Any], str | None], shared: Callable[[Any], str | None]
    ) -> None:
        self.name_of, self.shared = name_of, shared
        self.needs_loader = False
        self.pickled_modules: set[str] = set()

    def spell(self, value: Any) -> str:
        kind = type(value)
        if kind in ATOMS or (kind is float and math.isfinite(value)):
            return repr(value)
        if name := self.shared(value):
            return name
        if kind is dict:
            pairs = (f"{self.spell(key)}: {self.spell(item)}" for key, item in value.items())
            return f"{{{', '.join(pairs)}}}"
        if kind is list:
            return f"[{', '.join(map(self.spell, value))}]"
        if kind is tuple:
            return f"({', '.join(map(self.spell, value))}{',' * (len(value) == 1)})"
        if kind is set and value:
            # The order of a set changes from one session to the next.
            return f"{{{', '.join(sorted(map(self.spell, value)))}}}"
        return self.name_of(value) or self._pickle(value)

    def _pickle(self, value: Any) -> str:
        data = io.BytesIO()
        pickler = _Pickler(data, self)
        try:
            pickler.dump(value)
        except (pickle.PicklingError, TypeError, AttributeError, RuntimeError) as error:
            raise Unsendable(f"it cannot be pickled ({error})") from error
        self.needs_loader = True
        arguments = [repr(base64.b64encode(data.getvalue()).decode()), *pickler.parts]
        return f"_bmust_load({', '.join(arguments)})"


class _Pickler(pickle.Pickler):
    """Leaves out what has a spelling of its own, such as a class of the notebook."""

    def __init__(self, file: io.BytesIO, speller: Speller) -> None:
        super().__init__(file, protocol=4)
        self._speller = speller
        self.parts: list[str] = []

    def persistent_id(self, value: Any) -> int | None:
        if name := self._speller.shared(value):
            self.parts.append(name)
            return len(self.parts) - 1
        if type(value) in (*ATOMS, float, list, tuple, dict):
            return None
        if isinstance(value, type | FunctionType) and value.__module__ != "__main__":
            self._speller.pickled_modules.add(value.__module__)
            if import_path(value):
                return None
        is_set = type(value) is set and len(value) > 0
        part = self._speller.spell(value) if is_set else self._speller.name_of(value)
        if part is None:
            return None
        if is_set or part not in self.parts:
            self.parts.append(part)
            return len(self.parts) - 1
        return self.parts.index(part)

    def reducer_override(self, value: Any) -> Any:
        # PyTorch writes a tensor's address into its pickle.
        torch = sys.modules.get("torch")
        if torch and type(value) is torch.Tensor and not (value.requires_grad or value.is_cuda):
            return torch.from_numpy, (value.numpy(),)
        return NotImplemented


def import_path(value: Any) -> tuple[str, str] | None:
    """The module that holds this very object, and its name there.

    A copy would not do: `randn` or `scipy.stats.norm` would bring a generator that no seed reaches.
    """
    owner = _attribute(value, "__self__")
    homes = [_attribute(value, "__module__"), type(value).__module__, type(owner).__module__]
    for home in homes:
        parts = home.split(".") if isinstance(home, str) and home != "__main__" else []
        for module in (".".join(parts[: count + 1]) for count in range(len(parts))):
            found = sys.modules.get(module)
            members = vars(found).copy() if isinstance(found, ModuleType) else {}
            # An interactive session keeps its last result in the built-in `_`.
            names = [name for name, item in members.items() if item is value and name != "_"]
            if names:
                own = _attribute(value, "__name__")
                return module, own if own in names else names[0]
    return None


def _attribute(value: Any, name: str) -> Any:
    # A `__getattr__` of the user's may raise anything for a name that it lacks.
    try:
        return getattr(value, name)
    except Exception:
        return None
