"""Runs the command line as users do, and says what it cost."""

import json
import subprocess
from typing import NamedTuple

from support.cli import COMMAND

# A child's peak memory starts from its parent's size, so a small process launches it.
_LAUNCHER = """
import json, resource, subprocess, sys, time
started = time.monotonic()
out = subprocess.run(sys.argv[1:], check=True, capture_output=True, text=True).stdout
peak_kb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(json.dumps([out, time.monotonic() - started, peak_kb * 1024 / 1e6]))
"""


class Cost(NamedTuple):
    out: str
    seconds: float
    peak_mb: float


def measured(*arguments):
    command = [COMMAND[0], "-c", _LAUNCHER, *COMMAND, *map(str, arguments)]
    return Cost(*json.loads(subprocess.check_output(command)))
