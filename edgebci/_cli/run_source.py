"""The source that the settings ask for."""

import argparse
import math

from .._channels import without
from .._config import FILE_NAME, Config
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


def open_source(
    arguments: argparse.Namespace, config: Config, info: ModelInfo, reference: str | None
) -> Source:
    kind = "replay" if arguments.replay else "simulate" if arguments.simulate else "board"
    board = config.board or info.calibration.board
    if kind == "board" and not board:
        wiring = ",".join(without(reference, info.channels))
        raise InputError(
            f"no source is given, and neither {FILE_NAME} nor the model names an amplifier.\nAdd "
            f"--board NAME --port PORT --wiring {wiring}, or --replay FILE, or --simulate."
        )
    for flag, kinds in _FLAG_SOURCES.items():
        if getattr(arguments, flag) and kind not in kinds:
            raise InputError(f"--{flag.replace('_', '-')} goes with --{' or --'.join(kinds)}")

    duration_s = arguments.duration or math.inf
    if kind == "replay":
        recording = read_recording(arguments.replay).rewired(config.wiring).referenced(reference)
        return playback.replay(recording, info.channels, duration_s=duration_s, fast=arguments.fast)
    if kind == "simulate":
        channels = [*CHANNELS, *(name for name in info.channels if name not in CHANNELS)]
        simulator = Simulator(arguments.seed or 0, channels)
        return playback.simulate(simulator, duration_s=duration_s, fast=arguments.fast)

    from .._sources.board import Board

    assert board is not None
    options = (config.board_option or {}) | ({"serial_port": config.port} if config.port else {})
    stored_wiring = info.calibration.wiring if board == info.calibration.board else None
    return Board(board, options, config.wiring or stored_wiring, duration_s=duration_s)
