"""The serial frame: EB1,<sequence>,<class>,<confidence>,<fault>*<CRC>"""

import binascii
from collections.abc import Sequence

from .._decision import FAULT_CODES, Decision


def encode_frame(sequence: int, decision: Decision, classes: Sequence[str]) -> bytes:
    confidence = round(100 * decision.p.get(decision.state, 0)) if decision.p else 0
    fields = (
        sequence % 256,
        classes.index(decision.state),
        confidence,
        FAULT_CODES[decision.fault],
    )
    body = b"EB1,%d,%d,%d,%d" % fields
    # From 0xFFFF, this is CRC-16/CCITT-FALSE.
    return b"%s*%04X\n" % (body, binascii.crc_hqx(body, 0xFFFF))
