"""What a source gives: runs of samples, and the breaks between them."""

import collections
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

from ._arrays import Floats
from ._decision import Fault
from ._recording import Interruption


class Break(NamedTuple):
    fault: Fault
    dropped: Floats | None = None
    """Samples that came, but must not be decoded."""


Pieces: TypeAlias = list[Floats | Break]

GAP = Break(Fault("gap"))


def samples_of(pieces: Pieces) -> list[Floats]:
    """Dropped ones too."""
    runs = (piece.dropped if isinstance(piece, Break) else piece for piece in pieces)
    return [run for run in runs if run is not None and run.shape[1]]


class Cutter:
    """Gives a stored signal out in order, with a break at each of its interruptions."""

    def __init__(
        self,
        take: Callable[[int, int], Floats],
        length: float,
        interruptions: Iterable[Interruption] = (),
    ) -> None:
        """`take(start, stop)` is asked for each stretch of samples once, in order."""
        self._take, self._length = take, length
        self._ahead = collections.deque(interruptions)
        self.position = 0

    @property
    def finished(self) -> bool:
        return self.position >= self._length

    def up_to(self, stop: int) -> Pieces:
        pieces: Pieces = []
        while self._ahead and self._ahead[0].sample < min(stop, self._length):
            sample, fault, dropped = self._ahead.popleft()
            pieces += self._advance(sample)
            pieces.append(Break(Fault(fault), *self._advance(sample + dropped)))
        return [*pieces, *self._advance(stop)]

    def _advance(self, stop: int) -> list[Floats]:
        start, stop = self.position, int(min(stop, self._length))
        if stop <= start:
            return []
        self.position = stop
        return [self._take(start, stop)]
