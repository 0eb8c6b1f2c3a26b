"""Uncoded BPSK. A trial is one bit."""

from __future__ import annotations

import numpy as np


def simulate(
    n: int, rng: np.random.Generator, snr_db: float, channel: str = "awgn"
) -> dict[str, np.ndarray]:
    gain = np.sqrt(rng.exponential(size=n)) if channel == "rayleigh" else 1.0
    received = gain + rng.normal(scale=(2 * 10 ** (snr_db / 10)) ** -0.5, size=n)
    return {"error": received < 0, "margin": received}
