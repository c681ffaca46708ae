import pytest
from threadpoolctl import threadpool_limits

_LINES = []


@pytest.fixture(autouse=True)
def _one_thread():
    with threadpool_limits(1):
        yield


@pytest.fixture
def report():
    """Keeps a line for the end of the run."""
    return _LINES.append


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("figures")
    for line in _LINES:
        terminalreporter.line(line)
