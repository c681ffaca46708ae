"""A pin for each class, through the kernel's GPIO character device."""

import glob
from collections.abc import Mapping, Sequence

import gpiod
from gpiod.line import Direction, Value

from .._decision import REST, Decision
from .._errors import DeviceError, InputError

# The chip behind the 40-pin header of a Pi 5, a Pi 4, and a Pi 3 or Zero 2. Its number has moved
# between kernels; its label has not.
HEADER_LABELS = ("pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835")


def chip_paths() -> list[str]:
    return sorted(glob.glob("/dev/gpiochip*"))


def find_chip(wanted: str | None) -> str:
    """The path of the chip with this path or label, or else of a Pi's header."""
    if wanted and wanted.startswith("/"):
        return wanted
    labels = {}
    for path in chip_paths():
        with gpiod.Chip(path) as chip:
            labels[path] = chip.get_info().label
        if labels[path] in ((wanted,) if wanted else HEADER_LABELS):
            return path
    found = ", ".join(f"{path} ({label})" for path, label in labels.items()) or "none"
    raise InputError(
        f"no GPIO chip {f'is labelled {wanted}' if wanted else 'of a Raspberry Pi was found'}; "
        f"the chips here: {found}. Name one with --gpio-chip"
    )


class GpioOutput:
    """A class's pin is active while that class is the state."""

    def __init__(self, pins: Mapping[str, int], chip: str | None = None) -> None:
        self._pins = dict(pins)
        self._state = REST
        settings = gpiod.LineSettings(direction=Direction.OUTPUT)
        try:
            self._lines = gpiod.request_lines(
                find_chip(chip),
                {tuple(self._pins.values()): settings},
                consumer="edgebci",
                output_values=self._levels(REST),
            )
        except (OSError, ValueError) as error:
            raise InputError(
                f"cannot take GPIO {', '.join(map(str, self._pins.values()))}: {error}. Check the "
                "pin numbers, that no other program holds them, and that you are in the gpio group"
            ) from None

    def _levels(self, state: str) -> dict[int | str, Value]:
        return {
            pin: Value.ACTIVE if name == state else Value.INACTIVE
            for name, pin in self._pins.items()
        }

    def _set(self, state: str) -> None:
        try:
            self._lines.set_values(self._levels(state))
        except OSError as error:
            raise DeviceError(f"lost the GPIO chip: {error}") from None
        self._state = state

    def send(self, decisions: Sequence[Decision], now_s: float) -> None:
        if decisions and decisions[-1].state != self._state:
            self._set(decisions[-1].state)

    def close(self) -> None:
        # A Pi keeps a pin's level after it is released.
        with self._lines:
            self._set(REST)
