"""The two controllers that are compared. They have the same cost and the same limits."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import phalanx

from missions import OFFSET
from quadrotor import GRAVITY, PERIOD, Vector
from sensors import POSITIONS, STATES

POSITION_WEIGHT, VELOCITY_WEIGHT, INPUT_WEIGHT = 25, 4, 1
LIMIT = 5.0
INPUTS = ("ax", "ay", "az")


@dataclass(frozen=True)
class Decision:
    command: Vector
    estimate: Vector
    alarm: bool = False


class Pilot(Protocol):
    def decide(self, step: int, reading: Vector, leader: Vector) -> Decision: ...


class FixedGain:
    """The double integrator's LQR on the raw readings, for an autopilot that holds the weight."""

    # The Riccati equation of ẍ = u gives k₁ = √(q₁/r) and k₂ = √(q₂/r + 2k₁).
    POSITION_GAIN = math.sqrt(POSITION_WEIGHT / INPUT_WEIGHT)
    VELOCITY_GAIN = math.sqrt(VELOCITY_WEIGHT / INPUT_WEIGHT + 2 * POSITION_GAIN)

    def decide(self, step: int, reading: Vector, leader: Vector) -> Decision:
        error = [value - goal - offset for value, goal, offset in zip(reading, leader, OFFSET, strict=True)]
        wanted = [-self.POSITION_GAIN * error[axis] - self.VELOCITY_GAIN * error[axis + 3] for axis in range(3)]
        return Decision([min(max(value, -LIMIT), LIMIT) for value in wanted], reading)


class Learner:
    """The Python package on its defaults. It is told nothing of the lag, the delay or the sensors."""

    def __init__(self, *, has_model: bool, holds_weight: bool, seed: int) -> None:
        sink = GRAVITY if holds_weight else 0.0

        def double_integrator(time: float, state: phalanx.Array) -> Vector:
            return (state[3], state[4], state[5], 0.0, 0.0, -sink)

        self._input_matrix = np.eye(6, 3, k=-3)
        self._leader = phalanx.Leader(len(STATES), len(INPUTS), PERIOD)
        self._controller = phalanx.Controller(
            states=STATES,
            inputs=INPUTS,
            positions=POSITIONS,
            period=PERIOD,
            input_range=[(-LIMIT, LIMIT), (-LIMIT, LIMIT), (0.0, 2 * GRAVITY) if holds_weight else (-LIMIT, LIMIT)],
            cost={"Q": [POSITION_WEIGHT] * 3 + [VELOCITY_WEIGHT] * 3, "R": INPUT_WEIGHT},
            nominal_drift=double_integrator if has_model else None,
            seed=seed,
        )

    def decide(self, step: int, reading: Vector, leader: Vector) -> Decision:
        controller = self._controller
        controller.observe(step, reading, self._input_matrix, OFFSET)
        command = controller.step([self._leader.announce(step, leader)])
        return Decision(command.tolist(), controller.estimate.tolist(), controller.attack is not None)
