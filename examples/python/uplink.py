"""The rates of four users under zero-forcing in Rayleigh fading. A trial is one channel."""

from __future__ import annotations

import numpy as np

PATH_GAINS_DB = np.array([0, -3, -6, -9])


def simulate(
    n: int, rng: np.random.Generator, antennas: int, snr_db: float
) -> dict[str, np.ndarray]:
    shape = (n, antennas, len(PATH_GAINS_DB))
    channel = (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)
    gram = channel.conj().transpose(0, 2, 1) @ channel
    noise_gain = np.linalg.inv(gram).diagonal(axis1=1, axis2=2).real
    sinr = 10 ** ((snr_db + PATH_GAINS_DB) / 10) / noise_gain
    return {"rate": np.log2(1 + sinr)}  # the shape (n, users)
