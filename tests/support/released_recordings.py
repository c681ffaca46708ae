"""Recordings laid out as each release wrote them, by code that shares none with our writer."""

import numpy as np

_RAIL, _RAIL_UV = 8388607, 187500
_MISSING = -8388608
_NOTE_BYTES = 333
_FACTS = '{"format_version":1,"board":"cyton","port":"/dev/ttyUSB0","wiring":["Cz","-","C1"]}'


def _fields(width, *values):
    return "".join(str(value).ljust(width) for value in values)


def format_1(signal_uv):
    """(2, 120) samples at 250 Hz from a Cyton, with a cue, a late stretch and a decision."""
    header = [
        _fields(80, "X X X X", "Startdate 21-DEC-2026 X X edgebci-simulator"),
        _fields(8, "21.12.26", "15.44.00", 1024),
        _fields(44, "BDF+C"),
        _fields(8, 3, 0.2),  # Records, and the seconds in each.
        _fields(4, 3),
        _fields(16, "Cz", "C1", "BDF Annotations"),
        _fields(80, "", "", ""),
        _fields(8, "uV", "uV", ""),
        _fields(8, -_RAIL_UV, -_RAIL_UV, -1, _RAIL_UV, _RAIL_UV, 1),
        _fields(8, -_RAIL, -_RAIL, _MISSING, _RAIL, _RAIL, _RAIL),
        _fields(80, "", "", ""),
        _fields(8, 50, 50, _NOTE_BYTES // 3),
        _fields(32, "", "", ""),
    ]
    notes = [
        [
            "+0.000000\x14",
            f"+0\x14edgebci:{_FACTS}",
            "+0.040000\x150.400000\x14walk",
            "+0.240000\x150.040000\x14BAD_late",
            "+0.080000\x14decision: walk",
        ],
        ["+0.200000\x14"],
        ["+0.400000\x14", "+0.480000\x150.120000\x14BAD_ACQ_SKIP"],
    ]
    padded = np.pad(signal_uv, [(0, 0), (0, 30)], "edge")
    codes = np.nan_to_num(np.round(padded * _RAIL / _RAIL_UV), nan=_MISSING)
    content = b"\xffBIOSEMI" + "".join(header).encode()
    for record, own in zip(np.split(codes, 3, axis=1), notes, strict=True):
        content += b"".join(int(code).to_bytes(3, "little", signed=True) for code in record.flat)
        content += "".join(f"{note}\x14\0" for note in own).encode().ljust(_NOTE_BYTES, b"\0")
    return content
