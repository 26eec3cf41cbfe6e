"""phalanx.h, for ctypes."""

import ctypes
import os
import sys
from ctypes import POINTER, c_char_p, c_double, c_int, c_int32, c_int64, c_size_t, c_void_p
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


class SettingError(ValueError):
    """Settings or a saved controller that cannot be read, or that do not fit."""


class MessageError(ValueError):
    """Bytes that are no message for this machine."""


class CallError(RuntimeError):
    """A call that has no meaning now, such as a step before any measurement."""


class Span(ctypes.Structure):
    _fields_ = [("values", c_void_p), ("length", c_size_t)]


class Measurement(ctypes.Structure):
    _fields_ = [
        ("step", c_int64), ("state", Span), ("input_matrix", Span), ("offset", Span), ("applied_input", Span), ("disturbance_matrix", Span),
    ]


class Buffer:
    """An array that stays where it is. Copying into one is quicker than asking NumPy for the address of the caller's."""

    def __init__(self, name: str, *shape: int) -> None:
        self.name = name
        self.values: Array = np.zeros(shape)
        self.address: int = self.values.ctypes.data
        self.span = Span(self.address, self.values.size)

    def fill(self, given: ArrayLike) -> None:
        values = np.asarray(given)
        # NumPy would quietly repeat one number, or one row. A flat matrix goes row by row.
        if values.shape != self.values.shape:
            if values.shape != (self.values.size,):
                raise ValueError(f"{self.name} has the shape {values.shape}; give {self.values.shape}.")
            values = values.reshape(self.values.shape)
        self.values[...] = values


FROZEN, RESUME = 0, 1

_ERRORS: dict[int, type[Exception]] = {1: ValueError, 2: SettingError, 3: MessageError, 4: CallError}
_SUFFIX = {"darwin": ".dylib", "win32": ".dll"}.get(sys.platform, ".so")

# PyDLL keeps the interpreter's lock. A call is over in microseconds, and taking the lock back could take milliseconds.
_library = ctypes.PyDLL(str(Path(__file__).with_name("libphalanx" + _SUFFIX)))
job_library = ctypes.CDLL(_library._name)
_job_process: int | None = None


def _function(name: str, *arguments: Any, result: Any = c_int) -> Any:
    return ctypes.PYFUNCTYPE(result, *arguments)(("phalanx_" + name, _library))


_error = _function("error", result=c_char_p)
python_drift = ctypes.cast(_library.phalanx_python_drift, c_void_p)
create = _function("create", c_char_p, c_void_p, c_void_p, c_void_p)
load = _function("load", c_char_p, c_char_p, c_int, c_void_p, c_void_p, c_void_p)
free = _function("free", c_void_p, result=None)
sizes = _function("sizes", c_void_p, c_void_p, c_void_p, c_void_p)
observe = _function("observe", c_void_p, c_void_p, c_void_p, c_size_t)
hear = _function("hear", c_void_p, c_char_p, c_size_t)
sense = _function("sense", c_void_p, c_void_p, c_size_t)
step = _function("step", c_void_p, c_void_p, c_size_t)
safety = _function("safety", c_void_p, POINTER(c_int32))
estimate = _function("estimate", c_void_p, c_void_p, c_size_t)
alarm = _function("alarm", c_void_p, POINTER(c_int32), c_void_p, c_size_t)
report = _function("report", c_void_p, POINTER(c_char_p))
save = _function("save", c_void_p, POINTER(c_char_p))
leader_create = _function("leader_create", c_size_t, c_size_t, c_double, c_void_p, c_void_p)
leader_announce = _function("leader_announce", c_void_p, c_int64, c_void_p, c_size_t, c_void_p, c_size_t)
leader_free = _function("leader_free", c_void_p, result=None)


class Body(ctypes.Structure):
    _fields_ = [("position", c_double * 3), ("velocity", c_double * 3), ("radius", c_double), ("gives_way", c_int32)]


def require_own_process() -> None:
    """Jobs leave threads behind, which a fork does not copy and the library would wait for."""
    global _job_process
    _job_process = _job_process or os.getpid()
    if _job_process != os.getpid():
        raise CallError('This process is a fork of one that has run Phalanx. Start it with the method "spawn" or "forkserver".')


def failure(status: int) -> Exception:
    """The exception for a status that is not 0."""
    return _ERRORS.get(status, RuntimeError)(_error().decode())


def check(status: int) -> None:
    if status:
        raise failure(status)
