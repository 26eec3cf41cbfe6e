"""A quadrotor under an autopilot that takes accelerations. It shares nothing with Phalanx's simulator. Units are SI, and z is up."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

GRAVITY = 9.81
PERIOD, SUBSTEPS = 0.02, 10
SUBSTEP = PERIOD / SUBSTEPS
LARGEST_TILT = math.radians(45)

Vector = Sequence[float]


@dataclass(frozen=True)
class Airframe:
    delay: float  # from a command to the autopilot
    attitude_lag: float  # 2ζ/ω of the attitude loop
    attitude_damping: float  # ζ
    motor_lag: float
    level_drag: float  # acceleration for each m/s of airspeed
    vertical_drag: float
    mass_ratio: float  # the true mass over the one that the autopilot assumes
    thrust_to_weight: float
    gust_speed: float  # the standard deviation of each level component of the wind; the vertical one has half
    gust_time: float  # the wind's correlation time

    @staticmethod
    def draw(random: Random) -> "Airframe":
        """A small indoor drone, from a palm-sized one to one of about a kilogram."""
        return Airframe(
            delay=random.uniform(0.01, 0.04),
            attitude_lag=random.uniform(0.05, 0.12),
            attitude_damping=random.uniform(0.7, 1),
            motor_lag=random.uniform(0.01, 0.05),
            level_drag=random.uniform(0.2, 0.6),
            vertical_drag=random.uniform(0.3, 1),
            mass_ratio=random.uniform(0.95, 1.05),
            thrust_to_weight=random.uniform(1.8, 2.5),
            gust_speed=random.uniform(0.1, 0.3),
            gust_time=random.uniform(1, 3),
        )


@dataclass(frozen=True)
class Setpoint:
    roll: float
    pitch: float
    thrust: float  # for each unit of the assumed mass


class Quadrotor:
    """It starts in a steady hover, and keeps its heading. There is no ground to stop a fall."""

    def __init__(self, airframe: Airframe, position: Vector, gusts: Random) -> None:
        self.state: Vector = (*position, 0.0, 0.0, 0.0)
        self._airframe, self._gusts = airframe, gusts
        self._attitude = (0.0, 0.0, 0.0, 0.0)  # roll, pitch and their rates
        self._thrust = GRAVITY * airframe.mass_ratio
        self._on_the_way = deque([Setpoint(0, 0, self._thrust)] * round(airframe.delay / SUBSTEP))
        self._wind_deviations = (airframe.gust_speed, airframe.gust_speed, airframe.gust_speed / 2)
        self._wind = [gusts.gauss(0, deviation) for deviation in self._wind_deviations]

    def fly(self, force: Vector) -> None:
        """Flies one period on a commanded force for each unit of mass, which is (0, 0, g) in a hover."""
        frame, on_the_way = self._airframe, self._on_the_way
        on_the_way.extend([self._setpoint(force)] * SUBSTEPS)
        wind_x, wind_y, wind_z = self._blow()
        frequency = 2 * frame.attitude_damping / frame.attitude_lag
        stiffness, damping = frequency**2, 2 * frame.attitude_damping * frequency
        spin_up = 1 - math.exp(-SUBSTEP / frame.motor_lag)
        x, y, z, vx, vy, vz = self.state
        roll, pitch, roll_rate, pitch_rate = self._attitude
        for _ in range(SUBSTEPS):
            wanted = on_the_way.popleft()
            # θ̈ = ω²(θ* − θ) − 2ζωθ̇
            roll_rate += SUBSTEP * (stiffness * (wanted.roll - roll) - damping * roll_rate)
            pitch_rate += SUBSTEP * (stiffness * (wanted.pitch - pitch) - damping * pitch_rate)
            roll += SUBSTEP * roll_rate
            pitch += SUBSTEP * pitch_rate
            self._thrust += spin_up * (wanted.thrust - self._thrust)
            # v̇ = (T/m) b − g − D(v − wind), with the body's axis b = (cos φ sin θ, −sin φ, cos φ cos θ)
            push = self._thrust / frame.mass_ratio
            unrolled = push * math.cos(roll)
            vx += SUBSTEP * (unrolled * math.sin(pitch) - frame.level_drag * (vx - wind_x))
            vy += SUBSTEP * (-push * math.sin(roll) - frame.level_drag * (vy - wind_y))
            vz += SUBSTEP * (unrolled * math.cos(pitch) - GRAVITY - frame.vertical_drag * (vz - wind_z))
            x += SUBSTEP * vx
            y += SUBSTEP * vy
            z += SUBSTEP * vz
        self.state = (x, y, z, vx, vy, vz)
        self._attitude = (roll, pitch, roll_rate, pitch_rate)

    def _setpoint(self, force: Vector) -> Setpoint:
        """The autopilot points the thrust along the force. Rotors cannot pull, and at the largest tilt height comes first."""
        x, y, up = force[0], force[1], max(force[2], 0.0)
        level, largest_level = math.hypot(x, y), up * math.tan(LARGEST_TILT)
        if level > largest_level:
            x, y = x * largest_level / level, y * largest_level / level
        thrust = min(math.hypot(x, y, up), self._airframe.thrust_to_weight * GRAVITY)
        return Setpoint(math.atan2(-y, math.hypot(x, up)), math.atan2(x, up), thrust)

    def _blow(self) -> Vector:
        """The next wind of a Gauss-Markov process. It does not depend on the flight, so every pilot meets the same."""
        kept = math.exp(-PERIOD / self._airframe.gust_time)
        fresh = math.sqrt(1 - kept**2)
        self._wind = [
            kept * wind + fresh * self._gusts.gauss(0, deviation) for wind, deviation in zip(self._wind, self._wind_deviations, strict=True)
        ]
        return self._wind
