import fcntl
import os
import re

from edgebci import Decision
from edgebci._outputs.line_writer import LineWriter
from edgebci._outputs.terminal import TerminalView
from support.cli import in_subprocess
from support.live import walking_run
from support.models import DEMO
from support.wire import Receiver

STOPPED = 10


def test_an_unread_pipe_loses_lines_but_not_heartbeats():
    with Receiver() as receiver, walking_run("--serial", receiver.port, "--json") as process:
        fcntl.fcntl(process.stdout, fcntl.F_SETPIPE_SZ, 4096)
        receiver.wait_for(receiver.wait_for(state=1) + 150)
        process.terminate()
        assert process.wait(30) == 0
        assert re.search(r"\d+ lines are lost", process.stderr.read())
    assert receiver.frames[-1].fault == STOPPED


def test_a_closed_pipe_ends_the_run_at_rest():
    with Receiver() as receiver, walking_run("--serial", receiver.port, "--json") as process:
        receiver.wait_for(state=1)
        process.stdout.close()
        assert process.wait(30) == 0
    assert (receiver.frames[-1].state, receiver.frames[-1].fault) == (0, STOPPED)


def test_with_standard_output_closed_from_the_start_no_text_reaches_the_wire():
    with Receiver() as receiver:
        flags = ["--simulate", "--duration", 0.3, "--serial", receiver.port, "--json"]
        in_subprocess("run", "--model", DEMO, *flags, preexec_fn=lambda: os.close(1)).ok()
    assert receiver.frames
    assert None not in receiver.frames


def test_a_full_disk_ends_the_run_at_rest_with_an_error():
    with Receiver() as receiver, open("/dev/full", "w") as full:
        flags = ["--simulate", "--serial", receiver.port, "--json"]
        result = in_subprocess("run", "--model", DEMO, *flags, stdout=full)
    assert "No space left" in result.refusal(code=1)
    assert receiver.frames[-1].fault == STOPPED


def test_the_terminal_shows_a_files_text_and_does_not_obey_it():
    reading, writing = os.pipe()
    view = TerminalView(LineWriter(writing), ["rest", "walk"], lambda _: "\x1b[2J", live=True)
    view.send([Decision(0, 1.0, "walk", {"rest": 0.5, "walk": 0.5}, None)], 0)
    view.close()
    shown = os.read(reading, 4096).decode()
    assert "[##########..........] 0.50   (cue: \\x1b[2J)" in shown
    assert "\x1b[2J" not in shown
