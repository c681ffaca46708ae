"""A live amplifier, through BrainFlow."""

import contextlib
import math
import threading
from collections.abc import Mapping, Sequence

from brainflow.exit_codes import BrainFlowError

from .._arrays import Floats
from .._channels import apply_wiring
from . import POLL_S
from .brainflow_api import explain, open_board

_BUFFER_S = 30


class Board:
    """Connects on a thread of its own, so that the outputs keep saying rest meanwhile."""

    poll_s = POLL_S

    def __init__(
        self,
        board: str,
        options: Mapping[str, str],
        wiring: Sequence[str] | None,
        *,
        duration_s: float,
    ) -> None:
        self._shim, self._layout = open_board(board, options)
        port = options.get("serial_port")
        self.name = f"{board} on {port}" if port else f"the {board} board"
        self.rate = self._layout.rate
        inputs = len(self._layout.eeg_rows)
        self.channels = apply_wiring(wiring or self._layout.names[:inputs], inputs, self.name)
        self._duration_s = duration_s
        self._ends_s = math.inf
        self._failure: BrainFlowError | None = None
        self._connected = threading.Event()
        self._connector = threading.Thread(target=self._connect, name="amplifier")

    def _connect(self) -> None:
        try:
            self._shim.prepare_session()
            self._shim.start_stream(round(_BUFFER_S * self.rate))
        except BrainFlowError as error:
            self._failure = error
        else:
            self._connected.set()

    def read(self, now_s: float) -> Floats | None:
        if self._connector.ident is None:
            self._connector.start()
        if self._failure:
            raise explain(self._failure, self.name)
        # BrainFlow has one lock for all calls, so asking while it connects would block.
        if not self._connected.is_set():
            return None
        self._ends_s = min(self._ends_s, now_s + self._duration_s)
        chunk: Floats = self._shim.get_board_data()[self._layout.eeg_rows]
        return chunk

    def finished(self, now_s: float) -> bool:
        return now_s >= self._ends_s

    def cue_at(self, sample: int) -> None:
        return None

    def close(self) -> None:
        if self._connector.ident is not None:
            self._connector.join()
        # It fails if the amplifier is gone, and then there is nothing left to stop.
        with contextlib.suppress(BrainFlowError):
            self._shim.release_session()
