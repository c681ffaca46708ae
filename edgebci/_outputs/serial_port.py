"""Frames on a serial port."""

import contextlib
import math
import os
import termios
import time
from collections.abc import Sequence

import serial

from .._decision import REST, Decision
from .._errors import DeviceError, InputError
from . import HEARTBEAT_S
from .frame import encode_frame

DEFAULT_BAUD = 115200
MIN_BAUD = 19200  # Slower, and the heartbeats alone would fill the line.

_STALE_BYTES = 64
_DRAIN_S = 0.1
_PORT_ERRORS = (OSError, termios.error)


class SerialOutput:
    def __init__(self, port: str, classes: Sequence[str], baud: int = DEFAULT_BAUD) -> None:
        try:
            self._port = serial.Serial(port, baud, timeout=0, write_timeout=0, exclusive=True)
        except (*_PORT_ERRORS, ValueError) as error:
            cause = os.strerror(number) if (number := getattr(error, "errno", None)) else error
            raise InputError(
                f"cannot open the serial port {port}: {cause}. Check --serial, that no other "
                "program has it open, and that you are in the dialout group"
            ) from None
        self._classes = classes
        self._sequence = 0
        self._latest = Decision(0, 0.0, REST, None, "warmup")
        self._sent_s = -math.inf

    def send(self, decisions: Sequence[Decision], now_s: float) -> None:
        try:
            for decision in decisions:
                previous, self._latest = self._latest, decision
                if decision.state != previous.state or decision.fault != previous.fault:
                    self._write(decision)
                    self._sent_s = now_s
            if now_s - self._sent_s >= HEARTBEAT_S:
                self._write(self._latest)
                self._sent_s = now_s
        except _PORT_ERRORS as error:
            raise DeviceError(f"lost the serial port {self._port.port}: {error}") from None

    def _write(self, decision: Decision) -> None:
        frame = encode_frame(self._sequence, decision, self._classes)
        self._sequence += 1
        if self._port.out_waiting > _STALE_BYTES or not self._try_write(frame):
            # What is still queued would arrive stale. The newline ends any frame cut short.
            self._port.reset_output_buffer()
            self._try_write(b"\n" + frame)

    def _try_write(self, data: bytes) -> bool:
        # Not pyserial's write, which retries a full buffer in a busy loop.
        try:
            return os.write(self._port.fileno(), data) == len(data)
        except BlockingIOError:
            return False

    def close(self) -> None:
        with contextlib.suppress(*_PORT_ERRORS), self._port:
            self._write(Decision(0, 0.0, REST, None, "stopped"))
            deadline_s = time.monotonic() + _DRAIN_S
            while self._port.out_waiting and time.monotonic() < deadline_s:
                time.sleep(0.002)
            if self._port.out_waiting:  # Or the kernel would wait 30 s for it in close().
                self._port.reset_output_buffer()
