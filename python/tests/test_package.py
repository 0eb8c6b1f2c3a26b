import json
import os
import shutil
import signal
import subprocess
import sys
import time
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bmust
from bmust._campaign import _plain

EXAMPLES = Path(__file__).parents[2] / "examples" / "python"
TOKEN = "the-token-of-the-python-tests"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def own(**study):
    model = {"bpsk": {"python": "bpsk.py:simulate"}}
    return {"name": "own", "model": model, "study": [{"kind": "bler", "model": "bpsk", **study}]}


def test_a_file_gives_frames_and_figures():
    results = bmust.run("bpsk.toml", threads=2)
    assert list(results) == ["bler", "threshold"]
    assert results["threshold"].snr_db.to_list() == pytest.approx([4.32, 13.85], abs=0.4)
    assert "<svg" in results.figure("threshold")._repr_svg_()
    results.figure("bler").save("curve.pdf")
    assert Path("curve.pdf").read_bytes().startswith(b"%PDF")
    with pytest.raises(KeyError, match="threshold"):
        results["thresholds"]


def test_a_dict_runs_a_built_in_model_and_takes_numpy_values():
    study = {"kind": "bler", "snr_db": np.arange(0, 0.35, 0.1), "stop": {"max_blocks": np.int64(8)}}
    rows = bmust.run({"name": "dict", "study": [study]}, db="a.db", out="here")["bler"]
    assert rows.snr_db.to_list() == [0, 0.1, 0.2, 0.3]
    pd.testing.assert_frame_equal(rows, bmust.Results("here")["bler"])


def test_a_dict_declares_vectors_sweeps_rates_formulas_and_quantiles():
    Path("sim.py").write_text(
        "def simulate(n, rng, snr_db):\n"
        "    gain = rng.exponential(size=(n, 1, 3)) * 10 ** (snr_db[:, None] / 10)\n"
        "    return {'gain': gain, 'lost': gain[..., 0] < 1, 'weak': (gain < 1).sum(axis=2)}"
    )
    output = {"gain": {"along": "user"}, "share": {"errors": "weak", "out_of": np.int64(3)}}
    model = {"python": "sim.py", "sweeps": ("snr_db",), "output": output}
    both = {"model": "m", "snr_db": np.arange(0, 11, 10)}
    few = {**both, "stop": {"max_trials": 4000}}
    studies = [
        {"kind": "bler", **both, "of": np.array(["lost", "share"])},
        {"kind": "mean", **few, "formula": {"gain_db": "10 * log10(gain)"}},
        {"kind": "distribution", **few, "of": "gain", "probabilities": np.arange(0.1, 0.35, 0.1)},
    ]
    results = bmust.run({"name": "a", "model": {"m": model}, "study": studies}, strict=True)
    rates, means, quantiles = results.values()
    for rate in (rates.lost, rates.share):
        assert rate.to_numpy() == pytest.approx(1 - np.exp(-(10 ** (-rates.snr_db / 10))), rel=0.2)
    assert (means.user.dtype, means.user.to_list()) == (np.int64, [1, 2, 3] * 2)
    assert means.gain_db.to_numpy() == pytest.approx(means.snr_db, abs=0.3)
    assert quantiles.probability.to_list() == [0.1, 0.2, 0.3] * 2
    theory = -np.log(1 - quantiles.probability) * 10 ** (quantiles.snr_db / 10)
    assert quantiles.gain.to_numpy() == pytest.approx(theory, rel=0.1)


def test_text_stays_text():
    Path("bpsk.py").write_text("def simulate(n, code, tag):\n    return {'error': [1] * n}")
    codes = ["0011", "011", "1e3", "nan", "true", "=1", "'=1"]
    rows = bmust.run(own(code=codes, tag="007"))["bler"]
    assert (rows.code.to_list(), set(rows.tag)) == (codes, {"007"})
    assert (rows.blocks.dtype, rows.bler.dtype) == (np.int64, np.float64)


@pytest.mark.parametrize(
    ("key", "given", "meant"),
    [
        ("x", np.arange(-1, 0.15, 0.1), [step / 10 for step in range(-10, 2)]),
        ("x", [*np.arange(-30, 0.005, 0.01), 7], [step / 100 for step in range(-3000, 1)] + [7]),
        ("x", np.arange(-3e-9, 1e-9, 1e-9)[:4], [-3e-9, -2e-9, -1e-9, 0]),
        ("snr_db", np.arange(-1, 0.05, 0.1)[-1], 0),
        ("x", [1e-20, 1e-16, 1], [1e-20, 1e-16, 1]),
        ("x", [2**-52, 0.5, 1], [2**-52, 0.5, 1]),
        ("x", [1, 0.5, 1e-16], [1, 0.5, 1e-16]),
        ("x", [1e-7, 2e-7, 3e-7, 1e9], [1e-7, 2e-7, 3e-7, 1e9]),
        ("x", [0, 1 / 3, 2 / 3], [0, 1 / 3, 2 / 3]),
    ],
)
def test_only_rounding_errors_leave_a_number(key, given, meant):
    assert _plain(given, key) == meant


def test_a_time_limit_warns_and_the_same_call_resumes():
    campaign = own(snr_db=0) | {"seed": range(1, 4)}
    with pytest.warns(bmust.UnfinishedWarning, match="0 of 3 tasks"):
        early = bmust.run(campaign, max_time=timedelta(milliseconds=1))
    assert not early.finished
    assert set(early["bler"].status) == {"running"}
    results = bmust.run(campaign, max_time="8h")
    assert results.finished
    assert results["bler"].seed.to_list() == [1, 2, 3]


def test_warnings_errors_and_failed_points_reach_the_caller():
    doubtful = {"name": "a", "study": [{"kind": "bler", "snr_db": -9, "share": 0.3}]}
    with pytest.warns(bmust.CampaignWarning, match="`share` does nothing"):
        bmust.run(doubtful)
    with pytest.raises(bmust.Error, match="cannot be"):
        bmust.run(own(snr_db="high"))
    Path("bpsk.py").write_text("def simulate(n, k):\n    return {'error': [1 // k] * n}")
    with pytest.raises(bmust.PointsFailed, match="ZeroDivisionError") as failure:
        bmust.run(own(k=[0, 1]))
    assert failure.value.results["bler"].status.to_list() == ["failed", "complete"]


def test_an_interrupt_loses_nothing():
    campaign = own(snr_db=20, stop={"max_blocks": 10**11})
    # A job that a shell starts in the background inherits an ignored SIGINT.
    code = "import signal, bmust; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    command = [sys.executable, "-c", f"{code}bmust.run({campaign})"]
    script = subprocess.Popen(command, start_new_session=True)

    def chunks():
        status = subprocess.run(["bmust", "status", "--json"], capture_output=True, text=True)
        return sum(campaign["chunks_done"] for campaign in json.loads(status.stdout or "[]"))

    try:
        deadline = time.monotonic() + 120
        while (before := chunks()) < 5:
            assert time.monotonic() < deadline
            time.sleep(0.1)
        script.send_signal(signal.SIGINT)
        assert script.wait(60) == -signal.SIGINT
    finally:
        if script.poll() is None:
            os.killpg(script.pid, signal.SIGKILL)
    after = chunks()
    time.sleep(0.5)
    assert before <= after == chunks()


def test_a_connection_submits_and_fetches():
    variables = {**os.environ, "BMUST_TOKEN": TOKEN, "BMUST_PYTHON": sys.executable}
    serve = ["bmust", "serve", "--listen", "127.0.0.1:0", "--db", "team.db"]
    processes = [subprocess.Popen(serve, env=variables, stdout=subprocess.PIPE, text=True)]
    try:
        url = processes[0].stdout.readline().split()[-1]
        worker = ["bmust", "worker", "--server", url, "--allow-code"]
        processes.append(subprocess.Popen(worker, env=variables))
        team = bmust.connect(url, TOKEN)
        assert team.submit(own(snr_db=range(3)), wait=True)["state"] == "finished"
        assert team.status().name.to_list() == ["own"]
        alone = bmust.run(own(snr_db=range(3)), out="alone")
        pd.testing.assert_frame_equal(team.results("own")["bler"], alone["bler"])
        assert TOKEN not in repr(team)
    finally:
        for process in processes:
            process.kill()
            process.wait()
