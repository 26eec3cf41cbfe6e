"""Turns DataFrames and ROS bags into the CSV files that the library reads."""

from __future__ import annotations

import csv
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from . import _bags, _spelling
from ._native import SettingError

if TYPE_CHECKING:
    from pandas import DataFrame

Log: TypeAlias = "_spelling.Path | DataFrame | Mapping[str, Any]"

Signals = str | Sequence[str] | Mapping[str, str]
"""Columns or a bag's fields, each perhaps as rate(NAME). A dict gives each a short name."""


class Logs:
    """The logs as files, and what to ask of those."""

    def __init__(self, logs: Log | Iterable[Log], states: Signals, inputs: Signals, time: str | None, scratch: Path) -> None:
        self._scratch, self._sources = scratch, dict[str, str]()
        self.states, self.inputs = self._names(states), self._names(inputs)
        self.time = time
        self.time_unit: str | None = None
        self.files: list[str] = []
        is_one = isinstance(logs, (str, os.PathLike, Mapping)) or hasattr(logs, "columns")
        given: list[Any] = [logs] if is_one else list(logs)  # type: ignore[arg-type]
        if not given:
            raise SettingError("There is no log to learn from.")
        for number, log in enumerate(given, 1):
            suffix = f"-{number}" if len(given) > 1 else ""
            if not isinstance(log, (str, os.PathLike)):
                self._write(f"table{suffix}", self._of_table(log))
            elif _bags.is_bag(Path(log)):
                self._add_bag(Path(log), Path(log).stem + suffix)
            elif any(name != source for name, source in self._sources.items()):
                raise TypeError("A file's columns keep their names. Give states and inputs as lists, or read it into a DataFrame.")
            else:
                self.files.append(os.fspath(log))

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """The files that were written here go by their names alone."""
        try:
            yield
        except SettingError as error:
            raise SettingError(str(error).replace(f"{self._scratch}{os.sep}", "")) from None

    def _names(self, signals: Signals) -> list[str]:
        listed = [name.strip() for name in signals.split(",")] if isinstance(signals, str) else signals
        names = []
        for name, source in listed.items() if isinstance(listed, Mapping) else zip(listed, listed, strict=True):
            rate = re.fullmatch(r"rate\((.+)\)", source)
            names.append(source if rate else name)
            self._sources.setdefault(rate[1] if rate else name, rate[1] if rate else source)
        return names

    def _of_table(self, table: Any) -> dict[str, list[Any]]:
        if not hasattr(table, "items"):
            raise TypeError(f"A log is a path, a DataFrame or a dict of columns, not a {type(table).__name__}.")
        columns = {str(name): column for name, column in table.items()}
        index = getattr(table, "index", None)
        if index is not None and (index.name is not None or index.dtype.kind in "fmM"):
            columns = {str(index.name or ("index" if {"t", "time"} & set(columns) else "time")): index} | columns
        if lacking := [source for name, source in self._sources.items() if name != source and source not in columns]:
            raise SettingError(f"The table has no column {lacking[0]!r}. It has {', '.join(columns)}.")
        cells = {name: self._cells(name, column) for name, column in columns.items()}
        if len(lengths := {len(column) for column in cells.values()}) != 1:
            raise ValueError(f"The table's columns must have one length, and they have {sorted(lengths)}.")
        return cells | {name: cells[source] for name, source in self._sources.items() if source in cells}

    def _cells(self, name: str, column: Any) -> list[Any]:
        is_time = getattr(getattr(column, "dtype", None), "kind", "") in ("m", "M")
        values = np.asarray(column, f"{column.dtype.kind}8[ns]" if is_time else None)
        if values.ndim != 1:
            raise ValueError(f"The column {name!r} has the shape {values.shape}; give one number for each row.")
        if is_time:
            self.time_unit = "s" if name == self.time or (self.time is None and name.lower() in ("t", "time")) else self.time_unit
            return ["" if lost else _seconds(stamp) for stamp, lost in zip(values.astype(np.int64).tolist(), np.isnat(values), strict=True)]
        return ["" if str(cell) in ("nan", "<NA>", "None") else int(cell) if isinstance(cell, bool) else cell for cell in values.tolist()]

    def _add_bag(self, bag: Path, stem: str) -> None:
        if self.time is not None:
            raise TypeError("A bag's times are its stamps. Leave out time=.")
        self.time_unit = "s"
        tables: dict[tuple[int, ...], dict[str, list[Any]]] = {}
        for name, (stamps, values) in _bags.read(bag, self._sources).items():
            # Topics that share their stamps are one table. Others are joined as separate files are.
            tables.setdefault(tuple(stamps), {"time": [_seconds(stamp) for stamp in stamps]})[name] = values
        for number, table in enumerate(tables.values(), 1):
            self._write(stem if len(tables) == 1 else f"{stem}-part-{number}", table)

    def _write(self, stem: str, columns: dict[str, list[Any]]) -> None:
        path = self._scratch / f"{stem}.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([list(columns), *zip(*columns.values(), strict=True)])
        self.files.append(str(path))


def _seconds(nanoseconds: int) -> str:
    """Exactly, since a float has too few digits for a time of day."""
    return f"{'-' * (nanoseconds < 0)}{abs(nanoseconds) // 10**9}.{abs(nanoseconds) % 10**9:09}"
