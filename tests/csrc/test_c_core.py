import platform

from support.data import ROOT
from support.tools import SANITIZERS, STRICT_C, call, require

BUILD = [
    *STRICT_C,
    f"-I{ROOT / 'csrc'}",
    ROOT / "tests" / "csrc" / "core_test.c",
    *sorted((ROOT / "csrc").glob("*.c")),
    "-Wl,--wrap=calloc,--wrap=malloc,--wrap=realloc",
    "-lm",
]


def test_under_address_and_undefined_behaviour_sanitizers(tmp_path):
    call("cc", *SANITIZERS, *BUILD, "-o", tmp_path / "test")
    baseline = {"x86_64": "sse2", "aarch64": "neon"}.get(platform.machine(), "generic")
    assert call(tmp_path / "test").split()[-1] == baseline


def test_with_neon_on_an_emulated_cortex_a72(tmp_path):
    require("aarch64-linux-gnu-gcc", "qemu-aarch64")
    call("aarch64-linux-gnu-gcc", "-O3", "-static", *BUILD, "-o", tmp_path / "test")
    assert call("qemu-aarch64", "-cpu", "cortex-a72", tmp_path / "test").split() == ["neon"] * 2


def test_an_x86_processor_without_avx2_gets_the_baseline_kernels(tmp_path):
    require("x86_64-linux-gnu-gcc", "qemu-x86_64")
    call("x86_64-linux-gnu-gcc", "-O3", "-static", *BUILD, "-o", tmp_path / "test")
    assert call("qemu-x86_64", "-cpu", "Nehalem", tmp_path / "test").split() == ["sse2"] * 2
    assert call("qemu-x86_64", "-cpu", "max", tmp_path / "test").split() == ["avx2", "sse2"]
