"""Takes the rounding errors out of computed numbers, since each would name a point of its own."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from typing import Any

# Far below any difference in dB that is meant, and above the error of any sweep's arithmetic.
_NOISE_DB = 1e-11
# Steps that agree this closely are those of one range.
_EVENNESS = 1e-8


def tidy(number: float, key: str) -> float:
    """0.3 for 0.30000000000000004. Only a key in dB has a scale that tells noise from 0."""
    if key.endswith("_db") and abs(round(number, 6) - number) <= _NOISE_DB:
        return round(number, 6) + 0.0
    short = float(f"{number:.12g}")
    return short if abs(short - number) <= 1e-15 * abs(number) else number


def tidy_ranges(items: Sequence[Any]) -> list[Any]:
    """0 for the -2.2e-16 of `np.arange(-1, 1, 0.1)`, and -0.1 for the value before it.

    The errors of a range grow with its length and its ends, however small the value itself is. A
    value that is not in an evenly spaced run stays, and so does the first, which was given.
    """
    tidied = list(items)
    if not all(isinstance(item, int | float) and math.isfinite(item) for item in items):
        return tidied
    noise = 2 * len(items) * sys.float_info.epsilon * max(map(abs, items), default=0)
    for middle in range(1, len(items) - 1):
        step, next_step = items[middle] - items[middle - 1], items[middle + 1] - items[middle]
        if math.isfinite(step) and step and math.isclose(step, next_step, rel_tol=_EVENNESS):
            for place in (middle, middle + 1):
                tidied[place] = _snap(items[place], abs(step), noise)
    return tidied


def _snap(number: float, step: float, noise: float) -> float:
    short = round(number, 4 - math.floor(math.log10(step))) + 0
    # What is left of a difference has few bits, unlike an end such as 1e-16.
    is_meant = short == 0 and number % math.ulp(step / 4) != 0
    return number if is_meant or abs(short - number) > min(noise, _EVENNESS * step) else short
