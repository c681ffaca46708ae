import signal

import pytest

from support.arduino import Uno, build_uno
from support.live import walking_run
from support.tools import call


@pytest.fixture(scope="module")
def command(tmp_path_factory):
    return build_uno(tmp_path_factory.mktemp("uno"))


def test_the_sketch_uses_no_heap(command):
    symbols = call("avr-nm", command[1])
    assert "eb_bridge_feed" in symbols
    assert "malloc" not in symbols


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP])
def test_the_pin_falls_when_the_host_dies_or_freezes(command, number):
    with Uno(command) as uno, walking_run("--serial", uno.port) as host:
        uno.wait_for_pin(1)
        host.send_signal(number)
        assert 245 <= uno.wait_for_pin(0).after_ms <= 260


def test_the_pin_falls_when_the_sketch_hangs(command):
    with Uno(command) as uno, walking_run("--serial", uno.port):
        uno.wait_for_pin(1)
        uno.hang()
        assert uno.wait_for_pin(0).after_ms <= 150
