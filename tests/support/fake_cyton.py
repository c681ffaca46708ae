"""An OpenBCI Cyton on a pty, good enough for BrainFlow's own driver."""

import contextlib
import os
import time

import numpy as np

from .wire import ServedPty

RATE = 250
UV_PER_COUNT = 4.5e6 / 24 / (2**23 - 1)
RAIL_UV = 187500


class FakeCyton(ServedPty):
    """Plays (up to 8 channels, samples) microvolts once, at `speed` times real time."""

    def __init__(self, signal_uv, speed=1.0):
        self.signal_uv = np.zeros((8, signal_uv.shape[1]))
        self.signal_uv[: len(signal_uv)] = signal_uv
        self.position = 0
        self.written_s = np.full(signal_uv.shape[1], np.nan)
        self.arrives = np.ones(signal_uv.shape[1], bool)
        self._packets_per_s = RATE * speed
        self._origin_s = None
        super().__init__()

    def serve(self):
        for command in self.read(wait_s=0.002).decode():
            if command in "vd":
                self._write(b"OpenBCI V3 8-16 channel\n$$$")
            elif command == "b":
                self._origin_s = time.monotonic() - self.position / self._packets_per_s
            elif command == "s":
                self._origin_s = None
        if self._origin_s is not None:
            due = int((time.monotonic() - self._origin_s) * self._packets_per_s)
            samples = range(self.position, min(due, self.signal_uv.shape[1]))
            packets = b"".join(self._packet(n) for n in samples if self.arrives[n])
            self.written_s[samples.start : samples.stop] = time.monotonic()
            self._write(packets)
            self.position += len(samples)

    def _packet(self, sample):
        counts = np.clip(np.round(self.signal_uv[:, sample] / UV_PER_COUNT), -(2**23), 2**23 - 1)
        values = b"".join(int(count).to_bytes(3, "big", signed=True) for count in counts)
        return bytes([0xA0, sample % 256]) + values + bytes(6) + b"\xc0"

    def _write(self, data):
        while data and not self._closing.is_set():
            with contextlib.suppress(BlockingIOError):
                data = data[os.write(self.master, data) :]
            if data:
                time.sleep(0.001)
