"""Measures flights against the targets."""

import math
from dataclasses import dataclass, replace
from statistics import fmean

from flight import MODELS, Sample, Trial, fly
from pilots import FixedGain
from quadrotor import PERIOD
from sensors import Fault, periods

STRAY_BOUNDS = {"model": 0.25, "no-model": 0.75}  # metres beyond the fixed gain
FINAL_ERROR_BOUND = 1.5  # times the fixed gain's
SHARE_WITHIN_BOUNDS = 0.95
FALSE_ALARM_SHARE = 1 / 40
FALL_BOUND = 0.05

FINAL_SECONDS, FALL_SECONDS = 5, 1.5


@dataclass(frozen=True)
class Score:
    trial: Trial
    model: str
    alarm_time: float | None  # nothing attacks, so every alarm is false


@dataclass(frozen=True)
class Tracking(Score):
    excess_stray: float
    final_error: float
    fixed_final_error: float

    @property
    def final_ratio(self) -> float:
        return self.final_error / self.fixed_final_error

    @property
    def stays_near(self) -> bool:
        return self.excess_stray <= STRAY_BOUNDS[self.model]

    @property
    def ends_near(self) -> bool:
        return self.final_ratio <= FINAL_ERROR_BOUND


@dataclass(frozen=True)
class Fall(Score):
    fall: float  # below the height at which the readings went missing
    fall_from_gap: float  # below the same flight with sound readings, which leaves out what the gusts do

    @property
    def stays_up(self) -> bool:
        return self.fall < FALL_BOUND


def _stray(flight: list[Sample]) -> float:
    return max(sample.distance for sample in flight)


def _final_error(flight: list[Sample]) -> float:
    return math.sqrt(fmean(sample.distance**2 for sample in flight[-periods(FINAL_SECONDS) :]))


def _alarm_time(flight: list[Sample]) -> float | None:
    return next((step * PERIOD for step, sample in enumerate(flight) if sample.decision.alarm), None)


def score_tracking(trial: Trial) -> list[Tracking]:
    fixed = fly(trial, FixedGain())
    flights = {model: fly(trial, trial.learner(model)) for model in MODELS}
    return [
        Tracking(trial, model, _alarm_time(flight), _stray(flight) - _stray(fixed), _final_error(flight), _final_error(fixed))
        for model, flight in flights.items()
    ]


def score_fall(trial: Trial, model: str) -> Fall:
    onset = trial.onset()
    duration = onset * PERIOD + FALL_SECONDS
    sound_trial = replace(trial, condition=replace(trial.condition, fault=Fault()))
    flight, sound_flight = fly(trial, trial.learner(model), duration), fly(sound_trial, trial.learner(model), duration)
    heights = [sample.state[2] for sample in flight[onset:]]
    from_gap = max(sound.state[2] - height for sound, height in zip(sound_flight[onset:], heights, strict=True))
    return Fall(trial, model, _alarm_time(flight), heights[0] - min(heights), from_gap)
