"""The server's process. `Feed` starts it with three descriptors."""

import asyncio
import os
import socket
import sys

from .server import Server

os.nice(5)
listener, updates, commands = map(int, sys.argv[1:])
asyncio.run(Server(socket.socket(fileno=updates), commands).serve(socket.socket(fileno=listener)))
