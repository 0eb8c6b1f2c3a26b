"""A channel that the normalised LMS algorithm learns. The function runs one trial."""

from __future__ import annotations

import math

import numpy as np

TAPS, ITERATIONS = 4, 60


def simulate(rng: np.random.Generator, step: float, snr_db: float) -> dict[str, object]:
    def gaussian(*shape: int) -> np.ndarray:
        return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / math.sqrt(2)

    channel = gaussian(TAPS) / TAPS**0.5
    pilots = gaussian(ITERATIONS, TAPS)
    received = pilots @ channel + 10 ** (-snr_db / 20) * gaussian(ITERATIONS)

    estimate, error_power = np.zeros(TAPS, complex), []
    for iteration, x in enumerate(pilots):
        estimate += step * (received[iteration] - x @ estimate) * x.conj() / np.vdot(x, x)
        error_power.append(np.linalg.norm(estimate - channel) ** 2)
    return {"error_power": error_power, "power": np.linalg.norm(channel) ** 2}
