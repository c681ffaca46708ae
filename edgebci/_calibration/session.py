"""Reads the source through the check and the cues. Time is counted in samples throughout."""

import itertools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from .._channels import UNUSED, without
from .._clock import Clock
from .._link import Link
from .._pieces import Break, Pieces, samples_of
from .._quality import Quality, assess
from .._saver import Saver
from .._sources import Source
from .protocol import Cue
from .screen import Screen

CHECK_S = 3
_ASSESS_EVERY_S = 0.5


class Session:
    def __init__(
        self,
        source: Source,
        reference: str | None,
        screen: Screen,
        clock: Clock,
        should_stop: Callable[[], bool],
    ) -> None:
        self._source, self._screen, self._clock, self._should_stop = (
            source,
            screen,
            clock,
            should_stop,
        )
        self._link = Link(source, clock)
        watched = set(without(reference, source.channels)) - {UNUSED}
        self._rows = [row for row, name in enumerate(source.channels) if name in watched]
        self._recent = np.empty((len(source.channels), 0))
        self._received = self._assessed_at = 0
        self._silent = False
        self._carried: Pieces = []
        self.qualities: dict[str, Quality] = {}

    def check_electrodes(self, is_confirmed: Callable[[], bool] | None) -> bool:
        """For `CHECK_S` exactly, or until `is_confirmed`. False if it was stopped first."""
        length = round(CHECK_S * self._source.rate)
        prompt = "Press Enter when all are ok." if is_confirmed else "The cues start in a moment."
        shown = None
        for pieces in self._turns():
            if shown != (shown := (self._assessed_at, self._silent)):
                waiting = self._silent or not self.qualities
                self._screen.show_check(
                    self.qualities, "Waiting for signal..." if waiting else prompt
                )
            if is_confirmed is None and self._received >= length:
                run = np.hstack(samples_of(pieces))
                self._carried = [run[:, run.shape[1] - (self._received - length) :]]
                return True
            if is_confirmed and is_confirmed() and self.qualities:
                return True
        return False

    def record(self, cues: Sequence[Cue], saver: Saver) -> int:
        """Returns how many samples were kept."""
        rate = self._source.rate
        stops = list(itertools.accumulate(round(cue.seconds * rate) for cue in cues))
        position = begun = 0
        for pieces in itertools.chain([self._carried], self._turns()):
            pieces, count = _first(pieces, stops[-1] - position)
            position += count
            while begun < len(cues) and (start := stops[begun - 1] if begun else 0) <= position:
                saver.mark(cues[begun].label, start, stops[begun] - start)
                begun += 1
                self._screen.show_cue(
                    cues[begun - 1], begun, len(cues), cues[begun - 1].seconds, self._trouble()
                )
            saver.keep(pieces)
            if position >= stops[-1]:
                break
            left_s = (stops[begun - 1] - position) / rate
            self._screen.show_cue(cues[begun - 1], begun, len(cues), left_s, self._trouble())
        return position

    def _trouble(self) -> str:
        if self._silent:
            return "No signal from the amplifier; the cues wait for it."
        return ", ".join(
            f"{name} is {q.verdict}" for name, q in self.qualities.items() if q.verdict != "ok"
        )

    def _turns(self) -> Iterator[Pieces]:
        while not self._should_stop() and not self._source.finished(self._clock.monotonic()):
            pieces = self._link.read()
            self._watch(pieces)
            yield pieces
            if self._source.poll_s:
                self._clock.sleep(self._source.poll_s)

    def _watch(self, pieces: Pieces) -> None:
        runs, rate = samples_of(pieces), self._source.rate
        self._silent = not runs if pieces else self._silent
        self._received += sum(run.shape[1] for run in runs)
        self._recent = np.hstack([self._recent, *runs])[:, -round(rate) :]
        if self._received >= max(rate, self._assessed_at + _ASSESS_EVERY_S * rate):
            self._assessed_at = self._received
            names = [self._source.channels[row] for row in self._rows]
            self.qualities = dict(zip(names, assess([self._recent[self._rows]], rate), strict=True))


def _first(pieces: Pieces, wanted: int) -> tuple[Pieces, int]:
    """The pieces up to that many samples, and how many they hold."""
    kept: Pieces = []
    count = 0
    for piece in pieces:
        if isinstance(piece, np.ndarray):
            kept.append(piece[:, : wanted - count])
        elif isinstance(piece, Break) and piece.dropped is not None:
            kept.append(Break(piece.fault, piece.dropped[:, : wanted - count]))
        else:
            kept.append(piece)
        count += sum(run.shape[1] for run in samples_of(kept[-1:]))
    return kept, count
