"""Calls a job of the library, and serves what it asks for meanwhile. Phalanx.Native/Hosting is the other side."""

from __future__ import annotations

import ctypes
import json
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native as native
from ._desk import Desk
from ._functions import Functions
from ._progress import Progress, Shown

Bytes = NDArray[np.uint8]

_PULSE, _LOG, _TAKE, _GIVE, _NEW_LAW, _NEW_PHYSICS, _STEP_PHYSICS = range(-1, -8, -1)
_ERRORS: dict[str, type[Exception]] = {"bad-input": native.SettingError, "disk": OSError, "memory": MemoryError}

# Unlike PyDLL, this frees the interpreter's lock.
_call = ctypes.CFUNCTYPE(None, ctypes.c_char_p, ctypes.c_void_p)(("phalanx_python_call", native.job_library))


def call(
    request: Mapping[str, Any],
    functions: Functions | None = None,
    progress: Shown = False,
    give: Callable[[str], Bytes] | None = None,
) -> tuple[dict[str, Any], dict[str, Bytes]]:
    """The job's answer, and the files that came with it."""
    native.require_own_process()
    served, shown = functions or Functions(), Progress(progress)
    laws, parts = served.laws, dict[str, Bytes]()

    def serve(ask: int) -> None:
        if ask > 0:
            laws[ask]()
        elif ask == _STEP_PHYSICS:
            served.step_physics()
        elif ask == _PULSE:
            shown.update(desk.text(), desk.number)
        elif ask == _LOG:
            shown.log(desk.text())
        elif ask == _TAKE:
            parts[desk.text()] = desk.take()
        elif ask == _GIVE and give is not None:
            desk.offer(give(desk.text()))
        else:
            desk.offer((served.new_law if ask == _NEW_LAW else served.new_physics)(json.loads(desk.text())))

    text = json.dumps({**request, **served.names}, default=_plain).encode()
    desk = Desk(serve)
    try:
        _call(text, desk.address)
    finally:
        desk.close()
        shown.close()
        served.close()
    desk.raise_failure()
    answer: dict[str, Any] = json.loads(parts.pop("answer").tobytes())
    if "error" in answer:
        raise _ERRORS.get(answer["error"], RuntimeError)(answer["message"])
    return answer, parts


def _plain(value: object) -> object:
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    raise TypeError(f"Phalanx cannot take a {type(value).__name__} here.")
