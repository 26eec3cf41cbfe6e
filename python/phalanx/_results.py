"""What the jobs return. Results are plain data: they can be pickled, and hold nothing of the library's."""

from __future__ import annotations

import base64
import csv
import functools
import html
import io
import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _plots, _spelling
from ._extras import need
from ._host import Bytes, call
from ._native import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

Columns = dict[str, NDArray[Any]]
_Saved = TypeVar("_Saved", bound="Saved")

_REPORT, _TRAJECTORY = "report.html", "trajectory.csv"
_CHART_POINTS = 600


class Page(str):
    """The text of a report.html. A notebook shows the page itself."""

    def _repr_html_(self) -> str:
        style = "width:100%;height:80vh;border:0"
        return f'<iframe sandbox="allow-scripts allow-downloads" style="{style}" srcdoc="{html.escape(self)}"></iframe>'


class Result:
    """Prints as the command would."""

    def __init__(self, answer: dict[str, Any]) -> None:
        self._lines: list[str] = answer["lines"] + ([""] + answer["whereabouts"] if answer["whereabouts"] else [])
        self.failure: str | None = answer["failure"]
        """Why the command would have exited with 1; None if it would not."""

    def __repr__(self) -> str:
        return "\n".join(self._lines + ([self.failure] if self.failure else []))

    def _repr_html_(self) -> str:
        text = f'<pre style="white-space:pre-wrap">{html.escape(repr(self))}</pre>'
        if (chart := self._chart()) is None:
            return text
        return f'{text}<img alt="Error against time" src="data:image/svg+xml;base64,{base64.b64encode(chart).decode()}">'

    def _chart(self) -> bytes | None:
        return None

    def _columns(self) -> Columns:
        raise NotImplementedError

    def to_pandas(self) -> DataFrame:
        frame: DataFrame = need("pandas", "to_pandas()").DataFrame(self._columns())
        return frame


class Saved(Result):
    """A result with the files that the command writes."""

    _command: ClassVar[str]

    def __init__(self, answer: dict[str, Any], files: dict[str, Bytes]) -> None:
        super().__init__(answer)
        self._files = files
        self._request = {key: answer[key] for key in ("reads", "columns") if key in answer}

    @classmethod
    def read(cls: type[_Saved], answer: dict[str, Any], folder: Path) -> _Saved:
        return cls(answer, {name: np.fromfile(folder / name, np.uint8) for name in answer["files"]})

    @property
    def report(self) -> Page:
        """The report, unless `report=False` left it out."""
        if _REPORT not in self._files:
            raise LookupError("This result was made with report=False.")
        return Page(self._whole(_REPORT).tobytes().decode())

    def save(self, folder: _spelling.Path) -> None:
        """Writes the command's files. They replace earlier results only as a whole, and never a file that is someone else's."""
        request = {"job": "save", "command": self._command, "out": os.fspath(folder), "names": list(self._files), **self._request}
        call(request, give=self._whole)

    def _whole(self, name: str) -> Bytes:
        return self._files[name]

    def _text(self, name: str) -> str | None:
        return self._files[name].tobytes().decode() if name in self._files else None

    def _table(self, name: str) -> Columns:
        """A CSV file's columns: numbers with NaN for an empty cell, flags, or else texts."""
        header, *rows = csv.reader(io.StringIO(self._text(name) or "\n"))
        return {column: _column(column, [row[k] for row in rows]) for k, column in enumerate(header)}


def _column(name: str, cells: list[str]) -> NDArray[Any]:
    given = set(cells) - {""}
    if given and given <= {"true", "false"}:
        return np.array([cell == "true" if cell else None for cell in cells], object if "" in cells else bool)
    if name not in ("name", "message", "digest", "closest_pair", "trajectory"):
        try:
            return np.array([cell or "nan" for cell in cells], np.int64 if name in ("run", "seed") else float)
        except ValueError:
            pass
    # An apostrophe keeps a spreadsheet from running a text that starts like a formula.
    return np.array([cell[1:] if cell[:1] == "'" and cell[1:].lstrip().startswith(tuple("=+-@")) else cell for cell in cells], str)


@functools.cache
def _page_end() -> Bytes:
    return call({"job": "page-end"})[1][_REPORT]


class Run(Saved):
    """One simulation. Its arrays go by step, agent and component. Agent 0 is the leader, which has zeros for all but its state."""

    _command = "run"

    def __init__(self, answer: dict[str, Any], files: dict[str, Bytes]) -> None:
        super().__init__(answer, files)
        self.summary: dict[str, Any] = json.loads(files["summary.json"].tobytes())
        """The keys of summary.json."""
        self.state_names: list[str] = answer["states"]
        self.input_names: list[str] = answer["inputs"]
        self._agents: int = answer["agents"]

    @property
    def status(self) -> str:
        return str(self.summary["status"])

    @property
    def diagnosis(self) -> dict[str, Any] | None:
        """Why the run did not settle and what to try, as the command says it; None if it settled."""
        diagnosis: dict[str, Any] | None = self.summary.get("diagnosis")
        return diagnosis

    @property
    def time(self) -> Array:
        return self._rows()[:, 0, 0].copy()

    @functools.cached_property
    def states(self) -> Array:
        return self._part(self.state_names[0], len(self.state_names))

    @functools.cached_property
    def inputs(self) -> Array:
        """The commands, each held until the next step."""
        return self._part(self.input_names[0], len(self.input_names))

    @functools.cached_property
    def chi(self) -> Array:
        """The true coordination errors."""
        return self._part(f"chi_{self.state_names[0]}", len(self.state_names))

    @functools.cached_property
    def errors(self) -> Array:
        """The formation errors: each state less the leader's and the offset."""
        return self._rows()[:, :, -len(self.state_names) :].copy()

    @functools.cached_property
    def attacks(self) -> Array:
        """What was injected into the actuators."""
        return self._part(f"attack_{self.input_names[0]}", len(self.input_names))

    @property
    def error(self) -> Array:
        """The team's error at each step: the norm of all χ."""
        error: Array = np.linalg.norm(self.chi, axis=(1, 2))
        return error

    @property
    def controller(self) -> str | None:
        """The text of controller.json, for `Controller(saved=...)`. A law of your own has none."""
        return self._text("controller.json")

    def plot(self, *others: Run, labels: list[str] | None = None) -> Figure:
        """The team's error, the states and the commands against time. With other runs, their errors side by side."""
        return _plots.run(self) if not others and labels is None else _plots.runs([self, *others], labels)

    def _rows(self) -> Array:
        return self._files[_TRAJECTORY].view(np.float64).reshape(-1, self._agents, len(self._request["columns"]))

    def _part(self, first: str, count: int) -> Array:
        at = self._request["columns"].index(first)
        return self._rows()[:, :, at : at + count].copy()

    def _whole(self, name: str) -> Bytes:
        return np.concatenate([self._files[name], _page_end()]) if name == _REPORT else self._files[name]

    def _columns(self) -> Columns:
        names = self._request["columns"]
        columns = dict(zip(names, self._rows().reshape(-1, len(names)).T, strict=True))
        return {**columns, "agent": columns["agent"].astype(int), "alarm": columns["alarm"].astype(int)}

    def _chart(self) -> bytes | None:
        time, error = self.time, self.error
        shown = np.flatnonzero(np.isfinite(error) & (error > 0))
        if shown.size < 2:
            return None
        # The worst of each stretch, so that no peak is thinned away.
        worst = [part[error[part].argmax()] for part in np.array_split(shown, min(shown.size, _CHART_POINTS))]
        return str(call({"job": "chart", "time": time[worst], "error": error[worst]})[0]["svg"]).encode()


class Sweep(Saved):
    """A row for each run of a grid."""

    _command = "sweep"

    @functools.cached_property
    def runs(self) -> Columns:
        """The columns of runs.csv."""
        return self._table("runs.csv")

    def plot(self, column: str | None = None) -> Figure:
        """Each setting's error against time, in a band over the seeds; or a column of `runs`, such as "cost", for each setting."""
        names = list(self.runs)
        return _plots.sweep(self.runs, names[: names.index("seed")], self._table("curves.csv"), column)

    def _columns(self) -> Columns:
        return self.runs

    def _chart(self) -> bytes | None:
        return self._files["error.svg"].tobytes() if "error.svg" in self._files else None


class Benchmark(Saved):
    """A row for each problem and seed. With `against`, `failure` says if it is worse beyond chance."""

    _command = "benchmark"

    @functools.cached_property
    def runs(self) -> Columns:
        """The columns of runs.csv."""
        return self._table("runs.csv")

    @functools.cached_property
    def differences(self) -> Columns:
        """The columns of differences.csv; none without `against`."""
        return self._table("differences.csv")

    def plot(self) -> Figure:
        """For each suite, the share of its runs that cost at most so many times the informed gain's."""
        return _plots.benchmark(self.runs)

    def _columns(self) -> Columns:
        return self.runs


class Learned(Saved):
    """A model that was fitted to logs, ẋ = A·features + B·u + constant, and its controller if the logs deserve one."""

    _command = "learn"

    def __init__(self, answer: dict[str, Any], files: dict[str, Bytes]) -> None:
        super().__init__(answer, files)
        self.summary: dict[str, Any] = json.loads(files["summary.json"].tobytes())
        """The keys of summary.json."""
        self.status: str = self.summary["status"]
        """Trust the model only if this is "learned"."""
        self.A: Array = np.array(self.summary["model"]["A"], float)
        self.B: Array = np.array(self.summary["model"]["B"], float)
        self.gain: Array | None = self.summary["controller"] and np.array(self.summary["controller"]["gain"], float)
        self.controller = self._text("controller.json")
        """The text of controller.json, for `Controller(saved=...)`."""
        self.scenario = self._text("scenario.toml")
        """The fitted model as a scenario's text, for `run`."""

    def plot(self) -> Figure:
        """Each state as it was logged, and as a model that had not seen that stretch simulates it."""
        if "simulation.csv" not in self._files:
            raise LookupError(f"Nothing was simulated. {self.summary['verdict']}.")
        return _plots.learned(self._table("simulation.csv"), self.summary["states"])

    def _columns(self) -> Columns:
        model = self.summary["model"]
        terms = zip([*model["features"], *self.summary["inputs"]], np.hstack([self.A, self.B]).T, strict=True)
        return {"d/dt": np.array(self.summary["states"]), **dict(terms), "1": np.array(model["constant"], float)}


class Finding(NamedTuple):
    """The outcome of one check. Its `verdict` is "passed", "warning" or "skipped"."""

    key: str
    verdict: str
    message: str
    advice: str | None


class Check(Result):
    """What `check` found."""

    def __init__(self, answer: dict[str, Any]) -> None:
        super().__init__(answer)
        self.findings = [Finding(**finding) for finding in answer["findings"]]
        self.warnings = [finding for finding in self.findings if finding.verdict == "warning"]

    def _columns(self) -> Columns:
        return {field: np.array([finding[k] for finding in self.findings], object) for k, field in enumerate(Finding._fields)}
