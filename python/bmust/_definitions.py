"""Finds the text of a function or a class that a notebook's cell or a script has defined."""

from __future__ import annotations

import ast
import dis
import inspect
import linecache
from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType
from typing import Any, TypeAlias

FunctionNode: TypeAlias = ast.FunctionDef | ast.Lambda


class Unsendable(Exception):
    """Why an object cannot be written to a file."""


def function_node(function: FunctionType) -> FunctionNode:
    code = function.__code__
    found = [node for node in _nodes(_text(code.co_filename)) if _defines(node, code)]
    if len(found) > 1:
        found = [node for node in found if _has_body(node, code)]
    if len({ast.dump(node) for node in found}) != 1:
        raise Unsendable("its text is not known; define it with `def`, in a cell with no `%%`")
    node = found[0]
    assert isinstance(node, FunctionNode)
    return node


def class_node(kind: type, namespace: Mapping[str, Any]) -> ast.ClassDef:
    """A method tells which cell it came from. A class with none is the last of its name."""
    methods = [inner.__code__ for item in vars(kind).values() if (inner := innermost(item))]
    places = [(_text(code.co_filename), code) for code in methods]
    for text, method in [*places, *((cell, None) for cell in reversed(_cells(namespace)))]:
        for node in reversed(_nodes(text)):
            if not isinstance(node, ast.ClassDef) or node.name != kind.__name__:
                continue
            if method is None or any(_defines(item, method) for item in node.body):
                return node
    raise Unsendable("its text is not known; define it with `class`, in a cell with no `%%`")


def wrappers(value: Any) -> list[Any]:
    """The value, then what it wraps, and so on."""
    chain = [value]
    while len(chain) < 20:
        inner = inspect.getattr_static(chain[-1], "__wrapped__", None)
        if isinstance(chain[-1], staticmethod | classmethod):
            inner = chain[-1].__func__
        if not callable(inner):
            break
        chain.append(inner)
    return chain


def innermost(value: Any) -> FunctionType | None:
    inner = wrappers(value.fget if isinstance(value, property) else value)[-1]
    return inner if isinstance(inner, FunctionType) else None


def global_names(statement: ast.stmt) -> dict[str, bool]:
    """Those that it reads, each with whether it does so at once, and not only in a later call."""

    def read(prelude: str, skipped_flags: int) -> set[str]:
        text = prelude + ast.unparse(statement)
        codes = _codes(compile(text, "<cell>", "exec", dont_inherit=True))
        kept = (code for code in codes if not code.co_flags & skipped_flags)
        steps = (step for code in kept for step in dis.get_instructions(code))
        return {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}

    at_once = read("from __future__ import annotations\n", inspect.CO_OPTIMIZED)
    return {name: name in at_once for name in sorted(read("", 0))}


def _cells(namespace: Mapping[str, Any]) -> list[str]:
    return [*namespace.get("_ih", []), _text(namespace.get("__file__", ""))]


def _text(filename: str) -> str:
    return "".join(linecache.getlines(filename))


def _nodes(text: str) -> list[ast.AST]:
    try:
        return list(ast.walk(ast.parse(text)))
    except (SyntaxError, ValueError):
        return []


def _defines(node: ast.AST, code: CodeType) -> bool:
    if isinstance(node, ast.Lambda):
        return (code.co_name, code.co_firstlineno) == ("<lambda>", node.lineno)
    if not isinstance(node, ast.FunctionDef):
        return False
    first_line = min([node.lineno, *(decorator.lineno for decorator in node.decorator_list)])
    return (code.co_name, code.co_firstlineno) == (node.name, first_line)


def _has_body(node: ast.AST, code: CodeType) -> bool:
    """Tells apart the lambdas of one line."""

    def outline(code: CodeType) -> list[tuple[str, str]]:
        # An imported name may be called by other instructions than any other name.
        steps = (step for part in _codes(code) for step in dis.get_instructions(part))
        kept = (step for step in steps if step.opname != "PUSH_NULL")
        return [
            (step.opname.replace("METHOD", "ATTR"), repr(step.argval))
            for step in kept
            if not isinstance(step.argval, CodeType) and step.opcode not in dis.hasjrel
        ] + [("", name) for name in code.co_varnames]

    text = f"lambda {', '.join(code.co_freevars)}: ({ast.unparse(node)})"
    return any(outline(it) == outline(code) for it in _codes(compile(text, "<cell>", "eval")))


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)
