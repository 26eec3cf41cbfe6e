"""Draws results with Matplotlib."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ._extras import need

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ._results import Columns, Run

_ERROR, _TIME = "Team error ‖χ‖", "Time (s)"
_MOST_AGENTS = 10


def run(result: Run) -> Figure:
    figure, (error, *rows) = _rows(1 + len(result.state_names) + len(result.input_names), result.summary["name"])
    time, followers = result.time, np.unique(np.linspace(1, result.states.shape[1] - 1, _MOST_AGENTS).round().astype(int))
    _log_axis(error, _ERROR, [result.error]).plot(time, result.error, color="black")
    for k, (axes, name) in enumerate(zip(rows, result.state_names + result.input_names, strict=True)):
        is_state = k < len(result.state_names)
        values = result.states[:, :, k] if is_state else result.inputs[:, :, k - len(result.state_names)]
        for agent in followers:
            axes.plot(time, values[:, agent], linewidth=1, drawstyle="default" if is_state else "steps-post", label=f"Follower {agent}")
        if is_state:
            axes.plot(time, values[:, 0], "k--", linewidth=1, label="Leader")
        axes.set_ylabel(_text(name))
    figure.legend(*rows[0].get_legend_handles_labels(), loc="center left", bbox_to_anchor=(0.8, 0.5), fontsize="small")
    figure.tight_layout(rect=(0, 0, 0.8, 1))
    return figure


def runs(results: list[Run], labels: list[str] | None) -> Figure:
    if labels is not None and len(labels) != len(results):
        raise ValueError(f"There are {len(results)} runs, and {len(labels)} labels.")
    figure, (axes,) = _rows(1, results[0].summary["name"])
    _log_axis(axes, _ERROR, [result.error for result in results])
    lines = [axes.plot(result.time, result.error)[0] for result in results]
    axes.legend(lines, [_text(label) for label in labels or [result.summary["controller"] for result in results]])
    return _done(figure)


def sweep(table: Columns, keys: list[str], curves: Columns, column: str | None) -> Figure:
    if column is not None and column not in table:
        raise KeyError(f"runs has no column {column!r}. It has {', '.join(table)}.")
    figure, (axes,) = _rows(1, str(table["name"][0]) if len(table["name"]) else "")
    labels = np.array([", ".join(_value(table[key][k]) for key in keys) or "All seeds" for k in range(len(table["run"]))])
    settings = list(dict.fromkeys(labels))
    if column is not None or not len(curves.get("run", ())):
        axes.plot([settings.index(label) for label in labels], table[column or "cost"], "o", alpha=0.6)
        ticks = range(0, len(settings), 1 + len(settings) // 12)
        axes.set_xticks(ticks, [_text(settings[k]) for k in ticks], rotation=20, ha="right")
        axes.set(xlabel=_text(", ".join(keys)), ylabel=_text(column or "cost"))
        return _done(figure)

    label_of, lines, drawn = dict(zip(table["run"], labels, strict=True)), {}, []
    for setting in settings:
        kept = [k for k, number in enumerate(curves["run"]) if label_of[number] == setting]
        samples = [np.array(str(curves["error"][k]).split(), float) for k in kept]
        if samples:
            # A run that has diverged counts as above all others.
            longest = max(map(len, samples))
            padded = np.sort([np.pad(errors, (0, longest - len(errors)), constant_values=np.inf) for errors in samples], axis=0)
            low, median, high = (padded[round(share * (len(padded) - 1))] for share in (0.1, 0.5, 0.9))
            time = curves["interval"][kept[0]] * np.arange(longest)
            lines[_text(setting)] = line = axes.plot(time, median)[0]
            axes.fill_between(time, low, high, color=line.get_color(), alpha=0.2, linewidth=0)
            drawn.append(median)
    _log_axis(axes, _ERROR, drawn).legend(list(lines.values()), list(lines), title=_text(", ".join(keys)))
    return _done(figure)


def benchmark(table: Columns) -> Figure:
    figure, (axes,) = _rows(1, "Benchmark")
    suites = np.array([problem.split("/")[0] for problem in table["problem"]])
    is_scored = ~np.isnan(table["informed_cost"])
    for suite in dict.fromkeys(suites[is_scored]):
        # A run that has diverged has no ratio, and keeps its suite's line from the top.
        ratios = np.sort(table["cost_ratio"][is_scored & (suites == suite)])
        axes.step(ratios, np.arange(1, len(ratios) + 1) / len(ratios), ".-", where="post", label=_text(suite))
    axes.set(xscale="log", xlabel="Cost, in times the informed gain's", ylabel="Share of the runs", ylim=(0, 1.03))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("{x:g}" if axes.get_xlim()[1] < 10 * axes.get_xlim()[0] else "")
    if is_scored.any():
        axes.legend()
    return _done(figure)


def learned(table: Columns, states: list[str]) -> Figure:
    figure, rows = _rows(len(states), "Held-out simulation")
    time, restarts, *columns = table.values()
    breaks = np.flatnonzero(restarts)
    for axes, name, logged, simulated in zip(rows, states, columns[: len(states)], columns[len(states) :], strict=True):
        axes.plot(time, logged, color="0.6", label="Logged")
        axes.plot(np.insert(time, breaks, np.nan), np.insert(simulated, breaks, np.nan), label="Simulated")
        axes.set_ylabel(_text(name))
    rows[0].legend()
    return _done(figure)


def _rows(count: int, title: str) -> tuple[Figure, list[Any]]:
    figure, axes = need("matplotlib.pyplot", "plot()").subplots(count, 1, sharex=True, squeeze=False, figsize=(8, 3 + 1.2 * count))
    axes[0, 0].set_title(_text(title))
    axes[-1, 0].set_xlabel(_TIME)
    return figure, list(axes[:, 0])


def _log_axis(axes: Any, label: str, curves: list[Any]) -> Any:
    axes.set(ylabel=label, yscale="log" if any((curve > 0).any() for curve in curves) else "linear")
    return axes


def _done(figure: Figure) -> Figure:
    figure.tight_layout()
    return figure


def _value(cell: Any) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def _text(name: str) -> str:
    """Matplotlib would set what stands between dollars as a formula."""
    return name.replace("$", r"\$")
