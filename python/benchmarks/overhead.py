"""What `bmust run` costs over a bare loop of the same function. It needs `bmust` on PATH.

Arguments choose among the `CASES`.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path
from typing import NamedTuple

CALLS = 1200
ROUNDS = 2

# Each call takes 50 ms of CPU time, so that both sides do the same work on a machine of any speed.
SIMULATOR = """
import time
def simulate(n, rng):
    end = time.process_time() + 0.05
    soft = 1 + rng.normal(size={shape})
    outputs = {outputs}
    while time.process_time() < end:
        rng.normal(size=1000)
    return outputs
"""
BARE_LOOP = """
import sys, numpy, sim
rng = numpy.random.default_rng(1)
errors = sums = squares = 0
for _ in range(int(sys.argv[1])):
    outputs = sim.simulate({n}, rng)
    {keeping}
"""
CAMPAIGN = """
name = "overhead"
model.sim = {{ python = "sim.py", batch = {n} }}
study = [{{ kind = "mean", model = "sim", stop.max_trials = {trials} }}]
"""


class Case(NamedTuple):
    n: int
    shape: str
    outputs: str
    # What a script would keep of each call.
    keeping: str


SUMS = 'errors += outputs["error"].sum(); sums += outputs["margin"].sum()'
MOMENTS = 'x = outputs["margin"]; sums += x.sum(axis=0); squares += (x * x).sum(axis=0)'
CASES = {
    "scalars": Case(1000, "n", '{"error": soft < 0, "margin": soft}', SUMS),
    "vectors-100": Case(100, "(n, 1000)", '{"margin": soft}', MOMENTS),
    "vectors-1000": Case(1000, "(n, 1000)", '{"margin": soft}', MOMENTS),
}


def measure(case: Case, calls: int, with_bmust: bool) -> tuple[float, float]:
    """The wall and CPU seconds of a whole command, its start and its files included."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sim.py").write_text(SIMULATOR.format(**case._asdict()))
        Path(folder, "campaign.toml").write_text(CAMPAIGN.format(n=case.n, trials=case.n * calls))
        command = [sys.executable, "-c", BARE_LOOP.format(**case._asdict()), str(calls)]
        if with_bmust:
            command = ["bmust", "run", "campaign.toml", "--threads=1", "--python", sys.executable]
        variables = {**os.environ, "OMP_NUM_THREADS": "1"}
        start, before = time.perf_counter(), sum(os.times()[2:4])
        subprocess.run(command, cwd=folder, env=variables, check=True, capture_output=True)
        return time.perf_counter() - start, sum(os.times()[2:4]) - before


def main() -> None:
    for name, calls in product(sys.argv[1:] or CASES, [1] * 3 + [CALLS] * ROUNDS):
        (bare, bare_cpu), (ours, our_cpu) = (
            measure(CASES[name], calls, it) for it in (False, True)
        )
        print(
            f"{name}, {calls:4} calls: bare {bare:6.2f} s, bmust {ours:6.2f} s; "
            f"wall time x {ours / bare:.4f}, CPU time x {our_cpu / bare_cpu:.4f}"
        )


if __name__ == "__main__":
    main()
