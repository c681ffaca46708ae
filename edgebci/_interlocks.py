"""Reasons to stay at rest that lie outside the signal: an emergency stop, a lost output, a walk
that has gone on too long, and the latch."""

import dataclasses
import math
from collections.abc import Callable, Mapping

from ._decision import REST, WARMUP, Decision


class Interlocks:
    """No interlock starts a movement by letting go: each holds until the decoder itself says rest.

    `holds` maps a fault's name to a test of whether it applies now. With `latch`, any fault after
    the first estimate holds until `rearm` is called.
    """

    def __init__(
        self,
        holds: Mapping[str, Callable[[], bool]] | None = None,
        *,
        max_walk_s: float = math.inf,
        latch: bool = False,
        start_latched: bool = False,
    ) -> None:
        self._holds = holds or {}
        self._max_walk_s = max_walk_s
        self._latch = latch or start_latched
        self._latched = start_latched
        self._rearm_asked = self._stop_asked = False
        self._has_estimated = False
        self._until_rest: str | None = None
        self._rested_s = 0.0
        self._latest = Decision(0, 0.0, REST, None, WARMUP.name)
        self._held: str | None = None

    def rearm(self) -> None:
        """Safe in a signal handler. It does nothing while the cause lasts."""
        self._rearm_asked = True

    def latch_now(self) -> None:
        """With `latch` or without."""
        self._stop_asked = True

    @property
    def latched(self) -> bool:
        return self._latched

    def apply(self, decisions: list[Decision]) -> list[Decision]:
        if self._rearm_asked:
            self._rearm_asked = self._latched = False
        held = None
        for name, applies in self._holds.items():
            if applies():
                held = name
                break
        if not decisions and (self._stop_asked or (held and held != self._held)):
            # A stop does not wait for a sample.
            decisions = [dataclasses.replace(self._latest, event=None)]
        self._latched |= self._stop_asked
        self._held, self._stop_asked = held, False
        return [self._restrain(decision, held) for decision in decisions]

    def _restrain(self, decision: Decision, held: str | None) -> Decision:
        previous, self._latest = self._latest, decision
        self._has_estimated |= decision.p is not None
        if decision.state == REST or previous.state == REST:
            self._rested_s = decision.time
        if decision.state == REST:
            self._until_rest = None
        elif decision.time - self._rested_s > self._max_walk_s and not self._until_rest:
            held = held or "walk-limit"

        signal_fault = decision.fault not in (None, WARMUP.name)
        self._latched |= self._latch and bool(held or (signal_fault and self._has_estimated))
        if not held and signal_fault:
            return decision
        fault = held or ("latched" if self._latched else self._until_rest)
        if not fault:
            return decision
        self._until_rest = fault
        return dataclasses.replace(decision, state=REST, fault=fault, channel=None, item=None)
