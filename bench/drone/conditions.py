"""The conditions that the study flies in."""

from dataclasses import dataclass

from sensors import POSITIONS, STATES, Fault


@dataclass(frozen=True)
class Condition:
    name: str
    fault: Fault
    onset_between: tuple[float, float] = (0.5, 12)  # seconds; a freeze may come during the approach, and is over before the end is judged
    holds_weight: bool = False  # the vertical command includes gravity, so that a command of zero falls


# With "pos" the velocities come from an onboard estimator, and are sound. With "all" they share the fault.
_SHARING = (("pos", POSITIONS), ("all", STATES))
TRACKING = (
    Condition("clean", Fault()),
    *(Condition(f"10hz-{name}", Fault(states, interval=0.1)) for name, states in _SHARING),
    *(Condition(f"late-{name}", Fault(states, late=0.06)) for name, states in _SHARING),
    *(Condition(f"frozen-{name}", Fault(states, frozen_for=0.3)) for name, states in _SHARING),
    *(Condition(f"cm-{name}", Fault(states, resolution=0.01)) for name, states in _SHARING),
)

# The gap comes once the drone has settled, so that a fall is the gap's doing.
MISSING_HEIGHT = tuple(
    Condition(f"nan-{name}{suffix}", Fault(states, missing_for=0.1), onset_between=(6, 10), holds_weight=holds_weight)
    for suffix, holds_weight in (("", False), ("-weight", True))
    for name, states in (("z", ("z",)), ("z-vz", ("z", "vz")))
)
