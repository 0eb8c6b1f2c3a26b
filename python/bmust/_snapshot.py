"""Describes all that some modules hold, so that two processes can compare it."""

from __future__ import annotations

import argparse
import enum
import hashlib
import inspect
import io
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any, TypeAlias

from ._definitions import wrappers
from ._values import ATOMS, import_path

Path: TypeAlias = tuple[str, ...]
"""A module's name, then the steps from it to a value, such as `.CFG` and `['gain']`."""
Mark: TypeAlias = str | Path
"""Stands for a value. A second name for one object has the path of the first."""

# A longer list or dict is compared, and sent, as a whole.
_MOST_ITEMS = 1000
_DEEPEST = 50
# A generator's state moves with each draw. The workers seed their own.
_GENERATORS = {
    "random": ["Random"],
    "numpy.random": ["Generator", "RandomState", "BitGenerator", "SeedSequence"],
    "torch": ["Generator"],
}


class Snapshot:
    """`marks` are equal in two processes where the values are. Parents come before their parts."""

    def __init__(self, modules: list[str]) -> None:
        self._modules = modules
        self.marks: dict[Path, Mark] = {}
        self.values: dict[Path, Any] = {}
        self._homes: dict[int, Path] = {}
        members = [
            ((module, f".{name}"), value)
            for module in modules
            for name, value in sorted(vars(sys.modules[module]).items())
            if name.isidentifier() and not _is_special(name)
            if sys.modules.get(f"{module}.{name}", self) is not value
        ]
        # Other names of a function or a class must refer to its own, and not the other way round.
        for path, value in members:
            if _title(value) == "".join(path):
                self._homes[id(value)] = path
        for path, value in members:
            self._visit(path, value)

    def _visit(self, path: Path, value: Any) -> None:
        self.values[path] = value
        if type(value) in (*ATOMS, float, complex, tuple, ModuleType) or _is_numpy_scalar(value):
            self.marks[path] = _digest(value)
        elif (home := import_path(value)) and home[0] not in self._modules:
            self.marks[path] = ".".join(home)
        elif self._homes.setdefault(id(value), path) != path:
            self.marks[path] = self._homes[id(value)]
        elif len(path) < _DEEPEST and (opened := self._open(value)):
            self.marks[path], parts = opened
            for step, part in parts.items():
                self._visit((*path, step), part)
        else:
            self.marks[path] = _digest(value)

    def _open(self, value: Any) -> tuple[str, dict[str, Any]] | None:
        """The mark of a value whose parts can be set one by one, and those parts."""
        kind = type(value)
        if kind is list or kind is dict:
            items = value if kind is dict else dict(enumerate(value))
            has_objects = any(type(item) not in (*ATOMS, float) for item in items.values())
            if has_objects and len(items) <= _MOST_ITEMS and set(map(type, items)) <= set(ATOMS):
                return f"{kind} {list(items)}", {f"[{key!r}]": it for key, it in items.items()}
        elif kind is FunctionType:
            if value.__module__ != "__main__":
                return f"{_title(value)} {value.__code__.co_name}", dict(_function_parts(value))
        elif issubclass(kind, type):
            if value.__module__ in self._modules and not issubclass(value, enum.Enum):
                return _title(value), dict(_class_parts(value))
        elif len(chain := wrappers(value)) > 1:
            return f"{kind} {_title(chain[-1])}", {".__wrapped__": chain[1]}
        elif kind in (SimpleNamespace, argparse.Namespace) or self._is_plain_class(kind):
            return str(kind), _attributes(value)
        return None

    def _is_plain_class(self, kind: type) -> bool:
        """Whether all the state of an instance is in its `__dict__`."""
        bases = [base for base in kind.__mro__[:-1] if base.__module__ not in ("abc", "typing")]
        return bool(bases) and all(
            base.__module__ in self._modules and "__slots__" not in vars(base) for base in bases
        )


def _attributes(value: Any) -> dict[str, Any]:
    # By way of `__dict__`, since a frozen class refuses an assignment.
    return {f".__dict__[{name!r}]": item for name, item in vars(value).items()}


def _function_parts(function: FunctionType) -> Iterator[tuple[str, Any]]:
    yield ".__defaults__", function.__defaults__
    yield ".__kwdefaults__", function.__kwdefaults__
    for index, cell in enumerate(function.__closure__ or ()):
        with suppress(ValueError):
            yield f".__closure__[{index}].cell_contents", cell.cell_contents
    yield from _attributes(function).items()


def _class_parts(kind: type) -> Iterator[tuple[str, Any]]:
    for name, item in vars(kind).items():
        if isinstance(item, classmethod):
            yield f".{name}.__func__", item.__func__
        elif isinstance(item, staticmethod):
            yield f".{name}", item.__func__
        elif isinstance(item, FunctionType) or not _is_special(name):
            yield f".{name}", item


def _is_special(name: str) -> bool:
    return name.startswith("__") and name.endswith("__")


def _is_numpy_scalar(value: Any) -> bool:
    return isinstance(value, getattr(sys.modules.get("numpy"), "generic", ()))


def _title(value: Any) -> str:
    """The full name of a function or a class, also through a wrapper."""
    value = wrappers(value.fget if isinstance(value, property) else value)[-1]
    is_named = inspect.isfunction(value) or inspect.isclass(value)
    return f"{value.__module__}.{value.__qualname__}" if is_named else ""


def _digest(value: Any) -> str:
    # Without the memo a pickle does not depend on which equal parts are one object. Cycles need it.
    for has_memo in (False, True):
        data = io.BytesIO()
        pickler = _Comparable(data, protocol=4)
        pickler.fast = not has_memo
        # A class may raise anything to refuse a pickle. Such a value is known by its type alone.
        with suppress(Exception):
            pickler.dump(value)
            return hashlib.sha256(data.getvalue()).hexdigest()
    return str(type(value))


class _Comparable(pickle.Pickler):
    """Leaves out of a pickle what differs between two processes that hold the same value."""

    def __init__(self, file: io.BytesIO, protocol: int) -> None:
        super().__init__(file, protocol)
        self._generators = tuple(
            getattr(sys.modules.get(module), name, ())
            for module, names in _GENERATORS.items()
            for name in names
        )

    def persistent_id(self, value: Any) -> str | None:
        if type(value) in (*ATOMS, float, list, tuple, dict):
            return None
        if isinstance(value, self._generators):
            return "generator"
        if isinstance(value, ModuleType):
            return value.__name__
        if isinstance(value, set | frozenset):
            return " ".join(sorted(map(_digest, value)))
        if (torch := sys.modules.get("torch")) and torch.is_tensor(value):
            return _digest(value.detach().cpu().resolve_conj().numpy())
        return _title(value) or None
