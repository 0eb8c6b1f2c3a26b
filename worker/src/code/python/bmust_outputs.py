"""Turns what the user's function returns into arrays. `shape.rs` judges their shapes."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from bmust_loading import UsageError

Outputs = dict[str, "np.ndarray[Any, Any]"]
# These cannot change once they are returned, so they need no copy.
SCALARS = {bool, int, float, np.bool_, np.int64, np.float64}


def of_call(function: Callable[[], Any]) -> Outputs:
    return {name: as_array(name, values) for name, values in named(function()).items()}


def of_trials(function: Callable[[], Any], n: int) -> Outputs:
    """Stacks what a function of one trial returns in `n` runs."""
    trials: dict[str, list[Any]] = {}
    for trial in range(1, n + 1):
        result = named(function())
        if trial == 1:
            trials = {name: [] for name in result}
        elif result.keys() != trials.keys():
            raise UsageError(
                f"trial {trial} returned the outputs {sorted(result)}, and the first "
                f"{sorted(trials)}; return the same names in every trial, with NaN under "
                "`skip_nan` where there is no value"
            )
        for name, value in result.items():
            # The function may fill the same array again in its next trial.
            trials[name].append(value if type(value) in SCALARS else as_array(name, value).copy())
    return {name: stacked(name, values) for name, values in trials.items()}


def named(result: Any) -> dict[str, Any]:
    if not hasattr(result, "items"):
        kind = type(result).__name__
        raise UsageError(f'the function returned {kind}; return a dict, as in {{"error": failed}}')
    return {str(name): values for name, values in result.items()}


def stacked(name: str, trials: list[Any]) -> np.ndarray[Any, Any]:
    shapes = [getattr(value, "shape", ()) for value in trials]
    if len(set(shapes)) == 1:
        return as_array(name, trials)
    for trial, (value, shape) in enumerate(zip(trials, shapes), 1):  # noqa: B905
        if np.squeeze(value).shape != np.squeeze(trials[0]).shape:
            raise UsageError(
                f"the output {name!r} has the shape {shape} in trial {trial}, and {shapes[0]} in "
                "the first; return the same shape in every trial, filled up with NaN under "
                "`skip_nan`"
            )
    return as_array(name, [np.reshape(value, shapes[0]) for value in trials])


def as_array(name: str, values: Any) -> np.ndarray[Any, Any]:
    """Of flags or of little-endian doubles, in row-major order."""
    if hasattr(values, "detach"):
        values = values.detach().cpu()
    if "numpy.ma" in sys.modules and np.ma.is_masked(values):
        raise UsageError(
            f"the output {name!r} has masked values; return `.filled(np.nan)`, under `skip_nan`"
        )
    try:
        array = np.asarray(values)
        if array.dtype.kind in "biufO":
            return array.astype("?" if array.dtype.kind == "b" else "<f8", order="C", copy=False)
    except (TypeError, ValueError) as error:
        raise UsageError(
            f"the output {name!r} is no array of real numbers ({error}); give all its lists the "
            "same length, filled up with NaN under `skip_nan`"
        ) from None
    advice = ", such as `abs(x) ** 2` or `x.real`" * (array.dtype.kind == "c")
    raise UsageError(
        f"the output {name!r} holds {array.dtype}, in the shape {array.shape}; return flags or "
        f"real numbers{advice}"
    )
