"""Flies a quadrotor through the Python package with faulty readings, beside a fixed gain, and prints how it meets the targets."""

import argparse
from fnmatch import fnmatchcase
from pathlib import Path

from conditions import MISSING_HEIGHT, TRACKING, Condition
from flight import MODELS, Trial, fly
from missions import MISSIONS
from pilots import FixedGain
from quadrotor import PERIOD
from scores import score_fall, score_tracking
from tables import fall_table, miss_table, target_table, tracking_table
from trace_file import write_trace

CONDITIONS = {condition.name: condition for condition in (*TRACKING, *MISSING_HEIGHT)}
FIXED_GAIN = "fixed"


def study(conditions: list[Condition], seeds: range, list_misses: bool) -> None:
    tracking_trials = [Trial(each, mission, seed) for each in conditions if each in TRACKING for mission in MISSIONS for seed in seeds]
    fall_trials = [Trial(each, "hover", seed) for each in conditions if each in MISSING_HEIGHT for seed in seeds]
    tracking = [score for trial in tracking_trials for score in score_tracking(trial)]
    falls = [score_fall(trial, model) for trial in fall_trials for model in MODELS]
    tables = [tracking_table(tracking), fall_table(falls), target_table(tracking, falls)]
    if list_misses:
        tables.append(miss_table(tracking, falls))
    print("\n\n".join(table for table in tables if table))


def find_flight(name: str) -> tuple[Trial, str]:
    match name.split("/"):
        case [condition, mission, pilot, seed] if condition in CONDITIONS and mission in MISSIONS and seed.isdecimal():
            if pilot in MODELS or (pilot == FIXED_GAIN and CONDITIONS[condition] in TRACKING):
                return Trial(CONDITIONS[condition], mission, int(seed)), pilot
    raise argparse.ArgumentTypeError(f"there is no flight {name}; see --help")


def trace(trial: Trial, pilot: str, path: Path) -> None:
    flight = fly(trial, FixedGain()) if pilot == FIXED_GAIN else fly(trial, trial.learner(pilot))
    write_trace(path, flight)
    print(f"{trial.airframe()}\nA freeze or a gap begins at {trial.onset() * PERIOD:.2f} s. Wrote {path}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"Conditions: {', '.join(CONDITIONS)}. Missions: {', '.join(MISSIONS)}.")
    parser.add_argument("--seeds", type=int, default=5, help="how many seeds to fly (default: %(default)s)")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--conditions", nargs="+", default=["*"], metavar="PATTERN", help="fly only these, such as clean '10hz-*'")
    parser.add_argument("--misses", action="store_true", help="also name each flight that breaks a bound or raises an alarm")
    parser.add_argument(
        "--trace",
        type=find_flight,
        metavar="CONDITION/MISSION/PILOT/SEED",
        help=f"write this flight as CSV instead; the pilot is {', '.join(MODELS)} or, without NaN, {FIXED_GAIN}",
    )
    parser.add_argument("--out", type=Path, default=Path("trace.csv"), help="where the trace goes (default: %(default)s)")
    options = parser.parse_args()
    if options.seeds < 1 or options.first_seed < 0:
        parser.error("--seeds must be at least 1, and --first-seed at least 0")
    for pattern in options.conditions:
        if not any(fnmatchcase(name, pattern) for name in CONDITIONS):
            parser.error(f"no condition matches {pattern}; there are {', '.join(CONDITIONS)}")

    if options.trace:
        trial, pilot = options.trace
        trace(trial, pilot, options.out)
    else:
        chosen = [each for name, each in CONDITIONS.items() if any(fnmatchcase(name, pattern) for pattern in options.conditions)]
        study(chosen, range(options.first_seed, options.first_seed + options.seeds), options.misses)


if __name__ == "__main__":
    main()
