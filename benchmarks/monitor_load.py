"""What ten clients of the monitor cost the loop. Run it with `make monitor-load` on an idle
machine. The amplifier is a fake Cyton read by BrainFlow's driver."""

import contextlib
import multiprocessing
import socket
import threading
import time

import numpy as np

from latency import live_run
from support.models import DEMO
from support.monitor import client_of, deaf_client, next_frame

ROUNDS, READERS = 5, 9


def be_ten_clients(url, counts):
    """In a process of their own, so that they do not hold up the fake Cyton."""

    def read(number):
        with client_of(url) as client:
            while next_frame(client):
                counts[number] += 1

    threading.excepthook = lambda _: None  # The run ends first.
    while True:
        with contextlib.suppress(ConnectionRefusedError), deaf_client(url) as ask:
            for number in range(READERS):
                threading.Thread(target=read, args=[number], daemon=True).start()
            with contextlib.suppress(OSError):
                while True:
                    ask()
                    time.sleep(0.01)
            return
        time.sleep(0.05)


def watched_run():
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    counts = multiprocessing.Array("i", READERS, lock=False)
    clients = multiprocessing.Process(
        target=be_ten_clients, args=[f"http://127.0.0.1:{port}/", counts]
    )
    clients.start()
    try:
        run = live_run(DEMO, "--monitor", port)
    finally:
        clients.kill()
        clients.join()
    assert min(counts) > 400, f"a client got few frames: {list(counts)}"
    return run


if __name__ == "__main__":
    rounds = [(live_run(DEMO), watched_run()) for _ in range(ROUNDS)]
    for name, field in ("packet to output", "times_us"), ("in the decoder", "decoding_us"):
        p99_us = np.array(
            [[np.percentile(getattr(run, field), 99) for run in each] for each in rounds]
        )
        alone, watched = np.median(p99_us, axis=0)
        print(f"p99 {name}: {alone:.0f} us with no monitor, {watched:.0f} us with ten clients")
        print(f"  {watched / alone - 1:+.0%}; each round: {p99_us.round().tolist()}")
    print(f"the loop's process, with ten clients: {rounds[-1][1].summary}")
