"""A network namespace with nothing but loopback. LSL multicasts, and listens on every interface."""

import fcntl
import os
import socket
import struct
import subprocess
import sys

_SET_FLAGS, _UP = 0x8914, 1
_INSIDE = "EDGEBCI_TEST_NAMESPACE"
_UNSHARE = ["unshare", "--map-root-user", "--net"]


def isolated(*command):
    """The command line that runs `command` in a new one."""
    return [*_UNSHARE, sys.executable, "-P", __file__, *map(str, command)]


def is_available():
    try:
        return not subprocess.run([*_UNSHARE, "true"], capture_output=True).returncode
    except FileNotFoundError:
        return False


def is_inside():
    return os.environ.get(_INSIDE) == "1" and _has_only_loopback()


def _has_only_loopback():
    return [name for _, name in socket.if_nameindex()] == ["lo"]


def assert_isolated():
    assert _has_only_loopback(), "this must run in a namespace"


if __name__ == "__main__":
    assert_isolated()
    with socket.socket() as handle:
        fcntl.ioctl(handle, _SET_FLAGS, struct.pack("16sH22x", b"lo", _UP))
    os.environ[_INSIDE] = "1"
    os.execvp(sys.argv[1], sys.argv[1:])
