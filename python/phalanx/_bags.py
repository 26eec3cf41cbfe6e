"""Reads numbers out of ROS 1 and ROS 2 bags, through rosbags."""

from __future__ import annotations

import dataclasses
import difflib
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ._extras import need
from ._native import SettingError

_Route = tuple[str, ...]

_LONGEST_LISTED = 64
"""Of a longer array, such as an image, no entry can be named."""


def is_bag(path: Path) -> bool:
    return path.suffix in (".bag", ".db3", ".mcap") or (path / "metadata.yaml").is_file()


def read(bag: Path, sources: Mapping[str, str]) -> dict[str, tuple[list[int], list[float]]]:
    """For each name, the stamps in nanoseconds and the values of the field that its source names."""
    highlevel, typesys = need("rosbags.highlevel", "Reading a bag"), need("rosbags.typesys", "Reading a bag")
    try:
        with highlevel.AnyReader([bag], default_typestore=typesys.get_typestore(typesys.Stores.LATEST)) as reader:
            fields = _fields(reader)
            chosen = {name: _find(bag, source, fields) for name, source in sources.items()}
            signals: dict[str, tuple[list[int], list[float]]] = {name: ([], []) for name in chosen}
            for topic in dict.fromkeys(topic for topic, _ in chosen.values()):
                for stamp, message in _messages(reader, topic):
                    for name, (own, route) in chosen.items():
                        if own == topic:
                            signals[name][0].append(stamp)
                            signals[name][1].append(_value(message, route))
            return signals
    except (highlevel.AnyReaderError, FileNotFoundError) as error:
        raise SettingError(f"{bag}: this bag cannot be read. {error}") from error


def _messages(reader: Any, topic: str) -> Iterator[tuple[int, Any]]:
    """Each with its header's stamp if it has one, since that says when it was measured; otherwise with the time that it was recorded."""
    for connection, recorded, raw in reader.messages(connections=[one for one in reader.connections if one.topic == topic]):
        message = reader.deserialize(raw, connection.msgtype)
        stamp = getattr(getattr(message, "header", None), "stamp", None)
        yield (stamp and stamp.sec * 10**9 + stamp.nanosec) or recorded, message


def _fields(reader: Any) -> dict[_Route, tuple[str, _Route]]:
    """The numbers in each topic's first message, by their whole path."""
    fields: dict[_Route, tuple[str, _Route]] = {}
    for topic, kind in {one.topic: one.msgtype for one in reader.connections}.items():
        if kind in reader.typestore.fielddefs and (first := next(_messages(reader, topic), None)) is not None:
            fields |= {(*_words(topic), *route): (topic, route) for route in _routes(first[1], ())}
    return fields


def _routes(value: Any, route: _Route) -> Iterator[_Route]:
    if isinstance(value, (int, float, np.number, np.bool_)):
        yield route
    elif dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            if field.name not in ("header", "layout", "__msgtype__"):
                yield from _routes(getattr(value, field.name), (*route, field.name))
    elif isinstance(value, (list, np.ndarray)) and len(value) <= _LONGEST_LISTED:
        for k, item in enumerate(value):
            yield from _routes(item, (*route, str(k)))


def _words(path: str) -> _Route:
    return tuple(re.findall(r"[^/.\[\]]+", path))


def _find(bag: Path, source: str, fields: Mapping[_Route, tuple[str, _Route]]) -> tuple[str, _Route]:
    """A field by its path, by the end of that, or by its topic if it is that topic's only one."""
    words = _words(source)
    found = (
        [path for path in fields if path == words]
        or [path for path, (topic, _) in fields.items() if _words(topic) == words]
        or [path for path in fields if words in (path[-len(words) :], path[-len(words) - 1 : -1] if path[-1] == "data" else None)]
    )
    if len(found) == 1:
        return fields[found[0]]
    spelt = ["/" + "/".join(path) for path in found or fields]
    near = spelt[:8] if found else difflib.get_close_matches(source, spelt, 8, cutoff=0)
    problem = "names several fields" if found else "is no numeric field of this bag"
    raise SettingError(f"{bag}: {source!r} {problem}. " + (f"Did you mean one of {', '.join(near)}?" if near else "It has none."))


def _value(message: Any, route: _Route) -> float:
    try:
        for step in route:
            message = message[int(step)] if step.isdigit() else getattr(message, step)
    except IndexError:
        return float("nan")
    return float(message)
