"""Gives `n`, the generator and the study's keys to the parameters of the user's function."""

from __future__ import annotations

import ast
import inspect
import re
from collections.abc import Callable
from typing import Any

import bmust_seeding as seeding
import numpy as np
from bmust_generators import NumpyBits
from bmust_loading import UsageError

GENERATOR_NAME = re.compile(r"(.*_)?(p?rng|gen|generator|random_?state|rnd|rs)\d*", re.IGNORECASE)
GENERATOR_METHODS = {name for name in dir(np.random.Generator) if not name.startswith("_")}
# How many helpers deep to follow a parameter that is passed on.
MAX_DEPTH = 4


class Caller:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self.signature = function, inspect.signature(function)
        self.takes_generator: dict[str, bool] = {}

    def call(self, n: int, rng: np.random.Generator, arguments: dict[str, Any]) -> Any:
        bound, taker = self.bind(n, rng, arguments)
        if taker is not None and taker not in self.takes_generator:
            self.takes_generator[taker] = is_meant_for_generator(self.function, taker, MAX_DEPTH)
        if taker is None or self.takes_generator[taker]:
            return self.function(*bound.args, **bound.kwargs)
        # The text does not show it, so the call must: it counts only if it draws from `rng`.
        unset = UsageError(
            f"the study does not set the argument `{taker}` of the function {self.signature}; "
            "set it there, or name it `rng` if it is meant for the random number generator"
        )
        generator = NumpyBits(rng.bit_generator)
        before = generator.state()
        try:
            result = self.function(*bound.args, **bound.kwargs)
        except Exception as error:
            if generator.state() == before:
                raise unset from error
            raise
        if generator.state() == before and not seeding.scope.has_new_library:
            raise unset
        self.takes_generator[taker] = generator.state() != before
        return result

    def bind(
        self, n: int, rng: np.random.Generator, arguments: dict[str, Any]
    ) -> tuple[inspect.BoundArguments, str | None]:
        """`n` and `rng` go by name, or else to the first parameters that the study does not set.

        Also returns the parameter that got `rng` by its place.
        """
        parameters = self.signature.parameters
        free = [
            name
            for name, parameter in list(parameters.items())[:2]
            if parameter.kind is parameter.POSITIONAL_OR_KEYWORD
            and parameter.default is parameter.empty
            and name not in (*arguments, "n", "rng", "snr_db")
        ]
        takes_any = any(one.kind is one.VAR_KEYWORD for one in parameters.values())
        given, taker = dict(arguments), None
        given[free.pop(0) if free and "n" not in parameters else "n"] = n
        if free and "rng" not in parameters:
            taker = free[0]
        if taker or takes_any or "rng" in parameters:
            given[taker or "rng"] = rng
        try:
            return self.signature.bind(**given), taker
        except TypeError as error:
            keys = ", ".join(arguments) or "no argument"
            raise UsageError(
                f"the function takes {self.signature}, and the study sets {keys}: {error}"
            ) from None


def is_meant_for_generator(function: Any, name: str, depth: int) -> bool:
    """By its name, its annotation or its use. One that is never read can take it as well."""
    function = inspect.unwrap(getattr(function, "py_func", function))
    try:
        annotation = inspect.signature(function).parameters[name].annotation
        if GENERATOR_NAME.fullmatch(name) or "Generator" in str(annotation):
            return True
        source = inspect.getsource(function)
        nodes = list(ast.walk(ast.parse(f"if 1:\n{source}" if source[0].isspace() else source)))
    except (KeyError, OSError, SyntaxError, TypeError, ValueError):
        return False

    def is_it(node: ast.AST) -> bool:
        return isinstance(node, ast.Name) and node.id == name

    def draws(node: ast.AST) -> bool:
        if isinstance(node, ast.Attribute):
            return is_it(node.value) and node.attr in GENERATOR_METHODS
        if not isinstance(node, ast.Call):
            return False
        keywords = [one.arg for one in node.keywords if one.arg and is_it(one.value)]
        if any(map(GENERATOR_NAME.fullmatch, keywords)):
            return True
        helper = getattr(function, "__globals__", {}).get(getattr(node.func, "id", None))
        if not inspect.isfunction(helper) or depth == 0:
            return False
        places = zip(inspect.signature(helper).parameters, node.args)  # noqa: B905
        takers = keywords + [taker for taker, value in places if is_it(value)]
        return any(is_meant_for_generator(helper, taker, depth - 1) for taker in takers)

    is_unread = depth == MAX_DEPTH and not any(map(is_it, nodes)) and "locals()" not in source
    return is_unread or any(map(draws, nodes))
