"""Tests the installed wheel. PHALANX_TOOL names the phalanx command, which it is compared with."""

import os
import subprocess

import pytest

os.environ.setdefault("MPLBACKEND", "agg")


@pytest.fixture
def carts():
    return {
        "name": "Carts",
        "time": {"duration": 6, "step": 0.01},
        "model": {"states": ["x", "v"], "inputs": ["force"], "positions": ["x"]},
        "leader": {"drift": ["v", 0], "initial": [0, 1]},
        "graph": {"kind": "chain", "pinning": [1, 0, 0]},
        "cost": {"Q": 10, "R": 0.1},
        "followers": {
            "count": 3, "drift": ["v", "-0.4*v"], "input_matrix": [[0], [1]], "input_limit": 10,
            "offset": ["-2*i", 0], "initial": ["-i", 0],
        },
    }


@pytest.fixture
def tool():
    def run(*arguments):
        return subprocess.run([os.environ["PHALANX_TOOL"], *map(str, arguments)], capture_output=True, text=True)

    return run
