"""Outage of two-user downlink NOMA in Rayleigh fading. `python noma.py` prints the closed form."""

from __future__ import annotations

import math

import numpy as np

FAR_RATE, NEAR_RATE = 0.5, 1.5  # bit/s/Hz
MEAN_GAIN = {"far": 0.25, "near": 1.0}


def simulate(
    n: int, rng: np.random.Generator, snr_db: float, user: str, far_power: float = 0.8
) -> dict[str, np.ndarray]:
    snr = 10 ** (snr_db / 10) * rng.exponential(MEAN_GAIN[user], size=n)
    # Both users decode the far user's message first, with the other message as interference.
    rate = np.log2(1 + far_power * snr / ((1 - far_power) * snr + 1))
    outage = rate < FAR_RATE
    if user == "near":
        rate = np.where(outage, 0.0, np.log2(1 + (1 - far_power) * snr))
        outage = rate < NEAR_RATE
    return {"error": outage, "rate": rate}


def closed_form(snr_db: float, user: str, far_power: float = 0.8) -> float:
    """A user is in outage when its SNR is below a threshold, and that SNR is exponential."""
    far_sinr, near_snr = 2**FAR_RATE - 1, 2**NEAR_RATE - 1
    margin = far_power - (1 - far_power) * far_sinr
    threshold = far_sinr / margin if margin > 0 else math.inf
    if user == "near":
        threshold = max(threshold, near_snr / (1 - far_power))
    return -math.expm1(-threshold / (10 ** (snr_db / 10) * MEAN_GAIN[user]))


if __name__ == "__main__":
    print("snr_db,far,near")
    for level in range(0, 41, 5):
        print(f"{level},{closed_form(level, 'far'):.4g},{closed_form(level, 'near'):.4g}")
