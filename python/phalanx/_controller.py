from __future__ import annotations

import ctypes
import json
import math
import weakref
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from . import _native as native
from ._desk import Desk
from ._native import Array, Buffer

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer as Message
    from typing_extensions import Unpack
else:
    Message = Any

SafetyState = Literal["clear", "intervening", "braking"]
_SAFETY_STATES: tuple[SafetyState, ...] = ("clear", "intervening", "braking")

Drift = Callable[[float, Array], ArrayLike]
"""What is known of the drift at a time and a state, right or wrong. It is also asked about states that the machine is not in."""


class Settings(TypedDict, total=False):
    """The keys of docs/bindings.md. `states`, `period`, and one of `input_limit` and `input_range` are needed."""

    states: int | Sequence[str]
    inputs: Sequence[str]
    input_limit: ArrayLike
    input_range: ArrayLike
    input_rate: ArrayLike
    period: float
    id: int
    neighbors: Sequence[int | Sequence[float]]
    angles: Sequence[int | str]
    measured: Sequence[int | str]
    positions: Sequence[int | str]
    disturbances: int
    seed: int
    settling_radius: float
    controller: Mapping[str, Any]
    cost: Mapping[str, Any]
    critic: Mapping[str, Any]
    learning: Mapping[str, Any]
    defense: Mapping[str, Any]
    safety: Mapping[str, Any]
    obstacle: Sequence[Mapping[str, Any]]


def _spell(value: Any) -> str:
    """JSON, in which NumPy's arrays are lists, and infinity is a number too large to hold."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{json.dumps(key)}: {_spell(item)}" for key, item in value.items()) + "}"
    if isinstance(value, Sequence) and not isinstance(value, str):
        return "[" + ", ".join(map(_spell, value)) + "]"
    if isinstance(value, float) and not math.isfinite(value):
        return '"nan"' if math.isnan(value) else "1e999" if value > 0 else "-1e999"
    return json.dumps(value)


def _desk_for(drift: Drift, states: int) -> Desk:
    """Calls the user's function for the library, which puts the time and the state in one array, and then finds the drift there."""
    shared, result = np.zeros(1 + states), Buffer("the nominal drift", states)

    def serve(_: int) -> None:
        result.fill(drift(float(shared[0]), shared[1:].copy()))
        shared[1:] = result.values

    desk = Desk(serve)
    desk.offer(shared)
    return desk


def _bytes_of(message: Message) -> bytes:
    return memoryview(message).tobytes()


class Controller:
    """One follower's controller. Once a period, call `observe` and send its message on; then call `step` with what was heard.

    It starts afresh, or from `saved`, the text of a controller.json. It goes on learning from that unless it is `frozen`.
    It serves one thread at a time.
    """

    def __init__(
        self, *, nominal_drift: Drift | None = None, saved: str | None = None, frozen: bool = False, **settings: Unpack[Settings]
    ) -> None:
        if frozen and saved is None:
            raise native.SettingError("A frozen controller needs a saved one to play.")
        named = settings.get("states", 0)
        states = len(named) if isinstance(named, Sequence) else int(named)
        self._drift = None if nominal_drift is None else _desk_for(nominal_drift, max(states, 0))
        self._drift_errors = [] if self._drift is None else self._drift.failures
        drift = (None, None) if self._drift is None else (native.python_drift, self._drift.address)
        self._handle = ctypes.c_void_p()
        text, handle = _spell(settings).encode(), ctypes.byref(self._handle)
        if saved is None:
            status = native.create(text, *drift, handle)
        else:
            status = native.load(text, saved.encode(), native.FROZEN if frozen else native.RESUME, *drift, handle)
        self._free = weakref.finalize(self, native.free, self._handle)
        self._check(status)

        self._inputs, self._message_size = ctypes.c_size_t(), ctypes.c_size_t()
        native.check(native.sizes(self._handle, None, ctypes.byref(self._inputs), ctypes.byref(self._message_size)))
        inputs = self._inputs.value
        self._state = Buffer("state", states)
        self._input_matrix = Buffer("input_matrix", states, inputs)
        self._offset = Buffer("offset", states)
        self._applied = Buffer("applied_input", inputs)
        self._disturbance_matrix = Buffer("disturbance_matrix", states, settings.get("disturbances") or 0)
        self._command = Buffer("command", inputs)
        self._message = ctypes.create_string_buffer(self._message_size.value)
        self._measurement = native.Measurement(0, self._state.span, self._input_matrix.span)
        self._measurement_address = ctypes.addressof(self._measurement)
        self._given = (False, False, False)

    def observe(
        self,
        step: int,
        state: ArrayLike,
        input_matrix: ArrayLike,
        offset: ArrayLike | None = None,
        applied_input: ArrayLike | None = None,
        disturbance_matrix: ArrayLike | None = None,
    ) -> bytes:
        """Takes in the measurement of the period with this number, and returns the message for those that hear this follower.

        `input_matrix` is g(x), states by inputs. `offset` is the follower's place relative to the leader. `applied_input` is the mean
        input that really acted through the last period, if that was not the command.
        """
        measurement = self._measurement
        measurement.step = step
        self._state.fill(state)
        self._input_matrix.fill(input_matrix)
        if offset is not None:
            self._offset.fill(offset)
        if applied_input is not None:
            self._applied.fill(applied_input)
        if disturbance_matrix is not None:
            self._disturbance_matrix.fill(disturbance_matrix)
        given = (offset is not None, applied_input is not None, disturbance_matrix is not None)
        if given != self._given:
            self._given = given
            measurement.offset = self._offset.span if given[0] else native.Span()
            measurement.applied_input = self._applied.span if given[1] else native.Span()
            measurement.disturbance_matrix = self._disturbance_matrix.span if given[2] else native.Span()
        status = native.observe(self._handle, self._measurement_address, self._message, self._message_size)
        if status or self._drift_errors:
            self._check(status)
        return self._message.raw

    def hear(self, message: Message) -> None:
        """Keeps a message for the next step, as it arrives. After a `MessageError` the controller goes on without it."""
        message = message if isinstance(message, bytes) else _bytes_of(message)
        native.check(native.hear(self._handle, message, len(message)))

    def sense(self, position: ArrayLike, velocity: ArrayLike | None = None, *, radius: float = 0, gives_way: bool = False) -> None:
        """Tells the safety stage of a body, for this period alone. Call it between `observe` and `step`, once for each body.

        The axes are those of the setting `positions`. `gives_way` says that the body runs the safety stage too.
        """
        place = np.asarray(position, dtype=float)
        speed = np.zeros_like(place) if velocity is None else np.asarray(velocity, dtype=float)
        if place.shape not in ((1,), (2,), (3,)) or speed.shape != place.shape:
            raise ValueError("A body needs one to three positions, and as many velocities.")
        native.check(native.sense(self._handle, ctypes.byref(native.Body(tuple(place), tuple(speed), radius, gives_way)), 1))

    def step(self, heard: Iterable[Message | None] = ()) -> Array:
        """This period's command, finite and strictly inside the limits. Messages may be None, late, repeated or in any order."""
        handle = self._handle
        for message in heard:
            if message is not None:
                message = message if isinstance(message, bytes) else _bytes_of(message)
                if status := native.hear(handle, message, len(message)):
                    raise native.failure(status)
        status = native.step(handle, self._command.address, self._inputs)
        if status or self._drift_errors:
            self._check(status)
        return self._command.values.copy()

    @property
    def safety(self) -> SafetyState:
        """What the safety stage did with the last command. It brakes when no command inside the limits is safe."""
        state = ctypes.c_int32()
        native.check(native.safety(self._handle, state))
        return _SAFETY_STATES[state.value]

    @property
    def estimate(self) -> Array:
        """The state at the last measurement, as the controller estimates it."""
        state = np.zeros_like(self._state.values)
        native.check(native.estimate(self._handle, state.ctypes.data, state.size))
        return state

    @property
    def attack(self) -> Array | None:
        """The estimated attack on each input while an alarm is on; otherwise None."""
        is_on, attack = ctypes.c_int32(), np.zeros_like(self._command.values)
        native.check(native.alarm(self._handle, is_on, attack.ctypes.data, attack.size))
        return attack if is_on.value else None

    @property
    def alarms(self) -> list[dict[str, Any]]:
        """The alarms so far, each with its `kind`, `channel`, `start` and `end`, which is None while it is on."""
        alarms: list[dict[str, Any]] = self.report()["alarms"]
        return alarms

    def report(self) -> dict[str, Any]:
        """What the controller has learned and noticed so far, as an agent of summary.json."""
        report: dict[str, Any] = json.loads(self._text(native.report))
        return report

    def save(self) -> str:
        """The policy as it stands, as the text of a controller.json."""
        return self._text(native.save)

    def close(self) -> None:
        """Frees the controller now, and not when it is collected."""
        self._free()

    def __reduce__(self) -> str:
        raise TypeError("A controller cannot be copied or pickled; pass what save() returns to another.")

    def _text(self, function: Any) -> str:
        text = ctypes.c_char_p()
        self._check(function(self._handle, text))
        return (text.value or b"").decode()

    def _check(self, status: int) -> None:
        if self._drift is not None:
            self._drift.raise_failure()
        native.check(status)
