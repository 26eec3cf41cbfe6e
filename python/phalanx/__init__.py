"""Formation control that learns, inside your own loop.

    leader = Leader(states=2, inputs=1, period=0.01)
    follower = Controller(states=2, input_limit=[15], period=0.01)
    for step in range(1000):
        message = follower.observe(step, state, input_matrix)   # for those that hear this follower
        command = follower.step([leader.announce(step, goal)])
"""

from ._controller import Controller, Drift, Settings
from ._leader import Leader
from ._native import Array, CallError, MessageError, SettingError

__all__ = ["Array", "CallError", "Controller", "Drift", "Leader", "MessageError", "SettingError", "Settings"]
