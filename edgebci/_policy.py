"""From probabilities to a state, with hysteresis and dwell."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

from ._errors import InputError
from ._schema import Between


@dataclass(frozen=True)
class Policy:
    """A class starts once its probability has stayed at or above `start_p` for `start_s`, and
    stops once it has stayed below `stop_p` for `stop_s`."""

    start_p: Annotated[float, Between(0.01, 1)]
    stop_p: Annotated[float, Between(0.01, 1)]
    start_s: Annotated[float, Between(0, 60)]
    stop_s: Annotated[float, Between(0, 10)]

    def __post_init__(self) -> None:
        if self.stop_p > self.start_p:
            raise InputError(f"stop_p {self.stop_p:g} must not be above start_p {self.start_p:g}")


class Switch:
    """Follows a policy. States are class indices; 0 is rest, and every change passes through it."""

    def __init__(self, policy: Policy, rate: float) -> None:
        self._start_p = policy.start_p
        self._stop_p = policy.stop_p
        self._start_samples = round(policy.start_s * rate)
        self._stop_samples = round(policy.stop_s * rate)
        self.reset()

    def reset(self) -> None:
        self._state = self._wanted = self._wanted_since = 0

    def update(self, sample: int, p: Sequence[float]) -> int:
        if self._state:
            wanted = self._state if p[self._state] >= self._stop_p else 0
            dwell = self._stop_samples
        else:
            highest = max(p)
            wanted = p.index(highest) if highest >= self._start_p else 0
            dwell = self._start_samples
        if wanted != self._wanted:
            self._wanted, self._wanted_since = wanted, sample
        if sample - self._wanted_since >= dwell:
            self._state = wanted
        return self._state
