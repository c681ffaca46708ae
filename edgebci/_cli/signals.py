"""Signals only raise a flag, so that none can interrupt the way to rest."""

import contextlib
import signal
from collections.abc import Callable, Iterable, Iterator

# Ctrl-Z too: a suspended process would leave its pins as they were.
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT, signal.SIGTSTP)


@contextlib.contextmanager
def on_signals(numbers: Iterable[int], handle: Callable[[], None]) -> Iterator[None]:
    previous = {number: signal.signal(number, lambda *_: handle()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextlib.contextmanager
def stop_on_signals() -> Iterator[Callable[[], bool]]:
    """Gives a test of whether to stop."""
    received: list[bool] = []
    under_nohup = signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    numbers = [n for n in _STOP_SIGNALS if n != signal.SIGHUP or not under_nohup]
    with on_signals(numbers, lambda: received.append(True)):
        yield lambda: bool(received)
