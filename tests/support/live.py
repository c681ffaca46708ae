"""`edgebci run` on a fake Cyton that plays a simulated walk."""

import contextlib

from .cli import started
from .data import FIVE
from .fake_cyton import FakeCyton
from .models import DEMO, walking

WIRING = ("--wiring", ",".join(FIVE))


def walking_cyton(speed=2):
    return FakeCyton(walking(120) + 20_000, speed)


def run_on(port, *flags, **options):
    source = ("--board", "cyton", "--port", port, *WIRING)
    return started("run", "--model", DEMO, *source, *flags, **options)


@contextlib.contextmanager
def walking_run(*flags, **options):
    with walking_cyton() as cyton, run_on(cyton.port, *flags, **options) as process:
        yield process
