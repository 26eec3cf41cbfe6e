"""Times observe and step from Python, with the installed wheel, for one follower that learns. Exits with 1 if 4 states miss the target."""

import sys
import time

import numpy as np
import phalanx

PERIOD, STEPS, RUNS, TARGET = 0.01, 2500, 15, 10


def run(axes: int) -> np.ndarray:
    """The microseconds of each step of a damped mass on so many axes, behind a leader that circles."""
    g = np.vstack([np.zeros((axes, axes)), np.eye(axes)])
    follower = phalanx.Controller(states=2 * axes, input_limit=[40] * axes, period=PERIOD)
    leader = phalanx.Leader(2 * axes, axes, PERIOD)
    x, offset, times = np.arange(2.0 * axes), np.zeros(2 * axes), np.zeros(STEPS)
    for step in range(STEPS):
        phase = 0.5 * step * PERIOD + np.arange(axes)
        heard = [leader.announce(step, np.concatenate([np.sin(phase), 0.5 * np.cos(phase)]))]
        start = time.perf_counter_ns()
        follower.observe(step, x, g, offset)
        u = follower.step(heard)
        times[step] = (time.perf_counter_ns() - start) / 1000
        x[axes:] += PERIOD * (u - np.sin(x[:axes]) - 0.5 * x[axes:])
        x[:axes] += PERIOD * x[axes:]
    return times


medians = {}
for axes in (1, 2, 6):
    # The runs are identical, so a step's least time over them is its cost without the machine's other work.
    times = np.min([run(axes) for _ in range(RUNS)], axis=0)
    medians[axes] = np.median(times)
    print(f"{2 * axes:2} states: median {medians[axes]:.1f} µs, mean {times.mean():.1f} µs, longest {times.max():.0f} µs")
sys.exit(int(medians[2] > TARGET))
