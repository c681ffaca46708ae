"""The run loop: source -> signal checks -> front end -> classifier -> policy -> outputs."""

from collections.abc import Callable, Sequence

from ._clock import Clock
from ._decoder import Decoder
from ._interlocks import Interlocks
from ._link import Link
from ._outputs import Output
from ._sources import Source


def run_loop(
    source: Source,
    decoder: Decoder,
    interlocks: Interlocks,
    outputs: Sequence[Output],
    clock: Clock,
    should_stop: Callable[[], bool],
) -> None:
    """Runs until the source ends or it is told to stop. Closing an output puts it to rest."""
    link = Link(source, decoder, clock)
    while not should_stop() and not source.finished(clock.monotonic()):
        decisions = interlocks.apply(link.step())
        # With no decisions too: heartbeats come from here, so that a hung loop stops them.
        now_s = clock.monotonic()
        for output in outputs:
            output.send(decisions, now_s)
        if source.poll_s:
            clock.sleep(source.poll_s)
