"""Plays a signal through a stream, keeping its latest output at each tick."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from edgebci._arrays import Floats, Indices

T = TypeVar("T")


def latest_at(ticks: Indices, signal: Floats, push: Callable[[Floats], Sequence[T]]) -> Iterator[T]:
    """Pushes the signal up to and including each tick. The stream must answer its first sample."""
    start = 0
    for tick in ticks.tolist():
        if outputs := push(signal[:, start : tick + 1]):
            latest = outputs[-1]
        start = tick + 1
        yield latest


def fingerprint(signal: Floats) -> str:
    """Tells recordings apart by their samples, whatever their files are called."""
    return hashlib.sha256(np.ascontiguousarray(signal, dtype="<f8").data).hexdigest()
