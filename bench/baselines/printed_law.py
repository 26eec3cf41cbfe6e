"""The printed law on the paper's plant (examples/paper-literal.toml), in NumPy.

Arrays span the followers and the replay records; only time is a Python loop.

    python3 printed_law.py [RUNS]

prints the last run's metrics and final weights, and the time per run, as JSON.
"""

import json
import sys
import time

import numpy as np

STEP, STEPS, ATTACK_STEP, STEADY_STEP = 0.01, 2500, 800, 1500
WINDOW, REPLAY_EVERY, REPLAY_SIZE, LAST_REPLAY_STEP = 25, 5, 80, 800
LIMIT, R, GAMMA, SETTLING_RADIUS = 40.0, 0.08, 10.0, 0.5
GAIN, LEAKAGE = 2e-5, 1e-3
Q = np.array([10.0, 10, 1, 1])

ADJACENCY = np.array([[0.0, 1, 0, 1], [1, 0, 1, 0], [0, 1, 0, 1], [1, 0, 1, 0]])
PINNING = np.array([1.4, 0, 0, 1.2])
COUPLING = ADJACENCY.sum(axis=1) + PINNING
LAPLACIAN = np.diag(COUPLING) - ADJACENCY
EXPOSURE = LAPLACIAN**2 / (4 * GAMMA**2)
OFFSET = np.array([[-10.0, -6, 0, 0], [10, -6, 0, 0], [-10, 6, 0, 0], [10, 6, 0, 0]])
# Row 0 is the leader.
INITIAL = np.array([[0, 0, 1.2, 1.6], [-5, -10, 2.2, 0.8], [6, -1, 0.5, 2.5], [-4, 9, 2.0, 2.3], [5, 2, 0.3, 1.0]])

SCALE, WIDTH = np.array([5.0, 5, 3, 3]), 3.5
CENTERS = np.array([
    [2.5, 0, 6, 0],
    [1.25, 2.165064, 3, 5.196152],
    [-1.25, 2.165064, -3, 5.196152],
    [-2.5, 0, -6, 0],
    [-1.25, -2.165064, -3, -5.196152],
    [1.25, -2.165064, 3, -5.196152],
])

K = np.arange(4.0)
THETA, PHI = 0.7 * K, 0.45 + 0.30 * K
AX1, AX2, AY1, AY2, WX1, WX2, WY1, WY2 = np.array([
    [0.32, 0.46, 0.39, 0.54],
    [0.15, 0.11, 0.18, 0.13],
    [0.41, 0.34, 0.52, 0.47],
    [0.12, 0.19, 0.14, 0.17],
    [0.83, 1.07, 0.76, 1.23],
    [1.64, 1.41, 1.89, 1.52],
    [0.91, 1.18, 0.87, 1.31],
    [1.72, 1.55, 1.96, 1.63],
])


def forcing(t, attacked):
    """What depends on time alone: the leader's and the followers' accelerations, and the attack."""
    leader = 0.480 * np.cos(0.32 * t), 0.420 * np.sin(0.28 * t)
    fx = 0.035 * np.cos(0.80 * t + THETA) + 0.045 * np.sin((1.30 + 0.10 * K) * t) + 0.018 * np.cos((2.20 + 0.07 * K) * t + 0.30 * K)
    fy = 0.035 * np.sin(0.70 * t + THETA) + 0.040 * np.cos((1.50 + 0.08 * K) * t) + 0.020 * np.sin((2.45 + 0.09 * K) * t + 0.20 * K)
    if not attacked:
        return leader, fx, fy, 0.0, 0.0
    ax = AX1 * np.sin(WX1 * t + THETA) + AX2 * np.cos(WX2 * t + PHI)
    ay = AY1 * np.cos(WY1 * t + PHI) + AY2 * np.sin(WY2 * t + THETA)
    return leader, fx, fy, ax, ay


def input_gains(px, py):
    return 1 + 0.08 * np.cos(0.30 * px + 0.20 * K), 0.95 + 0.08 * np.sin(0.25 * py - 0.20 * K)


def rate(x, u, forced):
    leader, fx, fy, ax, ay = forced
    px, py, vx, vy = x[1:].T
    gx, gy = input_gains(px, py)
    c = 0.02 * vx * vy / (1 + 0.20 * (vx * vx + vy * vy))
    dx = np.empty_like(x)
    dx[:, :2] = x[:, 2:]
    dx[0, 2] = -0.035 * x[0, 0] - 0.160 * x[0, 2] + leader[0]
    dx[0, 3] = -0.030 * x[0, 1] - 0.180 * x[0, 3] + leader[1]
    dx[1:, 2] = -0.30 * vx + 0.16 * np.sin(0.45 * px) + 0.05 * np.sin(py * vx / 8) + c + fx + gx * (u[:, 0] + ax)
    dx[1:, 3] = -0.28 * vy + 0.15 * np.sin(0.42 * py) + 0.05 * np.sin(px * vy / 8) - c + fy + gy * (u[:, 1] + ay)
    return dx


def advance(x, u, step):
    """One RK4 step with the command held."""
    start, middle, end = (forcing((step + part) * STEP, step >= ATTACK_STEP) for part in (0, 0.5, 1))
    k1 = rate(x, u, start)
    k2 = rate(x + STEP / 2 * k1, u, middle)
    k3 = rate(x + STEP / 2 * k2, u, middle)
    k4 = rate(x + STEP * k3, u, end)
    return x + STEP / 6 * (k1 + 2 * k2 + 2 * k3 + k4)


def signal(residual):
    size = np.abs(residual)
    return np.copysign(1.20 * size**0.65 + 0.18 * size**1.70, residual)


def run():
    x = INITIAL.copy()
    weights = np.full((4, 6), 50.0)
    past_phi, past_integral = np.zeros((WINDOW, 4, 6)), np.zeros((WINDOW, 4))
    stack_change, stack_psi, stack_rho = np.zeros((4, REPLAY_SIZE, 6)), np.zeros((4, REPLAY_SIZE, 6)), np.zeros((4, REPLAY_SIZE))
    stored = 0
    integral, last_state_cost, last_utility, last_play = np.zeros((4, 4))
    errors = np.empty(STEPS + 1)
    cost = peak = 0.0

    for step in range(STEPS + 1):
        chi = LAPLACIAN @ (x[1:] - OFFSET - x[0])
        away = (chi / SCALE)[:, None, :] - CENTERS
        phi = np.exp(-(away * away).sum(axis=2) / WIDTH**2)
        # Inputs and adversaries act on the velocities, so only that half of the gradient is needed.
        gradient = np.einsum("ik,ikj->ij", weights * phi, away[:, :, 2:]) * (-2 / WIDTH**2 / SCALE[2:])
        g = np.column_stack(input_gains(x[1:, 0], x[1:, 1]))
        z = COUPLING[:, None] * g * gradient / (2 * R * LIMIT)
        tanh = np.tanh(z)
        u = -LIMIT * tanh

        square = (chi * chi).sum(axis=1)
        state_cost = (chi * chi) @ Q + square**0.65 + 0.1 * square**1.35
        utility = 2 * R * LIMIT**2 * (z * tanh - np.log(np.cosh(z))).sum(axis=1)
        if step > 0:
            trapezoid = (last_state_cost + state_cost) / 2
            integral = integral + STEP * (trapezoid + last_play)
            cost += STEP * (trapezoid + last_utility).sum()
        last_state_cost, last_utility = state_cost, utility
        last_play = utility + ADJACENCY @ utility - ((EXPOSURE @ (1 + g * g)) * gradient**2).sum(axis=1)
        errors[step] = np.sqrt(square.sum())
        peak = max(peak, np.abs(u).max())

        oldest = step % WINDOW
        change, rho = phi - past_phi[oldest], integral - past_integral[oldest]
        past_phi[oldest], past_integral[oldest] = phi, integral
        if step >= WINDOW:
            psi = change / (1 + (change * change).sum(axis=1, keepdims=True))
            if step % REPLAY_EVERY == 0 and step <= LAST_REPLAY_STEP and stored < REPLAY_SIZE:
                stack_change[:, stored], stack_psi[:, stored], stack_rho[:, stored] = change, psi, rho
                stored += 1
            replayed = signal(np.einsum("irk,ik->ir", stack_change[:, :stored], weights) + stack_rho[:, :stored])
            online = signal((weights * change).sum(axis=1) + rho)
            slope = psi * online[:, None] + np.einsum("ir,irk->ik", replayed, stack_psi[:, :stored]) + LEAKAGE * weights
            weights = weights - GAIN * STEP * slope

        if step < STEPS:
            x = advance(x, u, step)

    settled_from = int(np.flatnonzero(errors > SETTLING_RADIUS).max(initial=-1)) + 1
    return {
        "settling_time": settled_from * STEP if settled_from <= STEPS else None,
        "steady_error": errors[STEADY_STEP:].max(),
        "cost": cost,
        "peak_input": peak,
        "weights": weights.tolist(),
    }


def main():
    argument = sys.argv[1] if len(sys.argv) > 1 else "1"
    if not argument.isdecimal() or int(argument) < 1:
        sys.exit("usage: printed_law.py [RUNS], with RUNS 1 or more")
    runs = int(argument)
    start = time.perf_counter()
    for _ in range(runs):
        result = run()
    print(json.dumps({**result, "seconds_per_run": (time.perf_counter() - start) / runs}))


if __name__ == "__main__":
    main()
