"""Formation control that learns. Run a scenario, with our controller or your own law:

    result = phalanx.run("carts.toml", set={"noise.measurement": 0.01})

Or put one follower's controller inside your own loop:

    leader = Leader(states=2, inputs=1, period=0.01)
    follower = Controller(states=2, input_limit=[15], period=0.01)
    for step in range(1000):
        message = follower.observe(step, state, input_matrix)   # for those that hear this follower
        command = follower.step([leader.announce(step, goal)])
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from ._controller import Controller, Drift, Settings
from ._functions import Law, Neighbor, Plant, PlantSetup, Setup, View
from ._jobs import NotFiniteError, benchmark, check, learn, run, sweep
from ._leader import Leader
from ._native import Array, CallError, MessageError, SettingError
from ._results import Benchmark, Check, Finding, Learned, Run, Sweep

__all__ = [
    "Array", "Benchmark", "CallError", "Check", "Controller", "Drift", "Finding", "Law", "Leader", "Learned", "MessageError", "Neighbor",
    "NotFiniteError", "Plant", "PlantSetup", "Run", "SettingError", "Settings", "Setup", "Sweep", "View", "benchmark", "check", "learn",
    "run", "sweep",
]

if TYPE_CHECKING:
    from . import gym as gym
else:

    def __getattr__(name: str) -> ModuleType:
        # Gymnasium is imported only by those who ask for it.
        if name == "gym":
            return importlib.import_module(".gym", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
