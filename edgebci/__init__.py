"""Turns EEG into a command for a device. A research tool, not a medical device."""

from ._decision import Decision
from ._decoder import Decoder
from ._errors import InputError
from ._selector import GridSelector
from ._version import VERSION as __version__

__all__ = ["Decision", "Decoder", "GridSelector", "InputError", "__version__"]
