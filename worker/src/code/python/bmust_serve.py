"""Serves bmust's calls of one Python function.

`multiprocessing` imports this file again in each process that it spawns, so only `main` may touch
the protocol's pipes.
"""

from __future__ import annotations

import json
import os
import sys
import time
import traceback
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import IO, Any

RUNNER = os.path.dirname(__file__)
REQUESTS, REPLIES = 3, 4
SERVER = os.getpid()

# Under PYTHONSAFEPATH, Python leaves out a script's folder.
sys.path.insert(0, RUNNER)
try:
    import numpy  # noqa: F401
except ImportError as missing:
    remedy = f"run `{sys.executable} -m pip install numpy`, or choose another with --python"
    failure = f"this Python cannot import the module numpy ({missing}); {remedy}"
    os.write(REPLIES, json.dumps({"failure": failure}).encode() + b"\n")
    sys.exit(1)

import bmust_probe as probe  # noqa: E402
import bmust_remarks as remarks  # noqa: E402
import bmust_seeding as seeding  # noqa: E402
from bmust_arguments import Caller  # noqa: E402
from bmust_loading import FOLDER, UsageError, load, refuse_imports_from  # noqa: E402
from bmust_outputs import Outputs, of_call, of_trials  # noqa: E402

sys.path[:] = [place for place in sys.path if os.path.realpath(place) != os.path.realpath(RUNNER)]

# A smaller output is quicker through the pipe than through the file.
LARGE_BYTES = 1 << 16


def send(pipe: IO[bytes], message: dict[str, Any], blocks: Iterable[Any] = ()) -> None:
    remarks.mark("end")
    pipe.write(json.dumps(message).encode() + b"\n")
    pipe.writelines(blocks)
    pipe.flush()


def send_outputs(pipe: IO[bytes], file: int, message: dict[str, Any], outputs: Outputs) -> None:
    binary, blocks, offset = [], [], 0
    for name, array in outputs.items():
        encoding, data = "u8" if array.itemsize == 1 else "f64", array.reshape(-1).view("u1").data
        binary.append({"name": name, "type": encoding, "shape": array.shape})
        if array.nbytes >= LARGE_BYTES and is_written(file, data, offset):
            binary[-1]["file_offset"] = offset
            offset += array.nbytes
        else:
            blocks.append(data)
    send(pipe, {**message, "binary": binary}, blocks)


def is_written(file: int, data: memoryview, offset: int) -> bool:
    try:
        return os.pwrite(file, data, offset) == data.nbytes
    except OSError:
        # The disk may be full.
        return False


def call(caller: Caller, request: dict[str, Any]) -> tuple[Outputs, float]:
    """Also returns the CPU time of the user's function."""

    def run(function: Callable[[], Any]) -> Outputs:
        def run_once() -> Any:
            result = function()
            end_if_forked()
            return result

        return of_trials(run_once, request["n"]) if request["per_trial"] else of_call(run_once)

    remarks.show_warnings_anew()
    counts = False
    while not counts:
        rng = seeding.begin_call(request["seed_words"])
        probe.begin_call(rng)
        start = time.process_time()
        outputs = caller.call(request, rng, run)
        cpu_seconds = time.process_time() - start
        counts = seeding.end_call()
        probe.end_call(counts)
    return outputs, cpu_seconds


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
        return (f"{describe(error.__cause__)}\n" if error.__cause__ else "") + str(error)
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [
        frame
        for frame in report.stack
        if not frame.filename.startswith(RUNNER) and "<frozen" not in frame.filename
    ]
    text = "".join(report.format()).replace(f"{FOLDER}{os.sep}", "")
    if isinstance(error, ModuleNotFoundError):
        text += "List a module of your own in the model's `files`; "
        text += f"install any other for {sys.executable}"
    elif isinstance(error, FileNotFoundError):
        text += "A simulator sees only its own file and those that the model's `files` lists"
    return text


def end_if_forked(error: BaseException | None = None) -> None:
    """Ends a child of `os.fork` that has come back from the user's code. It must not reply."""
    if os.getpid() == SERVER:
        return
    if isinstance(error, SystemExit):
        os._exit(error.code if isinstance(error.code, int) else int(error.code is not None))
    if error:
        print(describe(error), file=sys.stderr)
    os._exit(int(error is not None))


def serve(caller: Caller, requests: IO[bytes], replies: IO[bytes]) -> None:
    known_modules, versions = 0, ""
    file = os.open(os.environ["BMUST_OUTPUTS"], os.O_WRONLY)
    for line in requests:
        request = json.loads(line)
        try:
            outputs, cpu_seconds = call(caller, request)
        except (Exception, SystemExit) as error:
            end_if_forked(error)
            send(replies, {"seed": request["seed"], "failure": describe(error)})
            continue
        try:
            if "origin" in request:
                refuse_imports_from(Path(request["origin"]))
        except UsageError as error:
            send(replies, {"seed": request["seed"], "failure": str(error), "at_start": True})
            continue
        if len(sys.modules) != known_modules:
            known_modules, versions = len(sys.modules), software()
        message = {"seed": request["seed"], "cpu_seconds": cpu_seconds, "software": versions}
        send_outputs(replies, file, message, outputs)
        # The next call can then use the same memory.
        outputs.clear()


def main() -> None:
    requests, replies = os.fdopen(REQUESTS, "rb"), os.fdopen(REPLIES, "wb")
    # A program that the simulator starts must not hold the protocol's pipes.
    for pipe in (REQUESTS, REPLIES):
        os.set_inheritable(pipe, False)
    remarks.install()
    seeding.begin_load()
    probe.begin_load()
    try:
        caller = Caller(load())
    except (Exception, SystemExit) as error:
        end_if_forked(error)
        send(replies, {"failure": describe(error)})
        return
    end_if_forked()
    seeding.end_load()
    probe.end_load()
    send(replies, {})
    serve(caller, requests, replies)


def prepare_spawned_process() -> None:
    """Gives it the same module as its parent has, and then random numbers of its own."""
    remarks.install()
    seeding.begin_load()
    probe.begin_load()
    try:
        load()
    except Exception:
        # A pool would start a process that dies here again and again.
        traceback.print_exc()
    seeding.end_load()
    seeding.draw_apart()
    probe.watch_child()


if __name__ == "__main__":
    main()
elif __name__ == "__mp_main__":
    prepare_spawned_process()
