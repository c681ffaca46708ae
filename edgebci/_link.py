"""Watches the timing of a source, for faults that its samples cannot show."""

import math

from ._clock import Clock
from ._decision import WARMUP, Decision, Fault
from ._decoder import Decoder
from ._features import REPORT_EVERY_S
from ._sources import Source
from ._sources.packets import GAP

# How far the decisions may trail the person, whether samples stop, go missing or wait for us.
BEHIND_S = 0.2
_BACKLOG_S = 0.5
_FIRST_SAMPLE_S = 2.0
# An amplifier's true rate may be this far below its nominal one.
_RATE_TOLERANCE = 0.1

_STALL, _LATE = Fault("stall"), Fault("late")


class Link:
    """Feeds a decoder from a source, and speaks for it while no samples come."""

    def __init__(self, source: Source, decoder: Decoder, clock: Clock) -> None:
        self._source, self._decoder, self._clock = source, decoder, clock
        self._real_time = bool(source.poll_s)
        self._read_s = self._heard_s = self._stalls_at_s = math.inf
        self._next_report_s = -math.inf
        self._missing_s = 0.0

    def step(self) -> list[Decision]:
        now_s = self._clock.monotonic()
        turn_s, self._read_s = now_s - self._read_s, now_s
        pieces = self._source.read(now_s)
        count = sum(piece.shape[1] for piece in pieces or () if not isinstance(piece, Fault))
        if not count:
            return self._wait(pieces is not None, now_s)

        fault = self._timing_fault(count / self._source.rate, turn_s, now_s)
        self._heard_s, self._stalls_at_s = now_s, now_s + BEHIND_S
        self._next_report_s = -math.inf
        if fault:
            self._missing_s = 0.0
            return [self._decoder._interrupt(fault, skipped=count)]
        decisions = []
        for piece in pieces or ():
            if isinstance(piece, Fault):
                self._missing_s = 0.0
                decisions.append(self._decoder._interrupt(piece))
            else:
                decisions += self._decoder.push(piece)
        if self._real_time and self._clock.monotonic() - now_s > BEHIND_S:
            return [self._decoder._interrupt(_LATE)]
        return decisions

    def _timing_fault(self, received_s: float, turn_s: float, now_s: float) -> Fault | None:
        if not self._real_time:
            return None
        if turn_s > BEHIND_S or received_s > _BACKLOG_S:
            return _LATE
        # A counter cannot show the loss of a whole turn of its values, and some boards have none.
        expected_s = (1 - _RATE_TOLERANCE) * (now_s - self._heard_s)
        self._missing_s = max(self._missing_s + expected_s - received_s, 0.0)
        return GAP if self._missing_s > BEHIND_S else None

    def _wait(self, connected: bool, now_s: float) -> list[Decision]:
        if connected and self._stalls_at_s == math.inf:
            self._stalls_at_s = now_s + _FIRST_SAMPLE_S
        stalled = now_s >= self._stalls_at_s
        if stalled:
            self._heard_s = math.inf
        if self._heard_s < math.inf or now_s < self._next_report_s:
            return []
        self._next_report_s = now_s + REPORT_EVERY_S
        return [self._decoder._interrupt(_STALL if stalled else WARMUP)]
