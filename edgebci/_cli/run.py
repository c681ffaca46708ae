"""edgebci run"""

import argparse
import contextlib
import signal
from collections.abc import Callable, Iterator

from .._channels import find_rows
from .._clock import SYSTEM_CLOCK
from .._decoder import Decoder
from .._loop import run_loop
from .._model import load_model
from .._outputs.line_writer import ReaderGone
from .messages import tell
from .parser import DISCLAIMER
from .run_outputs import open_outputs
from .run_source import open_source

# Ctrl-Z too: a suspended process would leave its pins as they were.
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT, signal.SIGTSTP)


def main(arguments: argparse.Namespace) -> None:
    with _stop_on_signals() as should_stop, contextlib.suppress(ReaderGone):
        model = load_model(arguments.model)
        info = model.info
        # The source is closed last: an amplifier takes a second, and rest must not wait for it.
        with contextlib.closing(open_source(arguments, info)) as source:
            find_rows(info.channels, source.channels, source=source.name)
            decoder = Decoder(model, source.rate, source.channels)
            with open_outputs(arguments, info.classes, source, should_stop) as outputs:
                tell(f"Decoding {source.name} at {source.rate:g} Hz. Ctrl-C stops. {DISCLAIMER}")
                if info.score and not info.score.above_chance:
                    tell("warning: in training, this model scored no better than chance")
                run_loop(source, decoder, outputs, SYSTEM_CLOCK, should_stop)


@contextlib.contextmanager
def _stop_on_signals() -> Iterator[Callable[[], bool]]:
    """Signals only raise a flag, so that none can interrupt the way to rest."""
    received: list[int] = []
    previous = {
        number: signal.signal(number, lambda number, frame: received.append(number))
        for number in _STOP_SIGNALS
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN  # nohup
    }
    try:
        yield lambda: bool(received)
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
