"""Peak memory on a long recording of 64 channels. Run it with `make long-recording`.

The files repeat one real run. They take 1.2 GB in a temporary folder.
"""

import os
import subprocess
import tempfile
from pathlib import Path

from edgebci._formats import read_recording
from edgebci._formats.bdf_writer import WIDE_SCALE, BdfWriter
from support.cli import COMMAND
from support.data import FIVE, physionet
from support.models import DEMO

LAP = 120 * 160


def write(path, channels, hours):
    run = read_recording(physionet(2, 5))
    lap = run.read(channels or run.channels)[:, :LAP]
    writer = BdfWriter(path, 160, channels or run.channels, WIDE_SCALE, "X", "repeated")
    for number in range(30 * hours):
        for event in (event for event in run.events if event.stop <= LAP):
            writer.annotate(event.label, number * LAP + event.start, event.stop - event.start)
        writer.append(lap)
    writer.close()


def peak_mb(*arguments):
    """Through a small launcher, since a child's peak starts from its parent's size."""
    launcher = (
        "import resource, subprocess, sys\n"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, "
        "stderr=subprocess.DEVNULL)\n"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [COMMAND[0], "-c", launcher, *COMMAND, *map(os.fspath, arguments)]
    return int(subprocess.check_output(command)) * 1024 / 1e6


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        path, model = Path(name) / "long.bdf", Path(name) / "walk.onnx"
        for channels, hours in (FIVE, 1), (None, 1), (None, 10):
            path.unlink(missing_ok=True)
            write(path, channels, hours)
            replay = peak_mb("run", "--model", DEMO, "--replay", path, "--fast")
            train = peak_mb(
                "train", path, "--recipe=walk", "--classes=rest=T0,walk=T2", "--out", model
            )
            size = (
                f"{hours} h of {len(channels or range(64))} channels, "
                f"{path.stat().st_size / 1e6:.0f} MB"
            )
            print(f"{size}: replay {replay:.0f} MB, train {train:.0f} MB", flush=True)
