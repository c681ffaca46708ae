"""Recordings made ready for training, and their features at each scored tick."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from edgebci._arrays import Floats
from edgebci._decision import Fault
from edgebci._errors import InputError
from edgebci._features import FeatureStream
from edgebci._model.info import TrainingFile
from edgebci._recording import Interruption, Recording
from edgebci._stages import Stage

from ._labels import ClassMap
from ._replay import fingerprint, latest_at
from ._timeline import Timeline, make_timeline


@dataclasses.dataclass(frozen=True)
class TickFeatures:
    values: Floats
    """(ticks, features)"""
    usable: NDArray[np.bool_]
    """False during warm-up and faults, where a live run would have no estimate either."""
    faults: list[Fault]


@dataclasses.dataclass(frozen=True)
class Session:
    file: TrainingFile
    channels: list[str]
    reference: str | None
    signal: Floats
    interruptions: Sequence[Interruption]
    timeline: Timeline

    def features(self, stages: Sequence[Stage], warmup_s: float) -> TickFeatures:
        """Through the code of a live run, from a cold start."""
        stream = FeatureStream(
            stages, warmup_s, self.timeline.rate, self.channels, self.channels, self.reference
        )
        ticks = self.timeline.samples
        found = TickFeatures(np.zeros((len(ticks), stream.width)), np.zeros(len(ticks), bool), [])
        for tick, (_, step) in enumerate(
            latest_at(ticks, self.signal, self.interruptions, stream.take)
        ):
            if isinstance(step, Fault):
                found.faults.append(step)
            else:
                found.values[tick], found.usable[tick] = step, True
        return found


def load_sessions(
    recordings: Sequence[Recording], channels: list[str], reference: str | None, classes: ClassMap
) -> list[Session]:
    sessions = []
    names: dict[str, str] = {}
    for recording in recordings:
        signal = recording.read(channels, user="the recipe")
        digest = fingerprint(signal)
        if digest in names:
            raise InputError(
                f"{recording.name} holds the same signal as {names[digest]}, which would "
                "inflate the score; give each recording once"
            )
        names[digest] = recording.name
        # Some files end in zeros that fill their last record. Those are no signal.
        length = int(np.flatnonzero(signal.any(axis=0)).max(initial=-1)) + 1
        timeline = make_timeline(
            dataclasses.replace(
                recording, samples=min(length, recording.samples - recording.padding), padding=0
            ),
            classes,
        )
        sessions.append(
            Session(
                TrainingFile(Path(recording.name).name, digest),
                channels,
                reference,
                signal,
                recording.interruptions,
                timeline,
            )
        )
    return sessions
