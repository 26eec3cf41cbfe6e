"""Sets the scores as Markdown."""

from collections.abc import Iterable, Sequence
from statistics import fmean, median
from typing import TypeVar

from flight import MODELS
from scores import FALL_BOUND, FALSE_ALARM_SHARE, FINAL_ERROR_BOUND, SHARE_WITHIN_BOUNDS, STRAY_BOUNDS, Fall, Score, Tracking

AnyScore = TypeVar("AnyScore", bound=Score)
Row = Sequence[object]


def _table(header: Row, rows: Iterable[Row]) -> str:
    head, *body = ("| " + " | ".join(map(str, row)) + " |" for row in (header, *rows))
    return "\n".join([head, "|" + "---|" * len(header), *body]) if body else ""


def _by_condition_and_model(scores: Sequence[AnyScore]) -> dict[tuple[str, str], list[AnyScore]]:
    groups: dict[tuple[str, str], list[AnyScore]] = {}
    for score in scores:
        groups.setdefault((score.trial.condition.name, score.model), []).append(score)
    return groups


def _alarms(scores: Sequence[Score]) -> int:
    return sum(score.alarm_time is not None for score in scores)


def tracking_table(scores: Sequence[Tracking]) -> str:
    return _table(
        ("Condition", "Given", "Flights", "Stray within", "Final within", "Worst excess stray", "Median final ratio", "False alarms"),
        (
            (
                *key,
                len(group),
                f"{fmean(score.stays_near for score in group):.0%}",
                f"{fmean(score.ends_near for score in group):.0%}",
                f"{max(score.excess_stray for score in group):.2f} m",
                f"{median(score.final_ratio for score in group):.2f}",
                _alarms(group),
            )
            for key, group in _by_condition_and_model(scores).items()
        ),
    )


def fall_table(scores: Sequence[Fall]) -> str:
    return _table(
        ("Condition", "Given", "Flights", "Fall within", "Worst fall", "Worst fall from the gap alone", "False alarms"),
        (
            (
                *key,
                len(group),
                f"{fmean(score.stays_up for score in group):.0%}",
                f"{100 * max(score.fall for score in group):.1f} cm",
                f"{100 * max(score.fall_from_gap for score in group):.1f} cm",
                _alarms(group),
            )
            for key, group in _by_condition_and_model(scores).items()
        ),
    )


def target_table(tracking: Sequence[Tracking], falls: Sequence[Fall]) -> str:
    targets: list[tuple[str, list[bool], float]] = []
    for model in MODELS:
        group = [score for score in tracking if score.model == model]
        targets += [
            (f"Strays at most {STRAY_BOUNDS[model]} m farther, {model}", [score.stays_near for score in group], SHARE_WITHIN_BOUNDS),
            (f"Final error at most {FINAL_ERROR_BOUND} times, {model}", [score.ends_near for score in group], SHARE_WITHIN_BOUNDS),
        ]
    targets += [
        ("Within both bounds", [score.stays_near and score.ends_near for score in tracking], SHARE_WITHIN_BOUNDS),
        ("No false alarm", [score.alarm_time is None for score in tracking], 1 - FALSE_ALARM_SHARE),
        (f"Falls less than {100 * FALL_BOUND:g} cm", [score.stays_up for score in falls], 1),
    ]
    return _table(
        ("Target", "Flights", "Share", "Needed", "Verdict"),
        (
            (target, f"{sum(held)} of {len(held)}", f"{fmean(held):.1%}", f"{needed:.1%}", "met" if fmean(held) >= needed else "missed")
            for target, held, needed in targets
            if held
        ),
    )


def miss_table(tracking: Sequence[Tracking], falls: Sequence[Fall]) -> str:
    """Each flight that breaks a bound or raises an alarm, the worst first."""
    misses: list[tuple[Score, str]] = [
        (score, f"strays {score.excess_stray:.2f} m farther, ends at {score.final_error:.3f} m against {score.fixed_final_error:.3f} m")
        for score in sorted(tracking, key=lambda score: -score.excess_stray)
        if not (score.stays_near and score.ends_near and score.alarm_time is None)
    ]
    misses += [
        (score, f"falls {100 * score.fall:.1f} cm, {100 * score.fall_from_gap:.1f} cm from the gap alone")
        for score in sorted(falls, key=lambda score: -score.fall)
        if not (score.stays_up and score.alarm_time is None)
    ]
    return _table(
        ("Flight", "Outcome", "First alarm"),
        ((score.trial.name(score.model), text, "" if score.alarm_time is None else f"{score.alarm_time:.2f} s") for score, text in misses),
    )
