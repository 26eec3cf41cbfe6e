import ctypes
import weakref

from numpy.typing import ArrayLike

from . import _native as native


class Leader:
    """Turns the leader's states into the messages that its followers hear."""

    def __init__(self, states: int, inputs: int, period: float) -> None:
        self._handle = ctypes.c_void_p()
        size = ctypes.c_size_t()
        native.check(native.leader_create(states, inputs, period, ctypes.byref(self._handle), ctypes.byref(size)))
        weakref.finalize(self, native.leader_free, self._handle)
        self._state = native.Buffer("state", states)
        self._message = ctypes.create_string_buffer(size.value)

    def announce(self, step: int, state: ArrayLike) -> bytes:
        """The leader's message for the period with this number."""
        self._state.fill(state)
        message = self._message
        native.check(native.leader_announce(self._handle, step, self._state.address, self._state.values.size, message, len(message)))
        return message.raw

    def __reduce__(self) -> str:
        raise TypeError("A leader cannot be copied or pickled; create another.")
