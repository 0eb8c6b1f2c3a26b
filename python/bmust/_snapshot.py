"""Describes all that some modules hold, so that two processes can compare it."""

from __future__ import annotations

import argparse
import copyreg
import enum
import hashlib
import io
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import CodeType, FunctionType, MappingProxyType, ModuleType, SimpleNamespace
from typing import Any, TypeAlias

from ._definitions import innermost, wrappers
from ._values import ATOMS, import_path

Address: TypeAlias = tuple[str, ...]
"""A module's name, then the steps from it to a value, such as `.CFG` and `['gain']`."""
Mark: TypeAlias = str | Address
"""Stands for a value. A second name for one object has the path of the first."""

# A longer list or dict is compared, and sent, as a whole.
_MOST_ITEMS = 1000
_DEEPEST = 50
# These differ between any two processes, and are no setting. The workers seed their own generators.
_LEFT_OUT = {
    "argparse": ["ArgumentParser"],
    "io": ["IOBase"],
    "random": ["Random"],
    "numpy.random": ["Generator", "RandomState", "BitGenerator", "SeedSequence"],
    "torch": ["Generator"],
}
OPEN_FILE = "an open file"


class Snapshot:
    """`marks` are equal in two processes where the values are. Parents come before their parts."""

    def __init__(self, modules: list[str]) -> None:
        self.modules = modules
        self.marks: dict[Address, Mark] = {}
        self.values: dict[Address, Any] = {}
        self.homes: dict[int, Address] = {}
        """By id, the first address of each object that can be changed in place."""
        self.references: dict[Address, set[Address]] = {}
        """The homes of the objects that a value holds, if it is compared as a whole."""
        members = [
            ((module, f".{name}"), value)
            for module in modules
            for name, value in sorted(vars(sys.modules[module]).items())
            if name.isidentifier() and not _is_special(name)
            if sys.modules.get(f"{module}.{name}", self) is not value
        ]
        # Other names of a function or a class must refer to its own, and not the other way round.
        for path, value in sorted(members, key=lambda it: title(it[1]) != "".join(it[0])):
            if not (_is_constant(value) or self._library_name(value)):
                self.homes.setdefault(id(value), path)
        for path, value in members:
            self._visit(path, value)

    def _library_name(self, value: Any) -> str | None:
        home = import_path(value)
        return ".".join(home) if home and home[0] not in self.modules else None

    def _visit(self, path: Address, value: Any) -> None:
        self.values[path] = value
        if isinstance(value, _left_out_types()):
            self.marks[path] = _left_out_mark(value)
        elif _is_constant(value):
            self.marks[path] = self._digest(path, value)
        elif name := self._library_name(value):
            self.marks[path] = name
        elif self.homes.setdefault(id(value), path) != path:
            self.marks[path] = self.homes[id(value)]
        elif len(path) < _DEEPEST and (opened := self._open(value)):
            self.marks[path], parts = opened
            for step, part in parts.items():
                self._visit((*path, step), part)
        else:
            self.marks[path] = self._digest(path, value)

    def _digest(self, path: Address, value: Any) -> str:
        def home_of(part: Any) -> Address | None:
            home = self.homes.get(id(part)) if part is not value else None
            if home:
                self.references.setdefault(path, set()).add(home)
            return home

        return _digest(value, home_of)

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
                return _signature(value), dict(_function_parts(value))
        elif issubclass(kind, type):
            if value.__module__ in self.modules:
                return title(value), dict(_class_parts(value))
        elif issubclass(kind, enum.Enum) and kind.__module__ in self.modules:
            own = _attributes(value).items()
            return repr(value), {
                step: it for step, it in own if not step.startswith(".__dict__['_")
            }
        elif len(chain := wrappers(value)) > 1:
            return f"{kind} {title(chain[-1])}", {".__wrapped__": chain[1]}
        elif kind in (SimpleNamespace, argparse.Namespace) or self._is_plain_class(kind):
            return str(kind), _attributes(value)
        return None

    def _is_plain_class(self, kind: type) -> bool:
        """Whether all the state of an instance is in its `__dict__`."""
        bases = [base for base in kind.__mro__[:-1] if base.__module__ not in ("abc", "typing")]
        return bool(bases) and all(
            base.__module__ in self.modules and "__slots__" not in vars(base) for base in bases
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
    is_enum = issubclass(kind, enum.Enum)
    for name, item in getattr(kind, "__members__" if is_enum else "__dict__").items():
        if isinstance(item, classmethod):
            yield f".{name}.__func__", item.__func__
        elif isinstance(item, staticmethod):
            yield f".{name}", item.__func__
        elif isinstance(item, FunctionType) or not _is_special(name):
            yield f".{name}", item


def _is_special(name: str) -> bool:
    return name.startswith("__") and name.endswith("__")


def _is_constant(value: Any) -> bool:
    kinds = (*ATOMS, float, complex, tuple, ModuleType)
    return type(value) in kinds or isinstance(
        value, getattr(sys.modules.get("numpy"), "generic", ())
    )


def _left_out_types() -> tuple[Any, ...]:
    named = ((sys.modules.get(module), name) for module, all_ in _LEFT_OUT.items() for name in all_)
    return tuple(getattr(module, name, ()) for module, name in named)


def _left_out_mark(value: Any) -> str:
    is_file = isinstance(value, io.IOBase) and not isinstance(value, io.StringIO | io.BytesIO)
    return OPEN_FILE if is_file else str(type(value))


def title(value: Any) -> str:
    """The full name of a function or a class, also through a wrapper."""
    named = value if isinstance(value, type) else innermost(value)
    return f"{named.__module__}.{named.__qualname__}" if named else ""


def _signature(value: Any) -> str:
    """Its title. The functions that one scope makes may share that, and differ in their line."""
    inner = innermost(value)
    line = inner.__code__.co_firstlineno if inner and "<" in inner.__qualname__ else ""
    return f"{title(value)}{line} {_code_text(inner.__code__) if inner and line else ''}".strip()


def _code_text(code: CodeType) -> str:
    constants = [it for it in code.co_consts if type(it) in (*ATOMS, float, complex)]
    return f"{code.co_code.hex()} {code.co_names} {constants}"


def _digest(value: Any, home_of: Callable[[Any], Address | None]) -> str:
    # Without the memo a pickle does not depend on which equal parts are one object. Cycles need it.
    for has_memo in (False, True):
        data = io.BytesIO()
        pickler = _Comparable(data, home_of)
        pickler.fast = not has_memo
        # A class may raise anything to refuse a pickle.
        with suppress(Exception):
            pickler.dump(value)
            return hashlib.sha256(data.getvalue()).hexdigest()
    return str(type(value))


class _Comparable(pickle.Pickler):
    """Leaves out of a pickle what differs between two processes that hold the same value."""

    def __init__(
        self,
        file: io.BytesIO,
        home_of: Callable[[Any], Address | None],
        inside: tuple[Any, ...] = (),
    ) -> None:
        """`inside` are the closures whose variables it is writing."""
        super().__init__(file, protocol=4)
        self._inside = inside
        self._home_of, self._left_out = home_of, _left_out_types()

    def persistent_id(self, value: Any) -> str | None:
        if type(value) in (*ATOMS, float, tuple):
            return None
        if isinstance(value, self._left_out):
            return _left_out_mark(value)
        if isinstance(value, ModuleType):
            return value.__name__
        if not title(value) and (home := self._home_of(value)):
            return "".join(home)
        if isinstance(value, set | frozenset):
            return " ".join(sorted(_digest(item, self._home_of) for item in value))
        if (torch := sys.modules.get("torch")) and torch.is_tensor(value):
            return _digest(value.detach().cpu().resolve_conj().numpy(), self._home_of)
        if (
            isinstance(value, FunctionType)
            and "<" in value.__qualname__
            and value not in self._inside
        ):
            inner = _Comparable(data := io.BytesIO(), self._home_of, (*self._inside, value))
            inner.fast = self.fast
            inner.dump([part for _, part in _function_parts(value)])
            return f"{_signature(value)} {hashlib.sha256(data.getvalue()).hexdigest()}"
        return _signature(value) or None

    def reducer_override(self, value: Any) -> Any:
        """A part that has no pickle, such as a lock, must not hide the parts around it."""
        if isinstance(value, MappingProxyType):
            return dict, (dict(value),)
        try:
            reduced = copyreg.dispatch_table.get(type(value), lambda it: it.__reduce_ex__(4))(value)
        except TypeError:
            reduced = str(type(value))
        return (str, (reduced,)) if isinstance(reduced, str) else reduced
