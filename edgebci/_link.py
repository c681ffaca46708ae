"""Watches the timing of a source, for faults that its samples cannot show."""

import math

from ._arrays import Floats
from ._decision import WARMUP, Decision, Fault
from ._decoder import Decoder
from ._features import REPORT_EVERY_S

STALL_S = 0.2
_FIRST_SAMPLE_S = 2.0
_STALL = Fault("stall")


class Link:
    """Feeds a decoder, and speaks for it while no samples come."""

    def __init__(self, decoder: Decoder) -> None:
        self._decoder = decoder
        self._stalls_at_s = math.inf
        self._flowing = False
        self._next_report_s = -math.inf

    def step(self, chunk: Floats | None, now_s: float) -> list[Decision]:
        if chunk is not None and chunk.shape[1]:
            self._flowing = True
            self._stalls_at_s = now_s + STALL_S
            self._next_report_s = -math.inf
            return self._decoder.push(chunk)
        if chunk is not None and self._stalls_at_s == math.inf:
            self._stalls_at_s = now_s + _FIRST_SAMPLE_S
        stalled = now_s >= self._stalls_at_s
        if (self._flowing and not stalled) or now_s < self._next_report_s:
            return []
        self._next_report_s = now_s + REPORT_EVERY_S
        return [self._decoder._interrupt(_STALL if stalled else WARMUP)]
