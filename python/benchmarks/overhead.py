"""What `bmust run` costs over a bare loop of the same function. It needs `bmust` on PATH."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CALLS = 1200
ROUNDS = 2

# Each call takes 50 ms of CPU time, so that both sides do the same work on a machine of any speed.
SIMULATOR = """
import time
def simulate(n, rng):
    end = time.process_time() + 0.05
    while time.process_time() < end:
        soft = 1 + rng.normal(size=n)
    return {"error": soft < 0, "margin": soft}
"""
BARE_LOOP = """
import sys, numpy, sim
rng = numpy.random.default_rng(1)
for _ in range(int(sys.argv[1])):
    outputs = sim.simulate(1000, rng)
    errors, margin = outputs["error"].sum(), outputs["margin"].sum()
"""
CAMPAIGN = """
name = "overhead"
model.sim.python = "sim.py"
study = [{{ kind = "mean", model = "sim", stop.max_trials = {trials} }}]
"""


def measure(calls: int, with_bmust: bool) -> tuple[float, float]:
    """The wall and CPU seconds of a whole command, its start and its files included."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sim.py").write_text(SIMULATOR)
        Path(folder, "campaign.toml").write_text(CAMPAIGN.format(trials=1000 * calls))
        command = [sys.executable, "-c", BARE_LOOP, str(calls)]
        if with_bmust:
            command = ["bmust", "run", "campaign.toml", "--threads=1", "--python", sys.executable]
        variables = {**os.environ, "OMP_NUM_THREADS": "1"}
        start, before = time.perf_counter(), sum(os.times()[2:4])
        subprocess.run(command, cwd=folder, env=variables, check=True, capture_output=True)
        return time.perf_counter() - start, sum(os.times()[2:4]) - before


def main() -> None:
    for calls in [1] * 3 + [CALLS] * ROUNDS:
        (bare, bare_cpu), (ours, our_cpu) = measure(calls, False), measure(calls, True)
        print(
            f"{calls:5} calls: bare {bare:6.2f} s, bmust {ours:6.2f} s; "
            f"wall time x {ours / bare:.4f}, CPU time x {our_cpu / bare_cpu:.4f}"
        )


if __name__ == "__main__":
    main()
