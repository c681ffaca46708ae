import pytest

from support.arm64 import cross_build


@pytest.fixture(scope="session")
def package(tmp_path_factory):
    return cross_build(tmp_path_factory.mktemp("aarch64"))
