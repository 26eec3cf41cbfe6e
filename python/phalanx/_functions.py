"""A law and physics that are written in Python. Each is served through one array, laid out as in HostFunctions.cs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._native import Array

_HEAD = 3


@dataclass(frozen=True, eq=False)
class Setup:
    """All that a law is told of its follower. States are given by their place, from 0."""

    id: int
    states: int
    inputs: int
    input_range: Array
    """A row [low, high] for each input."""
    period: float
    neighbors: dict[int, float]
    """The weight with which it hears each agent; 0 is the leader."""
    positions: list[int]
    angles: list[int]
    measured: list[int]
    seed: int

    @property
    def input_limit(self) -> Array:
        """The largest magnitude of each input."""
        limit: Array = np.abs(self.input_range).max(axis=1)
        return limit


class Neighbor(NamedTuple):
    """What a follower has heard of one agent. `error` is that link's term of χ, without the weight."""

    id: int
    weight: float
    age: float
    error: Array


class View:
    """What a law is shown in one period. Its arrays are its own, so they may be kept."""

    __slots__ = ("_numbers", "_setup", "_states")

    def __init__(self, numbers: Array, setup: Setup) -> None:
        self._numbers = numbers
        self._setup = setup
        self._states = setup.states

    @property
    def time(self) -> float:
        return float(self._numbers.item(0))

    @property
    def state(self) -> Array:
        """The state as measured. Angles are not wrapped, and a state without a sensor is estimated."""
        return self._numbers[_HEAD : _HEAD + self._states]

    @property
    def chi(self) -> Array:
        """The coordination error, as the follower forms it from what it heard."""
        return self._numbers[_HEAD + self._states : _HEAD + 2 * self._states]

    @property
    def input_matrix(self) -> Array:
        """g as the controller is told it, states by inputs."""
        return self._numbers[_HEAD + 2 * self._states : self._last_command].reshape(self._states, -1)

    @property
    def last_command(self) -> Array:
        """What the limits and the safety stage made of the law's last command; zero at first."""
        return self._numbers[self._last_command : self._sent]

    @property
    def sent(self) -> Array:
        """The state when the follower last sent a message. Without a trigger, that is now."""
        return self._numbers[self._sent : self._sent + self._states]

    @property
    def sent_time(self) -> float:
        return float(self._numbers.item(self._sent + self._states))

    @property
    def neighbors(self) -> list[Neighbor]:
        rows = self._numbers[self._sent + self._states + 1 :].reshape(-1, 2 + self._states)
        return [Neighbor(agent, float(row[0]), float(row[1]), row[2:]) for agent, row in zip(self._setup.neighbors, rows, strict=True)]

    @property
    def _last_command(self) -> int:
        return _HEAD + self._states * (2 + self._setup.inputs)

    @property
    def _sent(self) -> int:
        return self._last_command + self._setup.inputs

    def __repr__(self) -> str:
        return f"View(time={self.time}, state={self.state}, chi={self.chi})"


def training_of(view: View) -> tuple[float, bool]:
    """The follower's cost so far, and whether the run ends here. The library fills these in only for an environment."""
    return float(view._numbers[1]), bool(view._numbers[2])


@dataclass(frozen=True, eq=False)
class PlantSetup:
    """What outside physics is told at the start of a run."""

    initial: Array
    """A row of states for each follower."""
    inputs: int
    period: float
    seed: int


Law = Callable[[Setup], Callable[[View], ArrayLike] | None]
"""Called once for each follower of each run. It gives what turns each period's view into a command, or None to refuse the problem."""

Plant = Callable[[PlantSetup], Callable[[float, Array, Array], ArrayLike]]
"""Called once for each run. It gives `step(time, states, inputs)`, which returns the states a period later, a row for each follower."""


def checked(given: ArrayLike, shape: tuple[int, ...], source: str) -> Array:
    """NumPy would quietly repeat one number or one row, read None as NaN, and drop an imaginary part."""
    values = np.asarray(given)
    if values.dtype.kind not in "fiub":
        raise TypeError(f"{source} gave {given!r}; give real numbers of the shape {shape}.")
    if values.shape != shape:
        if [size for size in values.shape if size != 1] != [size for size in shape if size != 1]:
            raise ValueError(f"{source} gave the shape {values.shape}; give {shape}.")
        return values.reshape(shape)
    return values


def _made(function: object, factory: str, call: str) -> None:
    if not callable(function):
        raise TypeError(f"{factory}(setup) must return a function, {call}, and not {function!r}.")


class Functions:
    """The user's functions, for the length of one job."""

    def __init__(self, law: Law | None = None, plant: Plant | None = None) -> None:
        self._law, self._plant = law, plant
        self.names: dict[str, str] = {}
        for key, function in (("law", law), ("plant", plant)):
            if function is not None:
                if not callable(function):
                    raise TypeError(f"{key} must be a function of a setup, not {function!r}.")
                name = getattr(function, "__name__", "")
                self.names[key] = name if name.isidentifier() else key
        self.laws: dict[int, Callable[[], None]] = {}
        self.step_physics: Callable[[], None] = lambda: None
        self._physics: object = None

    def new_law(self, told: dict[str, Any]) -> Array | None:
        assert self._law is not None
        neighbors = {int(agent): float(weight) for agent, weight in told["neighbors"]}
        setup = Setup(**{**told, "input_range": np.array(told["input_range"], float), "neighbors": neighbors})
        n, m, source = setup.states, setup.inputs, f"The law of follower {setup.id}"
        shared = np.zeros(_HEAD + n * (3 + m) + m + 1 + len(neighbors) * (2 + n) + m)
        if (law := self._law(setup)) is None:
            return None
        _made(law, "law", "of the view")
        seen, command, shape = shared[:-m], shared[-m:], (m,)

        def act() -> None:
            given = law(View(seen.copy(), setup))
            if m == 1 and isinstance(given, float):
                command[0] = given
            else:
                command[:] = checked(given, shape, source)

        self.laws[setup.id] = act
        return shared

    def new_physics(self, told: dict[str, Any]) -> Array:
        assert self._plant is not None
        self._close_physics()
        initial = np.array(told["initial"], float)
        shared = np.zeros(1 + initial.size + len(initial) * told["inputs"])
        states, inputs = shared[1 : 1 + initial.size].reshape(initial.shape), shared[1 + initial.size :].reshape(len(initial), -1)
        step = self._physics = self._plant(PlantSetup(**{**told, "initial": initial}))
        _made(step, "plant", "step(time, states, inputs)")

        def advance() -> None:
            states[:] = checked(step(float(shared[0]), states.copy(), inputs.copy()), states.shape, "The plant")

        self.step_physics = advance
        return shared

    def close(self) -> None:
        self.laws.clear()
        self._close_physics()

    def _close_physics(self) -> None:
        physics, self._physics = self._physics, None
        if callable(close := getattr(physics, "close", None)):
            close()
