"""Three detectors of two QPSK streams on two antennas, all on the same draws.

A trial is a block of symbols that share one Rayleigh channel, so its bit errors come in bursts.
"""

from __future__ import annotations

import math

import numpy as np

SYMBOLS = 25


def simulate(n: int, rng: np.random.Generator, ebn0_db: float) -> dict[str, np.ndarray]:
    def gaussian(*shape: int) -> np.ndarray:
        return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / math.sqrt(2)

    # Each bit has the energy 1 at each antenna, so a symbol has 2.
    n0 = 10 ** (-ebn0_db / 10)
    sent = rng.choice([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j], size=(n, 2, SYMBOLS))
    channel = gaussian(n, 2, 2)
    received = channel @ sent + n0**0.5 * gaussian(n, 2, SYMBOLS)

    adjoint = channel.conj().transpose(0, 2, 1)
    gram, matched = adjoint @ channel, adjoint @ received
    estimates = {
        "zf": np.linalg.solve(gram, matched),
        "mmse": np.linalg.solve(gram + n0 / 2 * np.eye(2), matched),
        # The matched filter bound: a genie takes the other stream away.
        "genie": matched - (gram * (1 - np.eye(2))) @ sent,
    }
    outputs = {"bits": np.full(n, 4 * SYMBOLS)}
    for name, estimate in estimates.items():
        wrong = np.stack([estimate.real * sent.real < 0, estimate.imag * sent.imag < 0], axis=-1)
        outputs[f"errors_{name}"] = wrong.sum(axis=(1, 2, 3))
    return outputs
