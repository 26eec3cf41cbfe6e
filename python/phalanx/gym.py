"""A Gymnasium environment in which to train one follower's policy, and the way from that policy to a law.

    env = phalanx.gym.Env("carts.toml")
    ...                                      # train with any library
    phalanx.benchmark("carts.toml", law=phalanx.gym.as_law(policy))
"""

from __future__ import annotations

import queue
import threading
import weakref
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _spelling
from ._extras import need
from ._functions import Functions, Law, Plant, Setup, View, checked, training_of
from ._host import call
from ._jobs import NotFiniteError
from ._native import Array, CallError
from ._spelling import Changes, Scenario

if TYPE_CHECKING:
    import gymnasium
else:
    gymnasium = need("gymnasium", "phalanx.gym")

__all__ = ["Env", "as_law", "observe"]

Observation = Callable[[View], ArrayLike]

_LARGEST = float(np.finfo(np.float32).max)


def observe(view: View) -> Array:
    """The default observation: χ, and then the measured state."""
    return np.concatenate([view.chi, view.state])


def as_law(policy: Callable[[Array], ArrayLike], observation: Observation = observe) -> Law:
    """The law by which every follower plays a policy, from an environment's observation to its action."""

    def law(setup: Setup) -> Callable[[View], Array]:
        return lambda view: _command(policy(_seen(observation, view)), setup)

    law.__name__ = getattr(policy, "__name__", "policy")
    return law


def _seen(observation: Observation, view: View) -> Array:
    seen: Array = np.clip(np.asarray(observation(view), float), -_LARGEST, _LARGEST)
    return seen


def _command(action: ArrayLike, setup: Setup) -> Array:
    low, high = setup.input_range.T
    command: Array = (high + low) / 2 + (high - low) / 2 * checked(action, (setup.inputs,), "The policy")
    return command


class _AbandonedError(Exception):
    """Ends a run whose episode is over."""


class _Episode:
    """One run, on a thread of its own, which waits inside the law for each command."""

    def __init__(self, request: dict[str, Any], plant: Plant | None) -> None:
        self._commands: queue.SimpleQueue[Array | None] = queue.SimpleQueue()
        self._events: queue.SimpleQueue[View | dict[str, Any] | BaseException] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._run, args=(request, plant), daemon=True)
        self.setup: Setup
        self._thread.start()

    def next(self, command: Array | None = None) -> View | dict[str, Any]:
        """The next view, or the summary if the run has ended."""
        if command is not None:
            self._commands.put(command)
        event = self._events.get()
        if isinstance(event, BaseException):
            raise event
        return event

    def abandon(self) -> None:
        self._commands.put(None)
        if self._thread is not threading.current_thread():
            self._thread.join()

    def _run(self, request: dict[str, Any], plant: Plant | None) -> None:
        try:
            answer, _ = call(request, Functions(self._law, plant))
            summary = answer["summary"]
            self._events.put(NotFiniteError(summary["failure"]["message"]) if answer["not_finite"] else summary)
        except _AbandonedError:
            pass
        except BaseException as error:
            self._events.put(error)

    def _law(self, setup: Setup) -> Callable[[View], Array]:
        self.setup = setup
        return self._act

    def _act(self, view: View) -> Array:
        self._events.put(view)
        if (command := self._commands.get()) is None:
            raise _AbandonedError
        return command


class Env(gymnasium.Env[Array, NDArray[np.floating[Any]]]):
    """One follower of a scenario, with its attacks, sensors, limits and safety stage. The others keep the scenario's controller.

    An action has a number for each input, from -1 at the low end of its range to 1 at the high end. The reward is minus the follower's
    cost in that period, so an episode's rewards add up to minus its `cost` in the summary. That summary is in the last step's info.
    """

    def __init__(
        self,
        scenario: Scenario = None,
        *,
        set: Changes = None,
        follower: int = 1,
        observation: Observation = observe,
        plant: Plant | None = None,
        render_mode: None = None,
    ) -> None:
        if render_mode is not None:
            raise ValueError("This environment draws nothing. Give the policy to phalanx.run, and see that run's report.")
        self._request = {"job": "train", **_spelling.source(scenario), "follower": follower}
        self._settings, self._observation, self._plant = _spelling.settings(set), observation, plant
        self._episode: _Episode | None = None
        self._abandon: Callable[[], object] = lambda: None
        self._cost = 0.0
        try:
            episode, view = self._start([])
            self._last = _seen(observation, view)
        finally:
            self.close()
        self.setup = episode.setup
        self.observation_space = gymnasium.spaces.Box(-_LARGEST, _LARGEST, self._last.shape, np.float64)
        self.action_space = gymnasium.spaces.Box(-1, 1, (self.setup.inputs,), np.float32)

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Array, dict[str, Any]]:
        """Starts the scenario with this seed, or with one that is drawn. `options` may hold more keys to `set` for this episode."""
        super().reset(seed=seed)
        changes = _spelling.settings((options or {}).get("set"))
        episode, view = self._start([*changes, f"seed={self.np_random.integers(2**31) if seed is None else seed}"])
        self.setup, self._cost, self._last = episode.setup, training_of(view)[0], _seen(self._observation, view)
        return self._last.copy(), {"time": view.time}

    def step(self, action: ArrayLike) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        """An episode is terminated if the run diverges, and truncated at the scenario's duration."""
        if self._episode is None:
            raise CallError("The environment is closed, or its episode is over. Call reset().")
        command = _command(action, self.setup)
        if not np.isfinite(command).all():
            raise NotFiniteError(f"The action {action!r} is not finite.")

        # An interrupt in between would leave a view unread.
        episode, self._episode = self._episode, None
        event, info = episode.next(command), dict[str, Any]()
        if isinstance(event, View):
            (cost, is_last), self._last, info["time"] = training_of(event), _seen(self._observation, event), event.time
            if not is_last:
                self._episode, reward, self._cost = episode, self._cost - cost, cost
                return self._last.copy(), reward, False, False, info
            event = episode.next(command)
        assert isinstance(event, dict)
        self.close()
        cost, has_diverged = event["agents"][self.setup.id - 1]["cost"], event["status"] == "diverged"
        reward = -_LARGEST if cost is None else self._cost - cost
        return self._last.copy(), reward, has_diverged, not has_diverged, info | {"summary": event}

    def close(self) -> None:
        self._episode = None
        self._abandon()

    def _start(self, changes: list[str]) -> tuple[_Episode, View]:
        self.close()
        episode = _Episode({**self._request, "set": self._settings + changes}, self._plant)
        self._abandon = weakref.finalize(self, episode.abandon)
        if not isinstance(first := episode.next(), View):
            raise CallError(f"The run ended as {first['status']} before the follower had a measurement to act on.")
        self._episode = episode
        return episode, first
