"""The instants at which a recording is scored, and what was cued at each."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from edgebci._arrays import Indices
from edgebci._recording import Event, Recording

from ._labels import ClassMap, class_indices, label_key

TICK_S = 0.1
REACTION_S = 1.0
LEAD_IN_S = 4.0
UNSCORED = -1


@dataclass(frozen=True)
class Cue:
    event: Event
    target: int
    """The class index, or UNSCORED for a label that stands for none."""


@dataclass(frozen=True)
class Timeline:
    rate: float
    cues: list[Cue]
    samples: Indices
    """The input sample at each tick."""
    targets: Indices
    """The cued class at each tick, or UNSCORED."""
    trials: Indices
    """The index in `cues` at each scored tick."""

    @property
    def scored(self) -> NDArray[np.bool_]:
        scored: NDArray[np.bool_] = self.targets != UNSCORED
        return scored


def make_timeline(recording: Recording, classes: ClassMap) -> Timeline:
    """Leaves out the lead-in, the reaction time after each cue, and labels with no class."""
    rate = recording.rate
    index_of = class_indices(classes)
    cues = [
        Cue(event, index_of.get(label_key(event.label), UNSCORED))
        for event in recording.events
        if not event.idle or label_key(event.label) in index_of
    ]
    ticks = np.arange(int(recording.samples / rate / TICK_S) + 1)
    samples = np.round(ticks * TICK_S * rate).astype(np.int64)
    samples = samples[samples < recording.samples - recording.padding]
    targets = np.full(len(samples), UNSCORED)
    trials = np.full(len(samples), UNSCORED)
    # Where cues overlap, the later one holds.
    for number, cue in enumerate(cues):
        edges = [cue.event.start, cue.event.start + REACTION_S * rate, cue.event.stop]
        start, reacted, stop = np.searchsorted(samples, edges)
        targets[start:stop] = UNSCORED
        targets[reacted:stop] = cue.target
        trials[start:stop] = number
    targets[samples < LEAD_IN_S * rate] = UNSCORED
    return Timeline(rate, cues, samples, targets, trials)
