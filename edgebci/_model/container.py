"""Finds the graph and the metadata in an ONNX file.

The device has no `onnx` package, and the version and checksum have to be read before ONNX Runtime
sees a graph that may be damaged or too new for it. So this walks the top level of the protobuf.
"""

import struct
from collections.abc import Iterator

# Field numbers in onnx.proto: of ModelProto, then of StringStringEntryProto.
_GRAPH, _METADATA = 7, 14
_KEY, _VALUE = 1, 2

_VARINT, _LENGTH_DELIMITED, _FIXED_32 = 0, 2, 5
_MAX_FIELDS = 10_000


def split_onnx(content: bytes) -> tuple[bytes, dict[bytes, bytes]]:
    """The serialised graph and the metadata. Raises ValueError if `content` is no ONNX model."""
    graph = b""
    metadata = {}
    for number, payload in _fields(content):
        if number == _GRAPH:
            graph += payload  # Protobuf merges a message that appears twice.
        elif number == _METADATA:
            entry = dict(_fields(payload))
            metadata[entry.get(_KEY, b"")] = entry.get(_VALUE, b"")
    if not graph:
        raise ValueError("it holds no graph")
    return graph, metadata


def with_metadata(content: bytes, key: bytes, value: bytes) -> bytes:
    """With the value under `key`, which must be there already, replaced."""
    for number, payload in _fields(content):
        if number == _METADATA and dict(_fields(payload)).get(_KEY) == key:
            entry = _field(_KEY, key) + _field(_VALUE, value)
            return content.replace(_field(_METADATA, payload), _field(_METADATA, entry))
    raise ValueError(f"it has no metadata under {key!r}")


def _field(number: int, payload: bytes) -> bytes:
    header, size = [number << 3 | _LENGTH_DELIMITED], len(payload)
    while size > 0x7F:
        header.append(size & 0x7F | 0x80)
        size >>= 7
    return bytes([*header, size]) + payload


def _fields(message: bytes) -> Iterator[tuple[int, bytes]]:
    return ((number, value) for number, value in all_fields(message) if isinstance(value, bytes))


def all_fields(message: bytes) -> Iterator[tuple[int, bytes | int | float]]:
    """Each field's number and value, in a message that has no doubles."""
    at = 0
    for _ in range(_MAX_FIELDS):
        if at == len(message):
            return
        tag, at = _varint(message, at)
        number, kind = divmod(tag, 8)
        if kind not in (_VARINT, _LENGTH_DELIMITED, _FIXED_32):
            break
        value, at = (4, at) if kind == _FIXED_32 else _varint(message, at)
        if kind == _VARINT:
            yield number, value
            continue
        if at + value > len(message):
            raise ValueError("it ends too soon")
        payload, at = message[at : at + value], at + value
        yield number, struct.unpack("<f", payload)[0] if kind == _FIXED_32 else payload
    raise ValueError("its structure is not ONNX")


def _varint(message: bytes, at: int) -> tuple[int, int]:
    value = 0
    for index, byte in enumerate(message[at : at + 10]):
        value |= (byte & 0x7F) << 7 * index
        if byte < 0x80:
            return value, at + index + 1
    raise ValueError("it ends too soon")
