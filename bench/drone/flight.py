"""Flies one pilot through one trial."""

import math
from dataclasses import dataclass
from random import Random

from conditions import Condition
from missions import MISSIONS
from pilots import Decision, Learner, Pilot
from quadrotor import GRAVITY, PERIOD, Airframe, Quadrotor, Vector
from sensors import Sensors, periods

DURATION = 20
MODELS = ("model", "no-model")


@dataclass(frozen=True)
class Trial:
    """Everything that a pilot meets. Each trial draws its own airframe, mission, gusts and noise."""

    condition: Condition
    mission: str
    seed: int

    def name(self, model: str) -> str:
        return f"{self.condition.name}/{self.mission}/{model}/{self.seed}"

    def random(self, purpose: str) -> Random:
        return Random(self.name(purpose))

    def airframe(self) -> Airframe:
        return Airframe.draw(self.random("airframe"))

    def onset(self) -> int:
        return periods(self.random("onset").uniform(*self.condition.onset_between))

    def learner(self, model: str) -> Learner:
        return Learner(has_model=model == "model", holds_weight=self.condition.holds_weight, seed=self.seed)


@dataclass(frozen=True)
class Sample:
    state: Vector
    slot: Vector
    reading: Vector
    decision: Decision

    @property
    def distance(self) -> float:
        return math.dist(self.state[:3], self.slot[:3])


def fly(trial: Trial, pilot: Pilot, duration: float = DURATION) -> list[Sample]:
    mission = MISSIONS[trial.mission](trial.random("mission"))
    drone = Quadrotor(trial.airframe(), mission.start(), trial.random("gusts"))
    sensors = Sensors(trial.condition.fault, trial.onset(), trial.random("noise"))
    added_by_autopilot = 0.0 if trial.condition.holds_weight else GRAVITY
    samples = []
    for step in range(periods(duration)):
        time = step * PERIOD
        reading = sensors.read(step, drone.state)
        decision = pilot.decide(step, reading, mission.leader(time))
        samples.append(Sample(drone.state, mission.slot(time), reading, decision))
        ax, ay, az = decision.command
        drone.fly((ax, ay, az + added_by_autopilot))
    return samples
