"""Writes a flight as CSV, one row for each period."""

import csv
from pathlib import Path

from flight import Sample
from pilots import INPUTS
from quadrotor import PERIOD
from sensors import STATES


def write_trace(path: Path, flight: list[Sample]) -> None:
    states = [prefix + state for prefix in ("", "slot_", "reading_", "estimate_") for state in STATES]
    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["time", "distance", *states, *INPUTS, "alarm"])
        for step, sample in enumerate(flight):
            decision = sample.decision
            values = [step * PERIOD, sample.distance, *sample.state, *sample.slot, *sample.reading, *decision.estimate, *decision.command]
            writer.writerow([*(f"{value:.6f}" for value in values), int(decision.alarm)])
