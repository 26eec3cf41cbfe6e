"""Where the leader goes, and where the drone starts."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from quadrotor import Vector

OFFSET = (-1.0, 0.0, 0.0, 0.0, 0.0, 0.0)  # of the slot from the leader
HEIGHT = 1.5


@dataclass(frozen=True)
class Mission:
    start_error: Vector
    speed: float = 0
    heading: float = 0
    turn_radius: float = 1

    def leader(self, time: float) -> Vector:
        """The leader's state, on a level circle that begins above the origin."""
        heading = self.heading + self.speed * time / self.turn_radius
        x = self.turn_radius * (math.sin(heading) - math.sin(self.heading))
        y = self.turn_radius * (math.cos(self.heading) - math.cos(heading))
        return (x, y, HEIGHT, self.speed * math.cos(heading), self.speed * math.sin(heading), 0.0)

    def slot(self, time: float) -> Vector:
        return [value + offset for value, offset in zip(self.leader(time), OFFSET, strict=True)]

    def start(self) -> Vector:
        return [place + error for place, error in zip(self.slot(0)[:3], self.start_error, strict=True)]


def _displacement(random: Random, distance: float) -> Vector:
    """In any direction within 30° of level."""
    bearing, elevation = random.uniform(0, math.tau), math.radians(random.uniform(-30, 30))
    level = distance * math.cos(elevation)
    return (level * math.cos(bearing), level * math.sin(bearing), distance * math.sin(elevation))


def hover(random: Random) -> Mission:
    return Mission(_displacement(random, random.uniform(0.02, 0.05)))


def follow(random: Random) -> Mission:
    start_error = _displacement(random, random.uniform(0.8, 1.2))
    return Mission(start_error, speed=random.uniform(0.2, 0.4), heading=random.uniform(0, math.tau), turn_radius=random.uniform(3, 6))


MISSIONS: dict[str, Callable[[Random], Mission]] = {"hover": hover, "follow": follow}
