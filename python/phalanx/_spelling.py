"""Spells Python's values as the command takes them."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

Path = str | os.PathLike[str]

Scenario = Path | Mapping[str, Any] | None
"""A file, TOML text of several lines, a dict of the same keys, or a problem such as benchmark:faults/spikes/arms. None is the paper's."""

Changes = Mapping[str, Any] | Sequence[str] | None
"""Dotted keys with their values; or texts, as after the command's option."""


def toml(value: Any) -> str:
    """One TOML value. In a table, a key whose value is None is left out."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, (int, float)):
        return repr(value + 0)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{toml(str(key))} = {toml(item)}" for key, item in value.items() if item is not None) + "}"
    if isinstance(value, Sequence) and not isinstance(value, (bytes, bytearray)):
        return "[" + ", ".join(map(toml, value)) + "]"
    raise TypeError(f"A scenario cannot hold {value!r}. Give numbers, texts, lists and dicts.")


def source(scenario: Scenario) -> dict[str, str]:
    if scenario is None:
        return {}
    if isinstance(scenario, Mapping):
        return {"table": toml(scenario)}
    return {"text": scenario} if isinstance(scenario, str) and "\n" in scenario else {"path": os.fspath(scenario)}


def settings(changes: Changes) -> list[str]:
    return [f"{key}={_bare(value)}" for key, value in changes.items()] if isinstance(changes, Mapping) else texts(changes)


def grid(vary: Changes) -> list[str]:
    def values(given: Any) -> str:
        return ",".join(map(_bare, given)) if isinstance(given, Iterable) and not isinstance(given, str) else str(given)

    return [f"{key}={values(given)}" for key, given in vary.items()] if isinstance(vary, Mapping) else texts(vary)


def texts(given: Path | Iterable[Path] | None) -> list[str]:
    """One text counts as a list of one."""
    return [] if given is None else [os.fspath(given)] if isinstance(given, (str, os.PathLike)) else [os.fspath(one) for one in given]


def _bare(value: Any) -> str:
    """A word goes without quotes, as a user types it and as tables then show it."""
    is_word = isinstance(value, str) and re.fullmatch(r"[A-Za-z][\w-]*", value) and value.lower() not in ("true", "false", "nan")
    return str(value) if is_word else toml(value)
