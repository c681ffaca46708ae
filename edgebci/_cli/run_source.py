"""The source that `run`'s flags ask for."""

import argparse
import math
from collections.abc import Iterable

from .._edf import read_recording
from .._errors import InputError
from .._model import ModelInfo
from .._simulator import CHANNELS, Simulator
from .._sources import Source, playback

# Each flag, and the sources with which it means something.
_FLAG_SOURCES = {
    "port": ("board",),
    "board_option": ("board",),
    "wiring": ("board", "replay"),
    "fast": ("replay", "simulate"),
    "seed": ("simulate",),
}


def open_source(arguments: argparse.Namespace, info: ModelInfo) -> Source:
    kind = "replay" if arguments.replay else "simulate" if arguments.simulate else "board"
    board = arguments.board or info.calibration.board
    if kind == "board" and not board:
        raise InputError(
            "no source is given, and the model does not name its amplifier.\nAdd --board NAME "
            f"--port PORT --wiring {','.join(info.channels)}, or --replay FILE, or --simulate."
        )
    for flag, kinds in _FLAG_SOURCES.items():
        if getattr(arguments, flag) and kind not in kinds:
            raise InputError(f"--{flag.replace('_', '-')} goes with --{' or --'.join(kinds)}")

    duration_s = arguments.duration or math.inf
    if kind == "replay":
        recording = read_recording(arguments.replay).rewired(arguments.wiring)
        return playback.replay(recording, info.channels, duration_s=duration_s, fast=arguments.fast)
    if kind == "simulate":
        channels = [*CHANNELS, *(name for name in info.channels if name not in CHANNELS)]
        simulator = Simulator(arguments.seed or 0, channels)
        return playback.simulate(simulator, duration_s=duration_s, fast=arguments.fast)

    from .._sources.board import Board

    assert board is not None
    options = split_pairs(arguments.board_option, "--board-option", "timeout=15")
    if arguments.port:
        options["serial_port"] = arguments.port
    stored_wiring = info.calibration.wiring if board == info.calibration.board else None
    return Board(board, options, arguments.wiring or stored_wiring, duration_s=duration_s)


def split_pairs(entries: Iterable[str], flag: str, example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for entry in entries:
        key, equals, value = (part.strip() for part in entry.partition("="))
        if not key or not equals:
            raise InputError(f"{flag} {entry!r} needs a name and a value, as in {example}")
        if key in pairs:
            raise InputError(f"{flag} gives {key} twice")
        pairs[key] = value
    return pairs
