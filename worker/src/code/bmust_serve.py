"""Serves bmust's calls of one Python function. Its arguments are the file and the function."""

from __future__ import annotations

import importlib
import importlib.util
import inspect
import json
import os
import random
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

REQUESTS = os.fdopen(3, "rb")
REPLIES = os.fdopen(4, "wb")
FOLDER = Path.cwd()


class UsageError(Exception):
    """A mistake that its message explains better than a traceback would."""


def send(message: dict[str, Any], blocks: tuple[bytes, ...] = ()) -> None:
    REPLIES.write(json.dumps(message).encode() + b"\n")
    REPLIES.writelines(blocks)
    REPLIES.flush()


try:
    import numpy as np
except ImportError as missing:
    remedy = f"run `{sys.executable} -m pip install numpy`, or choose another with --python"
    send({"failure": f"this Python cannot import the module numpy ({missing}); {remedy}"})
    sys.exit(1)


def seed_globals(words: list[int]) -> None:
    """Each generator gets other words, so that none repeats another's numbers."""
    np.random.seed(words[:6])
    random.seed(sum(word << (32 * place) for place, word in enumerate(words[2:])))
    if "torch" in sys.modules:
        sys.modules["torch"].manual_seed(words[6] << 32 | words[7])


def load(file: str, name: str) -> Callable[..., Any]:
    path = FOLDER / file
    sys.path[:1] = [str(path.parent), str(FOLDER)]
    sys.argv = [file]
    # What a module draws as it loads, such as an interleaver, must be the same in every process.
    seed_globals(list(range(8)))
    if path.parent != FOLDER and (path.parent / "__init__.py").exists():
        module = importlib.import_module(file.removesuffix(".py").replace("/", "."))
    else:
        module_name = "simulator" if path.stem in sys.modules else path.stem
        spec = importlib.util.spec_from_file_location(module_name, path)
        if spec is None or spec.loader is None:
            raise UsageError(f"{file} is not a Python file")
        module = sys.modules[module_name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
    function: Callable[..., Any] | None = getattr(module, name, None)
    if not callable(function):
        others = [key for key, value in vars(module).items() if inspect.isfunction(value)]
        raise UsageError(f"{file} has no function `{name}`; it has: {', '.join(others) or 'none'}")
    return function


def bind(
    signature: inspect.Signature, n: int, rng: np.random.Generator, arguments: dict[str, Any]
) -> inspect.BoundArguments:
    """`n` and `rng` go by name, or else to the first parameters that the study does not set."""
    parameters = signature.parameters
    free = [
        name
        for name, parameter in list(parameters.items())[:2]
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD
        and parameter.default is parameter.empty
        and name not in (*arguments, "n", "rng", "snr_db")
    ]
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    given = dict(arguments)
    for name, value in (("n", n), ("rng", rng)):
        if name not in parameters and free:
            given[free.pop(0)] = value
        elif name in parameters or name == "n" or takes_any:
            given[name] = value
    try:
        return signature.bind(**given)
    except TypeError as error:
        keys = ", ".join(arguments) or "no argument"
        raise UsageError(
            f"the function takes {signature}, and the study sets {keys}: {error}"
        ) from None


def as_vector(name: str, values: Any) -> np.ndarray[Any, Any]:
    if hasattr(values, "detach"):
        values = values.detach().cpu()
    if "numpy.ma" in sys.modules and np.ma.is_masked(values):
        raise UsageError(f"the output {name!r} has masked values; return one for every trial")
    array = np.asarray(values)
    if array.dtype.kind not in "biufO":
        raise UsageError(f"the output {name!r} holds {array.dtype}; return real numbers or flags")
    if sum(length != 1 for length in array.shape) > 1:
        raise UsageError(
            f"the output {name!r} has the shape {array.shape}; return one value for each trial, "
            "as `.sum(axis=1)` or `.any(axis=1)` gives"
        )
    return array.astype("u1" if array.dtype.kind == "b" else "<f8", copy=False).ravel()


def call(
    function: Callable[..., Any], signature: inspect.Signature, request: dict[str, Any]
) -> dict[str, np.ndarray[Any, Any]]:
    words = request["seed_words"]
    had_torch = "torch" in sys.modules
    seed_globals(words)
    bound = bind(signature, request["n"], np.random.default_rng(words), request["arguments"])
    result = function(*bound.args, **bound.kwargs)
    if "torch" in sys.modules and not had_torch:
        # The call imported PyTorch itself, too late for it to be seeded.
        return call(function, signature, request)
    if not hasattr(result, "items"):
        kind = type(result).__name__
        raise UsageError(f'the function returned {kind}; return a dict, as in {{"error": failed}}')
    return {str(name): as_vector(name, values) for name, values in result.items()}


def refuse_imports_from(origin: Path) -> None:
    """PYTHONPATH can reach a file beside the campaign here, but on no other machine."""
    installed = [Path(place).resolve() for place in (sys.prefix, sys.base_prefix, FOLDER.parent)]
    for module in list(sys.modules.values()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if not isinstance(file, str) or "-packages" in file:
            continue
        path = Path(os.path.abspath(file))
        if path.is_relative_to(origin) and not any(map(path.resolve().is_relative_to, installed)):
            name = path.relative_to(origin).as_posix()
            raise UsageError(f"the simulator imports '{name}', which is not among its stored files")


def software() -> str:
    versions = [f"Python {sys.version.split()[0]}"]
    for name, module in sorted(sys.modules.items()):
        fields = getattr(module, "__dict__", {})
        is_library = "." not in name and "-packages" in str(fields.get("__file__"))
        if is_library and not name.startswith("_") and isinstance(fields.get("__version__"), str):
            versions.append(f"{name} {fields['__version__']}")
    return ", ".join(versions)


def describe(error: BaseException) -> str:
    """The traceback from the user's first line on, with paths as the user knows them."""
    if isinstance(error, UsageError):
        return str(error)
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [
        frame
        for frame in report.stack
        if frame.filename != __file__ and "<frozen" not in frame.filename
    ]
    text = "".join(report.format()).replace(f"{FOLDER}{os.sep}", "")
    if isinstance(error, ModuleNotFoundError):
        text += "List a module of your own in the model's `files`; "
        text += f"install any other for {sys.executable}"
    elif isinstance(error, FileNotFoundError):
        text += "A simulator sees only its own file and those that the model's `files` lists"
    return text


def serve(function: Callable[..., Any], signature: inspect.Signature) -> None:
    known_modules, versions = 0, ""
    for line in REQUESTS:
        request = json.loads(line)
        start = time.process_time()
        try:
            outputs = call(function, signature, request)
        except (Exception, SystemExit) as error:
            send({"failure": describe(error)})
            continue
        cpu_seconds = time.process_time() - start
        try:
            if "origin" in request:
                refuse_imports_from(Path(request["origin"]))
        except UsageError as error:
            send({"failure": str(error), "at_start": True})
            continue
        if len(sys.modules) != known_modules:
            known_modules, versions = len(sys.modules), software()
        binary = [
            {"name": name, "type": "u8" if array.itemsize == 1 else "f64", "length": array.size}
            for name, array in outputs.items()
        ]
        message = {"binary": binary, "cpu_seconds": cpu_seconds, "software": versions}
        send(message, tuple(array.tobytes() for array in outputs.values()))


def main() -> None:
    # A program that the simulator starts must not hold the protocol's pipes.
    for pipe in (REQUESTS, REPLIES):
        os.set_inheritable(pipe.fileno(), False)
    try:
        function = load(*sys.argv[1:])
        signature = inspect.signature(function)
    except (Exception, SystemExit) as error:
        send({"failure": describe(error)})
        return
    send({})
    serve(function, signature)


if __name__ == "__main__":
    main()
