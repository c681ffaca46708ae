"""Turns EEG into a command for a device. A research tool, not a medical device."""

from ._decision import Decision
from ._decoder import Decoder
from ._errors import InputError
from ._version import VERSION as __version__

__all__ = ["Decision", "Decoder", "InputError", "__version__"]
