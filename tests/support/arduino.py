"""The real example sketch, built with the Arduino core and run in simavr."""

import signal
import subprocess
import threading
from pathlib import Path
from typing import NamedTuple

import pytest

from .data import ROOT
from .tools import STRICT_C, call, require
from .wire import Pty, wait_until

LIBRARY = ROOT / "firmware_bridge" / "EdgeBciBridge"
_ARDUINO = Path("/usr/share/arduino/hardware/arduino/avr")
_CORE = _ARDUINO / "cores" / "arduino"


def build_uno(folder):
    """The command that runs the sketch."""
    require("avr-gcc", "simavr")
    if not _CORE.exists():
        pytest.skip("arduino-core-avr is not installed (see docs/development.md)")
    flags = [
        *("-mmcu=atmega328p", "-DF_CPU=16000000L", "-DDECIMAL_DIG=9", "-Os"),
        *("-ffunction-sections", "-fdata-sections", f"-I{LIBRARY / 'src'}"),
        *("-I", _CORE, "-I", _ARDUINO / "variants" / "standard"),
    ]
    cpp = ["avr-g++", *flags, "-std=gnu++11", "-fno-exceptions", "-fno-threadsafe-statics", "-c"]
    core_cpp = ["main", "HardwareSerial", "HardwareSerial0", "Print", "abi"]
    core_c = ["wiring", "wiring_digital", "hooks"]
    sketch = LIBRARY / "examples" / "WalkSwitch" / "WalkSwitch.ino"
    for command in (
        [*cpp, *(_CORE / f"{name}.cpp" for name in core_cpp)],
        ["avr-gcc", *flags, "-c", *(_CORE / f"{name}.c" for name in core_c)],
        ["avr-gcc", *flags, *STRICT_C, "-c", LIBRARY / "src" / "edgebci_bridge.c"],
        [*cpp, "-Wall", "-Wextra", "-Werror", "-include", "Arduino.h", "-x", "c++", sketch],
    ):
        call(*command, cwd=folder)
    call("avr-gcc", *flags, "-Wl,--gc-sections", *folder.glob("*.o"), "-o", folder / "sketch.elf")
    harness = ROOT / "tests" / "firmware_bridge" / "uno.c"
    call("cc", "-O2", *STRICT_C, harness, "-lsimavr", "-lelf", "-o", folder / "uno")
    return [folder / "uno", folder / "sketch.elf"]


class Edge(NamedTuple):
    level: int
    after_ms: int
    """Simulated time since the last byte or the hang."""
    clock_s: float


class Uno(Pty):
    def __init__(self, command):
        super().__init__()
        self.edges = []
        self._process = subprocess.Popen(command, stdin=self.master, stdout=subprocess.PIPE)
        self._reader = threading.Thread(target=self._read_edges)
        self._reader.start()
        self.wait_for_pin(0)

    def _read_edges(self):
        for line in self._process.stdout:
            if line.startswith(b"pin "):
                _, level, after_ms, clock_s = line.split()
                self.edges.append(Edge(int(level), int(after_ms), float(clock_s)))

    def wait_for_pin(self, level):
        wait_until(lambda: self.edges and self.edges[-1].level == level)
        return self.edges[-1]

    def hang(self):
        self._process.send_signal(signal.SIGUSR1)

    def close(self):
        with self._process:
            self._process.kill()
            self._reader.join()
        super().close()
