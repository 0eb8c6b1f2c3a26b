"""Gives `n`, the generator and the study's keys to the parameters of the user's function."""

from __future__ import annotations

import ast
import copy
import functools
import inspect
import re
from collections.abc import Callable
from typing import Any

import bmust_seeding as seeding
import numpy as np
from bmust_generators import NumpyBits
from bmust_loading import UsageError
from bmust_outputs import Outputs

GENERATOR_NAME = re.compile(r"(.*_)?(p?rng|gen|generator|random_?state|rnd|rs)\d*", re.IGNORECASE)
GENERATOR_METHODS = {name for name in dir(np.random.Generator) if not name.startswith("_")}
# How many helpers deep to follow a parameter that is passed on.
MAX_DEPTH = 4
MUTABLE = (list, dict, np.ndarray)
PER_TRIAL_ADVICE = "if it runs one trial and takes no `n`, set `per_trial = true` in the model"

# Runs the user's function, with its arguments bound, as often as a call needs.
Run = Callable[[Callable[[], Any]], Outputs]


class Caller:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self.signature = function, inspect.signature(function)
        self.takes_generator: dict[str, bool] = {}

    def call(self, request: dict[str, Any], rng: np.random.Generator, run: Run) -> Outputs:
        n = None if request["per_trial"] else request["n"]
        arguments = {
            key: as_sweep(value) if key in request["sweeps"] else value
            for key, value in request["arguments"].items()
        }
        bound, n_taker, taker = self.bind(n, rng, arguments)
        function = with_own_copies(self.function, bound)
        if taker is not None and taker not in self.takes_generator:
            self.takes_generator[taker] = is_meant_for_generator(self.function, taker, MAX_DEPTH)
        try:
            if taker is None or self.takes_generator[taker]:
                return run(function)
            return self.try_generator(taker, rng, lambda: run(function))
        except Exception as error:
            if n_taker is not None and GENERATOR_NAME.fullmatch(n_taker):
                advice = f"the function got the number of trials as `{n_taker}`; {PER_TRIAL_ADVICE}"
                raise UsageError(advice) from error
            raise

    def try_generator(
        self, taker: str, rng: np.random.Generator, run: Callable[[], Outputs]
    ) -> Outputs:
        """The text does not show what `taker` is for, so the call counts only if it draws."""
        unset = UsageError(
            f"the study does not set the argument `{taker}` of the function {self.signature}; "
            "set it there, or name it `rng` if it is meant for the random number generator"
        )
        generator = NumpyBits(rng.bit_generator)
        before = generator.state()
        try:
            result = run()
        except Exception as error:
            if generator.state() == before:
                raise unset from error
            raise
        if generator.state() == before and not seeding.scope.has_new_library:
            raise unset
        self.takes_generator[taker] = generator.state() != before
        return result

    def bind(
        self, n: int | None, rng: np.random.Generator, arguments: dict[str, Any]
    ) -> tuple[inspect.BoundArguments, str | None, str | None]:
        """`n` and `rng` go by name, or else to the first parameters that the study does not set.

        Also returns the parameters that got `n` and `rng` by their places.
        """
        parameters = self.signature.parameters
        free = [
            name
            for name, parameter in list(parameters.items())[: 1 if n is None else 2]
            if parameter.kind is parameter.POSITIONAL_OR_KEYWORD
            and parameter.default is parameter.empty
            and name not in (*arguments, "n", "rng", "snr_db")
        ]
        takes_any = any(one.kind is one.VAR_KEYWORD for one in parameters.values())
        given, n_taker, taker = dict(arguments), None, None
        if n is not None:
            n_taker = free.pop(0) if free and "n" not in parameters else None
            given[n_taker or "n"] = n
        if free and "rng" not in parameters:
            taker = free[0]
        if taker or takes_any or "rng" in parameters:
            given[taker or "rng"] = rng
        try:
            return self.signature.bind(**given), n_taker, taker
        except TypeError as error:
            keys, advice = ", ".join(arguments) or "no argument", ""
            if n is None and "n" in parameters and "n" not in given:
                advice = "; under `per_trial` it runs one trial, and gets no `n`"
            elif n is not None and not (n_taker or takes_any or "n" in parameters):
                advice = f"; {PER_TRIAL_ADVICE}"
            raise UsageError(
                f"the function takes {self.signature}, and the study sets {keys}: {error}{advice}"
            ) from None


def as_sweep(value: Any) -> Any:
    is_numeric = isinstance(value, list) and all(type(item) in (int, float) for item in value)
    return np.array(value) if is_numeric else value


def with_own_copies(
    function: Callable[..., Any], bound: inspect.BoundArguments
) -> Callable[[], Any]:
    """What one trial does to a list, as with `snr_db -= 3`, must not reach the next."""
    places, names = bound.args, bound.kwargs
    if not any(isinstance(value, MUTABLE) for value in (*places, *names.values())):
        return functools.partial(function, *places, **names)

    def own(value: Any) -> Any:
        return copy.deepcopy(value) if isinstance(value, MUTABLE) else value

    return lambda: function(*map(own, places), **{key: own(it) for key, it in names.items()})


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
