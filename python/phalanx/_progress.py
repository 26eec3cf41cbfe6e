"""Shows how far a long job is."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable

Shown = bool | Callable[[float], object] | None
"""True or False; None to show it in a terminal or a notebook; or a function that takes the fraction done."""

_QUIET_SECONDS, _SECONDS_BETWEEN, _WIDTH = 1.0, 0.25, 30


class Progress:
    """One line on standard error, which a short job never shows."""

    def __init__(self, shown: Shown) -> None:
        self._tell = shown if callable(shown) else None
        self._is_silent = shown is False
        self._has_bar = shown is True or (shown is None and ("ipykernel" in sys.modules or (bool(sys.stderr) and sys.stderr.isatty())))
        self._start = time.monotonic()
        self._next = self._start + _QUIET_SECONDS
        self._length = 0

    def update(self, title: str, fraction: float) -> None:
        if self._tell is not None and not math.isnan(fraction):
            self._tell(fraction)
        if self._has_bar and (now := time.monotonic()) >= self._next:
            self._next = now + _SECONDS_BETWEEN
            spent = now - self._start
            if fraction > 0:
                self._draw(f"{title} [{'#' * int(_WIDTH * fraction):{_WIDTH}}] {fraction:.0%}, {spent / fraction - spent:.0f} s left")
            else:
                self._draw(f"{title or 'Working'}: {spent:.0f} s")

    def log(self, line: str) -> None:
        if not self._is_silent:
            self.close()
            print(line, file=sys.stderr)

    def close(self) -> None:
        if self._length:
            self._draw("")

    def _draw(self, line: str) -> None:
        print(f"\r{line:{self._length}}", end="" if line else "\r", file=sys.stderr, flush=True)
        self._length = len(line)
