"""The outputs that `run`'s flags ask for."""

import argparse
import contextlib
import os
from collections.abc import Callable, Iterator, Sequence

from .._errors import InputError, suggest
from .._outputs import Output
from .._outputs.json_lines import JsonOutput
from .._outputs.line_writer import LineWriter
from .._outputs.serial_port import DEFAULT_BAUD, MIN_BAUD, SerialOutput
from .._outputs.terminal import TerminalView, is_terminal
from .._sources import Source
from .messages import tell
from .run_source import split_pairs

_STDOUT, _STDERR = 1, 2


@contextlib.contextmanager
def open_outputs(
    arguments: argparse.Namespace,
    classes: Sequence[str],
    source: Source,
    should_stop: Callable[[], bool],
) -> Iterator[list[Output]]:
    """Those that drive a device come first in the list, and are the first to be closed."""
    with contextlib.ExitStack() as displays, contextlib.ExitStack() as devices:
        outputs = [
            devices.enter_context(contextlib.closing(output))
            for output in _device_outputs(arguments, classes)
        ]
        # Only a run that is not in real time, and drives nothing, may wait for its reader.
        patient = not source.poll_s and not outputs
        stdout = LineWriter(_STDOUT, lambda: patient and not should_stop())
        displays.callback(_report_dropped, stdout)
        for output in _display_outputs(arguments, classes, source, stdout):
            outputs.append(displays.enter_context(contextlib.closing(output)))
        yield outputs


def _device_outputs(arguments: argparse.Namespace, classes: Sequence[str]) -> Iterator[Output]:
    pins = _parse_pins(arguments.gpio, classes)
    if arguments.gpio_chip and not pins:
        raise InputError("--gpio-chip goes with --gpio")
    if arguments.baud and not arguments.serial:
        raise InputError("--baud goes with --serial")
    if pins:
        from .._outputs.gpio import GpioOutput

        yield GpioOutput(pins, arguments.gpio_chip)
    if arguments.serial is not None:
        baud = arguments.baud or DEFAULT_BAUD
        if baud < MIN_BAUD:
            raise InputError(f"--baud {baud} is too slow for the frames; use {MIN_BAUD} or more")
        if arguments.port and os.path.realpath(arguments.port) == os.path.realpath(
            arguments.serial
        ):
            raise InputError(
                f"--port and --serial are both {arguments.port}; the first is the amplifier's "
                "port, and the second is the receiver's"
            )
        yield SerialOutput(arguments.serial, classes, baud)


def _display_outputs(
    arguments: argparse.Namespace, classes: Sequence[str], source: Source, stdout: LineWriter
) -> Iterator[Output]:
    if not arguments.json:
        yield TerminalView(stdout, classes, source.cue_at, live=is_terminal(_STDOUT))
        return
    yield JsonOutput(stdout)
    if is_terminal(_STDERR) and not os.isatty(_STDOUT):
        yield TerminalView(LineWriter(_STDERR), classes, source.cue_at, live=True)


def _parse_pins(entries: Sequence[str], classes: Sequence[str]) -> dict[str, int]:
    pairs = split_pairs((p for entry in entries for p in entry.split(",")), "--gpio", "walk=17")
    for name, pin in pairs.items():
        if name not in classes:
            raise InputError(f"--gpio: the model has no class {name!r}; {suggest(name, classes)}")
        if not pin.isdecimal() or len(pin) > 3:
            raise InputError(f"--gpio {name}={pin}: a pin is its BCM number, as in {name}=17")
    pins = {name: int(pin) for name, pin in pairs.items()}
    if len(set(pins.values())) < len(pins):
        raise InputError("--gpio gives two classes the same pin")
    return pins


def _report_dropped(writer: LineWriter) -> None:
    if writer.dropped_lines:
        tell(
            f"warning: standard output was not read in time; {writer.dropped_lines} lines are lost"
        )
