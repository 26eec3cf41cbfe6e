"""The commands, as functions. Their keywords are the commands' options."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path as FilePath
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _logs, _spelling
from ._functions import Functions, Law, Plant
from ._host import call
from ._progress import Shown
from ._results import Benchmark, Check, Learned, Run, Saved, Sweep
from ._spelling import Changes, Path, Scenario

_Saved = TypeVar("_Saved", bound=Saved)


class NotFiniteError(ValueError):
    """A Python law or plant gave NaN or infinity. `result` is the run up to then."""

    def __init__(self, message: str, result: Run | None = None) -> None:
        super().__init__(message)
        self.result = result


def run(
    scenario: Scenario = None,
    *,
    set: Changes = None,
    law: Law | None = None,
    plant: Plant | None = None,
    controller: Path | None = None,
    out: Path | None = None,
    report: bool = True,
    progress: Shown = None,
) -> Run:
    """Simulates a scenario. A run that diverges is a result, and says so in its `status`. Nothing is written without `out`.

    `law` takes the place of the scenario's control law, `plant` that of its followers' drift, and `controller` names a controller.json
    to run frozen.
    """
    if law is not None and controller is not None:
        raise TypeError("Give a law or a saved controller, not both.")
    changes = _spelling.settings(set) + ([] if controller is None else _spelling.settings({"controller.saved": FilePath(controller)}))
    request = {"job": "run", **_spelling.source(scenario), "set": changes, "report": bool(report)}
    answer, parts = call(request, Functions(law, plant), progress)
    result = Run(answer, parts)
    if out is not None:
        result.save(out)
    if answer["not_finite"]:
        raise NotFiniteError(answer["failure"], result)
    return result


def check(scenario: Scenario = None, *, set: Changes = None, law: Law | None = None, progress: Shown = None) -> Check:
    """Validates a scenario, and tests the method's assumptions without simulating."""
    return Check(call({"job": "check", **_spelling.source(scenario), "set": _spelling.settings(set)}, Functions(law), progress)[0])


def sweep(
    scenario: Scenario,
    vary: Changes = None,
    *,
    seeds: int = 1,
    set: Changes = None,
    law: Law | None = None,
    plant: Plant | None = None,
    jobs: int | None = None,
    shard: str | None = None,
    out: Path | None = None,
    trajectories: bool = False,
    keep_old_rows: bool = False,
    report: bool = True,
    progress: Shown = None,
) -> Sweep:
    """Runs a scenario for every combination of the values in `vary`, each with some seeds. With `out`, the same call resumes it.

    `law` serves the runs whose controller.kind is "custom", which is all of them unless that key is varied.
    """
    if trajectories and out is None:
        raise TypeError("Trajectories are kept only in a folder. Name one with out=.")
    if scenario is None:
        raise TypeError("A sweep needs a scenario.")
    request = {
        "job": "sweep", **_spelling.source(scenario), "set": _spelling.settings(set), "vary": _spelling.grid(vary), "seeds": seeds,
        "jobs": jobs, "shard": shard, "trajectories": bool(trajectories), "keep_old_rows": bool(keep_old_rows),
    }
    return _in_folder(Sweep, request, Functions(law, plant), out, report, progress)


def benchmark(
    suites: Path | Iterable[Path] | None = None,
    *,
    law: Law | None = None,
    set: Changes = None,
    seeds: int | None = None,
    first_seed: int | None = None,
    against: Path | Benchmark | None = None,
    jobs: int | None = None,
    shard: str | None = None,
    out: Path | None = None,
    keep_old_rows: bool = False,
    report: bool = True,
    progress: Shown = None,
) -> Benchmark:
    """Scores a controller on suites, parts of them such as "faults/spikes", or scenario files; by default, on every suite."""
    request = {
        "job": "benchmark", "suites": _spelling.texts(suites), "set": _spelling.settings(set), "seeds": seeds, "first_seed": first_seed,
        "jobs": jobs, "shard": shard, "keep_old_rows": bool(keep_old_rows),
    }
    with _folder_of(against) as baseline:
        return _in_folder(Benchmark, {**request, "against": baseline}, Functions(law), out, report, progress)


def learn(
    log: _logs.Log | Iterable[_logs.Log],
    *,
    states: _logs.Signals,
    inputs: _logs.Signals,
    input_limit: ArrayLike | None = None,
    input_range: ArrayLike | None = None,
    time: str | None = None,
    lift: str | Iterable[str] | None = None,
    operating_point: ArrayLike | Mapping[str, float] | None = None,
    Q: ArrayLike | None = None,  # noqa: N803
    R: ArrayLike | None = None,  # noqa: N803
    control_period: float | None = None,
    window: float | None = None,
    input_hold: str | None = None,
    agent: ArrayLike | None = None,
    start: float | None = None,
    until: float | None = None,
    time_unit: str | float | None = None,
    sample_period: float | None = None,
    out: Path | None = None,
    report: bool = True,
    progress: Shown = None,
) -> Learned:
    """Learns a model and a controller from one log or several: CSV files, DataFrames, dicts of columns, or ROS bags.

    `states` and `inputs` name columns or a bag's fields. As dicts, they give each a short name. `start` is the command's --from.
    """
    with tempfile.TemporaryDirectory(prefix="phalanx-") as scratch:
        logs = _logs.Logs(log, states, inputs, time, FilePath(scratch))
        ranges = None if input_range is None else input_range if isinstance(input_range, str) else _ranges(input_range)
        options = {
            "states": logs.states, "inputs": logs.inputs, "input-limit": input_limit, "input-range": ranges, "time": logs.time,
            "operating-point": operating_point, "Q": Q, "R": R, "control-period": control_period, "window": window,
            "input-hold": input_hold, "agent": agent, "from": start, "until": until, "sample-period": sample_period,
            "time-unit": logs.time_unit if time_unit is None and sample_period is None else time_unit,
        }
        request = {"job": "learn", "logs": logs.files, "lift": _spelling.texts(lift)}
        request |= {f"--{name}": _option(value) for name, value in options.items() if value is not None}
        with logs.named_in_errors():
            return _in_folder(Learned, request, Functions(), out, report, progress)


def _ranges(given: ArrayLike) -> list[str]:
    rows = np.atleast_2d(np.asarray(given, float))
    return [":".join(map(repr, row)) for row in rows.tolist()]


def _option(value: Any) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{name}={item}" for name, item in value.items())
    return ",".join(map(str, np.asarray(value, object).ravel().tolist()))


def _in_folder(
    kind: type[_Saved], request: dict[str, Any], functions: Functions, out: Path | None, report: bool, progress: Shown
) -> _Saved:
    """Does a job that writes files, in a folder of its own unless one is named, and reads them."""
    with tempfile.TemporaryDirectory(prefix="phalanx-") as scratch:
        folder = scratch if out is None else os.fspath(out)
        answer, _ = call({**request, "out": folder, "report": bool(report)}, functions, progress)
        return kind.read({**answer, "whereabouts": [] if out is None else answer["whereabouts"]}, FilePath(folder))


@contextmanager
def _folder_of(against: Path | Benchmark | None) -> Iterator[str | None]:
    if isinstance(against, Benchmark):
        with tempfile.TemporaryDirectory(prefix="phalanx-baseline-") as scratch:
            against.save(scratch)
            yield scratch
    else:
        yield None if against is None else os.fspath(against)
