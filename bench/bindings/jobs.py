"""Times a run from Python against the command, and what a Python law adds to each call.

    python bench/bindings/jobs.py PHALANX_COMMAND
"""

import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np
import phalanx

PAPER = Path(__file__).parents[2] / "examples" / "paper.toml"
CALLS = 4 * 2501


def least(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=15))


def main(command: str) -> int:
    with tempfile.TemporaryDirectory() as folder:
        theirs = least(lambda: subprocess.run([command, "run", PAPER, "--out", folder], check=True, stdout=subprocess.DEVNULL))
        ours, saved = least(lambda: phalanx.run(PAPER)), least(lambda: phalanx.run(PAPER, out=folder))
    print(f"The command takes {theirs:.3f} s. Python takes {ours / theirs:.2f} of it, and {saved / theirs:.2f} with files (target 2).")

    # Both laws do no work of their own.
    nothing = np.zeros(2)
    typed = least(lambda: phalanx.run(PAPER, set={"controller.law": [0, 0]}, report=False))
    added = 1e6 * (least(lambda: phalanx.run(PAPER, law=lambda setup: lambda view: nothing, report=False)) - typed) / CALLS
    print(f"A Python law adds {added:.1f} µs a call (target 10).")
    return int(saved > 2 * theirs or added > 10)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
