"""Writes a function of a notebook's cell or of a script as a module, with all that it uses.

Code is copied as text, so the module can be read, and is the same in every session. All that was
evaluated when the code was defined, such as a default or a class attribute, is written as the value
that it has now: evaluating it again could give another.
"""

from __future__ import annotations

import ast
import dataclasses
import enum
import sys
from types import FunctionType, ModuleType
from typing import Any

from ._changes import Changes
from ._definitions import (
    FunctionNode,
    Unsendable,
    class_node,
    function_node,
    global_names,
    innermost,
    wrappers,
)
from ._local import imported_in, place
from ._snapshot import Address, title
from ._values import LOADER, Speller, import_path

_HEAD = '"""Written by bmust, from a notebook or a script."""\n\nfrom __future__ import annotations'

# What a module has computed during its import rests on the values from before the changes.
_REFRESH = """\
for _bmust_name in {!r}:
    for _bmust_value in list(vars(_bmust_module(_bmust_name)).values()):
        for _bmust_method in ("cache_clear", "recompile"):
            if callable(getattr(type(_bmust_value), _bmust_method, None)):
                getattr(_bmust_value, _bmust_method)()"""


class _NotYet(Exception):
    """An object is needed while its own definition is being written."""


class UnsendableChange(Unsendable):
    def __init__(self, path: Address, reason: Unsendable) -> None:
        super().__init__(reason)
        self.path = path


class CellModule:
    """`text` defines `function`, imports the modules `imports`, and makes the `changes` in them."""

    def __init__(self, function: Any, changes: Changes | None = None) -> None:
        self._changes = changes or Changes()
        self._namespace = vars(sys.modules["__main__"])
        self._speller = Speller(self._name_of, self._shared)
        self._imports: set[str] = set()
        self._submodules: set[str] = set()
        self._statements: list[str] = []
        # By id. Each object is kept, so that its id stays its own.
        self._variables: dict[int, tuple[str, Any]] = {}
        self._under_way: set[int] = set()
        self._bound: set[str] = set()
        self._deferred: list[tuple[str, Any]] = []
        # By id, the variables for what replaces an object in a module. None while one is written.
        self._replacements: dict[int, str | None] = {}

        self.function = self._name_of(function) or self._fresh("simulate")
        if self.function not in self._bound:
            self._assign(self.function, function)
        self._make_changes()
        for target, value in self._deferred:
            (self._assign if "." in target else self._bind)(target, value)
        loader = [LOADER] * self._speller.needs_loader
        body = "\n\n\n".join([*loader, *self._statements])
        used = [*imported_in("\n".join([*self._imports, body])), *self._submodules]
        self._imports |= {f"__import__({name!r})" for name in self._submodules}
        self.imports = {*used, *self._changes.live.modules, *self._speller.pickled_modules}
        head = "\n".join([_HEAD, "", *_search_path(self.imports), *sorted(self._imports)]).strip()
        self.text = "\n\n\n".join(filter(None, [head, body])) + "\n"

    def _make_changes(self) -> None:
        changes = self._changes
        self._statements += [f"del {self._target(path)}" for path in changes.removed]
        for path, value in changes.values.items():
            try:
                self._set(path, self._spell("".join(path), value))
            except Unsendable as error:
                raise UnsendableChange(path, error) from error
        for path, first in changes.aliases.items():
            self._set(path, self._target(first))
        if changes.names():
            self._statements.append(_REFRESH.format(changes.live.modules))

    def _target(self, path: Address) -> str:
        self._imports.add("from importlib import import_module as _bmust_module")
        return f"_bmust_module({path[0]!r}){''.join(path[1:])}"

    def _set(self, path: Address, spelling: str) -> None:
        owner = self._changes.live.values.get(path[:-1])
        if isinstance(owner, type) and isinstance(vars(owner).get(path[-1][1:]), staticmethod):
            spelling = f"staticmethod({spelling})"
        self._statements.append(f"{self._target(path)} = {spelling}")

    def _shared(self, value: Any) -> str | None:
        """An object of a module stays one object, under whatever name it is reached."""
        home = self._changes.live.homes.get(id(value))
        if not home or title(value):
            return None
        if not self._changes.is_replaced(home):
            return self._target(home)
        if id(value) not in self._replacements:
            self._replacements[id(value)], name = None, f"_bmust_new_{len(self._replacements)}"
            self._statements.append(f"{name} = {self._speller.spell(value)}")
            self._replacements[id(value)] = name
        return self._replacements[id(value)]

    def _spell(self, name: str, value: Any) -> str:
        try:
            return self._speller.spell(value)
        except RecursionError:
            raise Unsendable(f"`{name}`: it holds itself") from None
        except Unsendable as error:
            raise Unsendable(f"`{name}`: {error}") from error

    def _assign(self, target: str, value: Any) -> None:
        spelling = self._spell(target, value)
        if spelling != target:
            self._statements.append(f"{target} = {spelling}")
        if isinstance(value, list | dict | set) or spelling.startswith("_bmust_load("):
            self._variables.setdefault(id(value), (target, value))

    def _bind_globals(self, statement: ast.stmt) -> None:
        """Gives each global that the statement reads its present value, before it if possible."""
        for name, is_read_at_once in global_names(statement).items():
            if name not in self._namespace or name.startswith("__"):
                continue
            try:
                self._bind(name, self._namespace[name])
            except _NotYet:
                if is_read_at_once:
                    raise
                self._deferred.append((name, self._namespace[name]))
        # `import scipy.special` binds only `scipy`.
        for node in ast.walk(statement):
            root, _, path = ast.unparse(node).partition(".") if _is_dotted(node) else ("", "", "")
            package = self._namespace.get(root)
            if isinstance(package, ModuleType) and f"{package.__name__}.{path}" in sys.modules:
                self._submodules.add(f"{package.__name__}.{path}")

    def _bind(self, name: str, value: Any) -> None:
        if id(value) in self._under_way:
            raise _NotYet
        if name in self._bound:
            return
        if isinstance(value, ModuleType):
            self._import_module(value.__name__, name)
        elif id(value) in self._variables:
            self._statements.append(f"{name} = {self._variables[id(value)][0]}")
        else:
            self._assign(name, value)
        self._bound.add(name)

    def _import_module(self, module: str, name: str) -> None:
        self._imports.add(f"import {module}" + f" as {name}" * (name != module))
        self._bound.add(name)

    def _fresh(self, stem: str, value: Any = None) -> str:
        """`stem` itself only if the notebook knows `value`, or nothing, by that name."""
        stem = stem if stem.isidentifier() else "function"
        name, number = stem, 0
        is_own = value is not None and self._namespace.get(stem) is value
        taken = {variable for variable, _ in self._variables.values()}
        while name in taken or not (is_own or (number and name not in self._namespace)):
            number += 1
            name = f"{stem}_{number}"
        return name

    def _name_of(self, value: Any) -> str | None:
        if id(value) in self._under_way:
            raise _NotYet
        if id(value) in self._variables:
            return self._variables[id(value)][0]
        if isinstance(value, ModuleType):
            name = self._fresh(value.__name__.rpartition(".")[2], value)
            self._import_module(value.__name__, name)
        elif self._is_defined_here(value):
            return self._define(value)
        elif path := self._import_path(value):
            module, member = path
            name = self._fresh(member, value)
            self._imports.add(f"from {module} import {member}" + f" as {name}" * (name != member))
        else:
            return None
        self._variables[id(value)] = (name, value)
        self._bound.add(name)
        return name

    def _import_path(self, value: Any) -> tuple[str, str] | None:
        if (path := import_path(value)) and not self._changes.rebinds(*path):
            return path
        # A function or a class that was patched or reloaded. The imports come before the changes,
        # and so give the original.
        module, _, name = title(value).rpartition(".")
        if module not in self._changes.live.modules:
            return None
        present = vars(sys.modules[module]).get(name)
        return (module, name) if len(wrappers(value)) == len(wrappers(present)) else None

    def _is_own(self, function: Any) -> bool:
        return isinstance(function, FunctionType) and function.__globals__ is self._namespace

    def _is_defined_here(self, value: Any) -> bool:
        if isinstance(value, type):
            return value.__module__ == "__main__"
        if self._is_own(value):
            return True
        # A library's wrapper, such as that of `@njit`, is made again by its decorator.
        chain = wrappers(value)
        if not self._is_own(chain[-1]):
            return False
        return len(getattr(function_node(chain[-1]), "decorator_list", [])) >= len(chain) - 1

    def _define(self, value: Any) -> str:
        name = self._fresh(value.__name__, value)
        self._variables[id(value)] = (name, value)
        self._under_way.add(id(value))
        self._bound.add(name)
        try:
            is_class = isinstance(value, type)
            statement = self._class(value, name) if is_class else self._function(value, name)
            self._bind_globals(statement)
        except _NotYet:
            del self._variables[id(value)]
            self._bound.remove(name)
            raise
        finally:
            self._under_way.remove(id(value))
        self._statements.append(ast.unparse(statement))
        if isinstance(statement, ast.FunctionDef) and statement.name != name:
            self._statements.append(f"{name} = {statement.name}()")
        if self._is_own(value):
            # `functools.wraps` has copied the attributes of what it wraps.
            copied = getattr(vars(value).get("__wrapped__"), "__dict__", {})
            own = {key: it for key, it in vars(value).items() if copied.get(key, value) is not it}
            self._deferred += [(f"{name}.{key}", item) for key, item in own.items()]
        return name

    def _expression(self, value: Any) -> ast.expr:
        return ast.parse(self._speller.spell(value), mode="eval").body

    def _function(self, value: Any, name: str) -> ast.stmt:
        chain = [value] if self._is_own(value) else wrappers(value)
        function = chain[-1]
        node = function_node(function)
        self._fix_defaults(node, function)
        own_name = f"_made_{name}" if function.__closure__ else name
        statement: ast.stmt
        if isinstance(node, ast.Lambda):
            statement = _statement(f"{own_name} = None")
            assert isinstance(statement, ast.Assign)
            statement.value = node
        else:
            # The other decorators have made other objects, or have left this one as it was.
            del node.decorator_list[: len(node.decorator_list) - (len(chain) - 1)]
            node.name, statement = own_name, node
        if not function.__closure__:
            return statement

        # A closure's variables become the parameters of a function that makes it.
        maker = _statement(f"def _make_{name}():\n    return {own_name}")
        assert isinstance(maker, ast.FunctionDef)
        maker.body.insert(0, statement)
        given: dict[str, ast.expr] = {}
        for variable, cell in zip(function.__code__.co_freevars, function.__closure__, strict=True):
            if cell.cell_contents is value:
                maker.body.insert(1, _statement(f"{variable} = {own_name}"))
            else:
                given[variable] = self._expression(cell.cell_contents)
        # So do its defaults, or those variables could hide the globals in them.
        for defaults in (node.args.defaults, node.args.kw_defaults):
            for index, default in enumerate(defaults):
                if default is not None:
                    variable = f"_default_{len(given)}"
                    given[variable], defaults[index] = default, ast.Name(variable, ast.Load())
        maker.args.args, maker.args.defaults = list(map(ast.arg, given)), list(given.values())
        return maker

    def _fix_defaults(self, node: FunctionNode, function: FunctionType) -> None:
        keywords = function.__kwdefaults__ or {}
        node.args.defaults = [self._expression(item) for item in function.__defaults__ or ()]
        node.args.kw_defaults = [
            self._expression(keywords[it.arg]) if it.arg in keywords else None
            for it in node.args.kwonlyargs
        ]

    def _class(self, kind: type, name: str) -> ast.stmt:
        if "<locals>" in kind.__qualname__:
            raise Unsendable("its class was made in a function; define that at the top of a cell")
        node = class_node(kind, self._namespace)
        node.name = name
        values, written = _attributes(kind), set()
        for item in node.body:
            if isinstance(item, ast.FunctionDef):
                method = innermost(vars(kind).get(item.name))
                is_it = method and method.__qualname__ == f"{kind.__qualname__}.{item.name}"
                if is_it and method and not isinstance(vars(kind)[item.name], property):
                    self._fix_defaults(item, method)
                if is_it or item.decorator_list:
                    written.add(item.name)
            elif isinstance(item, ast.ClassDef):
                written.add(item.name)
            elif isinstance(item, ast.Assign | ast.AnnAssign):
                targets = item.targets if isinstance(item, ast.Assign) else [item.target]
                key = " = ".join(map(ast.unparse, targets))
                written.add(key)
                if item.value and _is_field(item.value):
                    for keyword in ast.walk(item.value):
                        if isinstance(keyword, ast.keyword) and keyword.arg == "default":
                            keyword.value = self._expression(values[key])
                elif item.value and key in values:
                    item.value = self._expression(values[key])
        # What was set or replaced after the class was made.
        later = {key: it for key, it in values.items() if key not in written and key[0] != "_"}
        self._deferred += [(f"{name}.{key}", item) for key, item in later.items()]
        return node


def _search_path(modules: set[str]) -> list[str]:
    """The statement that finds those local modules that lie in a folder below this one."""
    folders = sorted({path.parent.as_posix() for path in map(place, modules) if path} - {"."})
    paths = ", ".join(f"__import__('os').path.abspath({folder!r})" for folder in folders)
    return [f"__import__('sys').path[:0] = [{paths}]"] * bool(folders)


def _attributes(kind: type) -> dict[str, Any]:
    """What a class body would have to assign, by name."""
    if issubclass(kind, enum.Enum):
        return {name: member.value for name, member in kind.__members__.items()}
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    defaults = {it.name: it.default for it in fields if it.default is not dataclasses.MISSING}
    own = {
        name: item
        for name, item in vars(kind).items()
        if not hasattr(item, "__get__")
        or (isinstance(item, FunctionType) and "." not in item.__qualname__)
    }
    inherited = {
        name for base in kind.__mro__[1:] for name in getattr(base, "__dataclass_fields__", ())
    }
    defaults = {name: item for name, item in defaults.items() if name not in inherited}
    return {**own, **defaults, **vars(kind).get("_field_defaults", {})}


def _statement(text: str) -> ast.stmt:
    return ast.parse(text).body[0]


def _is_field(node: ast.expr) -> bool:
    return isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] == "field"


def _is_dotted(node: ast.AST) -> bool:
    return isinstance(node, ast.Attribute) and (
        isinstance(node.value, ast.Name) or _is_dotted(node.value)
    )
