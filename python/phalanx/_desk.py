"""The one way in which the library calls Python."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Generator
from typing import Any

import numpy as np
from numpy.typing import NDArray

_Serve = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int)


class _Fields(ctypes.Structure):
    _fields_ = (
        ("serve", _Serve), ("text", ctypes.c_void_p), ("text_bytes", ctypes.c_int64), ("data", ctypes.c_void_p),
        ("data_bytes", ctypes.c_int64), ("number", ctypes.c_double),
    )


def _server(serve: Callable[[int], None], failures: list[BaseException]) -> Generator[int, int, None]:
    """Serves requests, and keeps what they raise, since no exception can pass through the library.

    A function would not do: a Ctrl-C is raised as it is entered, before its `try`, and ctypes would drop that. This resumes inside one.
    """
    while True:
        try:
            ask = yield 0
            while True:
                serve(ask)
                ask = yield 1
        except GeneratorExit:
            return
        except BaseException as failure:
            failures.append(failure)


class Desk:
    """What the library and Python pass to each other with a request. Its twin is Desk in Host.cs."""

    def __init__(self, serve: Callable[[int], None]) -> None:
        self.failures: list[BaseException] = []
        self._server = _server(serve, self.failures)
        next(self._server)
        self._fields = _Fields(_Serve(self._server.send))
        self._offered: NDArray[Any] | None = None
        self.address = ctypes.addressof(self._fields)

    @property
    def number(self) -> float:
        return float(self._fields.number)

    def text(self) -> str:
        return ctypes.string_at(self._fields.text, self._fields.text_bytes).decode() if self._fields.text_bytes else ""

    def take(self) -> NDArray[np.uint8]:
        """A copy of the library's bytes."""
        copy = np.empty(self._fields.data_bytes, np.uint8)
        ctypes.memmove(copy.ctypes.data, self._fields.data or 0, copy.size)
        return copy

    def offer(self, array: NDArray[Any] | None) -> None:
        """Lends the library an array, which must be contiguous."""
        self._offered = array
        self._fields.data, self._fields.data_bytes = (None, 0) if array is None else (array.ctypes.data, array.nbytes)

    def raise_failure(self) -> None:
        """Raises the first that was kept, if any, and forgets them all. An interrupt goes before any other."""
        if self.failures:
            failures = sorted(self.failures, key=lambda failure: isinstance(failure, Exception))
            self.failures.clear()
            raise failures.pop(0)

    def close(self) -> None:
        """Lets go of what was served, so that it is freed at once."""
        self._server.close()
