"""What a pilot reads of the true state: noise, and one fault."""

import math
from collections import deque
from dataclasses import dataclass
from random import Random

from quadrotor import PERIOD, Vector

STATES = ("x", "y", "z", "vx", "vy", "vz")
POSITIONS = STATES[:3]
NOISE = (0.001, 0.001, 0.001, 0.01, 0.01, 0.01)  # standard deviations, as of motion capture


@dataclass(frozen=True)
class Fault:
    """What is wrong with the readings of some states. Times are in seconds."""

    states: tuple[str, ...] = ()
    interval: float = PERIOD
    late: float = 0
    resolution: float = 0
    frozen_for: float = 0
    missing_for: float = 0


def periods(seconds: float) -> int:
    return round(seconds / PERIOD)


class Sensors:
    """Readings freeze or go missing in the period `onset`, which also sets the phase of slow ones."""

    def __init__(self, fault: Fault, onset: int, noise: Random) -> None:
        self._fault, self._onset, self._noise = fault, onset, noise
        self._faulty = [STATES.index(name) for name in fault.states]
        self._past: deque[Vector] = deque(maxlen=periods(fault.late) + 1)
        self._last: Vector = ()

    def read(self, step: int, state: Vector) -> Vector:
        fault, since_onset = self._fault, step - self._onset
        self._past.append(state)
        # Every period draws all its noise, so that a fault does not change the noise that follows.
        noise = [self._noise.gauss(0, deviation) for deviation in NOISE]
        reading = [value + error for value, error in zip(state, noise, strict=True)]
        held = since_onset % periods(fault.interval) != 0 or 0 <= since_onset < periods(fault.frozen_for)
        for i in self._faulty:
            if 0 <= since_onset < periods(fault.missing_for):
                reading[i] = math.nan
            elif held and self._last:
                reading[i] = self._last[i]
            else:
                value = self._past[0][i] + noise[i]
                reading[i] = round(value / fault.resolution) * fault.resolution if fault.resolution else value
        self._last = reading
        return reading
