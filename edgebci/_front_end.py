"""Sets up a list of stages in the C core, for a source's rate."""

from collections.abc import Sequence
from dataclasses import dataclass

from . import _core
from ._errors import InputError
from ._stages import MAX_RATE, Chain, Stage


@dataclass(frozen=True)
class FrontEnd:
    pipeline: _core.Pipeline
    frame_rate: float
    delays_s: list[float]
    """What each stage adds."""


def build_front_end(
    stages: Sequence[Stage], rate: float, source_rows: int, rows: Sequence[int] | None = None
) -> FrontEnd:
    """A front end that reads `rows` (all, by default) of chunks with `source_rows` rows."""
    if not 1 <= rate <= MAX_RATE:
        raise InputError(f"the sampling rate must be from 1 to {MAX_RATE} Hz, not {rate}")
    chain = Chain(_core.Pipeline(source_rows, range(source_rows) if rows is None else rows), rate)
    delays_s = []
    for stage in stages:
        try:
            delays_s.append(stage.add_to(chain))
        except ValueError as error:
            raise InputError(f"cannot set up the {stage.kind} stage: {error}") from None
    return FrontEnd(chain.pipeline, chain.rate, delays_s)
