"""A recording, whatever file it came from."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ._arrays import Floats
from ._channels import apply_wiring, find_rows, tidy, without
from ._errors import InputError

# The usual change from one sample to the next. A wrong unit is off by a thousand or more.
_PLAUSIBLE_STEP_UV = (0.02, 5000.0)


@dataclass(frozen=True)
class Event:
    """A label over the samples from `start` up to `stop`."""

    label: str
    start: int
    stop: int


@dataclass(frozen=True)
class Recording:
    name: str
    rate: float
    channels: list[str]
    samples: int
    events: list[Event]
    read_channel: Callable[[int], Floats]
    """One row in microvolts. Rows are read on demand, since a model uses few of them."""
    simulated: bool = False

    def event_counts(self) -> dict[str, int]:
        return dict(sorted(Counter(event.label for event in self.events).items()))

    def label_at(self, sample: int) -> str | None:
        return next((e.label for e in reversed(self.events) if e.start <= sample < e.stop), None)

    def rewired(self, wiring: Sequence[str] | None) -> Self:
        if wiring is None:
            return self
        return replace(self, channels=apply_wiring(wiring, len(self.channels), self.name))

    def referenced(self, reference: str | None) -> Self:
        """With a row of zeros for the reference electrode, if the file has none for it."""
        if reference is None or without(reference, self.channels) != self.channels:
            return self
        stored = len(self.channels)
        return replace(
            self,
            channels=[*self.channels, tidy(reference)],
            read_channel=lambda row: (
                self.read_channel(row) if row < stored else np.zeros(self.samples)
            ),
        )

    def read(self, channels: Sequence[str], user: str = "the model") -> Floats:
        """The named channels as (channels, samples); refused if implausible as microvolts."""
        rows = find_rows(channels, self.channels, user=user, source=self.name)
        signal = np.empty((len(rows), self.samples))
        for index, row in enumerate(rows):
            signal[index] = self.read_channel(row)
        steps = [np.median(moves) for row in signal if (moves := _moves(row)).size]
        low, high = _PLAUSIBLE_STEP_UV
        if steps and not low <= (step_uv := np.median(steps)) <= high:
            raise InputError(
                f"{self.name} moves by {step_uv:.2g} uV from sample to sample, which EEG does "
                "not; check the unit in its header"
            )
        return signal


def _moves(row: Floats) -> Floats:
    steps = np.abs(np.diff(row))
    return steps[steps > 0]
