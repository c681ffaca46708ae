"""A real browser, and clients that speak to the monitor as its page does."""

import contextlib
import json
import shutil
import socket
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import sync_playwright
from websockets.sync.client import connect

from .tools import require

ANY_PORT = ("--monitor", "0")


def url_of(process):
    told = []
    for line in process.stderr:
        if line.startswith("Monitor: "):
            return line.split()[1]
        told.append(line)
    raise AssertionError("".join(told))


def server_pid(process):
    [pid] = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    return int(pid)


@contextlib.contextmanager
def chromium():
    require("chromium")
    only_loopback = [
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ]
    with sync_playwright() as playwright:
        path = shutil.which("chromium")
        with playwright.chromium.launch(executable_path=path, args=only_loopback) as browser:
            yield browser


def live_url(url):
    return urlsplit(url)._replace(scheme="ws", path="/live").geturl()


def client_of(url, **options):
    return connect(live_url(url), proxy=None, open_timeout=60, **options)


def next_frame(client, **fields):
    """The first that has these values."""
    while True:
        client.send("next")
        while (message := json.loads(client.recv(60)))["kind"] != "frame":
            pass
        if message | fields == message:
            return message


@contextlib.contextmanager
def deaf_client(url):
    """Gives a function that asks for a frame. It never reads, and has the least buffer."""
    with socket.socket() as raw:
        raw.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
        raw.connect(((parts := urlsplit(url)).hostname, parts.port))
        raw.sendall(
            f"GET /live HTTP/1.1\r\nHost: {parts.netloc}\r\nConnection: Upgrade\r\n"
            "Upgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"
            f"Sec-WebSocket-Key: {'A' * 22}==\r\n\r\n".encode()
        )
        assert raw.recv(12, socket.MSG_WAITALL) == b"HTTP/1.1 101"
        yield lambda text="next": raw.sendall(
            bytes([0x81, 0x80 | len(text), 0, 0, 0, 0]) + text.encode()
        )
