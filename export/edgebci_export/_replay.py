"""Plays a signal through a stream, keeping its latest output at each tick."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from edgebci._arrays import Floats, Indices
from edgebci._pieces import Cutter, Pieces
from edgebci._recording import Interruption

T = TypeVar("T")


def latest_at(
    ticks: Indices,
    signal: Floats,
    interruptions: Iterable[Interruption],
    take: Callable[[Pieces], Sequence[T]],
) -> Iterator[T]:
    """Feeds the signal up to and including each tick. The stream must answer its first sample."""
    cutter = Cutter.over(signal, interruptions)
    for tick in ticks.tolist():
        if outputs := take(cutter.up_to(tick + 1)):
            latest = outputs[-1]
        yield latest


def fingerprint(signal: Floats) -> str:
    """Tells recordings apart by their samples, whatever their files are called."""
    return hashlib.sha256(np.ascontiguousarray(signal, dtype="<f8").data).hexdigest()
