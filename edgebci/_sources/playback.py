"""A recording or the simulator, in real time or as fast as it is read."""

import math
from collections.abc import Callable, Sequence

from .._arrays import Floats
from .._recording import Recording
from .._simulator import Simulator
from . import POLL_S
from .packets import Pieces

_FAST_CHUNK_S = 0.25


class Playback:
    def __init__(
        self,
        name: str,
        rate: float,
        channels: Sequence[str],
        take: Callable[[int, int], Floats],
        cue_at: Callable[[int], str | None],
        *,
        duration_s: float,
        fast: bool,
    ) -> None:
        """`take(start, stop)` is asked for each stretch of samples once, in order."""
        self.name, self.rate, self.channels = name, rate, list(channels)
        self.poll_s = 0.0 if fast else POLL_S
        self._take, self._cue_at = take, cue_at
        self._length = round(duration_s * rate) if duration_s < math.inf else math.inf
        self._position = 0
        self._started_s: float | None = None

    def read(self, now_s: float) -> Pieces:
        if self._started_s is None:
            self._started_s = now_s
        if self.poll_s:
            due = math.floor((now_s - self._started_s) * self.rate) + 1
        else:
            due = self._position + math.ceil(_FAST_CHUNK_S * self.rate)
        start, self._position = self._position, int(min(due, self._length))
        return [self._take(start, self._position)]

    def finished(self, now_s: float) -> bool:
        return self._position >= self._length

    def cue_at(self, sample: int) -> str | None:
        return self._cue_at(sample)

    def close(self) -> None:
        pass


def replay(
    recording: Recording, channels: Sequence[str], *, duration_s: float, fast: bool
) -> Playback:
    signal = recording.read(channels)
    return Playback(
        recording.name + (" (simulated)" if recording.simulated else ""),
        recording.rate,
        channels,
        lambda start, stop: signal[:, start:stop],
        recording.label_at,
        duration_s=min(duration_s, recording.samples / recording.rate),
        fast=fast,
    )


def simulate(simulator: Simulator, *, duration_s: float, fast: bool) -> Playback:
    return Playback(
        "simulated EEG",
        simulator.rate,
        simulator.channels,
        lambda start, stop: simulator.read(stop - start),
        simulator.label_at,
        duration_s=duration_s,
        fast=fast,
    )
