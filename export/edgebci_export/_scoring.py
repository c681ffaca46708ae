"""Scores for a switch, as docs/scores.md defines them."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from edgebci._arrays import Indices
from edgebci._errors import InputError
from edgebci._model.info import Accuracy

from ._labels import is_cue
from ._timeline import TICK_S, UNSCORED, Timeline

_Z_95 = statistics.NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class SwitchScore:
    """A figure is None where the recordings hold nothing to measure it on."""

    hit_rate: float | None
    latency_s: float | None
    false_starts_per_minute: float | None
    starts_per_other_cue: float | None
    hits: int
    active_cues: int
    false_starts: int
    rest_minutes: float
    other_cues: int


def count_trials(timelines: Sequence[Timeline], classes: Sequence[str]) -> dict[str, int]:
    return {
        name: sum(len(np.unique(line.trials[line.targets == index])) for line in timelines)
        for index, name in enumerate(classes)
    }


def score_accuracy(
    timelines: Sequence[Timeline],
    likeliest: Sequence[Indices],
    classes: Sequence[str],
    method: str,
) -> Accuracy:
    """The mean recall of the classes that occur, given the likeliest class at each tick."""
    trials = count_trials(timelines, classes)
    present = [index for index, name in enumerate(classes) if trials[name]]
    if not present:
        raise InputError("no cue lasts beyond its first second and the file's first four")
    targets = np.concatenate([line.targets for line in timelines])
    guesses = np.concatenate(likeliest)
    accuracy = float(np.mean([np.mean(guesses[targets == index] == index) for index in present]))

    # Ticks within a trial are far from independent, so each trial counts as one observation.
    # This many equally weighted trials would give a mean of recalls the same variance.
    effective_trials = len(present) ** 2 / sum(1 / trials[classes[index]] for index in present)
    chance = 1 / len(classes)
    luck = _Z_95 * math.sqrt(chance * (1 - chance) / effective_trials)
    return Accuracy(
        balanced_accuracy=accuracy,
        interval=_wilson_interval(accuracy, effective_trials),
        chance=chance,
        chance_interval=[max(chance - luck, 0.0), min(chance + luck, 1.0)],
        trials=trials,
        method=method,
    )


def _wilson_interval(share: float, trials: float) -> list[float]:
    pull = _Z_95**2 / trials
    centre = (share + pull / 2) / (1 + pull)
    reach = math.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return [max(centre - reach, 0.0), min(centre + reach, 1.0)]


def score_switch(timelines: Sequence[Timeline], states: Sequence[Indices]) -> SwitchScore:
    """Counts the rises of the state, given as a class index at each tick."""
    latencies_s: list[float] = []
    active_cues = other_cues = other_starts = false_starts = rest_ticks = 0
    for line, state in zip(timelines, states, strict=True):
        rises = (state != 0) & (np.diff(state, prepend=0) != 0)
        false_starts += int(np.sum(rises & (line.targets == 0)))
        rest_ticks += int(np.sum(line.targets == 0))
        for cue in line.cues:
            start, stop = np.searchsorted(line.samples, [cue.event.start, cue.event.stop])
            ticks = start + np.flatnonzero(rises[start:stop])
            if cue.target == UNSCORED:
                other_cues += is_cue(cue.event)
                other_starts += is_cue(cue.event) * len(ticks)
            elif cue.target:
                active_cues += 1
                first_hit = line.samples[ticks[state[ticks] == cue.target][:1]]
                latencies_s.extend(((first_hit - cue.event.start) / line.rate).tolist())
    rest_minutes = rest_ticks * TICK_S / 60
    return SwitchScore(
        hit_rate=_ratio(len(latencies_s), active_cues),
        latency_s=statistics.median(latencies_s) if latencies_s else None,
        false_starts_per_minute=_ratio(false_starts, rest_minutes),
        starts_per_other_cue=_ratio(other_starts, other_cues),
        hits=len(latencies_s),
        active_cues=active_cues,
        false_starts=false_starts,
        rest_minutes=rest_minutes,
        other_cues=other_cues,
    )


def _ratio(count: int, total: float) -> float | None:
    return count / total if total else None
